// The library, as src/web/exports.c offers it. It holds one scene and one simulation, and a call that fails throws
// the library's message.
import instantiate from "./sturnus.js";

/**
 * A key of a scene, with the hints for showing it.
 * @typedef {object} Key
 * @property {string} name
 * @property {string} label This is empty unless the key is among the few that matter most.
 * @property {string} help
 * @property {string} unit
 * @property {string} text Its value.
 * @property {string} choices They are separated by "|", and empty for a number.
 * @property {number} lowest
 * @property {number} highest
 * @property {boolean} whole
 * @property {boolean} logarithmic
 * @property {boolean} restarts
 * @property {boolean} keyframed
 */

export class Engine {
  /** @param {WebAssembly.Module} compiled */
  static async open(compiled) {
    const library = await new Promise((resolve, reject) => {
      instantiate({
        instantiateWasm(imports, done) {
          WebAssembly.instantiate(compiled, imports).then(done, reject);
          return {};
        },
      }).then(resolve, reject);
    });
    return new Engine(library);
  }

  /** @param {import("./sturnus.js").Library} library */
  constructor(library) {
    this.library = library;
  }

  /**
   * Copies a text into the library's memory as a C string, and returns its address. The caller frees it.
   * @param {string} text
   */
  copyText(text) {
    const bytes = new TextEncoder().encode(`${text}\0`);
    const address = this.library._malloc(bytes.length);
    if (!address) throw new Error("there is not enough memory; choose fewer birds");
    this.library.HEAPU8.set(bytes, address);
    return address;
  }

  /**
   * Calls the function web_NAME, and returns its number.
   * @param {string} name
   * @param {(string | number)[]} values
   */
  ask(name, ...values) {
    const numbers = values.map((value) => (typeof value === "string" ? this.copyText(value) : value));
    const answer = this.library[`_web_${name}`](...numbers);
    numbers.filter((_, i) => typeof values[i] === "string").forEach((address) => this.library._free(address));
    return answer;
  }

  /**
   * Calls a function that can fail.
   * @param {string} name
   * @param {(string | number)[]} values
   */
  call(name, ...values) {
    const message = this.library.UTF8ToString(this.ask(name, ...values));
    if (message) throw new Error(message);
  }

  /**
   * Returns a copy of what web_print_NAME prints.
   * @param {string} name
   */
  bytes(name) {
    this.call(`print_${name}`);
    const start = this.ask("output");
    return this.library.HEAPU8.slice(start, start + this.ask("output_size"));
  }

  /** @param {string} name */
  text(name) {
    return new TextDecoder().decode(this.bytes(name));
  }

  /** @returns {Key[]} */
  keys() {
    return JSON.parse(this.text("keys"));
  }

  /** @returns {Record<string, string>} The summary of each built-in scene, by its name. */
  scenes() {
    return JSON.parse(this.text("scenes"));
  }

  /**
   * Draws the flock as it was `lag` seconds ago. The pixels last until the next call.
   * @param {number} width
   * @param {number} height
   * @param {number} lag
   */
  draw(width, height, lag) {
    this.call("draw", width, height, lag);
    const start = this.ask("pixels");
    return new Uint8ClampedArray(this.library.HEAPU8.buffer, start, 4 * width * height);
  }
}
