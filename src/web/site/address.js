// The settings in the page's address, such as #scene=falcon&look.sky=dawn. They follow the #, which a browser does
// not send to the server.

/** @typedef {Map<string, string>} Settings "scene", "text" and scene keys, with their values. */

// A link that was copied from a page's source has &amp; for each &.
const parts = () => new URLSearchParams(location.hash.slice(1).replace(/&amp;/g, "&"));

export const isEmbedded = () => ![null, "false", "0"].includes(parts().get("embed"));

/** @returns {Settings} */
export function readAddress() {
  if ([...new URLSearchParams(location.search).keys()].some((name) => /^(scene|text|embed)$|\./.test(name)))
    throw new Error("its settings follow a ?; put a # in place of that");
  const settings = new Map();
  for (const [given, text] of parts()) {
    const word = given.trim().toLowerCase();
    if (word === "embed" || word.startsWith("utm_")) continue; // Newsletters add the latter to links.
    // A bare word, as in #falcon, is a scene.
    const [name, value] = text || /^(scene|text)$|\./.test(word) ? [word, text] : ["scene", word];
    if (settings.has(name)) throw new Error(`it gives ${name.slice(0, 60)} twice; keep one`);
    if ((name + value).includes("\0")) throw new Error("it holds the character %00; leave that out");
    settings.set(name, value);
  }
  return settings;
}

/** @param {Settings} settings */
export function addressOf(settings) {
  const address = new URL(location.href);
  address.search = "";
  address.hash = new URLSearchParams([...settings]).toString();
  return address.href;
}
