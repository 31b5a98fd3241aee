// The survey's data, its words, and small helpers that every part uses.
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

/** Base64 as bytes. */
function decoded(packed) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** A handler that passes over the second click of a double click. */
const once = (action) => (event) => event.detail > 1 || action();

const survey = await (await readBlock("survey")).json();

function say(key, values = {}) {
  return survey.texts[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

const decimal = (number) => String(number).replace(".", survey.decimal);
const decibels = (level) => `${decimal(level.toFixed(1))}\u00a0dB`;

/** The milliseconds that two stretches share; negative if they are apart. */
const overlap = (one, other) => Math.min(one.end, other.end) - Math.max(one.start, other.start);
const coversMost = (one, other) => 2 * overlap(one, other) > other.end - other.start;
