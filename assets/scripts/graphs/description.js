// A plot in words, for a screen reader. It is worked out from the traces on screen, so it follows the step.
semiconv.description = (() => {
  const FEW_MARKS = 8; // which are read out one by one
  const texts = new Map();

  const plain = (markup) => new DOMParser().parseFromString(markup, "text/html").body.textContent;

  // Return HTML as text, with a space before a subscript so that it is read by itself.
  function textOf(markup) {
    if (!texts.has(markup)) texts.set(markup, plain(markup.replaceAll("<sub>", " ").replaceAll("<sup>", "^")));
    return texts.get(markup);
  }

  const acrossOf = (figure) => textOf(figure.titles.x).split(",")[0];

  function number(value) {
    if (Number.isInteger(value) && Math.abs(value) < 1e6) return value.toLocaleString("en");
    const isShort = Math.abs(value) >= 1e-3 && Math.abs(value) < 999.5;
    const text = isShort ? value.toPrecision(3) : value.toExponential(1).replace(/e\+?/, "×10^");
    return text.replaceAll("-", "−");
  }

  // Return the function that writes a height. An animated trace is cut off far outside the plot, so has none there.
  function heightWriter({ isError }, { range, type }, trace) {
    const [low, high] = range.map((end) => (type === "log" ? 10 ** end : end));
    return (value) => {
      if (trace.meta.rows && (value < low || value > high))
        return `a value ${value < low ? "below" : "above"} the scale`;
      return isError ? `${number(100 * value)}%` : number(value);
    };
  }

  // Return how a curve's heights go from left to right.
  function trend(heights, write) {
    const [first, last] = [heights[0], heights.at(-1)].map(write);
    const [least, most] = [Math.min(...heights), Math.max(...heights)].map(write);
    if (least === most) return `stays at ${least}`;
    if (first === most && last === least) return `falls from ${first} to ${last}`;
    if (first === least && last === most) return `rises from ${first} to ${last}`;
    const isAtNoEnd = (height) => height !== first && height !== last;
    const turns = [isAtNoEnd(least) && `${least} at its least`, isAtNoEnd(most) && `${most} at its most`];
    return `goes from ${first} to ${last}, with ${turns.filter(Boolean).join(" and ")}`;
  }

  // Return how often a curve crosses the named line that it is drawn about, as a basis vector is.
  function signChanges(heights, lines) {
    const distance = (line) => Math.abs(line - heights[0]);
    const middle = [...lines].sort((one, other) => distance(one) - distance(other))[0];
    const signs = heights.map((height) => Math.sign(Math.round(1e3 * (height - middle)))).filter(Boolean);
    return `has ${signs.filter((sign, i) => i && sign !== signs[i - 1]).length} changes of sign`;
  }

  // Whether a trace adds nothing in words: shading, a grid of guide lines, or the dots on another trace's curve.
  function isDecoration({ fill, hoverinfo, mode, showlegend, y }) {
    const areUnnamedDots = mode === "markers" && !showlegend && y.length > 1;
    return fill || areUnnamedDots || (hoverinfo === "skip" && y.length > 2);
  }

  function sentence(trace, figure, { xaxis, yaxis }) {
    const known = [...trace.y.keys()].filter((i) => Number.isFinite(trace.x[i]) && Number.isFinite(trace.y[i]));
    if (isDecoration(trace) || !known.length) return null;
    const runsLeft = (trace.x[known.at(-1)] - trace.x[known[0]]) * (xaxis.range[1] - xaxis.range[0]) < 0;
    if (runsLeft) known.reverse();
    const [name, write] = [textOf(trace.name), heightWriter(figure, yaxis, trace)];
    const [places, heights] = [trace.x, trace.y].map((values) => known.map((i) => values[i]));
    const across = acrossOf(figure);
    const at = (place) => (across === "step k" ? `at step ${number(place)}` : `at ${across} = ${number(place)}`);
    const span = (values, writer) => `from ${writer(Math.min(...values))} to ${writer(Math.max(...values))}`;
    const points = () => places.map((place, i) => `${at(place)}, with ${write(heights[i])}`).join("; ");
    const areFewMarks = trace.mode === "markers" && !trace.meta.rows && known.length <= FEW_MARKS;
    if (known.length === 1 || areFewMarks) return `${name} ${points()}.`;
    if (yaxis.ticktext) return `${name} ${signChanges(heights, yaxis.tickvals)}.`;
    const distinct = new Set(places).size;
    if (distinct === 1) return `${name} ${at(places[0])}.`;
    if (distinct === places.length || trace.meta.ring || trace.meta.lambdas) return `${name} ${trend(heights, write)}.`;
    // What is left are columns of points, or upright lines.
    return `${name} has values ${trace.mode === "markers" ? span(heights, write) : span(places, number)}.`;
  }

  // Return the sentences on a plot. Its marked points, such as each method's best step, come before its curves.
  function of(figure, { data, layout }) {
    const isPoint = (trace) => trace.y.length === 1;
    const traces = [...data.filter(isPoint), ...data.filter((trace) => !isPoint(trace))];
    const direction = layout.xaxis.range[0] > layout.xaxis.range[1] ? ", which falls to the right" : "";
    const opening = `A plot of ${textOf(figure.titles.y) || "curves"} against ${acrossOf(figure)}${direction}.`;
    const sentences = traces.map((trace) => sentence(trace, figure, layout));
    return [opening, ...sentences.filter(Boolean)].join(" ");
  }

  // Return a copy of a panel's heading, in which a menu has become the text of its choice.
  function title(panel) {
    const heading = panel.querySelector("h2").cloneNode(true);
    heading.querySelector("select")?.replaceWith(panel.querySelector("select").selectedOptions[0].text);
    for (const step of heading.querySelectorAll("[data-step]")) step.replaceWith(step.textContent);
    return heading;
  }

  function show({ container, figure }, view) {
    container.setAttribute("aria-label", `${title(container.parentElement).textContent}. ${of(figure, view)}`);
  }

  return { show, title };
})();
