// The values of an animated trace at one step. layouts/plotting/traces.py packs a row for each step.
semiconv.frames = (() => {
  const ENDED = 0.3; // the opacity of a run that made fewer steps than the others
  const unpacked = new WeakMap();

  function bytesOf(rows) {
    if (!unpacked.has(rows)) {
      const text = atob(rows.bytes.replaceAll("_", "/"));
      const bytes = new Uint8Array(text.length);
      for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
      unpacked.set(rows, bytes);
    }
    return unpacked.get(rows);
  }

  // Return the running sums of a coarse row, which holds the low bytes of its differences and then the high ones.
  function deltaDecode(bytes) {
    const sums = new Int16Array(bytes.length / 2);
    for (let i = 0; i < sums.length; i++) sums[i] = (sums[i - 1] ?? 0) + bytes[i] + 256 * bytes[sums.length + i];
    return sums;
  }

  function row(rows, index) {
    const size = bytesOf(rows).length / rows.scales.length;
    const bytes = bytesOf(rows).slice(index * size, (index + 1) * size);
    const scaled = rows.coarse ? deltaDecode(bytes) : new Float32Array(bytes.buffer);
    return Array.from(scaled, (value) => value * rows.scales[index]);
  }

  // Return the index of step k among a run's steps. A run that ended before k stays at its last.
  function indexOf(steps, k) {
    const index = steps.findLastIndex((step) => step <= k);
    return Math.max(0, index);
  }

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
