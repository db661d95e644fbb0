// A flight in real time, on the worker's thread. The page calls its methods through worker.js.

const STEP_SHARE = 0.25; // Steps may take this share of real time. The rest is for the pictures.
const TRIAL_BIRDS = 8000; // A machine's speed is measured with this many birds,
const TRIAL_SECONDS = 0.45; // for this long,
const TRIAL_STEPS = 4; // in runs of this many steps, in which a starling chooses its neighbours once.
const FEWEST_BIRDS = 1000;
const WORDS_START = "4"; // The birds set off for a title's words at this time, in s.
const SKIP_SECONDS = 0.1; // A skip to the still works for this long before it answers.
const LATEST_STILL = 60; // in s
const FADE_SECONDS = 0.6;
const FILM_FRAMES = 900; // The command for a flight with no end films half a minute.

/**
 * What the page asks for.
 * @typedef {object} Request
 * @property {number} seconds The real time since the last picture.
 * @property {number} width
 * @property {number} height
 * @property {{weight: number, x: number, y: number}} pointer As for sturnus_point_weighted.
 * @property {ArrayBuffer} [spare] An earlier picture's memory, to use again.
 */

const now = () => performance.now() / 1000;

export class Flight {
  /** @param {import("./engine.js").Engine} engine */
  constructor(engine) {
    this.engine = engine;
    this.time = 0; // The simulated time of the last picture, in s.
    this.isTitle = false;
    this.isDisturbed = false; // If true, the pointer or a slider has made it differ from its scene's own flight.
    this.hasRepeated = false;
  }

  /**
   * Starts the flight that the settings describe. Returns them with the number of birds, and the panel's contents.
   * @param {import("./address.js").Settings} settings
   */
  start(settings) {
    const scenes = this.engine.scenes();
    const scene = (settings.get("scene") || (settings.get("text") ? "logo" : "murmuration")).toLowerCase();
    if (!Object.keys(scenes).includes(scene))
      throw new Error(`there is no scene '${scene.slice(0, 60)}'; choose from ${Object.keys(scenes).join(", ")}`);
    if (settings.get("text") && scene !== "logo") throw new Error("text is for the scene logo; leave the scene out");
    settings = new Map([["scene", scene], ...settings]).set("scene", scene);
    if (!settings.has("flock.birds")) settings.set("flock.birds", String(this.birdsInRealTime(settings)));

    this.openScene(settings);
    this.isTitle = scene === "logo";
    if (this.isTitle) {
      // As on the command line, the title is staged for the settings, which then overrule it.
      if (!settings.has("shape.name.start")) this.engine.call("set", "shape.name.start", WORDS_START);
      this.engine.call("title", settings.get("text") || "Sturnus");
      this.setKeys(settings);
    }
    this.engine.call("create");
    this.engine.draw(16, 16, 0); // A background that cannot be read fails here.
    return { settings, scenes, keys: this.keys() };
  }

  /** @param {import("./address.js").Settings} settings */
  openScene(settings) {
    this.engine.call("open", String(settings.get("scene")));
    this.setKeys(settings);
  }

  /** @param {import("./address.js").Settings} settings */
  setKeys(settings) {
    const keys = [...settings].filter(([name]) => name !== "scene" && name !== "text");
    for (const [name, value] of keys) this.engine.call("set", name, value);
    for (const [name] of keys)
      if (!this.engine.ask("applies", name) && !name.startsWith("keyframe."))
        throw new Error(`${name} belongs to another model than this scene's; leave it out, or change the scene`);
  }

  /**
   * Returns a round number of birds that fly in real time, and at most the scene's own.
   * @param {import("./address.js").Settings} settings
   */
  birdsInRealTime(settings) {
    const engine = this.engine;
    this.openScene(settings);
    const own = engine.ask("number", "flock.birds");
    if (own <= FEWEST_BIRDS) return own;
    const birds = Math.min(own, TRIAL_BIRDS);
    engine.call("set", "flock.birds", String(birds));
    engine.call("create");
    // A scene is busiest when every party has arrived.
    for (const { name } of engine.keys()) if (/^party\..*\.share$/.test(name)) engine.call("set", name, "0");
    engine.call("create");

    const runs = [];
    for (const began = now(); now() - began < TRIAL_SECONDS; ) {
      const before = now();
      engine.call("step", TRIAL_STEPS);
      runs.push((now() - before) / TRIAL_STEPS);
    }
    // The browser optimises the code during the first runs.
    const later = runs.slice(runs.length >> 1).sort((a, b) => a - b);
    const allowed = (STEP_SHARE * engine.ask("number", "flock.dt")) / engine.ask("number", "camera.pace");
    const most = (birds * allowed) / later[later.length >> 2];
    return Math.min(own, Math.max(Math.floor(most / FEWEST_BIRDS), 1) * FEWEST_BIRDS);
  }

  // A title's keyframes repeat the model's keys, so a change to one of those stages it again.
  keys() {
    return this.engine.keys().map((key) => {
      const isStaged = this.isTitle && key.name.startsWith("starling.");
      return isStaged ? { ...key, restarts: true, keyframed: false } : key;
    });
  }

  /**
   * Changes a key in flight.
   * @param {string} name
   * @param {string} value
   */
  change(name, value) {
    this.engine.call("change", name, value);
    if (!/^(look\.|camera\.|world\.cursor$)/.test(name) && this.engine.ask("steps")) this.isDisturbed = true;
  }

  // Returns the time at which the scene ends, or Infinity.
  end() {
    return this.engine.ask("end");
  }

  // Flies toward the moment that suits a still: a title's finished words, a third of the way through another scene
  // that ends, or else the start of its film. Returns whether there is more to fly.
  skip() {
    const engine = this.engine;
    const moment = isFinite(this.end()) ? this.end() / 3 : engine.ask("number", "camera.start");
    const goal = this.isTitle ? Math.min(engine.ask("number", "shape.name.end") - 1, this.end()) : moment;
    const isBefore = () => engine.ask("steps_until", Math.min(goal, LATEST_STILL)) > 0;
    for (const began = now(); isBefore() && now() - began < SKIP_SECONDS; ) engine.call("step", 1);
    this.time = engine.ask("time");
    return isBefore();
  }

  /**
   * Flies on, and draws. A scene that has ended starts again, after a fade. The costs are in s.
   * @param {Request} request
   */
  picture({ seconds, width, height, pointer, spare }) {
    const engine = this.engine;
    const began = now();
    // A still shows a whole step, as all that is saved does.
    this.time = seconds ? engine.ask("time_after", this.time, seconds) : engine.ask("time");
    if (seconds && this.time > this.end()) {
      engine.call("create");
      Object.assign(this, { time: 0, isDisturbed: false, hasRepeated: true });
    }
    const steps = engine.ask("steps_until", this.time);
    engine.ask("point", pointer.weight, pointer.x, pointer.y);
    if (steps) engine.call("step", steps);
    if (steps && pointer.weight) this.isDisturbed = true;

    const flown = now();
    const drawn = engine.draw(width, height, Math.max(engine.ask("time") - this.time, 0));
    const pixels = spare && spare.byteLength === drawn.length ? spare : new ArrayBuffer(drawn.length);
    new Uint8ClampedArray(pixels).set(drawn);
    const toFade = Math.min(this.end() - this.time, this.hasRepeated ? this.time : Infinity);
    const light = seconds ? Math.min(toFade / FADE_SECONDS, 1) : 1;
    return { pixels, width, height, seconds, light, stepCost: flown - began, drawCost: now() - flown };
  }

  // ---- Saving ----

  /**
   * @param {number} width
   * @param {number} height
   */
  png(width, height) {
    this.engine.draw(width, height, 0);
    return this.engine.bytes("png");
  }

  /**
   * Returns the scene's file, and the command that films it.
   * @param {string} name The name of both the file and the film, without an extension.
   * @param {string} size The film's, such as "1920x1080".
   */
  scene(name, size) {
    const start = this.isDisturbed ? "" : `--start ${Number(this.engine.ask("time").toFixed(6))} `;
    const span = isFinite(this.end()) ? "" : `${start}--frames ${FILM_FRAMES} `;
    const command = `sturnus render ${name}.ini ${span}--size ${size} -o ${name}.mp4`;
    const proof = this.isDisturbed
      ? "# The pointer or a slider changed the flight in the browser, so these settings fly another.\n"
      : `# The birds in the browser had the hash ${this.engine.text("hash")}, as they have after:\n` +
        `#   sturnus run ${name}.ini --steps ${this.engine.ask("steps")} --hash\n`;
    const text = `# To film this scene:\n#   ${command}\n${proof}\n${this.engine.text("scene")}`;
    return { bytes: new TextEncoder().encode(text), command, isExact: !this.isDisturbed };
  }

  /**
   * Returns a checkpoint of the birds as they are, and the command that films them from there.
   * @param {string} name
   * @param {string} size
   */
  checkpoint(name, size) {
    const length = isFinite(this.end()) ? "" : `--frames ${FILM_FRAMES} `;
    const command = `sturnus render --resume ${name}.checkpoint ${length}--size ${size} -o ${name}.mp4`;
    return { bytes: this.engine.bytes("checkpoint"), command, isExact: true };
  }
}
