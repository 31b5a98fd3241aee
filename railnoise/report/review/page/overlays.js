// What is drawn with the levels: events, impulses, exclusions, recordings, markers, the selection.
// Heights are shares of the chart's, on an axis of their own.

const LANES = {
  events: 0.955,
  impulses: 0.89,
  markerTop: 0.095,
  markerFoot: 0.025,
  recording: 0.01,
};
const field = (name) => ({ field: name });

function source(...columns) {
  return new Bokeh.ColumnDataSource({
    data: Object.fromEntries(columns.map((name) => [name, []])),
  });
}

class Overlays {
  constructor(plot) {
    plot.extra_y_ranges = { share: new Bokeh.Range1d({ start: 0, end: 1 }) };
    const draw = (glyph, options) => {
      const own = source("start", "end", "moment", "text");
      plot[glyph]({ ...options, source: own, y_range_name: "share" });
      return own;
    };
    const band = (options) =>
      draw("quad", {
        left: field("start"),
        right: field("end"),
        bottom: 0,
        top: 1,
        line_color: null,
        ...options,
      });
    const shade = (name, alpha) =>
      band({ fill_color: colour(name), fill_alpha: alpha, level: "underlay" });
    const symbol = (marker, y, line, fill = line) =>
      draw("scatter", {
        x: field("moment"),
        y,
        marker,
        size: 10,
        line_width: 1.5,
        line_color: line,
        fill_color: fill,
      });
    const [ink, rail] = [colour("ink"), colour("rail")];

    // Each kind of item, with the layers that show it.
    this.kinds = {
      excluded: [
        band({
          fill_color: colour("excluded"),
          fill_alpha: 0.06,
          level: "underlay",
          hatch_pattern: "/",
          hatch_color: colour("excluded"),
          hatch_alpha: 0.55,
          hatch_scale: 9,
        }),
      ],
      other: [shade("other", 0.14), symbol("circle", LANES.events, colour("other"), "white")],
      undecided: [shade("rail", 0.08), symbol("inverted_triangle", LANES.events, rail, "white")],
      rail: [shade("rail", 0.2), symbol("inverted_triangle", LANES.events, rail)],
      recording: [symbol("square", LANES.impulses, colour("recording"))],
      line: [symbol("x", LANES.events, ink)],
      impulse: [symbol("diamond", LANES.impulses, colour("impulse"))],
    };
    const green = colour("recording");
    this.recordings = band({
      top: 2 * LANES.recording,
      fill_color: green,
      line_color: green,
      line_width: 3,
    });
    this.markers = band({
      bottom: LANES.markerFoot,
      top: LANES.markerTop,
      fill_color: colour("marker"),
      line_color: ink,
    });
    this.names = draw("text", {
      x: field("start"),
      y: (LANES.markerFoot + LANES.markerTop) / 2,
      text: field("text"),
      x_offset: 4,
      text_baseline: "middle",
      text_font_size: "11px",
      text_color: ink,
    });
    this.selection = band({
      bottom: -1,
      top: 2,
      fill_color: null,
      line_color: ink,
      line_width: 1.5,
      line_dash: "dashed",
    });
    this.playhead = band({ line_color: green, line_width: 2 });
  }

  static fill(layer, stretches) {
    const column = (name) => stretches.map((each) => each[name] ?? each.start);
    layer.data = {
      start: column("start"),
      end: column("end"),
      moment: column("moment"),
      text: column("text"),
    };
  }

  /** Draw what is in view; of several items of a kind within one pixel, only the first. */
  show(position, marks, view, pixel) {
    const inView = (each) => overlap(each, view) > 0;
    // A canvas misdraws shapes that reach millions of pixels beyond it.
    const trimmed = (each) => ({
      ...each,
      start: Math.max(each.start, view.start - 2 * pixel),
      end: Math.min(each.end, view.end + 2 * pixel),
    });
    const items = position.items.filter(inView);
    for (const [kind, layers] of Object.entries(this.kinds)) {
      const drawn = [];
      for (const item of items) {
        if (item.kind === kind && !(item.end - drawn.at(-1)?.start < pixel))
          drawn.push(trimmed(item));
      }
      for (const layer of layers) Overlays.fill(layer, drawn);
    }
    const own = marks.filter((mark) => appliesTo(mark, position) && inView(mark)).map(trimmed);
    const named = own.map((mark) => ({ ...mark, text: survey.labels[mark.label] }));
    const isLegible = (mark, at) =>
      mark.end - mark.start > 8 * pixel * mark.text.length &&
      !named
        .slice(at + 1)
        .some((later) => overlap(later, { ...mark, end: mark.start + 60 * pixel }) > 0);
    Overlays.fill(this.markers, own);
    Overlays.fill(this.names, named.filter(isLegible));
    Overlays.fill(this.recordings, position.recordings.filter(inView).map(trimmed));
  }
}
