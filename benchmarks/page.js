// Timings taken inside the page, in milliseconds, from an input to the frame that shows its result.
window.timing = (() => {
  const frame = () => new Promise(requestAnimationFrame);
  const painted = () => frame().then(() => new Promise((resolve) => setTimeout(resolve)));
  const graphs = () => [...document.querySelectorAll(".js-plotly-plot")];
  const firstPlot = until(() => document.querySelector(".js-line")).then(() => performance.now());

  async function until(condition) {
    while (!condition()) await new Promise((resolve) => setTimeout(resolve));
    await painted();
  }

  // Return what the plots show now, as Plotly would be given it, with the line that marks the step.
  function figures() {
    return graphs().map((plot) => {
      const { figure, k } = semiconv.grid.graphOf(plot);
      const shapes = figure.cursor ? [{ type: "line", x0: k, x1: k, yref: "paper", y0: 0, y1: 1 }] : [];
      return structuredClone({
        data: plot.data.map(({ meta, ...trace }) => trace),
        layout: { ...plot.layout, shapes },
      });
    });
  }

  // Return an overlay on the page, on which Plotly draws alone.
  function newOverlay() {
    const overlay = document.body.appendChild(document.createElement("div"));
    overlay.style =
      "position: fixed; inset: 0; z-index: 99; display: grid; grid-template-columns: 1fr 1fr; background: #fff";
    const plotAt = (index) => overlay.children[index] ?? overlay.appendChild(document.createElement("div"));
    const draw = (shown) => Promise.all(shown.map((figure, index) => Plotly.react(plotAt(index), figure)));
    return { overlay, draw };
  }

  async function times(count, act, rest, after = () => {}) {
    const taken = [];
    for (let i = 0; i < count; i++) {
      await new Promise((resolve) => setTimeout(resolve, rest));
      const start = performance.now();
      await act(i);
      taken.push(performance.now() - start);
      after();
    }
    return taken;
  }

  let recorded = [];

  function timeAndRecord(count, act, rest) {
    recorded = [figures()];
    return times(count, act, rest, () => recorded.push(figures()));
  }

  async function againByPlotly() {
    const { overlay, draw } = newOverlay();
    await draw(recorded[0]);
    const taken = await times(recorded.length - 1, (i) => draw(recorded[i + 1]).then(painted), 50);
    overlay.remove();
    return taken;
  }

  async function plotlyAlone(src, shown) {
    await new Promise((onload) =>
      document.body.append(Object.assign(document.createElement("script"), { src, onload })),
    );
    await newOverlay().draw(shown);
  }

  function enter(input, value, event) {
    input.value = value;
    input.dispatchEvent(new Event(event, { bubbles: true }));
  }

  function moveSlider(i) {
    const before = semiconv.player.current();
    enter(document.getElementById("step"), i + 1, "input");
    return until(() => semiconv.player.current() !== before);
  }

  const lastTraces = () => graphs().map((graph) => graph.data.at(-1));

  // Type into a box, and wait until every plot has its new values and every picture has arrived.
  function change(key, text) {
    const before = lastTraces();
    enter(document.getElementById(`set-${key}`), text, "change");
    return until(
      () =>
        document.getElementById("page").dataset.state === "ready" &&
        lastTraces().every((trace, index) => trace !== before[index]) &&
        [...document.images].every((image) => image.complete),
    );
  }

  return {
    figures,
    againByPlotly,
    plotlyAlone,
    sliderMoves: () => timeAndRecord(29, moveSlider, 50),
    changes: (key, texts) => timeAndRecord(texts.length, (i) => change(key, texts[i]), 500),
    async load() {
      const [navigation] = performance.getEntriesByType("navigation");
      const requests = [navigation, ...performance.getEntriesByType("resource")];
      const bytes = requests.reduce((sum, each) => sum + each.transferSize, 0);
      return { bytes, firstPlot: await firstPlot };
    },
  };
})();
