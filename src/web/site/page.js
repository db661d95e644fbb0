// The page: it starts the flight that the address describes, and keeps the two in step with the panel.
import { addressOf, isEmbedded, readAddress } from "./address.js";
import { make, showKeys } from "./panel.js";
import { Player } from "./player.js";
import { watchPointer } from "./pointer.js";
import { Remote } from "./remote.js";

/** @typedef {import("./address.js").Settings} Settings */

const KEPT = ["look.sky", "look.background", "world.cursor"]; // These carry over to another scene.
const SLOW_PACE = 0.85; // Below this share of real time, the panel says that the flight is slow.

/**
 * Returns the element of index.html that has an id.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`index.html lacks ${id}`);
}

const button = (/** @type {string} */ id) => element(id, HTMLButtonElement);
const canvas = element("picture", HTMLCanvasElement);
const panel = element("panel", HTMLElement);
const sceneMenu = element("scene", HTMLSelectElement);
const word = element("word", HTMLInputElement);
const player = new Player(canvas, watchPointer(canvas), showRates, stop);
const compiling = fetch("sturnus.wasm")
  .then((response) => response.arrayBuffer())
  .then((bytes) => WebAssembly.compile(bytes));

/** @type {Settings} */
let settings = new Map(); // Those of the flight that is shown.
/** @type {{remote: Remote, settings: Settings} | undefined} */
let starting; // The flight that is about to replace it.

// ---- Messages ----

/**
 * Shows a message, with a text to copy if there is one. An empty message hides it.
 * @param {string} message
 */
function tell(message, code = "") {
  const words = code.split(/( )/).map((part) => (part === " " ? part : make("span", {}, part)));
  element("message", HTMLElement).replaceChildren(message, code ? make("code", {}, ...words) : "");
  element("notice", HTMLElement).hidden = !message;
}

/**
 * Returns an error's message, without the library's advice on the command line.
 * @param {unknown} error
 */
function messageOf(error) {
  return (error instanceof Error ? error.message : String(error))
    .replace(/\? 'sturnus scene NAME'.*/, "?")
    .replace(/; [^;]*--font.*/, "")
    .replace("'the browser'", "the browser")
    .replace(/add --rule.*/, "the page cannot run one")
    .replace(/No such file or directory[^;]*$/, "the page reads no files")
    .replace(/([^?])$/, "$1.");
}

/** @param {unknown} error */
function stop(error) {
  tell(`The flight stopped: ${messageOf(error)} Choose a scene to fly again.`);
}

/** @param {{fps: number, pace: number}} rates */
function showRates({ fps, pace }) {
  const slow = pace < SLOW_PACE ? `, at ${Math.round(100 * pace)}% of real time; try “Fit to machine”` : "";
  const size = `${canvas.width}×${canvas.height}`;
  element("rates", HTMLElement).textContent = `${fps.toFixed(0)} frames a second, ${size}${slow}`;
}

// ---- Starting and changing a flight ----

/**
 * Starts a flight in a new worker. If that fails, the old flight goes on. A start that a later one overtakes is
 * never answered, and so does no more.
 * @param {Settings} wanted
 */
async function start(wanted) {
  const compiled = await compiling;
  if (starting) starting.remote.close();
  const remote = new Remote(compiled);
  starting = { remote, settings: wanted };
  player.isHeld = true; // The old flight would slow the new one's trial.
  try {
    const started = await remote.call("start", [wanted]);
    settings = started.settings;
    player.play(remote);
    const options = Object.entries(started.scenes).map(([value, title]) => make("option", { value, title }, value));
    sceneMenu.replaceChildren(...options);
    showSettings(started.keys);
    if (document.activeElement !== word) word.value = settings.get("text") || "";
    canvas.setAttribute("aria-label", started.scenes[sceneMenu.value]);
    element("summary", HTMLElement).textContent = started.scenes[sceneMenu.value];
    skipToStill(remote).catch(stop);
  } catch (error) {
    remote.close();
    throw error;
  } finally {
    starting = undefined; // eslint-disable-line require-atomic-updates
    player.isHeld = false;
  }
}

/**
 * Takes a flight that starts paused to a moment that shows its subject, with no pictures on the way.
 * @param {Remote} remote
 */
async function skipToStill(remote) {
  const waiting = "Flying ahead to a still…";
  if (player.isPaused && element("notice", HTMLElement).hidden && !isEmbedded()) tell(waiting);
  while (player.isPaused && (await remote.call("skip", []))) continue;
  if (element("message", HTMLElement).textContent === waiting) tell("");
  player.isStale = true; // eslint-disable-line require-atomic-updates
}

/** @param {import("./engine.js").Key[]} keys */
function showSettings(keys) {
  sceneMenu.value = String(settings.get("scene"));
  showKeys(element("keys", HTMLElement), keys, changeKey);
}

// Puts the settings in the address. The Back button returns from a new one.
function writeAddress(isNew = false) {
  if (!isEmbedded()) history[isNew ? "pushState" : "replaceState"](null, "", addressOf(settings));
}

/**
 * Says why a change was refused, and shows the settings that are still in force.
 * @param {unknown} error
 */
async function refuse(error) {
  const keys = player.remote ? await player.remote.call("keys", []) : [];
  const labelOf = (/** @type {string} */ name) => (keys.find((key) => key.name === name) || {}).label || name;
  tell(`That cannot be flown: ${messageOf(error).replace(/\w+\.\w+/g, labelOf)}`);
  showSettings(keys);
}

/**
 * Starts again with other settings.
 * @param {(settings: Settings) => void} edit
 */
function restart(edit) {
  const wanted = new Map(starting ? starting.settings : settings);
  edit(wanted);
  tell("");
  start(wanted).then(() => writeAddress(true), refuse);
}

/** @type {import("./panel.js").Change} */
function changeKey(key, value, isFinal) {
  if (key.name === "look.sky" && settings.has("look.background")) {
    restart((wanted) => wanted.set(key.name, value).delete("look.background"));
    return;
  }
  if (key.restarts || starting || !player.remote) {
    if (isFinal) restart((wanted) => wanted.set(key.name, value));
    return;
  }
  player.remote.call("change", [key.name, value]).then(
    () => {
      settings.set(key.name, value);
      player.isStale = true;
      if (isFinal) writeAddress();
    },
    (error) => (isFinal ? refuse(error).then(() => writeAddress()) : undefined),
  );
}

/**
 * Goes to another scene.
 * @param {string} scene
 */
function changeScene(scene, text = "") {
  restart((wanted) => {
    for (const name of wanted.keys()) if (!KEPT.includes(name)) wanted.delete(name);
    wanted.set("scene", scene);
    if (text) wanted.set("text", text);
  });
}

// A bad address stays as it is, so that it can be mended.
async function followAddress() {
  document.body.classList.toggle("embedded", isEmbedded());
  tell("");
  try {
    await start(readAddress());
    writeAddress();
  } catch (error) {
    tell(`This link cannot be flown: ${messageOf(error)}${player.remote ? "" : " Here is the usual flock instead."}`);
    if (!player.remote) await start(new Map()).catch((cause) => tell(`Sturnus cannot start: ${messageOf(cause)}`));
  }
}

// ---- Saving ----

/**
 * Makes a button save a file, under a name that has the scene and the time of day.
 * @param {string} id
 * @param {string} extension
 * @param {(remote: Remote, name: string) => Promise<Uint8Array>} print
 */
function offer(id, extension, print) {
  button(id).onclick = async () => {
    if (!player.remote) return;
    const name = `${settings.get("scene")}-${new Date().toTimeString().slice(0, 8).replace(/:/g, "")}`;
    try {
      const href = URL.createObjectURL(new Blob([await print(player.remote, name)]));
      make("a", { href, download: `${name}.${extension}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    } catch (error) {
      tell(`That cannot be saved: ${messageOf(error)}`);
    }
  };
}

/** @param {{bytes: Uint8Array, command: string, isExact: boolean}} saved */
function explain({ bytes, command, isExact }) {
  const caveat =
    "The pointer or a slider has moved these birds, and only Save flight keeps that. " +
    "To film a fresh flock with these settings:";
  tell(isExact ? "To film it with the desktop program:" : caveat, command);
  return bytes;
}

const filmSize = () => (canvas.clientHeight > canvas.clientWidth ? "1080x1920" : "1920x1080");

offer("save-picture", "png", (remote) => remote.call("png", player.size()));
offer("save-scene", "ini", (remote, name) => remote.call("scene", [name, filmSize()]).then(explain));
offer("save-flight", "checkpoint", (remote, name) => remote.call("checkpoint", [name, filmSize()]).then(explain));

// ---- The controls ----

/** @param {boolean} isPaused */
function pause(isPaused) {
  player.isPaused = isPaused;
  button("pause").textContent = isPaused ? "Play" : "Pause";
}

/** @param {boolean} isOpen */
function openPanel(isOpen) {
  if (!isOpen && panel.contains(document.activeElement)) button("settings").focus();
  panel.hidden = !isOpen;
  document.body.classList.toggle("open", isOpen);
  button("settings").setAttribute("aria-expanded", String(isOpen));
}

button("pause").onclick = () => pause(!player.isPaused);
button("settings").onclick = () => openPanel(panel.hidden);
button("dismiss").onclick = () => tell("");
button("fit").onclick = () => restart((wanted) => wanted.delete("flock.birds"));
button("reseed").onclick = () => restart((wanted) => wanted.set("flock.seed", String(Math.ceil(1e6 * Math.random()))));
sceneMenu.onchange = () => changeScene(sceneMenu.value);
element("spelling", HTMLFormElement).onsubmit = (event) => {
  event.preventDefault();
  changeScene(word.value.trim() ? "logo" : "murmuration", word.value.trim());
  openPanel(false); // It would hide the word.
};
onkeydown = (event) => {
  const isFree = event.target instanceof Element && event.target.matches("body, [type=range]");
  if (event.key === " " && isFree) pause(!player.isPaused);
  if (event.key !== "Escape") return;
  openPanel(false);
  tell("");
};

const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
reducedMotion.onchange = () => pause(reducedMotion.matches);
pause(reducedMotion.matches);

element("unstarted", HTMLElement).remove();
document.body.classList.toggle("embedded", isEmbedded());
compiling.then(
  () => {
    onhashchange = followAddress;
    requestAnimationFrame(followAddress); // A hidden page may be slowed, which would spoil the trial.
  },
  () => tell("Sturnus cannot start: sturnus.wasm did not load, or this browser lacks WebAssembly's SIMD."),
);
