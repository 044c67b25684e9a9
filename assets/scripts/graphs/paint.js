// The fast way to update a graph: new values go into its SVG in about 1 ms, where Plotly takes 20 to draw it again.
semiconv.paint = (() => {
  // Return a trace's points, in pixels from the corner of the axes. A gap is null.
  function pixels(plot, trace) {
    const { xaxis, yaxis } = plot._fullLayout;
    // Far outside the plot, a dashed line is slow to draw.
    const limit = yaxis._length * Math.max(2, 500 / trace.y.length);
    return trace.y.map((y, i) => {
      if (!Number.isFinite(y) || !Number.isFinite(trace.x[i])) return null;
      return [xaxis.c2p(trace.x[i], true), Math.max(-limit, Math.min(limit, yaxis.c2p(y, true)))];
    });
  }

  const groupOf = (plot, index) => plot.querySelector(`.scatterlayer .trace${plot._fullData[index].uid}`);

  function drawLine(group, points, { line: style }) {
    const path = points.map((point, i) => (point ? `${points[i - 1] ? "L" : "M"}${point}` : "")).join("");
    const lines = group.querySelectorAll(".js-line");
    for (const line of lines) line.setAttribute("d", line === lines[0] ? path : "");
    lines[0]?.style.setProperty("stroke-width", `${style.width}px`);
    group.querySelector(".js-fill")?.setAttribute("d", `${path}Z`);
    return lines.length > 0;
  }

  function drawMarks(group, points) {
    const [layer, wanted] = [group.querySelector(".points"), points.filter(Boolean)];
    if (!layer?.firstChild) return !wanted.length;
    while (layer.children.length < wanted.length) layer.append(layer.firstChild.cloneNode());
    while (layer.children.length > wanted.length) layer.lastChild.remove();
    for (const [i, point] of wanted.entries()) layer.children[i].setAttribute("transform", `translate(${point})`);
    return true;
  }

  // Paint one trace's new values. Return false if Plotly drew nothing that could be moved.
  function trace(plot, index, values) {
    const [group, points] = [groupOf(plot, index), pixels(plot, values)];
    plot.data[index] = values;
    group?.style.setProperty("opacity", values.opacity ?? 1);
    const draw = { lines: drawLine, markers: drawMarks };
    return Boolean(group) && values.mode.split("+").every((part) => draw[part](group, points, values));
  }

  return { pixels, groupOf, trace };
})();
