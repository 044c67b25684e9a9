// The keyboard, and a presenter's clicker, which sends Page Up and Page Down.
semiconv.keys = (() => {
  // Go one step on or back. Past a run's last step comes the lesson's next part.
  function turnPage(offset) {
    if (semiconv.player.canStep(offset)) semiconv.player.step(offset);
    else document.querySelector(`#lesson [rel=${offset > 0 ? "next" : "prev"}]`)?.click();
  }

  // Return what a key does with the focus where it is, if anything.
  function actionFor({ key, target }) {
    if (key === "Escape") return semiconv.actions.leave;
    const page = { PageUp: -1, PageDown: 1 }[key];
    if (page) return semiconv.actions.isPresenting() ? () => turnPage(page) : null;
    if (target.closest("input[type=text]")) return null;
    if (key?.toLowerCase() === "p" && !target.closest("select")) return semiconv.actions.present;
    if (key?.toLowerCase() === "q" && semiconv.actions.isPresenting()) return semiconv.sharing.showCode;
    const offset = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (offset && !target.closest("input[type=range], select")) return () => semiconv.player.step(offset);
    return key === " " && target.matches("body, #step") ? semiconv.player.toggle : null;
  }

  function onKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey || document.querySelector("dialog[open]")) return;
    const act = actionFor(event);
    if (!act) return;
    event.preventDefault();
    act();
  }

  return { start: () => document.addEventListener("keydown", onKey) };
})();
