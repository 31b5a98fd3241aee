// The markers, and the changes that can be made to them. A `Store` adds how they are kept.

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
  /** `assessed` are the markers that the results on the page were made with. */
  setAssessed(assessed) {
    Object.assign(this, { assessed, known: new Set(assessed.map(keyOf)) });
  }

  isNew(mark) {
    return !this.known.has(keyOf(mark));
  }

  /** The newest of the user's marks that covers most of a stretch. */
  pending(position, stretch) {
    return this.all.findLast(
      (mark) => coversMost(mark, stretch) && appliesTo(mark, position) && this.isNew(mark),
    );
  }

  /** Why most of a stretch is left out, as the marks now stand; nothing if it is not. */
  exclusions(position, stretch) {
    const isOver = (other) => (mark) =>
      mark.label === "exclude" && overlap(mark, other) > 0 && appliesTo(mark, position);
    // Time with a single reason returns when the marker that was that reason is taken away.
    const isBack = (item) =>
      item.excluded.length === 1 &&
      this.assessed.some(isOver(item)) &&
      !this.all.some(isOver(item));
    position.gaps ??= position.items.filter((item) => item.kind === "excluded");
    const parts = position.gaps.filter((item) => overlap(item, stretch) > 0 && !isBack(item));
    const lost = parts.reduce((sum, item) => sum + overlap(item, stretch), 0);
    if (2 * lost > stretch.end - stretch.start)
      return [...new Set(parts.flatMap((item) => item.excluded))];
    const mark = this.all.find((each) => isOver(stretch)(each) && coversMost(each, stretch));
    return mark ? [mark.note || say("marker")] : [];
  }

  /** A new verdict on the very same stretch replaces the old one, as it does `former`. */
  add(mark, former) {
    const others = except(this.all, former ? [mark, former] : [mark], placeOf);
    this.change([...others, mark]);
  }

  /** Give a marker other times or another note. It keeps its place in the order. */
  edit(former, mark) {
    this.change(this.all.map((each) => (keyOf(each) === keyOf(former) ? mark : each)));
  }

  remove(mark) {
    this.change(this.all.filter((each) => each !== mark));
  }

  change(all) {
    if (listKey(all) !== listKey(this.all)) this.commit(all);
  }
}
