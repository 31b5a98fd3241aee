// What the review page has in `railnoise open`: each change is saved, and the results follow it.

async function readSurvey() {
  return (await watched(request("survey"))).json();
}

async function readBlock(name) {
  if (name !== "survey") {
    const position = survey.positions[name.split("-")[1]].name;
    return request(`levels?${new URLSearchParams({ position })}`);
  }
  return watched(request("survey")).catch((error) => {
    showInstead(byId("waiting"), error);
    return new Promise(() => {}); // there is nothing to show, so the page goes no further
  });
}

async function readMedia({ name }, { start, end, moment = start }) {
  const query = new URLSearchParams({ position: name, start, end, moment });
  const media = await request(`media?${query}`).then(
    (it) => it.json(),
    () => ({}),
  );
  for (const part of Object.values(media)) part.content = decoded(part.content);
  return media;
}

class Store extends Marks {
  constructor(onChange) {
    super();
    Object.assign(this, { show: onChange, isLive: true, earlier: [], state: "kept", changes: 0 });
    this.setAssessed((this.all = survey.markers));
    // The files may have been edited, or marked in another tab, while the user was away.
    addEventListener("focus", () => this.isBusy || inTurn(() => this.renew(this.changes)));
  }

  get isBusy() {
    return this.state === "keeping";
  }

  commit(all) {
    const [removed, added] = [except(this.all, all), except(all, this.all)];
    const isEdit = removed.length === 1 && this.all.indexOf(removed[0]) === all.indexOf(added[0]);
    // A verdict that is given again goes to the end of the order, where it wins.
    if (!removed.length && !added.length) [removed, added].forEach((it) => it.push(all.at(-1)));
    const entry = { all: this.all };
    this.earlier.push(entry);
    this.send(all, async () => {
      try {
        entry.done = (await post("mark", { removed, added, in_place: isEdit })).done;
      } catch (error) {
        this.earlier = this.earlier.filter((each) => each !== entry);
        throw error;
      }
    });
  }

  undo() {
    const entry = this.earlier.pop();
    if (entry) this.send(entry.all, () => post("undo", { done: entry.done }));
  }

  save() {}

  /** Show the marks at once, save them, and then ask for the results, if no later change waits. */
  send(all, save) {
    const change = ++this.changes;
    Object.assign(this, { all, state: "keeping", hasFailed: false });
    notice("");
    this.show();
    saving(() =>
      save().catch((error) => {
        this.hasFailed = true;
        throw error;
      }),
    );
    inTurn(() => this.renew(change));
  }

  async renew(change) {
    if (change !== this.changes) return;
    try {
      const fresh = await readSurvey();
      if (change === this.changes) this.take(fresh);
    } finally {
      if (change === this.changes) {
        this.state = this.hasFailed ? "notKept" : "kept";
        if (this.hasFailed) this.all = this.assessed;
        this.show();
      }
    }
  }

  take(fresh) {
    const rows = ({ positions }) => JSON.stringify(positions.map((it) => [it.name, it.levels]));
    if (rows(fresh) !== rows(survey)) return location.reload();
    this.setAssessed((this.all = fresh.markers));
    fresh.positions.forEach((each, at) => Object.assign(positions[at], each, { gaps: null }));
    const { selected } = details;
    list.open(position);
    questions.showLevel();
    if (questions.isOn) return;
    // The event that was selected is found again, though a marker may have moved its ends.
    const isSame = (item) => isEvent(item) === isEvent(selected) && coversMost(item, selected);
    select((selected?.kind && list.items.find(isSame)) || selected);
  }
}
