// The panel's rows for a scene's keys. The library's table says which keys lead, and gives their names and ranges.

/** @typedef {import("./engine.js").Key} Key */
/** @typedef {(key: Key, value: string, isFinal: boolean) => void} Change */

const SLIDER_STEPS = 100;

/**
 * Makes an element.
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Partial<HTMLElementTagNameMap[T]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {Key} key
 * @param {Change} change
 */
function menu(key, change) {
  const words = new Map([
    ["false", "no"],
    ["true", "yes"],
  ]);
  // These two need another key, which the panel lacks.
  const choices = key.choices.split("|").filter((value) => value === key.text || !["exact", "field"].includes(value));
  const options = choices.map((value) => make("option", { value }, words.get(value) || value));
  const select = make("select", { id: key.name, disabled: key.keyframed }, ...options);
  select.value = key.text;
  select.onchange = () => change(key, select.value, true);
  return [select];
}

/**
 * @param {Key} key
 * @param {Change} change
 */
function slider(key, change) {
  const warp = key.logarithmic ? Math.log : Number;
  const unwarp = key.logarithmic ? Math.exp : Number;
  const [low, high] = [warp(key.lowest), warp(key.highest)];
  const steps = key.whole ? Math.min(key.highest - key.lowest, SLIDER_STEPS) : SLIDER_STEPS;
  const input = make("input", { id: key.name, type: "range", max: String(steps), disabled: key.keyframed });
  const reading = make("span", { className: "reading", ariaHidden: "true" });
  /** @param {number} value */
  const show = (value) => {
    reading.textContent = value.toLocaleString("en", { maximumSignificantDigits: key.whole ? 8 : 3 });
    input.setAttribute("aria-valuetext", `${reading.textContent} ${key.unit}`);
  };
  input.valueAsNumber = Math.round((steps * (warp(Number(key.text)) - low)) / (high - low));
  show(Number(key.text));

  input.oninput = input.onchange = (event) => {
    const exact = unwarp(low + ((high - low) * input.valueAsNumber) / steps);
    const rounded = Number(exact.toPrecision(key.logarithmic ? 2 : 3));
    const value = Math.min(Math.max(key.whole ? Math.round(rounded) : rounded, key.lowest), key.highest);
    show(value);
    change(key, String(value), event.type === "change");
  };
  return [input, reading];
}

/**
 * Fills an element with a row for each leading key, and one for the pointer. The keyboard's focus stays where it is.
 * @param {HTMLElement} rows
 * @param {Key[]} keys
 * @param {Change} change
 */
export function showKeys(rows, keys, change) {
  const focused = document.activeElement && rows.contains(document.activeElement) ? document.activeElement.id : "";
  // The flock's size comes first, then its behaviour, then the picture.
  const sections = ["flock", "model", "world", "look", "camera"];
  const rank = (/** @type {Key} */ key) => Math.abs(sections.indexOf(key.name.split(".")[0]));
  const leading = keys
    .map((key) => (key.name === "world.cursor" ? { ...key, label: "Pointer" } : key))
    .filter((key) => key.label)
    .sort((a, b) => rank(a) - rank(b));
  rows.replaceChildren(
    ...leading.map((key) => {
      const label = make("label", { htmlFor: key.name }, key.label);
      const title = key.unit ? `${key.help} (${key.unit})` : key.help;
      return make("div", { className: "row", title }, label, ...(key.choices ? menu : slider)(key, change));
    }),
  );
  const again = document.getElementById(focused);
  if (again) again.focus();
}
