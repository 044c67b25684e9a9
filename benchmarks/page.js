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

  async function times(count, act, rest = 0) {
    const taken = [];
    for (let i = 0; i < count; i++) {
      await new Promise((resolve) => setTimeout(resolve, rest));
      const start = performance.now();
      await act(i);
      taken.push(performance.now() - start);
    }
    return taken;
  }

  function enter(input, value, event) {
    input.value = value;
    input.dispatchEvent(new Event(event, { bubbles: true }));
  }

  const lastTraces = () => graphs().map((graph) => graph.data.at(-1));

  // Until every plot has its new values, and every picture has arrived.
  function changeNoise(level) {
    const before = lastTraces();
    enter(document.getElementById("set-noise"), level, "change");
    return until(
      () =>
        document.getElementById("page").dataset.state === "ready" &&
        lastTraces().every((trace, index) => trace !== before[index]) &&
        [...document.images].every((image) => image.complete),
    );
  }

  return {
    sliderMoves: () =>
      times(
        29,
        (i) => {
          enter(document.getElementById("step"), i + 2, "input");
          return until(() => document.getElementById("step-label").textContent === `k = ${i + 2}`);
        },
        50,
      ),
    noiseChanges: (levels) => times(levels.length, (i) => changeNoise(levels[i]), 500),
    async load() {
      const [navigation] = performance.getEntriesByType("navigation");
      const bytes = [navigation, ...performance.getEntriesByType("resource")].reduce(
        (sum, each) => sum + each.transferSize,
        0,
      );
      return { bytes, scripts: navigation.domContentLoadedEventEnd, firstPlot: await firstPlot };
    },
  };
})();
