// Every node is made here, and a string only ever becomes a text node.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean>} attributes
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  fill(element, ...children);
  return element;
}

/**
 * @param {Element} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat()) {
    if (child) element.append(child);
  }
}

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return element;
}

/**
 * @param {string} text
 * @param {() => void} action
 * @param {Record<string, string | boolean>} attributes
 */
export function button(text, action, attributes = {}) {
  const element = h("button", { type: "button", ...attributes }, text);
  element.addEventListener("click", action);
  return element;
}

/**
 * Keeps the choice that was made, if it is still on offer.
 * @param {HTMLSelectElement} select
 * @param {string[]} values
 * @param {string} otherwise
 */
export function offer(select, values, otherwise) {
  const chosen = values.includes(select.value) ? select.value : otherwise;
  fill(select, values.map((value) => h("option", { value }, value)));
  select.value = chosen;
}

/** @type {Record<string, string>} */
const tones = {
  allow: "good", approved: "good",
  block: "bad", reject: "bad", rejected: "bad", error: "bad", disabled: "bad",
  escalate: "warn", reask: "warn", warn: "warn", warning: "warn", log: "warn", skip: "warn", pending: "warn", deprecated: "warn",
  apply: "info", redact: "info", filter: "info", fix: "info", cut: "info",
};

/** @param {string} word A verdict, an action, a status or a level. */
export const toneOf = (word) => (Object.hasOwn(tones, word) ? tones[word] : "plain");

/** @param {string} word */
export const badge = (word) => h("span", { class: `badge ${toneOf(word)}` }, word);

/**
 * @param {string} tone
 * @param {...Child} children
 */
export const notice = (tone, ...children) => h("p", { class: `notice ${tone}` }, ...children);

/** @param {unknown} error */
export const failure = (error) => notice("bad", capitalised(error instanceof Error ? error.message : String(error)));

/**
 * @param {string} title
 * @param {string} text
 */
export const empty = (title, text) => h("div", { class: "empty" }, h("h2", {}, title), h("p", {}, text));

/** @param {[string, string | undefined][]} rows Those with no value are left out. */
export const facts = (rows) =>
  h("dl", { class: "facts" }, rows.map(([name, value]) => value && h("div", {}, h("dt", {}, name), h("dd", {}, value))));

/** @param {string} text Is read out by a screen reader. */
export function announce(text) {
  byId("announcer", HTMLElement).textContent = text;
}

/** @param {string} text Leaves alone a first word that is a name or a path. */
export const capitalised = (text) => text.replace(/^[a-z](?=[a-z]*[ ,]|[a-z]*$)/, (letter) => letter.toUpperCase());

/**
 * @param {number} n
 * @param {string} noun
 */
export const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;

/** @param {string} text Markdown's backticks become code; nothing else is interpreted. */
export const withCode = (text) => text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? h("code", {}, part) : part));

/**
 * Spells out the characters that would hide or reorder text. Joiners are left, as scripts and emoji need them.
 * @param {string} text
 */
export const revealed = (text) =>
  text.split(/((?:(?![\t\n\r\u200c\u200d])[\p{Cc}\p{Cf}]){1,1000})/u).map((part, i) => {
    if (i % 2 === 0) return part;
    const spelt = Array.from(part, (character) => {
      const code = character.codePointAt(0) ?? 0;
      const isTag = code >= 0xe0020 && code <= 0xe007e;
      return isTag ? String.fromCodePoint(code - 0xe0000) : `U+${code.toString(16).toUpperCase().padStart(4, "0")} `;
    });
    return h("span", { class: "invisible" }, `hidden: ${spelt.join("").trim()}`);
  });

/** Returns a function that starts a turn, and gives a test of whether that turn is still the latest. */
export function turns() {
  let latest = 0;
  return () => {
    const mine = ++latest;
    return () => mine === latest;
  };
}
