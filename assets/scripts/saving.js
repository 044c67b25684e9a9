// The downloads: a plot, an exported file, or the saved page.
semiconv.saving = (() => {
  const preparing = new Set();

  function save(href, download) {
    Object.assign(document.createElement("a"), { href, download }).click();
  }

  // Plotly measures a legend at the screen's size, where letters are narrower than in an enlarged picture.
  function withRoomAfterName(trace) {
    return trace.name ? { ...trace, name: trace.name + "\u00a0".repeat(2 + trace.name.length / 4) } : trace;
  }

  // Save a plot, on white whatever the theme, with Plotly's own titles and legend in place of the page's.
  async function plot(panel, format) {
    const graph = semiconv.grid.graphOf(panel);
    const { data: traces, layout } = graph.view();
    const data = traces.map(withRoomAfterName);
    const heading = semiconv.description.title(panel);
    const titled = (axis, text) => ({
      ...layout[axis],
      range: graph.plot.layout[axis].range,
      title: { text, standoff: 14 },
      automargin: true,
    });
    const framed = {
      ...layout,
      xaxis: titled("xaxis", graph.figure.titles.x),
      yaxis: titled("yaxis", graph.figure.titles.y),
      title: { text: heading.innerHTML, x: 0.02 },
      showlegend: true,
      font: { family: "Helvetica, Arial, sans-serif", size: 15, color: "#000" },
      margin: { l: 80, r: 20, t: 50, b: 55 },
      paper_bgcolor: "#fff",
    };
    const size = { width: 840, height: 480, scale: format === "png" ? 3 : 1 };
    const image = await fetch(await Plotly.toImage(structuredClone({ data, layout: framed }), { format, ...size }));
    await saveResponse(image, `${panel.dataset.panel}.${format}`);
  }

  async function saveResponse(response, name) {
    const address = URL.createObjectURL(await response.blob());
    save(address, name);
    setTimeout(() => URL.revokeObjectURL(address), 60000);
  }

  // Fetch a file and save it. A plain link would show neither progress nor the reason for a refusal.
  async function download(address, name) {
    if (preparing.has(address)) return;
    preparing.add(address);
    semiconv.status.working(`Preparing ${name}…`);
    try {
      const ask = () => fetch(address, { headers: { Prefer: "respond-async" } });
      let response = await ask();
      for (; response.status === 202; response = await ask()) {
        const { text, fraction } = await response.json();
        semiconv.status.working(text, fraction);
      }
      if (response.ok) await saveResponse(response, name);
      else semiconv.status.say((await response.json()).error, 8);
      semiconv.status.done();
    } catch {
      semiconv.status.say(`${name} did not arrive: the server does not answer.`, 8);
    } finally {
      preparing.delete(address);
    }
  }

  const file = (address, name) => download(`${address}&k=${semiconv.player.current()}`, name);

  // Download the saved page. With no step in the link, it opens on the best step of each noise level.
  function page() {
    const link = document.querySelector("#exports [data-action=savePage]");
    if (!link) return semiconv.status.say("There are no results to save yet.");
    const k = semiconv.link.get("k") && semiconv.player.bestStep() ? semiconv.player.current() : "";
    return download(`${link.href}&k=${k}`, link.download);
  }

  return { plot, file, page };
})();
