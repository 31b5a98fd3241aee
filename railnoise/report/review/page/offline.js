// What review.html has in place of a server: its data lie within it, the browser keeps the marks,
// and the marker file is a download.

function block(name) {
  return decoded(byId(`data-${name}`).textContent);
}

function readBlock(name) {
  const stream = new Blob([block(name)]).stream();
  return new Response(stream.pipeThrough(new DecompressionStream("deflate")));
}

function readMedia(position, { media = {} }) {
  const loaded = ([kind, part]) => [kind, { ...part, content: block(part.block) }];
  return Object.fromEntries(Object.entries(media).map(loaded));
}

const UNGUARDED = new RegExp(`(^|;)(?=${survey.file.guarded})`, "gi");

function csvCell(text) {
  const guarded = text.replace(UNGUARDED, "$1'");
  return /[",;\t|\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function downloadMarkers(marks) {
  const lines = marks.map((mark) => {
    const times = [mark.start, mark.end].map((instant) => clockOf(mark).stamp(instant));
    return [...times, mark.label, csvCell(mark.position), csvCell(mark.note)].join(",");
  });
  // The byte-order mark is what makes Excel read the file as UTF-8.
  const text = ["\ufeffstart,end,label,position,note", ...lines, ""].join("\r\n");
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  link.download = survey.file.name;
  link.click();
}

const difference = (one, other) => [...except(one, other), ...except(other, one)];

class Store extends Marks {
  constructor(onChange) {
    super();
    Object.assign(this, { onChange, storageKey: `railnoise-review-${survey.id}`, isKept: true });
    this.open(survey.file.markers);
    addEventListener("storage", ({ key, newValue }) => {
      // Another tab has changed them; not following it would undo its work at the next mark.
      if (key !== this.storageKey || !newValue) return;
      this.adopt(JSON.parse(newValue));
      this.show();
    });
    addEventListener("beforeunload", (event) => {
      if (!this.isKept && this.state === "unsaved") event.preventDefault();
    });
    byId("save").onclick = () => this.save();
    byId("save").disabled = false;
  }

  open(assessed) {
    this.adopt({ assessed, all: assessed });
    try {
      const kept = JSON.parse(localStorage.getItem(this.storageKey));
      if (kept && listKey(kept.assessed) === listKey(assessed)) this.adopt(kept);
      else if (kept) this.carryOver(kept);
    } catch {
      this.isKept = false;
    }
  }

  /** `touched` are the markers that were added or taken away here, even if that was undone. */
  adopt({ assessed, all, saved = null, touched = difference(assessed, all) }) {
    this.setAssessed(assessed);
    Object.assign(this, { all, saved, touched, earlier: [] });
  }

  /** The file has changed since. The user's last word stands on each marker that was touched. */
  carryOver({ assessed, all, touched = difference(assessed, all) }) {
    const removed = except(touched, all);
    const added = except(except(all, except(all, touched)), this.assessed);
    const arrived = except(except(this.assessed, assessed), removed);
    const alike = (mark) => placeOf(mark) + mark.label; // a note may have been edited in the file
    this.all = [...except(this.assessed, removed), ...except(added, arrived, alike)];
    this.touched = difference(this.assessed, this.all);
    this.keep();
  }

  keep() {
    const { assessed, all, saved, touched } = this;
    try {
      localStorage.setItem(this.storageKey, JSON.stringify({ assessed, all, saved, touched }));
    } catch {
      this.isKept = false;
    }
  }

  get state() {
    const now = listKey(this.all);
    if (now === this.saved) return now === listKey(this.assessed) ? "unchanged" : "saved";
    return this.saved === null && now === listKey(this.assessed) ? "unchanged" : "unsaved";
  }

  commit(all) {
    this.earlier.push(this.all);
    this.update(all);
  }

  undo() {
    if (this.earlier.length) this.update(this.earlier.pop());
  }

  save() {
    downloadMarkers(this.all);
    this.saved = listKey(this.all);
    this.update(this.all);
    byId("saved").showModal();
  }

  update(all) {
    this.touched = [...this.touched, ...except(difference(this.all, all), this.touched)];
    this.all = all;
    this.keep();
    this.show();
  }

  show() {
    byId("no-storage").hidden = this.isKept;
    this.onChange();
  }
}
