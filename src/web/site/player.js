// The showing of a flight on the canvas. Steps differ in cost, so pictures are drawn a little ahead at even times,
// and shown when they are due. Their size and rate suit the machine, and do not change the flight.

const LEAD = 0.1; // Pictures are asked for this far ahead, in s.
const TICK = 1 / 60; // The time between pictures is a multiple of this, in s,
const SMOOTH = 2 * TICK; // and they shrink before it exceeds this.
const ROOMY = 0.7 * SMOOTH; // They grow if they could come more often than this.
const LONGEST = 6 * TICK; // If even the smallest need longer than this, the flight slows down.
const BUSY = 0.92; // The worker may be busy for this share of the time.
const FEWEST_PIXELS = 360000;
const FIRST_PIXELS = 1280 * 720;
const LARGEST_SIDE = 4096;
const REVIEW_SECONDS = 1;

/** @typedef {ReturnType<import("./flight.js").Flight["picture"]>} Picture */

export class Player {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {() => import("./flight.js").Request["pointer"]} pointer
   * @param {(rates: {fps: number, pace: number}) => void} onReview It gets the pace as a share of real time.
   * @param {(error: Error) => void} onError
   */
  constructor(canvas, pointer, onReview, onError) {
    this.canvas = canvas;
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
    this.pointer = pointer;
    this.onReview = onReview;
    this.onError = onError;
    /** @type {import("./remote.js").Remote | undefined} */
    this.remote = undefined;
    /** @type {Picture[]} */
    this.ready = [];
    /** @type {ArrayBuffer[]} */
    this.spares = [];
    this.asked = 0; // The time in the pictures that are asked for and not yet shown, in s.
    this.owed = 0; // The time by which the shown picture is behind, in s.
    this.lastTick = 0;
    this.interval = SMOOTH;
    this.pixels = FIRST_PIXELS;
    this.verdict = 0; // The last review wanted the pictures smaller, as they are, or larger: -1, 0 or 1.
    this.sums = { real: 0, flown: 0, stepCost: 0, drawCost: 0, drawn: 0, shown: 0 };
    this.isPaused = this.isHeld = this.isOutOfSight = this.isStale = this.awaitsStill = false;

    new ResizeObserver(() => (this.isStale = true)).observe(canvas);
    new IntersectionObserver((seen) => (this.isOutOfSight = !seen[seen.length - 1].isIntersecting)).observe(canvas);
    // A browser makes no animation frames for a hidden page, so the flight pauses there.
    const tick = (/** @type {number} */ milliseconds) => {
      requestAnimationFrame(tick);
      this.tick(milliseconds / 1000);
    };
    requestAnimationFrame(tick);
  }

  /** @param {import("./remote.js").Remote | undefined} remote */
  play(remote) {
    if (this.remote) this.remote.close();
    Object.assign(this, { remote, ready: [], asked: 0, owed: 0, isStale: true, awaitsStill: false });
  }

  /**
   * Returns the width and height of a picture that fills the canvas with at most that many pixels.
   * @param {number} pixels
   * @returns {[number, number]}
   */
  size(pixels = Infinity) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const largest = Math.min(devicePixelRatio, LARGEST_SIDE / Math.max(width, height));
    const scale = Math.min(largest, Math.sqrt(pixels / (width * height)));
    return [Math.round(width * scale) || 1, Math.round(height * scale) || 1];
  }

  /** @param {number} time The browser's clock, in s. */
  tick(time) {
    const elapsed = Math.min(time - this.lastTick, 2 * LONGEST);
    this.lastTick = time;
    if (!this.remote || this.isHeld || this.isOutOfSight) return;
    if (this.isPaused) {
      this.showDue(Infinity);
      if (this.isStale && !this.awaitsStill) this.ask(this.remote, 0, this.size());
      return;
    }
    this.owed = Math.min(this.owed + elapsed, LEAD + this.interval);
    this.owed -= this.showDue(this.owed + TICK / 2);
    while (this.asked < LEAD + this.interval) this.ask(this.remote, this.interval, this.size(this.pixels));
    this.sums.real += elapsed;
    if (this.sums.real >= REVIEW_SECONDS && this.sums.flown) this.review();
  }

  /**
   * Asks for a picture that is `seconds` after the last. A still has every pixel of the screen.
   * @param {import("./remote.js").Remote} remote
   * @param {number} seconds
   * @param {[number, number]} size
   */
  ask(remote, seconds, [width, height]) {
    const spare = this.spares.pop();
    this.asked += seconds;
    this.isStale = seconds > 0;
    if (!seconds) this.awaitsStill = true;
    remote.call("picture", [{ seconds, width, height, pointer: this.pointer(), spare }], spare ? [spare] : []).then(
      (picture) => {
        this.ready.push(picture);
        if (!seconds) this.awaitsStill = false;
      },
      (error) => {
        this.play(undefined);
        this.onError(error);
      },
    );
  }

  /**
   * Shows the last of the pictures that are within that time, and returns the time that they cover.
   * @param {number} seconds
   */
  showDue(seconds) {
    let covered = 0;
    const due = this.ready.filter((picture) => (covered += picture.seconds) <= seconds);
    if (!due.length) return 0;
    const { pixels, width, height, light } = due[due.length - 1];
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
    this.context.putImageData(new ImageData(new Uint8ClampedArray(pixels), width), 0, 0);
    this.canvas.style.opacity = String(light);

    covered = 0;
    for (const picture of this.ready.splice(0, due.length)) {
      covered += picture.seconds;
      this.spares.push(picture.pixels);
      if (this.isPaused || !picture.seconds) continue;
      this.sums.flown += picture.seconds;
      this.sums.stepCost += picture.stepCost;
      this.sums.drawCost += picture.drawCost;
      this.sums.drawn++;
    }
    if (!this.isPaused) this.sums.shown++;
    this.asked -= covered;
    return covered;
  }

  // Chooses the size and the rate of the pictures, from what the last ones cost.
  review() {
    const { real, flown, stepCost, drawCost, drawn, shown } = this.sums;
    this.sums = { real: 0, flown: 0, stepCost: 0, drawCost: 0, drawn: 0, shown: 0 };
    const needed = drawCost / drawn / Math.max(BUSY - stepCost / flown, 0.1);
    // Each change of size shows, so it takes two reviews in a row that lie outside a band.
    const verdict = needed > SMOOTH ? -1 : needed < ROOMY ? 1 : 0;
    const [width, height] = this.size(this.pixels);
    if (verdict && verdict === this.verdict) {
      const growth = Math.min(Math.max((SMOOTH + ROOMY) / 2 / needed, 0.6), 2);
      this.pixels = Math.max(width * height * growth, FEWEST_PIXELS);
    }
    const isResized = this.size(this.pixels)[0] !== width;
    const isAtLimit = verdict === this.verdict && !isResized;
    this.interval = isAtLimit ? Math.min(Math.max(Math.ceil(needed / TICK), 1) * TICK, LONGEST) : SMOOTH;
    this.verdict = isResized ? 0 : verdict;
    this.onReview({ fps: shown / real, pace: flown / real });
  }
}
