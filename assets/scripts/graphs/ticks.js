// The ticks of an axis, of which there must be no more than fit, and enough to read it by. Lengths are in ems.
semiconv.ticks = (() => {
  const LINE = 1.7; // the room for one tick on an upright axis
  const FEW = 7; // ticks, below which those of a log axis are chosen here
  const MANTISSAS = [[1], [1, 2, 5], [1, 2, 3, 4, 5, 6, 8], [1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9]];

  // Return the axis with no more ticks than `room`, the number that fit.
  function limit(axis, room) {
    if (axis.tickvals) return axis;
    const span = Math.abs(axis.range[1] - axis.range[0]);
    if (axis.dtick === "D2") return room >= 3.4 * span ? axis : { ...axis, dtick: 1 };
    const apart = Math.min(Math.ceil(span / room), Math.floor(span / 2));
    if (axis.dtick) return { ...axis, dtick: Math.max(axis.dtick, apart) };
    // Evenly spaced values crowd at the top of a log axis.
    const crowding = axis.type === "log" ? (span * Math.LN10) / (1 - 10 ** -span) : 1;
    return { ...axis, nticks: Math.max(2, Math.min(axis.nticks, Math.floor(room / crowding))) };
  }

  // Return the width of a tick's text. On a short log axis it is written out, such as 1.25×10⁻⁴.
  function width({ minorloglabels, exponentformat, range: [start, end] }) {
    if (!minorloglabels) return 2.8;
    const decimals = Math.max(0, -Math.log10(Math.abs(end - start)));
    return (exponentformat === "power" ? 6.5 : 3.5) + decimals;
  }

  // Return values on a log axis that keep a line apart: two or more if it can be, and as round as that allows.
  function roundValues({ range: [low, high] }, length) {
    const powers = Array.from({ length: Math.ceil(high - low) + 1 }, (_, i) => Math.floor(low) + i);
    const gap = (0.8 * LINE * (high - low)) / length;
    for (const mantissas of MANTISSAS) {
      const chosen = [];
      for (const value of powers.flatMap((power) => mantissas.map((mantissa) => Number(`${mantissa}e${power}`)))) {
        const lowest = chosen.length ? Math.log10(chosen.at(-1)) + gap : low;
        if (Math.log10(value) >= lowest && Math.log10(value) <= high) chosen.push(value);
      }
      if (chosen.length > 1) return chosen;
    }
    return [];
  }

  // Return an upright axis with its ticks. On a low log axis of few decades, Plotly's even ones could come down to one.
  function upwards(axis, length) {
    const values = axis.minorloglabels && length < FEW * LINE ? roundValues(axis, length) : [];
    return values.length ? { ...axis, tickvals: values } : limit(axis, length / LINE);
  }

  return { upwards, across: (axis, length) => limit(axis, length / width(axis)) };
})();
