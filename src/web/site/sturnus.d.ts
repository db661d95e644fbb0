// The types of sturnus.js, which Emscripten writes.
export interface Library {
  [name: `_${string}`]: (...values: number[]) => number;
  HEAPU8: Uint8Array;
  UTF8ToString(address: number): string;
}

export default function instantiate(options: {
  instantiateWasm(imports: WebAssembly.Imports, done: (instance: WebAssembly.Instance) => void): object;
}): Promise<Library>;
