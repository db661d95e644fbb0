// The settings in the page's address, such as #scene=falcon&look.sky=dawn. They follow the #, which a browser does
// not send to the server.

/** @typedef {Map<string, string>} Settings "scene", "text" and scene keys, with their values. */

export const isEmbedded = () => new URLSearchParams(location.hash.slice(1)).has("embed");

/** @returns {Settings} */
export function readAddress() {
  const settings = new Map();
  for (const [given, value] of new URLSearchParams(location.hash.slice(1))) {
    const name = given.trim().toLowerCase();
    if (settings.has(name)) throw new Error(`it gives ${name.slice(0, 60)} twice; keep one`);
    if ((name + value).includes("\0")) throw new Error("it holds the character %00; leave that out");
    settings.set(name, value);
  }
  settings.delete("embed");
  return settings;
}

/** @param {Settings} settings */
export function addressOf(settings) {
  const address = new URL(location.href);
  address.hash = new URLSearchParams([...settings]).toString();
  return address.href;
}
