// The fallback for a Plotly that lacks a private field which paint.js, cursor.js or labels.js reads. Plotly then draws
// everything itself: more slowly, and with a legend in place of names by the curves.
semiconv.fallback = (() => {
  function isNeeded({ _fullLayout: layout, _fullData: traces }) {
    const isKnown = (axis) => typeof axis?.c2p === "function" && Number.isFinite(axis._offset + axis._length);
    return !(isKnown(layout?.xaxis) && isKnown(layout.yaxis) && traces?.every(({ uid }) => uid));
  }

  function ring({ x, y, color }) {
    const marker = { symbol: "circle-open", size: 14, color, line: { width: 2.5 } };
    return { x: [x], y: [y], mode: "markers", marker, showlegend: false, hoverinfo: "skip" };
  }

  function draw({ plot, figure, k, size }, data, layout) {
    const cursor = { type: "line", x0: k, x1: k, yref: "paper", y0: 0, y1: 1, line: { color: "#8a93a0", width: 2 } };
    const whole = {
      ...layout,
      xaxis: { ...layout.xaxis, title: { text: figure.titles.x, standoff: 0 } },
      margin: { ...layout.margin, b: 3.8 * size.fontSize },
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "top", font: { size: 0.9 * size.fontSize } },
      shapes: figure.cursor ? [cursor] : [],
      uirevision: JSON.stringify([layout.xaxis, layout.yaxis]), // so that a zoom outlasts a step
    };
    const traces = [...data, ...semiconv.cursor.rings(figure, k).map(ring)];
    return Plotly.react(plot, traces, structuredClone(whole), { ...semiconv.Graph.CONFIG, doubleClick: "reset" });
  }

  return { isNeeded, draw };
})();
