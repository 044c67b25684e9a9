// One plot. Plotly draws it when its axes or its kinds of trace change, and paint.js when only the values do.
semiconv.Graph = class Graph {
  static CONFIG = { displayModeBar: false, showTips: false, doubleClick: false, showAxisRangeEntryBoxes: false };

  constructor(container) {
    container.innerHTML = '<div class="plot"></div><div class="marks"></div><div class="labels"></div>';
    [this.plot, this.marks, this.labels] = container.children;
    this.container = container;
    // A screen reader gets a description in place of the ticks and labels.
    container.setAttribute("role", "img");
    for (const part of container.children) part.setAttribute("aria-hidden", true);
    this.observer = new ResizeObserver(() => this.measure() && this.figure && this.show(this.figure));
    this.observer.observe(container);
    for (const name of ["pointermove", "pointerdown"]) container.addEventListener(name, () => this.syncPlotly(), true);
    semiconv.drawing.listen(this);
  }

  get needsFallback() {
    return Boolean(this.plot.data) && semiconv.fallback.isNeeded(this.plot);
  }

  // Measure the container, and return whether its size has changed.
  measure() {
    const { fontSize, fontFamily } = getComputedStyle(this.container);
    const { clientWidth: width, clientHeight: height } = this.container;
    const before = JSON.stringify(this.size);
    if (width && height) this.size = { width, height, fontSize: Number.parseFloat(fontSize), family: fontFamily };
    return JSON.stringify(this.size) !== before;
  }

  // Return the traces and the axes at the step on screen.
  view() {
    const [{ layout, later, last }, k] = [this.figure, semiconv.player.current()];
    const axes = later && k >= later.from ? later.axes : {};
    return {
      data: this.traces.map((trace) => semiconv.frames.at(trace, Math.min(k, last))),
      layout: { ...layout, ...axes },
    };
  }

  // Show a new figure. Its lines and markers grow with the font, to be seen from the back of a room.
  show(figure) {
    const scale = Math.max(1, (this.size?.fontSize ?? 0) / 14);
    const grown = (style, size) => style?.[size] && { ...style, [size]: style[size] * scale };
    this.figure = figure;
    this.traces = figure.data.map((trace) => {
      const [line, marker] = [grown(trace.line, "width"), grown(trace.marker, "size")];
      return { ...trace, ...(line && { line }), ...(marker && { marker }) };
    });
    return this.draw();
  }

  async draw(relabel = true) {
    if (!this.size) return;
    this.k = semiconv.player.current();
    const { data, layout } = this.view();
    semiconv.description.show(this, { data, layout });
    const { width, height, fontSize: em, family } = this.size;
    const margin = { l: Math.round(3.3 * em), r: Math.round(0.9 * em), t: 6, b: Math.round(1.75 * em) };
    Object.assign(layout, { width, height, margin, font: { ...layout.font, size: em, family } });
    layout.xaxis = semiconv.ticks.across(layout.xaxis, (width - margin.l - margin.r) / em);
    layout.yaxis = semiconv.ticks.upwards(layout.yaxis, (height - margin.t - margin.b) / em);
    layout.hoverlabel = { ...layout.hoverlabel, font: { size: em, family } };
    if (this.needsFallback) return semiconv.fallback.draw(this, data, layout);
    const signature = JSON.stringify([layout, this.traces.map(({ x, y, name, text, meta, ...style }) => style)]);
    const painted = (trace, index) => trace === this.plot.data[index] || semiconv.paint.trace(this.plot, index, trace);
    this.stale = signature === this.signature && data.every(painted);
    if (!this.stale) {
      const isNew = !this.plot.data;
      this.signature = signature;
      await Plotly.react(this.plot, data, structuredClone(layout), Graph.CONFIG);
      if (!this.plot.data) return; // it was removed meanwhile
      if (isNew) this.listen();
      if (this.needsFallback) return this.draw();
    }
    this.annotate(relabel || !this.stale);
  }

  annotate(relabel = true) {
    if (this.needsFallback || !this.plot.data) return;
    semiconv.cursor.show(this, semiconv.player.current());
    if (relabel) semiconv.labels.show(this);
  }

  showStep() {
    if (!this.figure || this.k === semiconv.player.current()) return;
    this.k = semiconv.player.current();
    if (this.needsFallback || this.figure.later || this.figure.data.some(({ meta }) => meta.rows))
      this.draw(semiconv.labels.followSteps(this));
    else this.annotate(false);
  }

  // Let Plotly redraw what paint.js has drawn, since hovering and zooming go by Plotly's own copy of the values.
  syncPlotly() {
    if (!this.stale || this.figure.drawing) return;
    this.stale = false;
    Plotly.redraw(this.plot);
  }

  // Go to the step or the λ of the point that was clicked. A saved page has only some λ, and takes the nearest.
  onClick({ x, data, pointIndex }) {
    const { cursor, setsLambda } = this.figure;
    if (cursor) semiconv.player.jump(x);
    if (!setsLambda || !data.meta.lambdas) return;
    const lambda = Number(data.meta.lambdas[pointIndex].toPrecision(3));
    const saved = semiconv.saved?.nearest("lambda", lambda, setsLambda);
    semiconv.actions.change({ ...setsLambda, lambda: saved ?? lambda });
  }

  listen() {
    this.plot.on("plotly_relayout", () => this.annotate());
    this.plot.on("plotly_click", ({ points }) => this.onClick(points[0]));
    this.plot.on("plotly_doubleclick", () => {
      this.signature = null;
      this.draw();
    });
  }

  remove() {
    this.observer.disconnect();
    Plotly.purge(this.plot);
  }
};
