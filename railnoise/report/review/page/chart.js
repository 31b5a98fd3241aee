// The level chart: zooming, moving, picking and selecting. Bokeh draws only what is in view.

const NARROWEST = 2 * SECOND;
const NEAR = 7; // pixels within which a click finds a symbol

function plainFigure(options) {
  const plot = Bokeh.Plotting.figure({
    sizing_mode: "stretch_both",
    toolbar_location: null,
    tools: [],
    ...options,
  });
  for (const axis of [...plot.xaxes, ...plot.yaxes]) {
    axis.setv({
      axis_label_text_font_style: "normal",
      major_label_text_font_size: "12px",
      minor_tick_line_color: null,
    });
  }
  return plot;
}

/** Give an axis the ticks of a map from places to labels. */
function setTicks(axis, labels) {
  axis.formatter.doFormat = (ticks) => ticks.map((tick) => labels.get(tick) ?? "");
  axis.ticker.ticks = [...labels.keys()];
}

function fixTicks(plot) {
  plot.xaxes[0].ticker = plot.xgrids[0].ticker = new Bokeh.FixedTicker({ ticks: [] });
}

class Chart {
  /** `onPick` is given an item or a marker that was clicked, `onSelect` a dragged stretch. */
  constructor(marks, { onPick, onSelect }) {
    this.marks = marks;
    this.x = new Bokeh.Range1d({ start: 0, end: 1, min_interval: NARROWEST });
    this.y = new Bokeh.Range1d({ start: 0, end: 1 });
    this.plot = plainFigure({
      x_range: this.x,
      y_range: this.y,
      y_axis_label: say("level"),
      min_border_bottom: 42,
      min_border_right: 36,
      lod_threshold: null,
    });
    fixTicks(this.plot);
    this.curves = [source("x", "y", "low"), source("x", "y", "low")];
    const line = { x: field("x"), y: field("y") };
    this.plot.line({ ...line, source: this.curves[1], line_color: colour("maximum") });
    this.spread = source("left", "right", "bottom", "top");
    this.plot.quad({
      left: field("left"),
      right: field("right"),
      bottom: field("bottom"),
      top: field("top"),
      source: this.spread,
      fill_color: "#55585e",
      line_color: null,
    });
    this.plot.line({
      ...line,
      source: this.curves[0],
      line_color: colour("ink"),
      line_width: 1.2,
      line_join: "bevel",
    });
    this.overlays = new Overlays(this.plot);
    this.addTools();
    const on = (name, action) => this.plot.on_event(name, { execute: action });
    on("tap", ({ x, y }) => onPick(this.itemAt(x, y)));
    on("mousemove", ({ x }) => this.read(x));
    on("mouseleave", () => this.read(NaN));
    on(
      "selectiongeometry",
      ({ geometry, final }) => final && onSelect(this.wholeSeconds(geometry)),
    );
    for (const end of ["start", "end"]) this.x.properties[end].change.connect(() => this.refresh());
    this.plot.properties.inner_width.change.connect(() => this.refresh());
  }

  addTools() {
    const zoom = new Bokeh.WheelZoomTool({
      dimensions: "width",
      maintain_focus: false,
      zoom_on_axis: false,
      speed: 1 / 300,
    });
    const move = new Bokeh.PanTool({ dimensions: "width" });
    const select = new Bokeh.BoxSelectTool({ dimensions: "width", renderers: [] });
    this.plot.add_tools(zoom, move, select);
    this.plot.toolbar.setv({ active_scroll: zoom, active_drag: move });
    byId("drag-move").onchange = () => (move.active = true);
    byId("drag-select").onchange = () => (select.active = true);
  }

  async mount() {
    this.drawn = await Bokeh.Plotting.show(this.plot, byId("chart"));
  }

  /** Show a position, at the same time as the last one if it was measured then. */
  open(position, levels) {
    const before =
      this.position && !this.isWhole && overlap(position, this.view) > 0 ? this.view : null;
    Object.assign(this, { position, levels });
    const margin = Math.max((position.end - position.start) / 100, NARROWEST);
    this.limits = { start: position.start - margin, end: position.end + margin };
    this.x.bounds = [this.limits.start, this.limits.end];
    // Room is left for the symbols above and the markers below.
    const [low, high] = levels.extremes();
    const room = Math.max(high - low, 20) / 0.73;
    this.y.setv({ start: low - 0.11 * room, end: low + 0.89 * room });
    for (const index of [0, 1]) {
      byId(`curve-${index}`).hidden = !levels.names[index];
      byId(`curve-${index}`).lastChild.textContent = levels.names[index];
    }
    this.setView(before ?? this.limits);
  }

  get view() {
    return { start: this.x.start, end: this.x.end };
  }

  get isWhole() {
    return this.x.start <= this.position.start && this.x.end >= this.position.end;
  }

  get pixels() {
    return Math.max(this.drawn?.frame.bbox.width ?? 0, 100);
  }

  get pixel() {
    return (this.x.end - this.x.start) / this.pixels;
  }

  setView({ start, end }) {
    const { limits } = this;
    const length = Math.min(Math.max(end - start, NARROWEST), limits.end - limits.start);
    const first = Math.min(Math.max((start + end - length) / 2, limits.start), limits.end - length);
    this.x.setv({ start: first, end: first + length });
    this.refresh();
  }

  showWhole() {
    this.setView(this.limits);
  }

  showAround({ start, end }) {
    const margin = Math.max(0.6 * (end - start), 10 * SECOND);
    this.setView({ start: start - margin, end: end + margin });
  }

  /** Zoom about the selection's loudest moment if that is in view, or else about the middle. */
  zoom(factor) {
    const { start, end } = this.view;
    const moment = this.selected?.moment ?? (this.selected?.start + this.selected?.end) / 2;
    const centre = start < moment && moment < end ? moment : (start + end) / 2;
    const scale = Math.max(factor, NARROWEST / (end - start));
    this.setView({
      start: centre - (centre - start) * scale,
      end: centre + (end - centre) * scale,
    });
  }

  move(share) {
    const { start, end } = this.view;
    this.setView({ start: start + share * (end - start), end: end + share * (end - start) });
  }

  select(stretch) {
    this.selected = stretch;
    Overlays.fill(this.overlays.selection, stretch ? [stretch] : []);
  }

  showPlayhead(instant) {
    Overlays.fill(this.overlays.playhead, instant ? [{ start: instant, end: instant }] : []);
  }

  /** Draw once, however many changes the running task makes. */
  refresh() {
    if (this.isStale || !this.position) return;
    this.isStale = true;
    queueMicrotask(() => {
      this.isStale = false;
      this.draw();
    });
  }

  draw() {
    const { view, pixels, position } = this;
    this.curves.forEach(
      (curve, index) => (curve.data = this.levels.outline(index, view.start, view.end, pixels)),
    );
    const { x, y, low } = this.curves[0].data;
    const spread = { left: [], right: [], bottom: [], top: [] };
    for (let at = 0; at < x.length; at += Number.isNaN(x[at]) ? 1 : 2) {
      if (!(low[at] < y[at])) continue;
      spread.left.push(x[at]);
      spread.right.push(x[at + 1] + this.pixel);
      spread.bottom.push(low[at]);
      spread.top.push(y[at]);
    }
    this.spread.data = spread;
    this.overlays.show(position, this.marks.all, view, this.pixel);
    setTicks(this.plot.xaxes[0], position.clock.ticks(view.start, view.end, pixels / 90));
    const [start, end] = [Math.max(view.start, position.start), Math.min(view.end, position.end)];
    byId("view").textContent = say("range", {
      start: position.clock.text(start),
      end: position.clock.text(end),
    });
  }

  wholeSeconds({ x0, x1 }) {
    const start = Math.round(Math.min(x0, x1) / SECOND) * SECOND;
    return { start, end: Math.max(Math.round(Math.max(x0, x1) / SECOND) * SECOND, start + SECOND) };
  }

  /** What a click means: a symbol or marker in its lane, or else the shortest item around it. */
  itemAt(instant, level) {
    const share = (level - this.y.start) / (this.y.end - this.y.start);
    const around = { start: instant - NEAR * this.pixel, end: instant + NEAR * this.pixel };
    const isNear = (each) => overlap(each, around) > 0;
    const marker = this.marks.all.findLast(
      (mark) => appliesTo(mark, this.position) && isNear(mark),
    );
    if (marker && share < LANES.markerTop) return marker;
    const isImpulseLane = Math.abs(share - LANES.impulses) < (LANES.events - LANES.impulses) / 2;
    const isLower = (item) => ["impulse", "recording"].includes(item.kind);
    const distance = (item) =>
      (item.kind === "excluded" ? 2 * DAY : isLower(item) === isImpulseLane ? 0 : DAY) +
      Math.abs(item.moment - instant) / 1000;
    return this.position.items
      .filter(isNear)
      .sort((one, other) => distance(one) - distance(other))[0];
  }

  /** Say what is under the pointer. */
  read(instant) {
    const parts = [];
    if (this.position && this.x.start <= instant && instant <= this.x.end) {
      const highest = this.levels.highest(instant - this.pixel / 2, instant + this.pixel / 2);
      const excluded = this.position.items.find(
        ({ kind, start, end }) => kind === "excluded" && start <= instant && instant < end,
      );
      parts.push(
        excluded && `${excluded.title} (${excluded.reason})`,
        this.position.clock.text(instant),
        ...highest.map(
          (level, at) => !Number.isNaN(level) && `${this.levels.names[at]} ${decibels(level)}`,
        ),
      );
    }
    byId("readout").textContent = parts.filter(Boolean).join(" · ");
  }
}
