// A position's rows, and their outline at any zoom. No peak is lost: a pixel that holds several
// rows shows the lowest and the highest of them.

const MISSING = -32768;
const BLOCK = 64; // rows whose extremes are worked out beforehand
const JOIN = 11; // ms; rows closer than this are continuous

class Curve {
  constructor(changes) {
    for (let row = 1; row < changes.length; row++) changes[row] += changes[row - 1];
    this.levels = new Float32Array(changes.length);
    this.lows = new Float32Array(Math.ceil(changes.length / BLOCK)).fill(Infinity);
    this.highs = new Float32Array(this.lows.length).fill(-Infinity);
    for (let row = 0; row < changes.length; row++) {
      const level = changes[row] === MISSING ? NaN : changes[row] / 10;
      const group = Math.floor(row / BLOCK);
      this.levels[row] = level;
      if (level < this.lows[group]) this.lows[group] = level;
      if (level > this.highs[group]) this.highs[group] = level;
    }
  }

  /** The lowest and the highest level of the rows [first, last); NaN if they have none. */
  extremes(first, last) {
    let [low, high] = [Infinity, -Infinity];
    for (let row = first; row < last;) {
      const isWhole = row % BLOCK === 0 && row + BLOCK <= last;
      const least = isWhole ? this.lows[row / BLOCK] : this.levels[row];
      const most = isWhole ? this.highs[row / BLOCK] : least;
      if (least < low) low = least;
      if (most > high) high = most;
      row += isWhole ? BLOCK : 1;
    }
    return low <= high ? [low, high] : [NaN, NaN];
  }
}

/** How many of the sorted values are no greater than `limit`. */
function countUpTo(values, limit) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Levels {
  static async read(index, { rows, names }) {
    return new Levels(await (await readBlock(`levels-${index}`)).arrayBuffer(), rows, names);
  }

  constructor(buffer, rows, names) {
    this.names = names;
    this.starts = new Float64Array(buffer, 0, rows);
    this.ends = new Float64Array(buffer, 8 * rows, rows);
    for (let row = 0; row < rows; row++) {
      this.starts[row] += row ? this.ends[row - 1] : 0;
      this.ends[row] += this.starts[row];
    }
    this.curves = names.map(
      (_, at) => new Curve(new Int16Array(buffer, (16 + 2 * at) * rows, rows)),
    );
  }

  extremes() {
    const all = this.curves.flatMap((curve) => curve.extremes(0, this.starts.length));
    return all.length ? [Math.min(...all), Math.max(...all)] : [30, 90];
  }

  /** The highest level of each curve between two instants. */
  highest(from, to) {
    const [first, last] = [countUpTo(this.ends, from), countUpTo(this.starts, to)];
    return this.curves.map((curve) => curve.extremes(first, last)[1]);
  }

  /** A curve as a stepped line (x, y) that breaks at gaps, and the lower edge of its spread. */
  outline(index, from, to, pixels) {
    const [x, y, low] = [[], [], []];
    const [curve, width] = [this.curves[index], (to - from) / pixels];
    const last = curve ? countUpTo(this.starts, to) : 0;
    let before = Infinity;
    for (let row = countUpTo(this.ends, from); row < last;) {
      // Pixels are counted from 1970, so that the outline does not shimmer as it moves.
      const edge = (Math.floor(this.starts[row] / width) + 1) * width;
      const next = Math.max(row + 1, countUpTo(this.starts, edge));
      const [start, end] = [this.starts[row], this.ends[next - 1]];
      const [least, most] = curve.extremes(row, next);
      if (start - before > Math.max(JOIN, width)) [x, y, low].forEach((each) => each.push(NaN));
      x.push(Math.max(start, from - width), Math.min(Math.max(end, start + width), to + width));
      y.push(most, most);
      low.push(least, least);
      [before, row] = [end, next];
    }
    return { x, y, low };
  }
}
