// What the page's buttons and links do, and the functions that Dash calls.
(window.semiconv ??= {}).actions = (() => {
  function change(changes) {
    semiconv.link.change(changes);
    semiconv.loader.load();
  }

  function open(query) {
    semiconv.player.pause();
    semiconv.link.open(query);
    semiconv.loader.load();
    document.querySelector("main").scrollTo(0, 0);
  }

  function switchTheme() {
    const root = document.documentElement;
    const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.dataset.theme = dark ? "light" : "dark";
    try {
      localStorage.theme = root.dataset.theme;
    } catch {
      // Where storage is forbidden, the choice lasts until the page is closed.
    }
  }

  function closeMenus(except) {
    for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu === except;
  }

  const buttons = {
    set: (button) => change(JSON.parse(button.dataset.set)),
    newNoise: () => change({ seed: ((Number(semiconv.link.get("seed")) || 0) + 1) % 2 ** 32 }),
    back: () => semiconv.player.step(-1),
    forward: () => semiconv.player.step(1),
    play: () => semiconv.player.toggle(),
    bestStep: () => semiconv.player.best(),
    enlarge: (button) => button.closest(".panel").toggleAttribute("data-enlarged"),
    savePlot: (button) => semiconv.saving.plot(button.closest(".panel").querySelector(".js-plotly-plot"), button.value, button.name),
    download(link) {
      closeMenus();
      semiconv.saving.file(link.href, link.download);
    },
    copyLink: () => semiconv.saving.link(),
    theme: switchTheme,
    openUpload: () => semiconv.upload.open(),
    closeUpload: () => semiconv.upload.close(),
    uploadSystem: () => semiconv.upload.sendSystem(),
  };

  const tabChanges = (tab) => ({ view: tab.dataset.view === "explore" ? null : tab.dataset.view });

  function onClick(event) {
    closeMenus(event.target.closest(".menu"));
    const target = event.target.closest("[data-action], .tabs a, a[href^='?']");
    if (!target || (target.href && (event.ctrlKey || event.metaKey || event.shiftKey))) return;
    event.preventDefault();
    if (target.dataset.action) buttons[target.dataset.action](target);
    else if (target.dataset.view) change(tabChanges(target));
    else open(target.search);
  }

  function start() {
    for (const holder of document.querySelectorAll("[data-input]")) {
      const input = holder.appendChild(document.createElement("input"));
      for (const [name, value] of Object.entries(JSON.parse(holder.dataset.input))) input.setAttribute(name, value);
    }
    document.addEventListener("click", onClick);
    // A tab's address follows the link, for those who open it in a new window.
    document.addEventListener("pointerdown", () => {
      for (const tab of document.querySelectorAll(".tabs a")) tab.href = semiconv.link.with(tabChanges(tab));
    });
    document.addEventListener("keydown", ({ key }) => {
      if (key !== "Escape") return;
      closeMenus();
      for (const panel of document.querySelectorAll("[data-enlarged]")) panel.removeAttribute("data-enlarged");
    });
    for (const part of ["controls", "player", "plots", "upload"]) semiconv[part].start();
    semiconv.loader.load();
  }

  (window.dash_clientside ??= {}).semiconv = {
    start,
    answered: (answer) => semiconv.loader.answered(answer),
  };

  return { change, open };
})();
