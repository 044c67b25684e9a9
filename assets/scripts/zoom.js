// One zoom for all pictures. Places are fractions of a picture's width and height.
semiconv.zoom = (() => {
  const BY_CLICK = 3;
  const MOST = 32;
  const SLACK = 4; // pixels that a pointer may move in a click
  const MIDDLE = [0.5, 0.5];
  const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  let view;
  let scale = 1;
  let corner = [0, 0]; // of the enlarged picture, from that of its frame
  let drag = null;
  let subject;

  const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

  function moveTo(place) {
    corner = place.map((value) => clamp(value, 1 - scale, 0));
    view.toggleAttribute("data-zoomed", scale > 1);
    view.style.setProperty("--zoom", `translate(${corner.map((value) => `${100 * value}%`)}) scale(${scale})`);
  }

  const moveBy = (shift) => moveTo(corner.map((value, axis) => value + shift[axis]));

  // Zoom to a scale, so that what lies at `fixed` stays there.
  function zoomTo(wanted, fixed = MIDDLE) {
    const growth = clamp(wanted, 1, MOST) / scale;
    scale = clamp(wanted, 1, MOST);
    moveTo(corner.map((value, axis) => fixed[axis] + growth * (value - fixed[axis])));
  }

  function placeIn(frame, { clientX, clientY }) {
    const { left, top, width, height } = frame.getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height];
  }

  function onPress(event) {
    const frame = event.target.closest(".zooms");
    drag = frame && !event.button ? { frame, first: event, last: event, moved: false } : null;
    drag?.frame.setPointerCapture(event.pointerId);
  }

  function onMove(event) {
    if (drag?.first.pointerId !== event.pointerId) return;
    drag.moved ||= Math.hypot(event.clientX - drag.first.clientX, event.clientY - drag.first.clientY) > SLACK;
    const [from, to] = [placeIn(drag.frame, drag.last), placeIn(drag.frame, event)];
    drag.last = event;
    moveBy([to[0] - from[0], to[1] - from[1]]);
  }

  function onRelease(event) {
    if (drag && !drag.moved && event.type === "pointerup") zoomTo(scale > 1 ? 1 : BY_CLICK, placeIn(drag.frame, event));
    drag = null;
  }

  function canScroll(element) {
    if (!element) return false;
    const scrolls = element === document.documentElement || getComputedStyle(element).overflowY === "auto";
    return (scrolls && element.scrollHeight > element.clientHeight + 1) || canScroll(element.parentElement);
  }

  // Zoom by the wheel, or by a pinch, which comes with ctrlKey. Until a picture is zoomed, scrolling comes first.
  function onWheel(event) {
    const frame = event.target.closest(".zooms");
    if (!frame || (scale === 1 && !event.ctrlKey && canScroll(frame))) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 4 : 1);
    zoomTo(scale * 2 ** -clamp(pixels / 250, -1, 1), placeIn(frame, event));
  }

  function actionFor({ key, shiftKey }) {
    if (key === "+" || key === "=") return () => zoomTo(2 * scale);
    if (scale === 1) return null;
    if (key === "-") return () => zoomTo(scale / 2);
    if (key === "0" || key === "Escape") return () => zoomTo(1);
    return shiftKey && ARROWS[key] && (() => moveBy(ARROWS[key].map((sign) => sign / 4)));
  }

  function onKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey || event.target.closest("input[type=text], select")) return;
    if (semiconv.preferences.ignores(event.key)) return;
    const act =
      view.querySelector(".zooms") && !document.querySelector("dialog[open], .menu[open]") && actionFor(event);
    if (!act) return;
    event.preventDefault();
    event.stopPropagation();
    act();
  }

  function start() {
    view = document.getElementById("view");
    view.addEventListener("pointerdown", onPress);
    view.addEventListener("pointermove", onMove);
    view.addEventListener("pointerup", onRelease);
    view.addEventListener("pointercancel", onRelease);
    view.addEventListener("wheel", onWheel, { passive: false });
    addEventListener("keydown", onKey, { capture: true });
  }

  // Reset the zoom if another image is shown. It stays through any other change of the settings.
  function resetForNewImage() {
    const shown = String(["problem", "image", "upload"].map(semiconv.link.get));
    if (shown !== subject && scale > 1) zoomTo(1);
    subject = shown;
  }

  return { start, resetForNewImage };
})();
