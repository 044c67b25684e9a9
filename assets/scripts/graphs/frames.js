// A trace as it is at one step. layouts/plotting/traces.py packs a row for each.
semiconv.frames = (() => {
  const ENDED = 0.3; // the opacity of a run that made fewer steps than the others
  const unpacked = new WeakMap();

  function numbers(rows) {
    if (!unpacked.has(rows)) {
      const text = atob(rows.bytes);
      const bytes = new Uint8Array(text.length);
      for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
      unpacked.set(rows, new (rows.coarse ? Int16Array : Float32Array)(bytes.buffer));
    }
    return unpacked.get(rows);
  }

  function row(rows, index) {
    const width = numbers(rows).length / rows.scales.length;
    return Array.from(
      numbers(rows).subarray(index * width, (index + 1) * width),
      (value) => value * rows.scales[index],
    );
  }

  // A run that ended before step k stays at its last.
  const indexOf = (steps, k) =>
    Math.max(
      0,
      steps.findLastIndex((step) => step <= k),
    );

  function at(trace, k) {
    const { rows, steps, opacities } = trace.meta;
    if (!rows) return trace;
    const index = indexOf(steps, k);
    const moved = Object.entries(rows).map(([coordinate, packed]) => [coordinate, row(packed, index)]);
    const strength = opacities?.[index] ?? 1;
    const opacity = (trace.opacity ?? 1) * strength * (k > steps.at(-1) ? ENDED : 1);
    // A browser draws a hairline many times faster.
    const thinned = strength < 1 && { line: { ...trace.line, width: 1 } };
    return { ...trace, ...Object.fromEntries(moved), ...thinned, opacity };
  }

  return { at, indexOf };
})();
