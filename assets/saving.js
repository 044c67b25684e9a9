// Plots, files and the link, to take away.
(window.semiconv ??= {}).saving = (() => {
  function save(href, download) {
    Object.assign(document.createElement("a"), { href, download }).click();
  }

  // On white whatever the theme, with the step written in where the lines depend on it.
  async function plot(graph, format, name) {
    const { frames } = graph.layout.meta;
    const step = frames ? { text: `k = ${semiconv.player.current()}`, x: 0.99, y: 0.02, font: { size: 15 } } : {};
    const layout = {
      ...structuredClone({ ...graph.layout, meta: null }),
      title: step,
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
      font: { family: "Helvetica, Arial, sans-serif", size: 15, color: "#000" },
      margin: { l: 70, r: 20, t: 20, b: 55 },
      paper_bgcolor: "#fff",
      plot_bgcolor: "#fff",
    };
    const size = { width: 720, height: 480, scale: format === "png" ? 3 : 1 };
    const image = await fetch(await Plotly.toImage({ data: graph.data, layout }, { format, ...size }));
    await saveResponse(image, `${name}.${format}`);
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
    const copied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
    if (copied || copyBySelection(location.href)) semiconv.status.say("Link copied.");
    else prompt("Copy this link:", location.href);
  }

  return { plot, file, link };
})();
