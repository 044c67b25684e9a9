// The updating of the page with the server's HTML. Only what differs is touched, so an image stays until its successor
// has loaded, an open menu stays open, and the focus stays where it is.
semiconv.regions = (() => {
  const filledWith = new WeakMap();

  function copyAttributes(live, wanted) {
    for (const name of live.getAttributeNames()) {
      if (name !== "open" && !wanted.hasAttribute(name)) live.removeAttribute(name);
    }
    for (const { name, value } of wanted.attributes) {
      if (live.getAttribute(name) !== value) live.setAttribute(name, value);
    }
    if (live.nodeName === "OPTION") live.selected = wanted.hasAttribute("selected");
  }

  function copyChildren(live, wanted) {
    const nodes = [...wanted.childNodes];
    nodes.forEach((node, index) => {
      const old = live.childNodes[index];
      if (!old) live.append(node);
      else if (old.nodeName !== node.nodeName) old.replaceWith(node);
      else if (node.nodeType === Node.ELEMENT_NODE) {
        copyAttributes(old, node);
        copyChildren(old, node);
      } else if (old.data !== node.data) old.data = node.data;
    });
    while (live.childNodes.length > nodes.length) live.lastChild.remove();
  }

  function fill(element, markup) {
    if (filledWith.get(element) === markup) return;
    filledWith.set(element, markup);
    copyChildren(element, Object.assign(document.createElement("template"), { innerHTML: markup }).content);
  }

  function show(regions) {
    for (const [id, markup] of Object.entries(regions)) fill(document.getElementById(id), markup);
  }

  return { fill, show };
})();
