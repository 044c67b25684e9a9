// A phone's settings. They lie under the plots, and a button brings them up over the lower part of the window.
semiconv.drawer = (() => {
  const root = document.documentElement;

  const isOpen = () => root.hasAttribute("data-drawer");
  const button = () => document.getElementById("toggle-settings");
  const errorPanel = () =>
    document.querySelector("#view :is([data-panel=error], [data-panel=split], [data-panel=stops])") ??
    document.querySelector("#view .panel");

  function setOpen(isWanted) {
    root.toggleAttribute("data-drawer", isWanted);
    button().setAttribute("aria-expanded", isWanted);
  }

  // Scroll the error plot into the room above the settings, which the root's scroll-padding marks.
  const showError = () => errorPanel()?.scrollIntoView({ block: "nearest" });

  // Return whether the settings are up, with the middle of the error plot in sight above them.
  function isErrorWatched() {
    if (!isOpen() || !errorPanel()) return false;
    const { top, height } = errorPanel().getBoundingClientRect();
    const middle = top + height / 2;
    return middle > 0 && middle < document.getElementById("controls").getBoundingClientRect().top;
  }

  // Close the settings, and return whether they were open.
  function close() {
    if (!isOpen()) return false;
    setOpen(false);
    button().focus({ preventScroll: true });
    return true;
  }

  function toggle() {
    if (close()) return;
    setOpen(true);
    document.getElementById("controls").focus({ preventScroll: true });
    showError();
  }

  return { toggle, close, showError, isErrorWatched };
})();
