// The names of the traces, each written by its curve. A name that finds no room there goes into the legend.
semiconv.labels = (() => {
  const ORDER = ["last", "inside", "beside"];
  const sizes = new Map();

  const isOffScale = ({ trace, points }) => trace.meta.label === "beside" && !points.length && trace.y.some(Boolean);

  // Return a trace's name in its colour. The name is HTML that the server has escaped.
  function nameHtml({ trace, points }, sample = "") {
    const colour = trace.meta.colour ?? (trace.fill ? "var(--muted)" : (trace.line?.color ?? trace.marker.color));
    const note = isOffScale({ trace, points }) ? " (off scale)" : "";
    return `<span style="--curve: ${colour}">${sample}${trace.meta.text ?? trace.name}${note}</span>`;
  }

  function legendSample({ plot, traces }, { trace, index }) {
    const drawn = semiconv.paint.groupOf(plot, index)?.querySelector(".js-fill, .js-line, .point")?.cloneNode();
    if (!drawn) return "";
    drawn.removeAttribute("transform");
    drawn.removeAttribute("class");
    if (trace.line) drawn.style.strokeWidth = `${traces[index].line.width}px`; // as it is when it is not thinned
    if (trace.mode !== "markers") drawn.setAttribute("d", trace.fill ? "M-9,-6h18v12h-18Z" : "M-11,0H11");
    return `<svg viewBox="-11 -9 22 18" opacity="${traces[index].opacity ?? 1}">${drawn.outerHTML}</svg>`;
  }

  function measure(graph, markup) {
    const key = `${graph.size.fontSize} ${graph.size.width} ${markup}`;
    if (!sizes.has(key)) {
      graph.labels.insertAdjacentHTML("beforeend", markup);
      sizes.set(key, { width: graph.labels.lastChild.offsetWidth + 1, height: graph.labels.lastChild.offsetHeight });
      graph.labels.lastChild.remove();
    }
    return sizes.get(key);
  }

  function shapeOf(plot, space, trace, index) {
    const corners = semiconv.paint.pixels(plot, trace);
    const isLine = trace.mode !== "markers" && corners.length > 1;
    const isIgnored = trace.meta.rows && trace.meta.label === "legend"; // it may fill the plot at the next step
    let points = [];
    if (!isIgnored) points = isLine ? space.along(corners) : corners.filter((point) => point && space.has(point));
    const radius = (isLine ? trace.line.width : (trace.marker?.size ?? 6)) / 2;
    return { trace, index, corners, points, radius, flag: semiconv.Occupancy.flag(index) };
  }

  function occupy(space, shapes) {
    for (const { points, radius, flag } of shapes.filter(({ trace }) => !trace.fill)) {
      for (const [x, y] of points) space.take({ x, y, width: 0, height: 0 }, flag, radius);
    }
  }

  // Place the labels. Return them with their boxes, and the shapes whose names found no place.
  function arrange(graph, space, shapes, inLegend) {
    const placed = [];
    function place(kind, content, where, subject) {
      const markup = `<div class="${kind}">${content}</div>`;
      const box = semiconv.placement[where](space, measure(graph, markup), subject);
      if (box) space.take(box, semiconv.Occupancy.TEXT, 2);
      return box && placed.push({ markup, box });
    }
    const isAnimated = ({ trace }) => trace.meta.rows;
    const fixed = shapes.filter((shape) => !isAnimated(shape));
    // The axis's title and the legend take no notice of what moves, so that they stay where they are.
    space.cells.fill(0);
    occupy(space, fixed);
    place("axis-title", graph.figure.titles.x, "bottomRight");
    const entries = inLegend.map((shape) => nameHtml(shape, legendSample(graph, shape)));
    const marks = inLegend.reduce((flags, { trace, flag }) => (trace.mode === "markers" ? flags | flag : flags), 0);
    if (entries.length) place(entries.length > 2 ? "key long" : "key", entries.join(""), "corner", marks);
    const others = shapes.filter((shape) => !inLegend.includes(shape));
    const own = ORDER.flatMap((how) => others.filter(({ trace }) => trace.meta.label === how));
    if (own.length) occupy(space, shapes.filter(isAnimated));
    const inSight = own.filter(({ points, trace }) => points.length || trace.fill);
    const unplaced = inSight.filter((shape) => !place("label", nameHtml(shape), shape.trace.meta.label, shape));
    return { placed, unplaced: unplaced.filter(({ trace }) => !trace.fill) };
  }

  function show(graph) {
    const { plot, labels } = graph;
    const { xaxis, yaxis } = plot._fullLayout;
    Object.assign(labels.style, { left: `${xaxis._offset}px`, top: `${yaxis._offset}px`, width: `${xaxis._length}px` });
    const cursor = graph.figure.cursor ? xaxis.c2p(semiconv.player.bestStep()) : NaN;
    const space = new semiconv.Occupancy(xaxis._length, yaxis._length, cursor);
    const shapes = plot.data.map((trace, index) => shapeOf(plot, space, trace, index));
    const inLegend = shapes.filter((shape) => shape.trace.meta.label === "legend" || isOffScale(shape));
    let found;
    do {
      found = arrange(graph, space, shapes, inLegend);
      inLegend.push(...found.unplaced);
    } while (found.unplaced.length);
    const moved = ({ markup, box }) => markup.replace(">", ` style="translate: ${box.x | 0}px ${box.y | 0}px">`);
    semiconv.regions.fill(labels, found.placed.map(moved).join(""));
  }

  const followSteps = ({ figure }) => figure.data.some(({ meta }) => meta.rows && ORDER.includes(meta.label));

  return { show, followSteps };
})();
