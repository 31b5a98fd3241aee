// The body of the steps Files, Site and Report. The server writes it, with all text escaped.

/** Ask for the body again. The focus, open parts and whatever is half typed stay as they are. */
async function renew() {
  const html = await (await watched(request(`${step}-content`))).text();
  const { id, selectionStart, selectionEnd } = document.activeElement;
  const opened = [...content.querySelectorAll("details[id][open]")].map((each) => each.id);
  const typing = [...content.querySelectorAll("input[id]:not([type]), textarea")].filter((each) =>
    each.dataset.address ? isChanged(each) : each.value !== each.defaultValue,
  );
  const sketches = [...content.querySelectorAll(".sketch")];
  content.innerHTML = html;
  for (const each of opened) document.getElementById(each)?.setAttribute("open", "");
  for (const each of typing) {
    document.getElementById(each.id)?.parentElement.replaceWith(each.parentElement);
    each.isMoved = true;
  }
  content.querySelectorAll(".sketch").forEach((each, at) => {
    if (sketches[at]) each.replaceWith(sketches[at]);
    else drawSketch(each.closest("[data-position]"));
  });
  const focused = document.getElementById(id);
  focused?.focus();
  focused?.setSelectionRange?.(selectionStart, selectionEnd);
}

async function drawSketch(place) {
  const figure = place.querySelector(".sketch");
  const wanted = (figure.wanted = new URLSearchParams({ position: place.dataset.position }));
  const picture = await request(`sketch?${wanted}`).then(
    (it) => it.blob(),
    () => new Blob(),
  );
  if (figure.wanted !== wanted) return;
  const [image, caption] = figure.children;
  URL.revokeObjectURL(image.src);
  if (picture.size) image.src = URL.createObjectURL(picture);
  [image.hidden, caption.hidden] = [!picture.size, Boolean(picture.size)];
}

async function afterSaving(field) {
  const place = field.closest("[data-position]");
  const isName = place && JSON.parse(field.dataset.address)[2] === "name";
  // A table always ends in an empty row, and has no other.
  const row = field.closest("tr");
  const isResized = row && fieldsIn(row).some((each) => each.value) === !row.nextElementSibling;
  document.getElementById("documents")?.classList.replace("made", "old");
  if (isName || isResized || field.closest("[data-renews]")) await renew();
  else if (place) drawSketch(place);
}

if (step) inTurn(() => renew().catch((error) => showInstead(content, error)));
