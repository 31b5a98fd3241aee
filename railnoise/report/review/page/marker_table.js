// Every marker that the saved file will hold, of all positions.

function button(text, action) {
  return Object.assign(element("button", text), { onclick: once(action) });
}

/** `onShow` is given a marker; `positionOf` gives its position, if that was measured. */
function showMarkers(marks, { clockOf, positionOf, onShow }) {
  const body = byId("markers").tBodies[0];
  const row = (mark, index) => {
    const remove = () => {
      marks.remove(mark);
      (body.rows[index] ?? body.rows[index - 1])?.querySelector("button:last-child").focus();
    };
    const show = button(say("show"), () => onShow(mark));
    show.disabled = !positionOf(mark);
    const cells = [
      clockOf(mark).text(mark.start),
      clockOf(mark).text(mark.end),
      survey.labels[mark.label],
      mark.position || say("everywhere"),
      mark.note,
      say(marks.isNew(mark) ? "new" : "applied"),
    ];
    const actions = element("td", show, " ", button(say("delete"), remove));
    return element("tr", ...cells.map((text) => element("td", text)), actions);
  };
  body.replaceChildren(...marks.all.map(row));
  byId("markers").hidden = !marks.all.length;
  byId("markers-note").textContent = say(marks.all.length ? "laterWins" : "noMarkers");
}
