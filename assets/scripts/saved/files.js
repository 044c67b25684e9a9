// The files of a saved page, which lie in it as base64, or of a site, which are loaded when they are needed.
// This script runs first, and unpacks the others. layouts/saved/store.py describes the files.
semiconv.files = (() => {
  const { folder } = document.documentElement.dataset;
  const PICTURE = /picture-[0-9a-f]{20}\.(png|jpg)/g;
  const [awaited, packs, pictures] = [new Map(), new Map(), new Map()];

  const embedded = (name) => document.getElementById(`saved-${name}`)?.textContent;
  const run = (source) => document.head.appendChild(Object.assign(document.createElement("script"), source));

  function bytes(base64) {
    const text = atob(base64);
    const result = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) result[i] = text.charCodeAt(i);
    return result;
  }

  const loadScript = (name) =>
    new Promise((resolve, reject) => {
      awaited.set(name, resolve);
      // Its own call of `arrived` comes before its load event.
      const script = run({ src: `${folder}/${name}.js` });
      script.onload = script.onerror = () => {
        script.remove();
        reject(new Error(`${name} did not arrive`));
      };
    });

  async function text(name) {
    const packed = new Response(bytes(folder ? await loadScript(name) : embedded(name)));
    return new Response(packed.body.pipeThrough(new DecompressionStream("gzip"))).text();
  }

  function pack(number) {
    if (!packs.has(number)) {
      packs.set(number, text(`pack-${number}`).then(JSON.parse));
      packs.get(number).catch(() => packs.delete(number));
    }
    return packs.get(number);
  }

  function pictureAddress(name, suffix) {
    if (folder) return `${folder}/${name}`;
    if (!pictures.has(name) && embedded(name)) {
      const type = suffix === "png" ? "image/png" : "image/jpeg";
      pictures.set(name, URL.createObjectURL(new Blob([bytes(embedded(name))], { type })));
    }
    return pictures.get(name) ?? name;
  }

  // Return a fresh copy of a value, with each chunk in place of its reference, and an address for each picture.
  async function expand(value) {
    if (typeof value === "string") return value.replace(PICTURE, pictureAddress);
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return typeof value[0] === "number" ? [...value] : Promise.all(value.map(expand));
    if (value.$) return expand((await pack(value.$[0]))[value.$[1]]);
    const values = await Promise.all(Object.values(value).map(expand));
    return Object.fromEntries(Object.keys(value).map((key, index) => [key, values[index]]));
  }

  addEventListener("DOMContentLoaded", async () => {
    try {
      const [program, index] = await Promise.all([text("program"), text("index")]);
      run({ text: program }).remove();
      semiconv.saved.start(JSON.parse(index));
    } catch (error) {
      document.getElementById("contents").textContent = window.DecompressionStream
        ? "A part of this page is missing. Load it again, or ask for a new copy."
        : "This page needs a newer browser: at least Safari 16.4, Firefox 115 or a recent Chrome.";
      throw error;
    }
  });

  return { expand, arrived: (name, base64) => awaited.get(name)(base64) };
})();
