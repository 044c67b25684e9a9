// Drawing the true solution with the mouse. The link holds it as whole numbers at even distances.
semiconv.drawing = (() => {
  function listen(graph) {
    let values, previous;

    function draw({ clientX, clientY }, write) {
      const { width, height, margin, yaxis } = graph.plot.layout;
      const { left, top } = graph.container.getBoundingClientRect();
      const { unit, limit } = graph.figure.drawing;
      const share = Math.max(0, Math.min(1, (clientX - left - margin.l) / (width - margin.l - margin.r)));
      const [low, high] = yaxis.range;
      const y = high - ((high - low) * (clientY - top - margin.t)) / (height - margin.t - margin.b);
      const index = Math.round(share * (values.length - 1));
      const value = Math.max(-limit, Math.min(limit, y / unit));
      const from = previous ?? { index, value };
      // Interpolate, as a quick hand skips some points.
      for (let i = Math.min(index, from.index); i <= Math.max(index, from.index); i++) {
        values[i] = Math.round(value + ((from.value - value) * (i - index)) / (from.index - index || 1));
      }
      previous = { index, value };
      write({ drawing: values.join(",") });
      semiconv.loader.loadNext();
    }

    graph.container.addEventListener("pointerdown", (event) => {
      if (!graph.figure?.drawing || event.button) return;
      const written = semiconv.link.get("drawing")?.split(",").map(Number);
      const shown = graph.figure.drawing.values;
      // The figure may be a stroke behind the link.
      values = written?.length === shown.length && written.every(Number.isInteger) ? written : [...shown];
      previous = null;
      graph.container.setPointerCapture(event.pointerId);
      draw(event, semiconv.link.change);
    });
    graph.container.addEventListener("pointermove", (event) => {
      if (values && graph.container.hasPointerCapture(event.pointerId)) draw(event, semiconv.link.amend);
    });
  }

  return { listen };
})();
