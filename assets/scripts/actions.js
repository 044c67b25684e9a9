// What the page's buttons and links do.
semiconv.actions = (() => {
  let beforeEnlarging; // the link's panels, or null for the tab's own

  function changeNow(changes) {
    semiconv.link.change(changes);
    semiconv.loader.load();
  }

  const change = (changes) => semiconv.edits.add(() => changeNow(changes));

  // Follow a link. One that is followed in Present stays in Present.
  function open(query) {
    semiconv.edits.clear();
    semiconv.player.pause();
    semiconv.link.open(query, isPresenting() ? { present: 1 } : {});
    semiconv.loader.load();
    semiconv.drawer.close();
    for (const scroller of [window, document.querySelector("main")]) scroller.scrollTo(0, 0);
    beforeEnlarging = undefined;
  }

  const isPresenting = () => document.documentElement.hasAttribute("data-present");

  // Close all menus but one, and return whether any was open.
  function closeMenus(except) {
    const menus = document.querySelectorAll(".menu[open]");
    for (const menu of menus) menu.toggleAttribute("open", menu === except);
    return menus.length > 0;
  }

  // The buttons that change the link, each with the function that returns its changes.
  const setters = {
    set: (button) => JSON.parse(button.dataset.set),
    pin: () => ({ pin: semiconv.controls.run() }),
    newNoise: () => ({ seed: ((Number(semiconv.link.get("seed")) || 0) + 1) % 2 ** 32 }),
    present: () => ({ present: isPresenting() ? null : 1 }),
    enlarge: (button) => ({ panels: button.value }),
    shrink: () => ({ panels: beforeEnlarging ?? null }),
  };

  // Return what a tab, a button or a menu's option would change in the link, if anything.
  function changesOf(element) {
    const { action, view } = element.dataset;
    if (element.matches("option")) return JSON.parse(element.value);
    if (!element.matches(".tabs a")) return setters[action]?.(element);
    return { view: view === "explore" ? null : view, panels: null, lesson: null, part: null };
  }

  // Make an element's changes. If they come from an answer, they are read from the answer to the link as it now stands.
  // Should that have no such element, the click was meant for results that are gone, and does nothing.
  function apply(element) {
    const [parent, label] = [element.parentElement, element.textContent];
    if (!element.matches("option, [data-action=set], [data-action=pin], [data-action=present]")) {
      semiconv.edits.add(() => changeNow(changesOf(element)));
      return;
    }
    semiconv.edits.add(() => {
      const same = parent.isConnected && [...parent.children].find((each) => each.textContent === label);
      if (same) changeNow(changesOf(same));
    }, true);
  }

  const present = () => apply(document.getElementById("present"));

  function enlarge(name) {
    beforeEnlarging = semiconv.link.get("panels") ?? null;
    changeNow({ panels: name });
  }

  function shrink() {
    changeNow(setters.shrink());
    beforeEnlarging = undefined;
  }

  // The handlers of the other buttons, and of those that do more than change the link.
  const buttons = {
    back: () => semiconv.player.step(-1),
    forward: () => semiconv.player.step(1),
    play: () => semiconv.player.toggle(),
    bestStep() {
      semiconv.player.best();
      document.getElementById("step").focus(); // where the arrows and Space go on from that step
    },
    toggleSettings: () => semiconv.drawer.toggle(),
    skip: () => semiconv.focus.skipToMain(),
    enlarge: ({ value }) => semiconv.edits.add(() => enlarge(value)),
    shrink: () => semiconv.edits.add(shrink),
    listAllMethods: (button) => semiconv.controls.listAllMethods(button),
    openCard: (button) => semiconv.cards.open(button.value),
    copyListing: (button) => semiconv.cards.copyListing(button),
    closeDialog: (button) => button.closest("dialog").close(),
    savePlot: (button) => semiconv.saving.plot(button.closest(".panel"), button.value),
    download(link) {
      closeMenus();
      semiconv.saving.file(link.href, link.download);
    },
    copyLink: () => semiconv.sharing.copyLink(),
    showCode: () => semiconv.sharing.showCode(),
    savePage(button) {
      closeMenus();
      button.closest("dialog")?.close();
      semiconv.saving.page();
    },
    theme: () => semiconv.preferences.switchTheme(),
    openUpload: () => semiconv.upload.open(),
    uploadSystem: () => semiconv.upload.sendSystem(),
    removeFile: (button) => semiconv.upload.remove(button.value),
  };

  // Go one level out: of a menu, of a phone's settings, of an enlarged panel, or of Present.
  function leave() {
    if (closeMenus() || semiconv.drawer.close()) return;
    semiconv.edits.add(() => {
      const isEnlarged = document.querySelector("[data-action=shrink]");
      if (isEnlarged && (beforeEnlarging !== undefined || !isPresenting())) shrink();
      else if (isPresenting()) changeNow(setters.present());
    }, true);
  }

  function onClick(event) {
    closeMenus(event.target.closest(".menu"));
    const target = event.target.closest("[data-action], .tabs a, a[href^='?']");
    if (!target || (target.href && (event.ctrlKey || event.metaKey || event.shiftKey))) return;
    event.preventDefault();
    if (buttons[target.dataset.action]) buttons[target.dataset.action](target);
    else if (changesOf(target)) apply(target);
    else open(target.getAttribute("href"));
  }

  // Apply a choice in a menu outside the sidebar's fields. Each of its options holds its changes to the link.
  function onChoice({ target }) {
    if (target.matches("select.setter")) apply(target.selectedOptions[0]);
  }

  function start() {
    document.addEventListener("click", onClick);
    document.addEventListener("change", onChoice);
    // A tab's address follows the link, for those who open it in a new window.
    document.addEventListener("pointerdown", () => {
      for (const tab of document.querySelectorAll(".tabs a")) tab.href = semiconv.link.with(changesOf(tab));
    });
  }

  return { change, changeNow, changesOf, open, leave, isPresenting, present, start };
})();
