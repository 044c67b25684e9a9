// The keyboard, and a presenter's clicker, which sends Page Up and Page Down.
semiconv.keys = (() => {
  let isFocusChosen = true; // false if a click or a shortcut, and not Tab or Enter, left the focus where it is

  // Go one step on or back. Past a run's last step comes the lesson's next part.
  function turnPage(offset) {
    if (semiconv.player.canStep(offset)) semiconv.player.step(offset);
    else document.querySelector(`#lesson [rel=${offset > 0 ? "next" : "prev"}]`)?.click();
  }

  // Whether Space plays. It presses a button only for a user who gets about by keyboard.
  function spacePlays(target) {
    if (target.matches("select")) return semiconv.actions.isPresenting();
    if (target.matches("button, summary")) return !isFocusChosen;
    return target.matches("body, input[type=range], [tabindex='-1']");
  }

  // Return what a key does with the focus where it is, if anything.
  function actionFor({ key, target }) {
    if (key === "Escape") return semiconv.actions.leave;
    const page = { PageUp: -1, PageDown: 1 }[key];
    if (page) return semiconv.actions.isPresenting() ? () => turnPage(page) : null;
    if (target.closest("input[type=text]") || semiconv.preferences.ignores(key)) return null;
    if (key?.toLowerCase() === "p" && !target.closest("select")) return semiconv.actions.present;
    if (key?.toLowerCase() === "q" && semiconv.actions.isPresenting()) return semiconv.sharing.showCode;
    const offset = { ArrowLeft: -1, ArrowRight: 1 }[key];
    // In Present a menu leaves these two to the steps. Up and Down still work it.
    const ownsArrows = semiconv.actions.isPresenting() ? "input[type=range]" : "input[type=range], select";
    if (offset && !target.closest(ownsArrows)) return () => semiconv.player.step(offset);
    return key === " " && spacePlays(target) ? semiconv.player.toggle : null;
  }

  function onKey(event) {
    isFocusChosen ||= ["Tab", "Enter"].includes(event.key);
    if (event.altKey || event.ctrlKey || event.metaKey || document.querySelector("dialog[open]")) return;
    const act = actionFor(event);
    if (!act) return;
    event.preventDefault();
    if (event.key.toLowerCase() === "p") isFocusChosen = false;
    act();
  }

  function start() {
    document.addEventListener("keydown", onKey);
    document.addEventListener("pointerdown", () => {
      isFocusChosen = false;
    });
  }

  return { start };
})();
