// Asking the server, and showing how its work goes. Every step of the page begins with this.

const { root, step, texts } = document.body.dataset;
const own = (key, file) => JSON.parse(texts)[key].replace("{file}", () => file);
const [progressBox, noticeBox] = ["progress", "notice"].map((id) => document.getElementById(id));
const PATIENCE = 700; // ms before progress is shown, so that quick answers do not flicker

function notice(text) {
  noticeBox.hidden = !text;
  noticeBox.firstChild.textContent = text;
}

/** Say why a step has nothing to show. */
function showInstead(part, { message }) {
  const why = Object.assign(document.createElement("section"), { className: "instead lines" });
  why.append(message);
  part.replaceChildren(why);
}

function showProgress(text, share) {
  progressBox.hidden = !text;
  progressBox.firstChild.textContent = text;
  if (share === undefined) progressBox.lastChild.removeAttribute("value");
  else progressBox.lastChild.value = share;
}

/** Resolves to the response. Rejects with a message for the user. */
async function request(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw new Error(own("stopped"));
  });
  if (response.ok) return response;
  if (response.status === 400) throw new Error((await response.json()).error);
  throw new Error(own(response.status === 403 ? "stopped" : "fault"));
}

async function post(address, given = {}) {
  const body = JSON.stringify(given);
  // A save goes on though the page is left, but browsers allow that only for a small one.
  const options = { method: "POST", body, keepalive: body.length < 10_000 };
  return (await request(address, options)).json();
}

let waits = 0;

/** Show the server's progress until a promise has ended. */
async function watched(promise) {
  let isOver = false;
  const look = async () => {
    const status = step
      ? await fetch("progress").then(
          (it) => it.json(),
          () => ({}),
        )
      : {};
    if (isOver) return;
    showProgress(status.stage ?? own("working"), status.share);
    timer = setTimeout(look, 400);
  };
  let timer = setTimeout(look, PATIENCE);
  waits++;
  try {
    return await promise;
  } finally {
    isOver = true;
    clearTimeout(timer);
    if (!--waits) showProgress("");
  }
}

let last = Promise.resolve();
let queued = 0;

/** Run a task after those before it, so that changes reach the files in the order they were made. */
function inTurn(task) {
  queued++;
  document.body.setAttribute("aria-busy", true);
  last = last
    .then(task)
    .catch((error) => notice(error.message))
    .finally(() => document.body.setAttribute("aria-busy", --queued > 0));
  return last;
}

noticeBox.lastChild.onclick = () => notice("");
document.getElementById("language").onclick = ({ target }) =>
  inTurn(() => post(`${root}language`, { language: target.lang }).then(() => location.reload()));

// A link waits for what is still being saved.
let unsaved = 0;

function saving(task) {
  unsaved++;
  return inTurn(() => task().finally(() => unsaved--));
}

addEventListener("click", (event) => {
  const link = event.target.closest("a:not([download])");
  if (!link || !unsaved || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  inTurn(() => noticeBox.hidden && location.assign(link.href));
});
addEventListener("beforeunload", (event) => unsaved > 1 && event.preventDefault());
