// The thread that flies and draws. Its first message is the compiled library, and each later one calls a method of
// its Flight. It answers those in order.
import { Engine } from "./engine.js";
import { Flight } from "./flight.js";

/** @type {Promise<Flight>} */
let opening;

self.onmessage = async ({ data }) => {
  if (data instanceof WebAssembly.Module) {
    opening = Engine.open(data).then((engine) => new Flight(engine));
    return;
  }
  try {
    const flight = await opening;
    const result = Reflect.get(flight, data.method).apply(flight, data.values);
    self.postMessage({ result }, { transfer: result && result.pixels ? [result.pixels] : [] });
  } catch (error) {
    self.postMessage({ error: error instanceof Error ? error.message : String(error) });
  }
};
