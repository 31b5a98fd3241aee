// The level with its range, and the questions that narrow it, one at a time.

const SCALE = 20; // dB that the bar shows below a level of which nothing is confirmed

class Questions {
  /** `onAsk` is given the item to show, or null when none is left. */
  constructor(marks, onAsk) {
    Object.assign(this, { marks, onAsk, passed: [], isOn: false });
    for (const button of document.querySelectorAll("[data-answer]")) {
      button.onclick = once(() => this.answer(button.dataset.answer));
    }
    byId("cannot-tell").onclick = once(() => this.passOver());
    byId("ask-again").onclick = () => this.pass([]);
    byId("ask-anyway").onclick = () => {
      this.isKeen = true;
      this.ask();
    };
    byId("show-questions").onclick = () => this.turn(true);
    byId("show-all").onclick = () => this.turn(false);
  }

  open(position) {
    Object.assign(this, { position, current: null });
    this.firstMarks ??= this.marks.all;
    this.showLevel();
    this.turn(this.asked.length > 0);
  }

  get asked() {
    const { items, standing } = this.position;
    const asked = standing.settled && !this.isKeen ? [] : items.filter((item) => item.question);
    return asked.sort((one, other) => one.question - other.question);
  }

  turn(isOn) {
    this.isOn = isOn;
    byId("review").classList.toggle("asking", isOn);
    byId("show-questions").setAttribute("aria-pressed", isOn);
    byId("show-all").setAttribute("aria-pressed", !isOn);
    this.current = undefined;
    this.ask();
  }

  /** Show the best question that is neither answered nor passed over. */
  ask() {
    const { position, marks } = this;
    const isWaiting = Boolean(marks.isBusy); // the next question depends on the last answer
    byId("answers").setAttribute("aria-busy", isWaiting);
    if (!this.isOn) byId("review").classList.remove("done");
    if (!this.isOn || isWaiting) return;
    const open = this.asked.filter((item) => !marks.pending(position, item));
    const isPassed = (item) =>
      this.passed.some((each) => each.at === position && coversMost(each, item));
    const next = open.find((item) => !isPassed(item)) ?? null;
    const answers = except(marks.all, this.firstMarks).filter((each) => appliesTo(each, position));
    const passed = this.passed.filter((each) => each.at === position);
    byId("question").textContent = say("question", { number: answers.length + passed.length + 1 });
    byId("when").textContent = next ? this.when(next) : "";
    byId("review").classList.toggle("done", !next);
    let closing = position.standing.settled ? "enough" : "noQuestion";
    if (this.asked.length) closing = open.length ? "passedOver" : "answered";
    byId("closing").textContent = say(closing);
    byId("ask-again").hidden = !open.length;
    byId("ask-anyway").hidden =
      this.isKeen || !position.items.some((item) => item.question) || !position.standing.settled;
    if (next !== this.current) this.onAsk((this.current = next));
  }

  when({ start, end }) {
    const { clock } = this.position;
    return say("range", { start: clock.text(start), end: clock.time(end) });
  }

  answer(label) {
    const isOffered = document.querySelector(`[data-answer="${label}"]`);
    if (!this.current || this.marks.isBusy || !isOffered) return;
    const { start, end } = this.current;
    this.marks.add({ start, end, label, position: this.position.name, note: "" });
  }

  passOver() {
    if (!this.current || this.marks.isBusy) return;
    const { start, end } = this.current;
    this.pass([...this.passed, { start, end, at: this.position }]);
  }

  goBack() {
    this.pass(this.passed.slice(0, -1));
  }

  pass(passed) {
    this.passed = passed;
    this.ask();
  }

  showLevel() {
    const { position } = this;
    const { name, figure, remark, lead, settled, level, low, high } = position.standing;
    for (const [id, text] of Object.entries({ name, figure, remark, lead })) {
      byId(`level-${id}`).textContent = text;
    }
    byId("standing").classList.toggle("settled", settled);
    byId("bar").hidden = high === null;
    if (high === null) return;
    // The scale never shrinks, so that the range can be seen to.
    const ends = [Math.min(low ?? high - SCALE, high - 8) - 1, high + 1, ...(position.scale ?? [])];
    position.scale = [5 * Math.floor(Math.min(...ends) / 5), 5 * Math.ceil(Math.max(...ends) / 5)];
    const [foot, top] = position.scale;
    const share = (each) => Math.max((100 * ((each ?? foot) - foot)) / (top - foot), 0);
    for (const [part, each] of Object.entries({ low, level, high })) {
      byId("bar").style.setProperty(`--${part}`, `${share(each)}%`);
    }
    Object.assign(byId("bar").dataset, { foot, top });
  }
}
