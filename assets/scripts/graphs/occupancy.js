// The occupied parts of a plot: a coarse grid in which each cell has a bit, or flag, for each trace that crosses it.
semiconv.Occupancy = class Occupancy {
  static CELL = 3;
  static TEXT = 1 << 30;

  // `cursor` is where the line that marks the step usually stands, if there is one.
  constructor(width, height, cursor) {
    Object.assign(this, { width, height, cursor, columns: Math.ceil(width / Occupancy.CELL) + 1 });
    this.cells = new Int32Array(this.columns * (Math.ceil(height / Occupancy.CELL) + 1));
  }

  static flag = (trace) => 1 << (trace % 30);

  has = ([x, y]) => x >= 0 && x <= this.width && y >= 0 && y <= this.height;

  holds = ({ x, y, width, height }) => this.has([x - 2, y]) && this.has([x + width, y + height + 1]);

  // Return the first and the last column of the cells near a box, and their first and last row.
  cellsOf({ x, y, width, height }, margin) {
    const cell = (pixel, limit) => Math.floor(Math.max(0, Math.min(limit, pixel)) / Occupancy.CELL);
    const columns = [cell(x - margin, this.width), cell(x + width + margin, this.width)];
    const rows = [cell(y - margin, this.height), cell(y + height + margin, this.height)];
    return [...columns, ...rows];
  }

  take(box, flag, margin = 0) {
    const [left, right, top, bottom] = this.cellsOf(box, margin);
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) this.cells[row * this.columns + column] |= flag;
    }
  }

  // Count the cells near a box that hold one of these flags. Counting stops at `enough`.
  count(box, flags = ~0, margin = 0, enough = Infinity) {
    const [left, right, top, bottom] = this.cellsOf(box, margin);
    const { cells, columns } = this;
    let sum = 0;
    for (let row = top; row <= bottom && sum < enough; row++) {
      for (let column = left; column <= right; column++) if (cells[row * columns + column] & flags) sum++;
    }
    return sum;
  }

  // Return the points in sight along a line, one for each cell that it crosses.
  along(points) {
    const found = [];
    points.forEach((end, i) => {
      const start = points[i - 1];
      if (!start || !end) return;
      const count = Math.min(2000, Math.ceil(Math.hypot(end[0] - start[0], end[1] - start[1]) / Occupancy.CELL));
      for (let part = 1; part <= count; part++) {
        const share = part / count;
        const point = [start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share];
        if (this.has(point)) found.push(point);
      }
    });
    return found;
  }
};
