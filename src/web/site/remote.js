// The page's end of a worker. Each flight has a worker of its own, so that a slow one can be ended at any moment,
// and its memory goes with it.

/** @typedef {import("./flight.js").Flight} Flight */
/** @typedef {"start" | "keys" | "change" | "skip" | "picture" | "png" | "scene" | "checkpoint"} Method */

export class Remote {
  /** @param {WebAssembly.Module} compiled */
  constructor(compiled) {
    /** @type {{resolve: (result: any) => void, reject: (error: Error) => void}[]} */
    this.waiting = [];
    this.worker = new Worker("worker.js", { type: "module" });
    this.worker.onmessage = ({ data }) => {
      const call = this.waiting.shift();
      if (call && "error" in data) call.reject(new Error(data.error));
      else if (call) call.resolve(data.result);
    };
    this.worker.onerror = () => {
      const error = new Error("its worker did not run; reload the page, or try a newer browser");
      for (const call of this.waiting.splice(0)) call.reject(error);
    };
    this.worker.postMessage(compiled);
  }

  /**
   * Calls a method of the worker's Flight.
   * @template {Method} M
   * @param {M} method
   * @param {Parameters<Flight[M]>} values
   * @param {Transferable[]} [transfer]
   * @returns {Promise<ReturnType<Flight[M]>>}
   */
  call(method, values, transfer = []) {
    this.worker.postMessage({ method, values }, transfer);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  // Ends the worker. Its calls are never answered.
  close() {
    this.worker.terminate();
    this.waiting = [];
  }
}
