// The keyboard's focus, when an answer changes the layout. It goes to a lesson's heading, or to the button that undoes
// the change, and never falls to the body.
semiconv.focus = (() => {
  let layout; // that of the last answer

  const find = (selector) => document.querySelector(selector);
  const canTakeFocus = (element) => Boolean(element?.getClientRects().length) && !element.disabled;

  const layoutOf = (answer) => ({
    part: find("#lesson h2")?.textContent,
    isPresenting: answer.present,
    enlarged: find("[data-action=shrink]")?.closest("#view .panel")?.dataset.panel,
  });

  // Return the element that a change of layout calls for, if any.
  function destination(before, now, focused) {
    if (now.part && now.part !== before.part && !focused.matches("#controls *")) return find("#lesson h2");
    if (now.isPresenting !== before.isPresenting) return find(now.isPresenting ? "#exit" : "#present");
    if (now.enlarged === before.enlarged || !focused.matches("body, .panel *, [tabindex='-1']")) return null;
    return find(now.enlarged ? "#view [data-action=shrink]" : `#view [data-panel="${before.enlarged}"] .enlarge`);
  }

  // Move the focus after an answer has been drawn. `focused` had it before, and may be gone or have been moved.
  function follow(answer, focused) {
    const before = layout;
    layout = layoutOf(answer);
    // A page that has just opened leaves the focus alone, as it may lie in a notebook.
    if (!before || find("dialog[open]")) return;
    const wanted = destination(before, layout, focused);
    const isLost = focused !== document.body && (focused !== document.activeElement || !canTakeFocus(focused));
    if (canTakeFocus(wanted)) wanted.focus();
    else if (isLost) [focused, find("#headline"), find("main")].find(canTakeFocus)?.focus({ preventScroll: true });
  }

  const skipToMain = () => [find("#lesson h2"), find("main")].find(canTakeFocus).focus();

  return { follow, skipToMain };
})();
