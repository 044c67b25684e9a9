// Plots, files and the link, to take away.
semiconv.saving = (() => {
  function save(href, download) {
    Object.assign(document.createElement("a"), { href, download }).click();
  }

  // On white whatever the theme, with Plotly's own titles and legend in place of the page's.
  async function plot(panel, format) {
    const graph = semiconv.board.graphOf(panel);
    const { data, layout } = graph.view();
    const heading = panel.querySelector("h2").cloneNode(true);
    heading.querySelector("select")?.replaceWith(panel.querySelector("select").selectedOptions[0].text);
    for (const step of heading.querySelectorAll("[data-step]")) step.replaceWith(step.textContent);
    const titled = (axis, text) => ({ ...layout[axis], range: graph.plot.layout[axis].range, title: { text } });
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

  // Fetched first, since a plain link would show neither progress nor the reason for a refusal.
  async function file(address, name) {
    semiconv.status.working(`Preparing ${name}…`);
    try {
      const response = await fetch(`${address}&k=${semiconv.player.current()}`);
      if (!response.ok) return semiconv.status.say((await response.json()).error, 8);
      await saveResponse(response, name);
      return semiconv.status.done();
    } catch {
      return semiconv.status.say(`${name} did not arrive: the server does not answer.`, 8);
    }
  }

  // Browsers offer navigator.clipboard only over https and on localhost.
  function copyBySelection(text) {
    const focused = document.activeElement;
    const box = Object.assign(document.createElement("textarea"), { value: text, className: "offstage" });
    document.body.append(box);
    box.select();
    const copied = document.execCommand("copy");
    box.remove();
    focused?.focus();
    return copied;
  }

  async function link() {
    semiconv.link.flush();
    const copied = await navigator.clipboard?.writeText(location.href).then(
      () => true,
      () => false,
    );
    if (copied || copyBySelection(location.href)) semiconv.status.say("Link copied.");
    else prompt("Copy this link:", location.href);
  }

  return { plot, file, link };
})();
