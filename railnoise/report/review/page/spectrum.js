// An event's spectrum, against the average of its position.

const bandNumber = (frequency) => Math.round(10 * Math.log10(frequency));
const bandName = (frequency) =>
  frequency < 1000 ? decimal(frequency) : `${decimal(frequency / 1000)}k`;

class Spectrum {
  constructor() {
    [this.x, this.y] = [0, 1].map(() => new Bokeh.Range1d({ start: 0, end: 1 }));
    this.plot = plainFigure({
      x_range: this.x,
      y_range: this.y,
      x_axis_label: say("frequency"),
      y_axis_label: say("level"),
    });
    fixTicks(this.plot);
    this.plot.yaxes[0].ticker.desired_num_ticks = 4;
    [this.own, this.mean] = [source("x", "y", "width"), source("x", "y", "width")];
    this.plot.vbar({
      x: field("x"),
      top: field("y"),
      bottom: -100,
      width: field("width"),
      source: this.own,
      color: "#56b4e9",
    });
    const mean = { x: field("x"), y: field("y"), source: this.mean, color: colour("ink") };
    this.plot.line(mean);
    this.plot.scatter({ ...mean, size: 3 });
  }

  async mount() {
    await Bokeh.Plotting.show(this.plot, byId("spectrum"));
  }

  /** A spectrum is a list of [frequency, level]. Only events have their own. */
  show(selected, mean) {
    const own = selected?.spectrum ?? [];
    const all = [...own, ...mean];
    const seconds = selected?.spectrumSeconds;
    const isPart = seconds * SECOND < 0.9 * (selected?.end - selected?.start);
    const notes = [
      own.length && say(isPart ? "partSpectrum" : "ownSpectrum", { seconds: decimal(seconds) }),
      !own.length && (selected ? say("noSpectrum") : !mean.length && "–"),
      mean.length && say("meanSpectrum"),
    ];
    byId("spectrum").hidden = !all.length;
    byId("spectrum-note").textContent = notes.filter(Boolean).join(" ");
    if (!all.length) return;
    const [bands, levels] = [
      all.map(([frequency]) => bandNumber(frequency)),
      all.map(([, level]) => level),
    ];
    const step = bands.every((band) => band % 3 === 0) ? 3 : 1;
    const columns = (pairs) => ({
      x: pairs.map(([frequency]) => bandNumber(frequency)),
      y: pairs.map(([, level]) => level),
      width: pairs.map(() => 0.8 * step),
    });
    [this.own.data, this.mean.data] = [columns(own), columns(mean)];
    this.x.setv({ start: Math.min(...bands) - step, end: Math.max(...bands) + step });
    const top = Math.max(...levels) + 5;
    this.y.setv({ start: Math.max(Math.min(...levels) - 10, top - 80), end: top });
    const every = this.x.end - this.x.start > 27 ? 6 : 3;
    const named = all.filter(([frequency]) => bandNumber(frequency) % every === 0);
    setTicks(
      this.plot.xaxes[0],
      new Map(named.map(([frequency]) => [bandNumber(frequency), bandName(frequency)])),
    );
  }
}
