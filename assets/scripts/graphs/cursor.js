// The mark of the step on screen: a line where x is the step, and elsewhere a ring on each curve.
semiconv.cursor = (() => {
  // Return where a value lies on an axis, in pixels from the graph's corner, or NaN if it is out of sight.
  function position(axis, value) {
    const pixel = axis.c2p(value);
    return pixel >= 0 && pixel <= axis._length ? axis._offset + pixel : NaN;
  }

  const mark = (name, x, y, style) =>
    Number.isNaN(x + y) ? "" : `<div class="${name}" style="translate: ${x}px ${y}px; ${style}"></div>`;

  const rings = (figure, k) =>
    figure.data
      .filter((trace) => trace.meta.ring && !trace.opacity)
      .map(({ x, y, line, meta }) => {
        const index = semiconv.frames.indexOf(meta.ring, k);
        return { x: x[index], y: y[index], color: line.color };
      });

  function show({ plot, figure, marks }, k) {
    const { xaxis, yaxis } = plot._fullLayout;
    const line = figure.cursor ? mark("cursor", position(xaxis, k), yaxis._offset, `height: ${yaxis._length}px`) : "";
    const ring = ({ x, y, color }) => mark("ring", position(xaxis, x), position(yaxis, y), `color: ${color}`);
    semiconv.regions.fill(marks, line + rings(figure, k).map(ring).join(""));
  }

  return { rings, show };
})();
