// What the page's buttons and links do.
semiconv.actions = (() => {
  let beforeEnlarging; // the link's panels, or null for the tab's own

  function change(changes) {
    semiconv.link.change(changes);
    semiconv.loader.load();
  }

  // Follow a link. One that is followed in Present stays in Present.
  function open(query) {
    semiconv.player.pause();
    semiconv.link.open(query, isPresenting() ? { present: 1 } : {});
    semiconv.loader.load();
    document.querySelector("main").scrollTo(0, 0);
    beforeEnlarging = undefined;
  }

  const isPresenting = () => document.documentElement.hasAttribute("data-present");

  function switchTheme() {
    const root = document.documentElement;
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    try {
      localStorage.theme = root.dataset.theme;
    } catch {
      // Where storage is forbidden, the choice lasts until the page is closed.
    }
  }

  function followSystem({ matches: isDark }) {
    try {
      if (localStorage.theme) return;
    } catch {
      // Then no choice was stored.
    }
    document.documentElement.dataset.theme = isDark ? "dark" : "light";
  }

  // Close all menus but one, and return whether any was open.
  function closeMenus(except) {
    const menus = document.querySelectorAll(".menu[open]");
    for (const menu of menus) menu.toggleAttribute("open", menu === except);
    return menus.length > 0;
  }

  // The buttons that change the link, each with the function that returns its changes.
  const setters = {
    set: (button) => JSON.parse(button.dataset.set),
    newNoise: () => ({ seed: ((Number(semiconv.link.get("seed")) || 0) + 1) % 2 ** 32 }),
    present: () => ({ present: isPresenting() ? null : 1 }),
    enlarge: (button) => ({ panels: button.value }),
    shrink: () => ({ panels: beforeEnlarging ?? null }),
  };

  // Return what a click on a tab or a button would change in the link, if anything.
  function changesOf(element) {
    const { action, view } = element.dataset;
    if (!element.matches(".tabs a")) return setters[action]?.(element);
    return { view: view === "explore" ? null : view, panels: null, lesson: null, part: null };
  }

  const present = () => change(setters.present());

  // The handlers of the other buttons, and of those that do more than change the link.
  const buttons = {
    back: () => semiconv.player.step(-1),
    forward: () => semiconv.player.step(1),
    play: () => semiconv.player.toggle(),
    bestStep: () => semiconv.player.best(),
    enlarge(button) {
      beforeEnlarging = semiconv.link.get("panels") ?? null;
      change(changesOf(button));
    },
    shrink() {
      change(setters.shrink());
      beforeEnlarging = undefined;
    },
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
    theme: switchTheme,
    openUpload: () => semiconv.upload.open(),
    uploadSystem: () => semiconv.upload.sendSystem(),
    removeFile: (button) => semiconv.upload.remove(button.value),
  };

  // Go one level out: of a menu, of an enlarged panel, or of Present.
  function leave() {
    if (closeMenus()) return;
    const isEnlarged = document.querySelector("[data-action=shrink]");
    if (isEnlarged && (beforeEnlarging !== undefined || !isPresenting())) buttons.shrink();
    else if (isPresenting()) present();
  }

  function onClick(event) {
    closeMenus(event.target.closest(".menu"));
    const target = event.target.closest("[data-action], .tabs a, a[href^='?']");
    if (!target || (target.href && (event.ctrlKey || event.metaKey || event.shiftKey))) return;
    event.preventDefault();
    if (buttons[target.dataset.action]) buttons[target.dataset.action](target);
    else if (changesOf(target)) change(changesOf(target));
    else open(target.getAttribute("href"));
  }

  // Apply a choice in a menu outside the sidebar's fields. Each of its options holds its changes to the link.
  function onChoice({ target }) {
    if (target.matches("select.setter")) change(JSON.parse(target.value));
  }

  function start() {
    document.addEventListener("click", onClick);
    document.addEventListener("change", onChoice);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", followSystem);
    // A tab's address follows the link, for those who open it in a new window.
    document.addEventListener("pointerdown", () => {
      for (const tab of document.querySelectorAll(".tabs a")) tab.href = semiconv.link.with(changesOf(tab));
    });
  }

  return { change, changesOf, open, leave, isPresenting, present, start };
})();
