// Lists the text on the page that is too small, is cut off, or lies on other text.
window.flaws = (smallest) => {
  const root = document.querySelector("dialog[open]") ?? document.getElementById("page");
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const [found, lines] = [[], []];
  const lineOf = (element) =>
    element.closest("text, math") ??
    (getComputedStyle(element).display.startsWith("inline") ? lineOf(element.parentElement) : element);

  while (walker.nextNode()) {
    const [node, range] = [walker.currentNode, document.createRange()];
    const [element, text] = [node.parentElement, node.data.replaceAll("\u200b", "").trim()];
    range.selectNode(node);
    const boxes = [...range.getClientRects()].filter((box) => box.width > 0);
    if (!text || !boxes.length || !element.checkVisibility({ visibilityProperty: true })) continue;
    if (Number.parseFloat(getComputedStyle(element).fontSize) < smallest) found.push(`small: ${text}`);
    const frame = element.closest(".graph, button, .panel, aside, dialog, body");
    const { left, right, top, bottom } = (frame.checkVisibility() ? frame : document.body).getBoundingClientRect();
    const scrolls = frame.matches("aside, dialog, body");
    for (const box of boxes) {
      // A line's box is higher than its letters.
      const slack = element.closest("math") ? box.height / 2 : box.height / 4;
      const line = { text, of: lineOf(element), x: [box.left, box.right], y: [box.top + slack, box.bottom - slack] };
      const isOut = box.left < left - 1 || box.right > Math.min(right, innerWidth) + 1;
      if (isOut || (!scrolls && (line.y[0] < top || line.y[1] > bottom))) found.push(`cut off: ${text}`);
      if (!element.closest(".bar") || innerWidth > 900) lines.push(line);
    }
  }

  const meet = (one, other) => Math.min(one[1], other[1]) - Math.max(one[0], other[0]) > 1;
  lines.forEach((one, index) => {
    for (const other of lines.slice(0, index)) {
      if (one.of !== other.of && meet(one.x, other.x) && meet(one.y, other.y)) {
        found.push(`overlap: ${one.text} | ${other.text}`);
      }
    }
  });

  const pen = document.createElement("canvas").getContext("2d");
  for (const select of [...root.querySelectorAll("select")].filter((each) => each.checkVisibility())) {
    pen.font = getComputedStyle(select).font;
    const { text } = select.selectedOptions[0];
    if (pen.measureText(text).width > select.clientWidth - 20) found.push(`cut off: ${text}`);
  }
  return found;
};
