// Fields that save themselves, and buttons and forms that ask the server to do something.

const content = document.getElementById("content");
const fieldsIn = (part) => [...part.querySelectorAll("[data-address]")];
const isChanged = (field) => field.value !== field.dataset.text;

function showOutcome(input, text, isFault) {
  const outcome = input.closest(":has(.outcome)").querySelector(".outcome");
  outcome.textContent = text;
  outcome.classList.toggle("fault", isFault);
  input.setAttribute("aria-invalid", isFault);
}

/** Save a field with those that belong with it, such as a barrier's distance and its height. */
async function saveField(id) {
  const field = document.getElementById(id); // the page may have been renewed since
  if (!field) return;
  const together = field.closest("[data-together]");
  const all = together ? fieldsIn(together) : [field];
  const typed = all.map((each) => ({
    address: JSON.parse(each.dataset.address),
    text: each.value,
    was: each.dataset.was,
    is_changed: isChanged(each),
  }));
  if (!typed.some((each) => each.is_changed))
    return all.forEach((it) => showOutcome(it, "", false));
  const { fields } = await post("fields", { fields: typed });
  const isSaved = fields.every((each) => !each.fault);
  // What is missing is no fault while the user is still on the way to it.
  const isEarly = together?.contains(document.activeElement) && document.activeElement !== field;
  all.forEach((each, at) => {
    const { was, fault } = fields[at];
    if (typed[at].is_changed) each.dataset.was = was;
    if (isSaved) each.dataset.text = typed[at].text;
    const shown = isEarly && each !== field && !each.value ? "" : fault;
    showOutcome(each, shown || (isSaved && each === field ? `✓ ${own("saved")}` : ""), !!shown);
  });
  if (isSaved) await afterSaving(field);
}

content.addEventListener("change", ({ target }) => {
  const boxes = target.closest(".several");
  const field = boxes ? fieldsIn(boxes)[0] : target;
  if (boxes) field.value = [...boxes.querySelectorAll(":checked")].map((it) => it.value).join(", ");
  if (field.dataset.address) saving(() => saveField(field.id));
});
// A long text is saved at each pause, too.
let pause;
content.addEventListener("input", ({ target }) => {
  clearTimeout(pause);
  if (target.matches("textarea"))
    pause = setTimeout(() => saving(() => saveField(target.id)), 2000);
});
// Leaving a group shows what it still lacks, and tries again what could not be saved.
content.addEventListener("focusout", ({ target, relatedTarget }) => {
  const part = target.closest("[data-together]");
  if (part && !part.contains(relatedTarget) && fieldsIn(part).length > 1)
    inTurn(() => fieldsIn(part).some(isChanged) && saveField(target.id));
  // A field that was moved to a renewed page reports no change of its own.
  else if (target.isMoved && target.dataset.address) saving(() => saveField(target.id));
});
content.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.matches("input[aria-invalid=true][data-address]"))
    saving(() => saveField(target.id));
});
addEventListener(
  "beforeunload",
  (event) => fieldsIn(content).some(isChanged) && !unsaved && event.preventDefault(),
);

async function act(control, given) {
  notice("");
  const inputs = [...control.querySelectorAll("input")];
  const answer = await watched(post(control.dataset.post, given)).catch((error) => {
    if (inputs.length !== 1) throw error;
    return { faults: { [inputs[0].name]: error.message } };
  });
  inputs.forEach((it) =>
    showOutcome(it, answer.faults?.[it.name] ?? "", !!answer.faults?.[it.name]),
  );
  if (answer.address) return location.assign(answer.address);
  if (answer.html) return (document.getElementById(control.dataset.into).innerHTML = answer.html);
  const faulty = inputs.find((each) => answer.faults?.[each.name]);
  if (faulty) return faulty.focus();
  control.reset?.();
  await renew();
  notice(answer.notice ?? "");
  const next = document.getElementById(inputs[0]?.id) ?? content.querySelector(".when-made a");
  next?.focus();
  next?.setSelectionRange?.(next.value.length, next.value.length);
}

function start(control, given) {
  if (control.ariaDisabled) return;
  control.ariaDisabled = "true";
  inTurn(() => act(control, given).finally(() => (control.ariaDisabled = null)));
}

content.addEventListener("click", ({ target, detail }) => {
  const button = target.closest("button[data-post]");
  if (button && detail < 2) start(button, JSON.parse(button.dataset.given ?? "{}"));
});
content.addEventListener("submit", (event) => {
  event.preventDefault();
  start(event.target, Object.fromEntries(new FormData(event.target)));
});
