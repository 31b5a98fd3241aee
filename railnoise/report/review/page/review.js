// The page: it joins the parts, and holds the position that is open.

const { positions } = survey;
for (const each of positions) each.clock = new Clock(each);
let position = positions[0];

const clockOf = (mark) => (positions.find((each) => appliesTo(mark, each)) ?? positions[0]).clock;
const positionOf = (mark) =>
  [position, ...positions].find((each) => appliesTo(mark, each) && overlap(mark, each) > 0);

const marks = new Marks(survey.id, survey.file.markers, showMarks);
const chart = new Chart(marks, { onPick: pick, onSelect: select });
const spectrum = new Spectrum();
const player = new Player((instant) => chart.showPlayhead(instant));
const list = new List(marks, visit);
const details = new Details(marks, visit);

function select(stretch) {
  chart.select(stretch);
  list.select(stretch);
  details.show(position, stretch);
  player.show(position, stretch);
  spectrum.show(stretch, position.spectrum);
}

function visit(stretch) {
  select(stretch);
  chart.showAround(stretch);
}

/** A click zooms in on what is too narrow to see, and otherwise leaves the view alone. */
function pick(stretch) {
  if (!stretch) return;
  const width = Math.max(stretch.end - stretch.start, 10 * SECOND) / chart.pixel;
  (width < 20 ? visit : select)(stretch);
}

async function openPosition(wanted) {
  const index = positions.indexOf(wanted);
  byId("position").selectedIndex = index;
  wanted.rows ??= Levels.read(index, wanted.levels);
  const levels = await wanted.rows;
  if (byId("position").selectedIndex !== index) return;
  position = wanted;
  const clock = position.zone ? say("siteClock", position) : say("meterClock");
  byId("notes").textContent = [
    clock,
    ...position.notes,
    levels.names.length ? "" : say("noLevels"),
  ].join(" ");
  chart.open(position, levels);
  list.open(position);
  select(null);
}

async function showMarker(mark) {
  await openPosition(positionOf(mark));
  visit(mark);
  scrollTo(0, 0);
}

function showMarks() {
  byId("status").textContent = say(marks.state);
  byId("status").className = marks.state;
  byId("undo").disabled = !marks.earlier.length;
  byId("no-storage").hidden = marks.isKept;
  showMarkers(marks, { clockOf, positionOf, onShow: showMarker });
  list.relabel();
  details.showPending();
  chart.refresh();
}

function save() {
  downloadMarkers(marks.all, clockOf);
  marks.noteSaved();
  byId("saved").showModal();
}

for (const each of positions) byId("position").add(new Option(each.name));
byId("position").onchange = ({ target }) => openPosition(positions[target.selectedIndex]);
byId("whole").onclick = () => chart.showWhole();
byId("zoom-in").onclick = () => chart.zoom(0.5);
byId("zoom-out").onclick = () => chart.zoom(2);
byId("undo").onclick = () => marks.undo();
byId("save").onclick = save;
addEventListener("beforeunload", (event) => {
  if (!marks.isKept && marks.state === "unsaved") event.preventDefault();
});

document.querySelector("main").hidden = false;
await Promise.all([chart.mount(), spectrum.mount()]);
await openPosition(position);
showMarks();
bindKeys({ list, chart, player, details, marks, save });
byId("save").disabled = false;
byId("waiting").hidden = true;
