// The files of a saved page, which lie in it as base64, or of a site, whose archives are loaded when they are needed.
// This script runs first, and starts the others. layouts/saved/store.py describes the files.
semiconv.files = (() => {
  const SHOWN_PICTURE = /(<img[^>]* src=")(picture-[0-9a-f]{20}\.(?:png|jpg))/g;
  const loaded = {}; // a site's files as base64, by name
  const archiveOf = new Map(); // for each of a site's files, the path of the script that holds it
  const [archives, packs, pictures] = [new Map(), new Map(), new Map()];

  const byId = (id) => document.getElementById(id);
  const run = (source) => document.head.appendChild(Object.assign(document.createElement("script"), source));

  function bytes(name) {
    const text = atob(loaded[name] ?? byId(`saved-${name}`).textContent);
    const result = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) result[i] = text.charCodeAt(i);
    return result;
  }

  // Return the promise that `make` gives, made once for each key. One that fails is made again the next time.
  function once(promises, key, make) {
    if (!promises.has(key)) {
      promises.set(key, make(key));
      promises.get(key).catch(() => promises.delete(key));
    }
    return promises.get(key);
  }

  function loadScript(src) {
    const script = run({ src });
    const hasRun = new Promise((onload, onerror) => Object.assign(script, { onload, onerror }));
    return hasRun.finally(() => script.remove());
  }

  // Wait until a file is at hand.
  async function load(name) {
    if (!archiveOf.has(name)) return;
    await once(archives, archiveOf.get(name), async (path) => {
      await loadScript(path);
      if (!loaded[name]) throw new Error(`${path} is damaged`);
    });
  }

  async function text(name) {
    await load(name);
    return new Response(new Response(bytes(name)).body.pipeThrough(new DecompressionStream("gzip"))).text();
  }

  const pack = (number) => once(packs, number, () => text(`pack-${number}`).then(JSON.parse));

  // Return the address of a picture that is at hand.
  function addressOf(name) {
    const type = name.endsWith(".png") ? "image/png" : "image/jpeg";
    if (!pictures.has(name)) pictures.set(name, URL.createObjectURL(new Blob([bytes(name)], { type })));
    return pictures.get(name);
  }

  // Return a fresh copy of a value, with each chunk in place of its reference, and an address in each <img>.
  async function expand(value) {
    if (typeof value === "string") {
      await Promise.all([...value.matchAll(SHOWN_PICTURE)].map((match) => load(match[2])));
      return value.replace(SHOWN_PICTURE, (_, start, name) => start + addressOf(name));
    }
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return typeof value[0] === "number" ? [...value] : Promise.all(value.map(expand));
    if (value.$) return expand((await pack(value.$[0]))[value.$[1]]);
    const values = await Promise.all(Object.values(value).map(expand));
    return Object.fromEntries(Object.keys(value).map((key, index) => [key, values[index]]));
  }

  async function start() {
    if (byId("saved-program")) run({ text: await text("program") }).remove();
    const index = JSON.parse(await text("index"));
    for (const [path, names] of Object.entries(index.archives)) for (const name of names) archiveOf.set(name, path);
    byId("with-scripts").hidden = false;
    semiconv.saved.start(index);
    byId("without-scripts").remove();
  }

  function explainFailure(error) {
    byId("with-scripts").hidden = true;
    byId("without-scripts").classList.add("failed");
    byId("without-scripts").lastChild.textContent = window.DecompressionStream
      ? "A part of this page is missing. Load it again, or ask for a new copy."
      : "This page needs a newer browser: at least Safari 16.4, Firefox 115 or a recent Chrome.";
    throw error;
  }

  addEventListener("DOMContentLoaded", () => start().catch(explainFailure));

  return { expand, load, addressOf, arrived: (files) => Object.assign(loaded, files) };
})();
