// Shows another step of a line without redrawing its graph, which would take some 40 ms.
(window.semiconv ??= {}).frames = (() => {
  const unpacked = new WeakMap();

  function row(frames, k) {
    if (!unpacked.has(frames)) {
      const text = atob(frames.rows);
      const bytes = new Uint8Array(text.length);
      for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
      unpacked.set(frames, new Float32Array(bytes.buffer));
    }
    const all = unpacked.get(frames);
    const end = Math.min(k * frames.width, all.length);
    return Array.from(all.subarray(end - frames.width, end), (value) => value * frames.scale);
  }

  function outline(trace, xAxis, yAxis) {
    // Far outside the plot, a dashed line is slow to draw.
    const reach = yAxis._length * Math.max(2, 500 / trace.y.length);
    let path = "";
    let pen = "M";
    for (let i = 0; i < trace.y.length; i++) {
      const x = xAxis.d2p(trace.x[i]);
      const y = Math.max(-reach, Math.min(reach, yAxis.d2p(trace.y[i])));
      const drawn = Number.isFinite(x + y);
      if (drawn) path += `${pen}${x},${y}`;
      pen = drawn ? "L" : "M";
    }
    return path;
  }

  // Changes the graph's data and its SVG alike, so that any later redraw or export shows the same step.
  function show(graph, frames, k) {
    const [trace, full, layout] = [graph.data[frames.trace], graph._fullData[frames.trace], graph._fullLayout];
    trace[frames.coordinate] = row(frames, k);
    const path = outline(trace, layout.xaxis, layout[full.yaxis.replace("y", "yaxis")]);
    graph.querySelectorAll(`.trace${full.uid} .js-line`).forEach((line, index) => line.setAttribute("d", index ? "" : path));
  }

  return { show };
})();
