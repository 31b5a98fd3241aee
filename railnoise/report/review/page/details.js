// The verdict on the selection, and the form that marks it.

class Details {
  /** `onType` is given a stretch whose ends were typed. */
  constructor(marks, onType) {
    this.marks = marks;
    byId("from").onchange = byId("to").onchange = () => {
      const stretch = byId("from").value && byId("to").value && this.typed();
      if (stretch) onType({ ...stretch, isTyped: true });
    };
    for (const button of document.querySelectorAll("[data-label]")) {
      button.onclick = () => this.mark(button.dataset.label);
    }
  }

  /** `selected` is an item, a marker, a bare stretch or null. */
  show(position, selected) {
    Object.assign(this, { position, selected });
    const title = selected?.label
      ? `${say("marker")} (${survey.labels[selected.label]})`
      : selected?.title;
    const prompt = say(position.items.length ? "choose" : "empty");
    byId("title").textContent = selected ? (title ?? say("stretch")) : "";
    byId("title").hidden = !selected;
    byId("reason").textContent = selected ? (selected.reason ?? "") : prompt;
    const fact = ([name, value]) => element("div", element("dt", name), element("dd", value));
    byId("facts").replaceChildren(...(selected?.facts ?? []).map(fact));
    if (!selected?.isTyped) this.fillForm(position, selected);
    byId("from").placeholder = byId("to").placeholder = position.clock.text(position.start);
    byId("problem").textContent = "";
    this.showPending();
  }

  fillForm({ clock, name }, selected) {
    byId("from").value = selected ? clock.exact(selected.start) : "";
    byId("to").value = selected ? clock.exact(selected.end) : "";
    // The note is that of the marker which a new verdict would replace.
    const place = selected && placeOf({ ...selected, position: name });
    const mark = selected?.label
      ? selected
      : this.marks.all.findLast((each) => placeOf(each) === place);
    byId("note").value = mark?.note ?? "";
  }

  showPending() {
    const mark = this.selected && this.marks.pending(this.position, this.selected);
    byId("pending").hidden = !mark;
    const staysTrain = mark?.label === "idling" && this.selected.kind === "rail";
    const notes = [
      say("pending", { label: survey.labels[mark?.label] }),
      staysTrain ? say("stillTrain") : "",
    ];
    byId("pending").textContent = mark ? notes.join(" ") : "";
  }

  /** The stretch in the form, or null after saying what is wrong with it. */
  typed() {
    const { clock } = this.position;
    const [start, end] = ["from", "to"].map((id) => clock.parse(byId(id).value));
    let problem = "";
    if (!byId("from").value && !byId("to").value) problem = say("choose");
    else if (Number.isNaN(start + end))
      problem = say("badTime", { example: clock.text(this.position.start) });
    else if (end <= start) problem = say("badOrder");
    else if (overlap({ start, end }, this.position) <= 0) problem = say("outside");
    byId("problem").textContent = problem;
    return problem ? null : { start, end };
  }

  mark(label) {
    const stretch = this.typed();
    if (!stretch) return;
    // A whole train taken for its whistle would spoil both levels.
    if (
      label === "whistle" &&
      this.selected?.kind === "rail" &&
      stretch.end - stretch.start > 30 * SECOND
    ) {
      byId("problem").textContent = say("wholeWhistle");
      return;
    }
    const position = this.selected?.label ? this.selected.position : this.position.name;
    this.marks.add({ ...stretch, label, position, note: byId("note").value.trim() });
  }
}
