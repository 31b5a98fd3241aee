// The data packed into the page, its words, and small helpers that every part uses.
// Text reaches the page only as text nodes, never as markup.

const byId = (id) => document.getElementById(id);

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

function block(name) {
  const text = atob(byId(`data-${name}`).textContent);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

function inflated(name) {
  const stream = new Blob([block(name)]).stream();
  return new Response(stream.pipeThrough(new DecompressionStream("deflate")));
}

const survey = await inflated("survey").json();

function say(key, values = {}) {
  return survey.texts[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

const decimal = (number) => String(number).replace(".", survey.decimal);
const decibels = (level) => `${decimal(level.toFixed(1))}\u00a0dB`;

/** The milliseconds that two stretches share; negative if they are apart. */
const overlap = (one, other) => Math.min(one.end, other.end) - Math.max(one.start, other.start);
