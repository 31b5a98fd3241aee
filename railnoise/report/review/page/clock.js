// The site's clock. Instants are milliseconds since 1970; the browser's own zone is never used.

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const TICK_STEPS = [
  [1, [100, 200, 500]],
  [SECOND, [1, 2, 5, 10, 15, 30]],
  [MINUTE, [1, 2, 5, 10, 15, 30]],
  [HOUR, [1, 2, 3, 6, 12]],
  [DAY, [1, 2, 7, 14, 28, 91, 364]],
].flatMap(([unit, counts]) => counts.map((count) => count * unit));
const TYPED = /^(\d{4}-\d\d-\d\d)[ T]+(\d\d?):(\d\d)(?::(\d\d)([.,]\d{1,3})?)? *([+-]\d\d:\d\d)?$/;

function offsetText(offset) {
  return (offset < 0 ? "-" : "+") + new Date(Math.abs(offset)).toISOString().slice(11, 16);
}

class Clock {
  constructor({ zone, offsets }) {
    this.zone = zone;
    this.periods = offsets.map(([start, offset], index) => ({
      start: index ? start : -Infinity,
      end: offsets[index + 1]?.[0] ?? Infinity,
      offset,
    }));
  }

  offset(instant) {
    return this.periods.find((period) => instant < period.end).offset;
  }

  /** What the clock showed: 2026-06-09 08:05:00, with any milliseconds. */
  face(instant) {
    const text = new Date(instant + this.offset(instant)).toISOString();
    return text.replace("T", " ").replace(/(\.000)?Z/, "");
  }

  /** For the marker file: with the offset wherever a zone is known. */
  stamp(instant) {
    return this.face(instant) + (this.zone ? offsetText(this.offset(instant)) : "");
  }

  /** For people: with the offset only in the hour that autumn repeats. */
  exact(instant) {
    const isRepeated = this.instants(instant + this.offset(instant)).length > 1;
    return isRepeated ? this.stamp(instant) : this.face(instant);
  }

  text(instant) {
    return this.exact(Math.floor(instant / SECOND) * SECOND);
  }

  time(instant) {
    return this.text(instant).slice(11);
  }

  /** The instants at which the clock showed a time: none, one or two. */
  instants(shown) {
    return this.periods
      .filter(({ start, end, offset }) => start <= shown - offset && shown - offset < end)
      .map(({ offset }) => shown - offset);
  }

  /** The instant of a typed time, or NaN if the clock never showed it. */
  parse(text) {
    const [, date, hour, minute, second = "00", fraction = "", offset] =
      TYPED.exec(text.trim()) ?? [];
    const stamp = `${date}T${hour?.padStart(2, "0")}:${minute}:${second}${fraction.replace(",", ".")}`;
    // Browsers take 31 June for 1 July.
    if (!new Date(`${date}T00:00Z`).toJSON()?.startsWith(date)) return NaN;
    if (offset && this.zone) return Date.parse(stamp + offset);
    return this.instants(Date.parse(`${stamp}Z`))[0] ?? NaN;
  }

  /** About `count` round times of the site's clock, each with its label. */
  ticks(from, to, count) {
    const step = TICK_STEPS.find((each) => (to - from) / each <= count) ?? TICK_STEPS.at(-1);
    const labels = new Map();
    let above = "";
    for (const { start, end, offset } of this.periods) {
      const first = Math.ceil((Math.max(from, start) + offset) / step) * step - offset;
      for (let tick = first; tick <= to && tick < end; tick += step) {
        const [date, time] = new Date(tick + offset).toISOString().split("T");
        const digits = decimal(time.slice(0, step < SECOND ? 10 : step < MINUTE ? 8 : 5));
        const below = this.periods.length > 1 ? `${date} (${offsetText(offset)})` : date;
        labels.set(tick, step >= DAY ? date : below === above ? digits : `${digits}\n${below}`);
        above = below;
      }
    }
    return labels;
  }
}
