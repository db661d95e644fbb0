// The page: it starts the flight that the address describes, and keeps the two in step with the panel.
import { addressOf, isEmbedded, readAddress } from "./address.js";
import { make, showKeys } from "./panel.js";
import { Player } from "./player.js";
import { watchPointer } from "./pointer.js";
import { Remote } from "./remote.js";

/** @typedef {import("./address.js").Settings} Settings */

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
const player = new Player(canvas, watchPointer(canvas), showRates, (error) =>
  tell(`The flight stopped: ${error.message}. Choose a scene to fly again.`),
);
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
  element("message", HTMLElement).replaceChildren(message, code ? make("code", {}, code) : "");
  element("notice", HTMLElement).hidden = !message;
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
  } catch (error) {
    remote.close();
    throw error;
  } finally {
    starting = undefined; // eslint-disable-line require-atomic-updates
    player.isHeld = false;
  }
}

/** @param {import("./engine.js").Key[]} keys */
function showSettings(keys) {
  sceneMenu.value = String(settings.get("scene"));
  showKeys(element("keys", HTMLElement), keys, changeKey);
}

function writeAddress() {
  if (!isEmbedded()) history.replaceState(null, "", addressOf(settings));
}

const messageOf = (/** @type {unknown} */ error) => (error instanceof Error ? error.message : String(error));

/**
 * Says why a change was refused, and shows the settings that are still in force.
 * @param {unknown} error
 */
async function refuse(error) {
  tell(`That cannot be flown: ${messageOf(error)}.`);
  if (player.remote) showSettings(await player.remote.call("keys", []));
}

/**
 * Starts again with other settings.
 * @param {(settings: Settings) => void} edit
 */
function restart(edit) {
  const wanted = new Map(starting ? starting.settings : settings);
  edit(wanted);
  tell("");
  start(wanted).then(writeAddress, refuse);
}

/** @type {import("./panel.js").Change} */
function changeKey(key, value, isFinal) {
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
    (error) => (isFinal ? refuse(error).then(writeAddress) : undefined),
  );
}

/**
 * Goes to another scene, with only the pointer and the sky that were chosen.
 * @param {string} scene
 */
function changeScene(scene, text = "") {
  restart((wanted) => {
    for (const name of wanted.keys()) if (name !== "look.sky" && name !== "world.cursor") wanted.delete(name);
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
    tell(`This link cannot be flown: ${messageOf(error)}.`);
    if (!player.remote) await start(new Map()).catch((cause) => tell(`Sturnus cannot start: ${messageOf(cause)}.`));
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
      tell(`That cannot be saved: ${messageOf(error)}.`);
    }
  };
}

/** @param {{bytes: Uint8Array, command: string, isExact: boolean}} saved */
function explain({ bytes, command, isExact }) {
  const caveat = "The pointer or a slider has changed this flight, and only Save flight keeps these very birds. ";
  tell(`${isExact ? "" : caveat}To film it with the desktop program:`, command);
  return bytes;
}

offer("save-picture", "png", (remote) => remote.call("png", player.size()));
offer("save-scene", "ini", (remote, name) => remote.call("scene", [name]).then(explain));
offer("save-flight", "checkpoint", (remote, name) => remote.call("checkpoint", [name]).then(explain));

// ---- The controls ----

/** @param {boolean} isPaused */
function pause(isPaused) {
  player.isPaused = isPaused;
  button("pause").textContent = isPaused ? "Play" : "Pause";
}

/** @param {boolean} isOpen */
function openPanel(isOpen) {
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
};
onkeydown = (event) => {
  if (event.key === " " && event.target === document.body) pause(!player.isPaused);
  if (event.key !== "Escape") return;
  if (panel.contains(document.activeElement)) button("settings").focus();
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
