// The page: it joins the parts, and holds the position that is open.

const { positions } = survey;
for (const each of positions) each.clock = new Clock(each);
let position = positions[0];

const clockOf = (mark) => (positions.find((each) => appliesTo(mark, each)) ?? positions[0]).clock;
const positionOf = (mark) =>
  [position, ...positions].find((each) => appliesTo(mark, each) && overlap(mark, each) > 0);

const marks = new Store(showMarks);
const spectrogram = new Spectrogram();
const chart = new Chart(marks, {
  onPick: (stretch) => questions.isOn || pick(stretch),
  onSelect: (stretch) => questions.isOn || select(stretch),
});
const spectrum = new Spectrum();
const player = new Player((instant) => [chart, spectrogram].map((it) => it.showPlayhead(instant)));
const list = new List(marks, visit);
const details = new Details(marks, visit);
const questions = new Questions(marks, (item) => (item ? visit(item) : select(null)));
let heard;

function select(stretch) {
  chart.select(stretch);
  list.select(stretch);
  details.show(position, stretch);
  spectrum.show(stretch, position.spectrum);
  showMedia(stretch);
}

/** A clip plays on while its sound is marked and the results are renewed. */
async function showMedia(stretch) {
  const wanted = JSON.stringify([position.name, stretch?.start, stretch?.end, stretch?.moment]);
  if (wanted === heard) return;
  heard = wanted;
  player.show(position, null);
  if (stretch) byId("clip-note").textContent = "";
  const media = stretch ? await readMedia(position, stretch) : {};
  if (wanted !== heard) return;
  player.show(position, stretch, media.clip);
  spectrogram.show(media.spectrogram, position.clock);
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
  questions.open(position);
}

async function showMarker(mark) {
  await openPosition(positionOf(mark));
  questions.turn(false);
  visit(mark);
  scrollTo(0, 0);
}

function showMarks() {
  byId("status").textContent = say(marks.state);
  byId("status").className = marks.state;
  byId("undo").disabled = !marks.earlier.length;
  showMarkers(marks, { clockOf, positionOf, onShow: showMarker });
  list.relabel();
  details.showPending();
  questions.ask();
  chart.refresh();
}

for (const each of positions) byId("position").add(new Option(each.name));
byId("position").onchange = ({ target }) => openPosition(positions[target.selectedIndex]);
byId("whole").onclick = () => chart.showWhole();
byId("zoom-in").onclick = () => chart.zoom(0.5);
byId("zoom-out").onclick = () => chart.zoom(2);
byId("undo").onclick = () => marks.undo();

byId("review").hidden = false;
await Promise.all([chart.mount(), spectrum.mount()]);
await openPosition(position);
marks.show();
bindKeys({ list, chart, player, details, marks, questions });
byId("waiting").hidden = true;
