// The search for a free place for a label of a given size. Each exported function returns a box, or nothing.
semiconv.placement = (() => {
  const ANCHORS = 30;
  const NEIGHBOURHOOD = 12;
  // The sides of a point, as [right, down], from the most wanted to the least.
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

  // Return the box whose own price and surroundings cost least. Those are looked at only while it can still win.
  function cheapest(boxes, surroundings) {
    let [best, least] = [undefined, Infinity];
    for (const box of boxes) {
      const cost = box.price < least ? box.price + surroundings(box, least - box.price) : Infinity;
      if (cost < least) [best, least] = [box, cost];
    }
    return best;
  }

  const around = ([x, y], { width, height }, gap, price = 0) =>
    SIDES.map(([right, down], rank) => ({
      x: x + right * gap + ((right - 1) * width) / 2,
      y: y + down * gap * (right ? 0.6 : 1) + ((down - 1) * height) / 2,
      width,
      height,
      price: price + rank / 4,
    }));

  const isFree = (space, box) => space.holds(box) && !space.count(box, ~0, 0, 1);

  // Place a label by its curve, where the fewest other curves are near, so that it is plain which one is meant.
  function beside(space, size, { points, flag, radius }) {
    const alone = points.filter(([x, y]) => !space.count({ x, y, width: 0, height: 0 }, ~flag));
    const stretch = alone.length > points.length / 5 ? alone : points;
    const stride = Math.ceil(stretch.length / ANCHORS);
    const anchors = stretch.filter((_, index) => index % stride === 0);
    const boxes = [6, 13].flatMap((gap) =>
      anchors.flatMap((point, i) =>
        around(point, size, radius + gap, 4 * Math.abs(i / anchors.length - 0.7) + 3 * gap),
      ),
    );
    const onCursor = ({ x, width }) => space.cursor > x - 3 && space.cursor < x + width + 3;
    return cheapest(boxes, (box, enough) =>
      isFree(space, box) ? space.count(box, ~flag, NEIGHBOURHOOD, enough) + 30 * onCursor(box) : Infinity,
    );
  }

  function last(space, size, { points, radius }) {
    const boxes = points.length ? [5, 14, 26].flatMap((gap) => around(points.at(-1), size, radius + gap)) : [];
    return boxes.find((box) => isFree(space, box));
  }

  // Return evenly spaced numbers from one end to the other, or none if the ends are the wrong way round.
  const linspace = (from, to, count) =>
    from > to ? [] : Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));

  function inside(space, size, { corners }) {
    const [[left, right], [top, bottom]] = [space.width, space.height].map((limit, axis) => {
      const ends = corners.map((corner) => Math.max(0, Math.min(limit, corner[axis])));
      return [Math.min(...ends), Math.max(...ends)];
    });
    const rows = linspace(top + 1, bottom - size.height - 3, 6).reverse();
    const boxes = rows.flatMap((y) => linspace(left + 6, right - size.width - 2, 8).map((x) => ({ ...size, x, y })));
    return boxes.find((box) => isFree(space, box));
  }

  // Return the box that covers least. It lies on a curve if it must, but never on other text.
  const leastCrowded = (space, boxes) =>
    cheapest(boxes, (box) => space.count(box) + 1000 * space.count(box, semiconv.Occupancy.TEXT));

  function bottomRight(space, size) {
    const [right, bottom] = [space.width - size.width - 2, space.height - size.height - 2];
    const offsets = [0, 8, 16, 24, 32].flatMap((up) => [0, 15, 30, 60].map((left) => [left, up]));
    offsets.sort((one, other) => Math.hypot(one[0], 2 * one[1]) - Math.hypot(other[0], 2 * other[1]));
    const boxes = offsets.map(([left, up]) => ({ ...size, x: Math.max(2, right - left), y: bottom - up, price: 0 }));
    return leastCrowded(space, boxes);
  }

  // Place the legend, away from the markers with these flags, or its own samples would pass for some of them.
  function corner(space, size, marks) {
    const columns = linspace(4, Math.max(4, space.width - size.width - 2), 5).reverse();
    const rows = linspace(0, Math.max(0, space.height - size.height - 3), 7);
    const fromEdge = (y) => Math.min(y, rows.at(-1) - y);
    const priced = (box) => ({ ...box, price: 2 * fromEdge(box.y) + (marks && space.count(box, marks, 50)) });
    const boxes = rows.flatMap((y) => columns.map((x) => priced({ ...size, x, y })));
    return leastCrowded(space, boxes);
  }

  return { beside, last, inside, bottomRight, corner };
})();
