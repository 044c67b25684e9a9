// Marks the step on screen: a line where x is the step, and elsewhere a ring on each curve.
semiconv.cursor = (() => {
  // Where a value lies on an axis, in pixels from the graph's corner, or NaN if it is out of sight.
  function position(axis, value) {
    const pixel = axis.c2p(value);
    return pixel >= 0 && pixel <= axis._length ? axis._offset + pixel : NaN;
  }

  const mark = (name, x, y, style) =>
    Number.isNaN(x + y) ? "" : `<div class="${name}" style="translate: ${x}px ${y}px; ${style}"></div>`;

  function show({ plot, figure, marks }, k) {
    const { xaxis, yaxis } = plot._fullLayout;
    const line = figure.cursor ? mark("cursor", position(xaxis, k), yaxis._offset, `height: ${yaxis._length}px`) : "";
    const rings = figure.data
      .filter((trace) => trace.meta.ring && !trace.opacity)
      .map(({ x, y, line, meta }) => {
        const index = semiconv.frames.indexOf(meta.ring, k);
        return mark("ring", position(xaxis, x[index]), position(yaxis, y[index]), `color: ${line.color}`);
      });
    semiconv.regions.fill(marks, line + rings.join(""));
  }

  return { show };
})();
