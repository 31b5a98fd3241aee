// The markers: those of the survey's file, and the user's changes, which the browser keeps.

const placeOf = (mark) => JSON.stringify([mark.start, mark.end, mark.position.toLowerCase()]);
const keyOf = (mark) => JSON.stringify([placeOf(mark), mark.label, mark.note]);
const listKey = (marks) => marks.map(keyOf).join();
const appliesTo = (mark, position) =>
  ["", position.name.toLowerCase()].includes(mark.position.toLowerCase());

function except(marks, others, key = keyOf) {
  const known = new Set(others.map(key));
  return marks.filter((mark) => !known.has(key(mark)));
}

class Marks {
  /** `assessed` is what the marker file held when this page was written. */
  constructor(id, assessed, onChange) {
    Object.assign(this, { assessed, onChange, storageKey: `railnoise-review-${id}` });
    this.known = new Set(assessed.map(keyOf));
    this.isKept = true;
    this.restore();
    addEventListener("storage", ({ key }) => {
      // Another tab has changed them; not following it would undo its work at the next mark.
      if (key !== this.storageKey) return;
      this.restore();
      onChange();
    });
  }

  restore() {
    Object.assign(this, { all: this.assessed, saved: null, earlier: [] });
    try {
      const kept = JSON.parse(localStorage.getItem(this.storageKey));
      if (kept && listKey(kept.assessed) === listKey(this.assessed)) {
        Object.assign(this, { all: kept.all, saved: kept.saved });
      } else if (kept) {
        this.all = this.carriedOver(kept);
        // An older copy of the page, still open, leaves the newer one's record alone.
        if (!this.hasRestored) this.keep();
      }
    } catch {
      this.isKept = false;
    }
    this.hasRestored = true;
  }

  /** The file has changed since: keep only the changes that it does not have. */
  carriedOver({ assessed, all }) {
    const [added, removed] = [except(all, assessed), except(assessed, all)];
    const arrived = except(this.assessed, assessed);
    const alike = (mark) => placeOf(mark) + mark.label; // a note may have been edited in the file
    return [...except(this.assessed, removed), ...except(added, arrived, alike)];
  }

  keep() {
    const { assessed, all, saved } = this;
    try {
      localStorage.setItem(this.storageKey, JSON.stringify({ assessed, all, saved }));
    } catch {
      this.isKept = false;
    }
  }

  get state() {
    const now = listKey(this.all);
    if (now === this.saved) return now === listKey(this.assessed) ? "unchanged" : "saved";
    return this.saved === null && now === listKey(this.assessed) ? "unchanged" : "unsaved";
  }

  isNew(mark) {
    return !this.known.has(keyOf(mark));
  }

  /** The newest of the user's marks that covers most of a stretch. */
  pending(position, stretch) {
    const covers = (mark) => 2 * overlap(mark, stretch) > stretch.end - stretch.start;
    return this.all.findLast(
      (mark) => covers(mark) && appliesTo(mark, position) && this.isNew(mark),
    );
  }

  /** A new verdict on the very same stretch replaces the old one. */
  add(mark) {
    this.change([...except(this.all, [mark], placeOf), mark]);
  }

  remove(mark) {
    this.change(this.all.filter((each) => each !== mark));
  }

  change(all) {
    if (listKey(all) === listKey(this.all)) return;
    this.earlier.push(this.all);
    this.update({ all });
  }

  undo() {
    if (this.earlier.length) this.update({ all: this.earlier.pop() });
  }

  noteSaved() {
    this.update({ saved: listKey(this.all) });
  }

  update(fields) {
    Object.assign(this, fields);
    this.keep();
    this.onChange();
  }
}
