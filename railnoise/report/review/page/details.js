// The verdict on the selection, and the form that marks it.

class Details {
  /** `onType` is given a stretch whose ends were typed, or a marker that was changed. */
  constructor(marks, onType) {
    Object.assign(this, { marks, onType, draft: "" });
    byId("from").onchange = byId("to").onchange = () => this.retime();
    byId("note").oninput = () => (this.draft = this.held ? "" : byId("note").value);
    byId("note").onchange = () => this.held && this.edit({ note: byId("note").value.trim() });
    // A note that is still being typed is part of what is saved, or left behind.
    addEventListener("beforeunload", () => byId("note").onchange(), true);
    for (const button of document.querySelectorAll("[data-label]")) {
      button.onclick = () => this.mark(button.dataset.label);
    }
  }

  /** The marker on the very stretch that is selected, if there is one. */
  get held() {
    const { selected } = this;
    const place = selected && placeOf({ position: this.position.name, ...selected });
    return this.marks.all.findLast((each) => placeOf(each) === place);
  }

  /** `selected` is an item, a marker, a bare stretch or null. */
  show(position, selected) {
    const isSame = selected && this.selected && this.isShown(position, selected);
    if (!isSame) this.former = selected?.isTyped ? (this.held ?? this.former) : null;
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
    // New results must not take away what is being typed.
    if (!isSame || !document.activeElement.matches(".fields input")) this.fillForm();
    this.showPending();
  }

  isShown(position, { start, end }) {
    return position === this.position && start === this.selected.start && end === this.selected.end;
  }

  fillForm() {
    const { selected } = this;
    const { clock, start } = this.position;
    if (!selected?.isTyped) {
      byId("from").value = selected ? clock.exact(selected.start) : "";
      byId("to").value = selected ? clock.exact(selected.end) : "";
    }
    byId("from").placeholder = byId("to").placeholder = clock.text(start);
    // A note typed beforehand waits for the next mark.
    byId("note").value = this.held?.note || this.draft;
    byId("problem").textContent = "";
  }

  showPending() {
    const { selected, position, marks } = this;
    const mark = selected && (marks.pending(position, selected) ?? this.held);
    const label = survey.labels[mark?.label];
    const isMoot = selected && selected.kind !== "excluded" && mark?.label !== "exclude";
    const reasons = isMoot ? marks.exclusions(position, selected).join("; ") : "";
    const isWaiting = mark && marks.isNew(mark) && !marks.isLive && !reasons;
    const notes = [
      mark && say(isWaiting ? "pending" : "yourMark", { label }),
      reasons && say("inExcluded", { reasons }),
      !reasons && mark?.label === "idling" && selected.kind === "rail" && say("stillTrain"),
    ].filter(Boolean);
    byId("pending").hidden = !notes.length;
    byId("pending").textContent = notes.join(" ");
    if (document.activeElement !== byId("note")) byId("note").value = this.held?.note || this.draft;
  }

  /** The stretch in the form, or null after saying what is wrong with it. */
  typed() {
    const { position } = this;
    const [start, end] = ["from", "to"].map((id) => position.clock.parse(byId(id).value));
    let problem = "";
    if (!byId("from").value && !byId("to").value) problem = say("choose");
    else if (Number.isNaN(start + end))
      problem = say("badTime", { example: position.clock.text(position.start) });
    else if (end <= start) problem = say("badOrder");
    else if (overlap({ start, end }, position) <= 0) problem = say("outside");
    else if (start < position.start - DAY || end > position.end + DAY) problem = say("farOutside");
    byId("problem").textContent = problem;
    return problem ? null : { start, end };
  }

  /** Typed times move a marker that was chosen as such, and otherwise select a stretch. */
  retime() {
    const stretch = byId("from").value && byId("to").value && this.typed();
    if (stretch && this.selected?.label && this.held) this.edit(stretch);
    else if (stretch) this.onType({ ...stretch, isTyped: true });
  }

  edit(fields) {
    const [former, mark] = [this.held, { ...this.held, ...fields }];
    this.marks.edit(former, mark);
    if (this.selected.label) this.onType(mark);
  }

  mark(label) {
    const stretch = this.typed();
    if (!stretch) return;
    const { selected, former } = this;
    // A whole train taken for its whistle would spoil both levels.
    const isWhole = isEvent(selected ?? {}) && stretch.end - stretch.start > 30 * SECOND;
    if (label === "whistle" && isWhole) {
      byId("problem").textContent = say("wholeWhistle");
      return;
    }
    // The same label on times that were retyped corrects the mark that had been made.
    const isCorrection = former?.label === label && overlap(former, stretch) > 0;
    const position = selected?.label ? selected.position : this.position.name;
    const note = byId("note").value.trim() || (isCorrection ? former.note : "");
    const mark = { ...stretch, label, position, note };
    Object.assign(this, { draft: "", former: null });
    this.marks.add(mark, isCorrection && former);
    if (selected?.label) this.onType(mark);
  }
}
