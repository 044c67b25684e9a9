// The choices that this browser remembers, and that no link holds: the theme, and the single-key shortcuts.
semiconv.preferences = (() => {
  const root = document.documentElement;

  const shortcutsBox = () => document.getElementById("shortcuts");

  function recall(name) {
    try {
      return localStorage[name];
    } catch {
      return undefined;
    }
  }

  function remember(name, value) {
    try {
      localStorage[name] = value;
    } catch {
      // Where storage is forbidden, the choice lasts until the page is closed.
    }
  }

  function switchTheme() {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    remember("theme", root.dataset.theme);
  }

  function followSystem({ matches: isDark }) {
    if (!recall("theme")) root.dataset.theme = isDark ? "dark" : "light";
  }

  function start() {
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", followSystem);
    shortcutsBox().checked = recall("shortcuts") !== "off";
    shortcutsBox().addEventListener("change", ({ target }) => remember("shortcuts", target.checked ? "on" : "off"));
  }

  // Return whether a key is a letter, a digit or a sign, and the user has turned such shortcuts off.
  const ignores = (key) => /^\S$/.test(key) && !shortcutsBox().checked;

  return { switchTheme, ignores, start };
})();
