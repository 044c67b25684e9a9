// Moves the cursor, the dots and the changing lines of every graph. layouts/plotting.py says which a graph has.
(window.semiconv ??= {}).plots = (() => {
  const SETTLE_TIME = 300;
  const stepOfFrames = new WeakMap();
  let k = null;
  let scheduled = false;
  let settling;

  const graphs = () => [...document.querySelectorAll(".js-plotly-plot")].filter((graph) => graph._fullLayout?.xaxis?._length);

  // Where a value lies on an axis, in pixels from the graph's corner, or NaN if it is out of sight.
  function position(axis, value) {
    const pixel = axis.d2p(value);
    return pixel >= 0 && pixel <= axis._length ? axis._offset + pixel : NaN;
  }

  function place(graph, name, index, x, y, style) {
    let mark = graph.querySelectorAll(`:scope > .${name}`)[index];
    mark ??= graph.appendChild(Object.assign(document.createElement("div"), { className: name }));
    mark.hidden = Number.isNaN(x + y);
    Object.assign(mark.style, style, { transform: `translate(${x || 0}px, ${y || 0}px)` });
  }

  function placeMarks(graph) {
    const { xaxis, yaxis } = graph._fullLayout;
    const { cursor, dots = [] } = graph.layout.meta;
    place(graph, "cursor", 0, cursor ? position(xaxis, k) : NaN, yaxis._offset, { height: `${yaxis._length}px` });
    graph.querySelectorAll(":scope > .dot").forEach((dot) => (dot.hidden = true));
    dots.forEach(({ x, y, colour }, index) => {
      const step = Math.min(k, x.length) - 1;
      place(graph, "dot", index, position(xaxis, x[step]), position(yaxis, y[step]), { borderColor: colour });
    });
  }

  function update(graph) {
    placeMarks(graph);
    const { frames } = graph.layout.meta;
    if (!frames || stepOfFrames.get(frames) === k) return;
    const drawnByServer = !stepOfFrames.has(frames) && graph.layout.meta.step === k;
    stepOfFrames.set(frames, k);
    if (drawnByServer) return;
    for (const each of frames) semiconv.frames.show(graph, each, k);
    graph.stale = true;
    clearTimeout(settling);
    settling = setTimeout(settle, SETTLE_TIME);
  }

  // Once the slider rests, Plotly gets to see the new lines, so that hovering and zooming use them.
  function settle() {
    for (const graph of graphs().filter((each) => each.stale)) {
      graph.stale = false;
      Plotly.redraw(graph);
    }
  }

  function onClick({ points: [point], event }) {
    if (event.target.closest(".js-plotly-plot")?.layout.meta.cursor) semiconv.player.jump(Math.round(point.x));
  }

  // Left to itself, a double click goes back to the axes of the first figure that a graph ever had.
  function setUnzoomedRanges(graph) {
    for (const [name, [start, end]] of Object.entries(graph.layout.meta.ranges)) {
      Object.assign(graph._fullLayout[name], { _rangeInitial0: start, _rangeInitial1: end });
    }
  }

  // Graphs come and go, and are zoomed and resized, so the marks are placed anew after any such change.
  function refresh() {
    if (scheduled) return;
    scheduled = true;
    requestAnimationFrame(() => {
      scheduled = false;
      for (const graph of k ? graphs() : []) {
        for (const [name, listener] of [["afterplot", refresh], ["relayouting", refresh], ["click", onClick]]) {
          graph.removeListener(`plotly_${name}`, listener);
          graph.on(`plotly_${name}`, listener);
        }
        setUnzoomedRanges(graph);
        update(graph);
      }
    });
  }

  return {
    moveTo(step) {
      k = step;
      graphs().forEach(update);
    },
    start: () => new MutationObserver(refresh).observe(document.getElementById("view"), { childList: true, subtree: true }),
  };
})();
