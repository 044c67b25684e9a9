// Finds a free place for a label of a given size. Each function gives a box, or nothing.
semiconv.places = (() => {
  const ANCHORS = 40;
  const NEIGHBOURHOOD = 12;
  // From the most wanted to the least.
  const SIDES = [
    [1, -1],
    [0, -1],
    [1, 0],
    [-1, -1],
    [-1, 0],
    [0, 1],
    [-1, 1],
    [1, 1],
  ];

  function cheapest(boxes, cost) {
    let [best, least] = [undefined, Infinity];
    for (const box of boxes) {
      const price = cost(box);
      if (price < least) [best, least] = [box, price];
    }
    return best;
  }

  const around = ([x, y], size, gap) =>
    SIDES.map(([right, down], rank) => ({
      ...size,
      x: x + right * gap + ((right - 1) * size.width) / 2,
      y: y + down * gap * (right ? 0.6 : 1) + ((down - 1) * size.height) / 2,
      rank,
    }));

  const isFree = (room, box) => room.holds(box) && !room.count(box);

  // Where the fewest other curves are near, so that it is plain which one is meant.
  function beside(room, size, { points, flag, radius }) {
    const alone = points.filter(([x, y]) => !room.count({ x, y, width: 0, height: 0 }, ~flag));
    const stretch = alone.length > points.length / 5 ? alone : points;
    const stride = Math.ceil(stretch.length / ANCHORS);
    const anchors = stretch.filter((_, index) => index % stride === 0);
    const boxes = anchors.flatMap((point, index) =>
      [6, 13].flatMap((gap) => {
        const price = 4 * Math.abs(index / anchors.length - 0.7) + 3 * gap;
        return around(point, size, radius + gap).map((box) => ({ ...box, price: price + box.rank / 4 }));
      }),
    );
    const onCursor = ({ x, width }) => room.cursor > x - 3 && room.cursor < x + width + 3;
    return cheapest(boxes, (box) =>
      isFree(room, box) ? box.price + room.count(box, ~flag, NEIGHBOURHOOD) + 30 * onCursor(box) : Infinity,
    );
  }

  function last(room, size, { points, radius }) {
    const boxes = points.length ? [5, 14, 26].flatMap((gap) => around(points.at(-1), size, radius + gap)) : [];
    return boxes.find((box) => isFree(room, box));
  }

  // Evenly from one end to the other, or none if the ends are the wrong way round.
  const spread = (from, to, count) =>
    from > to ? [] : Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));

  function inside(room, size, { corners }) {
    const [[left, right], [top, bottom]] = [room.width, room.height].map((limit, axis) => {
      const ends = corners.map((corner) => Math.max(0, Math.min(limit, corner[axis])));
      return [Math.min(...ends), Math.max(...ends)];
    });
    const rows = spread(top + 1, bottom - size.height - 3, 6).reverse();
    const boxes = rows.flatMap((y) => spread(left + 6, right - size.width - 2, 8).map((x) => ({ ...size, x, y })));
    return boxes.find((box) => isFree(room, box));
  }

  // These two always find a place, on a curve if they must, but never on other text.
  const leastCrowded = (room, boxes) =>
    cheapest(boxes, (box) => (box.price ?? 0) + room.count(box) + 1000 * room.count(box, semiconv.Room.TEXT));

  function foot(room, size) {
    const [right, bottom] = [room.width - size.width - 2, room.height - size.height - 2];
    const offsets = [0, 8, 16, 24, 32].flatMap((up) => [0, 15, 30, 60].map((left) => [left, up]));
    offsets.sort((one, other) => Math.hypot(one[0], 2 * one[1]) - Math.hypot(other[0], 2 * other[1]));
    return leastCrowded(
      room,
      offsets.map(([left, up]) => ({ ...size, x: Math.max(2, right - left), y: bottom - up })),
    );
  }

  function corner(room, size) {
    const columns = spread(4, Math.max(4, room.width - size.width - 2), 5).reverse();
    const rows = spread(0, Math.max(0, room.height - size.height - 3), 7);
    const fromEdge = (y) => Math.min(y, rows.at(-1) - y);
    return leastCrowded(
      room,
      rows.flatMap((y) => columns.map((x) => ({ ...size, x, y, price: 2 * fromEdge(y) }))),
    );
  }

  return { beside, last, inside, foot, corner };
})();
