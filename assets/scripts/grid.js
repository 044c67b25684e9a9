// The grid of panels, which is updated to match each answer. A panel that stays keeps its graph.
semiconv.grid = (() => {
  const grids = new Map(); // for each container, its panels by key

  const make = (tag, className = "") => Object.assign(document.createElement(tag), { className });

  function create({ name, figure }) {
    const [section, head, body] = [make("section"), make("header"), make("div", figure ? "graph" : "body")];
    section.dataset.panel = name;
    section.append(head, body);
    return { section, head, body, graph: figure && new semiconv.Graph(body) };
  }

  function update(panel, tile) {
    panel.section.className = `panel ${tile.kind}`;
    panel.figure = tile.figure;
    semiconv.regions.fill(panel.head, tile.head);
    if (!tile.figure) semiconv.regions.fill(panel.body, tile.body);
    return panel;
  }

  function setChildren(parent, children) {
    const same = children.length === parent.children.length && children.every((each, i) => each === parent.children[i]);
    if (!same) parent.replaceChildren(...children);
    return parent;
  }

  // Set the classes that the style sheets go by, since Firefox 115 has no :has().
  function setClasses(container, rows) {
    rows.forEach((row, index) => {
      container.children[index].className = row.length === 1 ? `row of-${row[0].kind || "plot"}` : "row";
    });
    container.classList.toggle("long", rows.length > 2);
    container.classList.toggle("with-strips", rows[0]?.[0].kind === "wide");
    container.closest("dialog")?.classList.toggle("with-panels", rows.length > 0);
  }

  function arrange(container, rows) {
    const [before, after] = [grids.get(container) ?? new Map(), new Map()];
    function sectionFor(tile) {
      const key = `${tile.key} ${Boolean(tile.figure)}`;
      after.set(key, update(before.get(key) ?? create(tile), tile));
      return after.get(key).section;
    }
    const elements = rows.map((row, i) => setChildren(container.children[i] ?? make("div"), row.map(sectionFor)));
    setChildren(container, elements);
    setClasses(container, rows);
    for (const [key, { graph }] of before) if (!after.has(key)) graph?.remove();
    grids.set(container, after);
  }

  const plots = () => [...grids.values()].flatMap((panels) => [...panels.values()].filter(({ graph }) => graph));

  function draw() {
    // All are measured before any is drawn, so that the browser lays out the page once.
    for (const { graph } of plots()) graph.measure();
    return Promise.all(plots().map(({ graph, figure }) => graph.show(figure)));
  }

  return {
    arrange,
    draw,
    graphOf: (element) => plots().find(({ section }) => section.contains(element)).graph,
    showStep() {
      for (const { graph } of plots()) graph.showStep();
    },
  };
})();
