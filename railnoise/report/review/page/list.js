// The list of items, and stepping through it.

const isEvent = (item) => ["rail", "undecided", "other"].includes(item.kind);
const isRecorded = (item, { recordings }) =>
  (item.isRecorded ??= recordings.some((each) => overlap(each, item) > 0));
const SYMBOLS = {
  rail: "▼",
  undecided: "▽",
  other: "○",
  impulse: "◆",
  recording: "■",
  line: "✕",
  excluded: "▨",
};

function passes(item, filter, position) {
  if (filter === "events") return isEvent(item) || item.kind === "recording";
  if (filter === "notRail") return item.kind === "other";
  if (filter === "recorded") return isEvent(item) && isRecorded(item, position);
  return item.kind === filter;
}

class List {
  constructor(marks, onChoose) {
    Object.assign(this, { marks, onChoose, box: byId("list"), filter: byId("filter") });
    this.box.onchange = () => onChoose(this.items[this.box.selectedIndex]);
    this.filter.onchange = () => this.fill();
    byId("previous").onclick = () => this.step(-1);
    byId("next").onclick = () => this.step(1);
  }

  open(position) {
    const chosen = this.filter.value;
    Object.assign(this, { position, selected: null });
    this.filter.replaceChildren();
    for (const [filter, name] of Object.entries(survey.filters)) {
      const count = position.items.filter((item) => passes(item, filter, position)).length;
      if (count || filter === "events")
        this.filter.add(new Option(`${name} (${count})`, filter, false, filter === chosen));
    }
    this.fill();
  }

  fill() {
    const { position } = this;
    this.items = position.items.filter((item) => passes(item, this.filter.value, position));
    const options = new DocumentFragment();
    for (const item of this.items) options.append(new Option(this.line(item)));
    this.box.replaceChildren(options);
    this.select(this.selected);
  }

  /** Show the user's marks, without losing the place in the list. */
  relabel() {
    const options = [...this.box.options];
    this.items.forEach((item, index) => {
      const line = this.line(item);
      if (options[index].textContent !== line) options[index].textContent = line;
    });
  }

  line(item) {
    const mark = this.marks.pending(this.position, item);
    const reasons = this.marks.exclusions(this.position, item).join("; ");
    let verdict = mark ? `✎ ${survey.labels[mark.label]}` : `${SYMBOLS[item.kind]} ${item.title}`;
    // The reason comes first, since a narrow list cuts off the end of a line.
    if (item.kind === "excluded" && !mark) verdict = `${SYMBOLS.excluded} ${item.reason}`;
    else if (reasons && mark?.label !== "exclude")
      verdict = `${SYMBOLS.excluded} ${say("leftOut", { reasons })} – ${verdict.slice(2)}`;
    const level = item.level === null ? "" : `${Math.round(item.level)}\u00a0dB`;
    const time = this.position.clock.text(item.start).slice(5);
    const note = item.kind !== "excluded" && isRecorded(item, this.position) && "♪";
    return [time, level, verdict, note].filter(Boolean).join("\u2002");
  }

  select(stretch) {
    const index = this.items.indexOf(stretch);
    this.selected = stretch;
    this.box.selectedIndex = index;
    byId("place").textContent =
      index < 0 ? "" : say("place", { number: index + 1, count: this.items.length });
  }

  /** Go to the neighbour in the list or, from something that is not in it, in time. */
  step(direction) {
    const { items, selected } = this;
    const index = items.indexOf(selected);
    let next = direction > 0 ? items[0] : items.at(-1);
    if (index >= 0) next = items[index + direction];
    else if (selected && direction > 0)
      next = items.find((item) => item.start >= selected.start) ?? next;
    else if (selected) next = items.findLast((item) => item.start < selected.start) ?? next;
    if (next) this.onChoose(next);
  }
}
