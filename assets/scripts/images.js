// The pictures that follow the step. Each has the address of its frames, less the step, in `data-frames`, and its
// caption at each of its steps in `data-captions`. Frames are fetched ahead, so that the slider waits for no request.
// In a saved page, `data-frames` lists a file's name for each step.
semiconv.images = (() => {
  const MOST_PIXELS = 2 ** 24; // of the frames that are held: 64 MB once decoded
  const QUIET_TIME = 1000; // before frames are fetched ahead, as one change of the settings often follows another
  const SLOW_ANSWER = 150;
  const cache = new Map(); // for each address, an image, the promise of its decoding, and a way to reject that
  const frameLists = new WeakMap();
  let step = 1;
  let fetching = false;
  let quietUntil = 0;

  const page = () => document.getElementById("page");
  const isReady = () => page().dataset.state === "ready";
  const animatedImages = () => [...document.querySelectorAll("img[data-frames]")];
  const fixedImages = () => [...document.querySelectorAll(".frame img:not([data-frames])")];
  const pause = (time) => new Promise((resolve) => setTimeout(resolve, time));

  // Return a picture's steps, captions and addresses, which are parsed again only when its attributes change.
  function frameListOf(image) {
    const { frames, captions } = image.dataset;
    const known = frameLists.get(image)?.read;
    if (known?.frames !== frames || known.captions !== captions) {
      const [listed, parsed] = [frames.startsWith("{") && JSON.parse(frames), JSON.parse(captions)];
      const steps = Object.keys(parsed).map(Number);
      frameLists.set(image, {
        read: { frames, captions },
        addressAt: (k) => (listed ? listed[k] : `${frames}&k=${k}`),
        captions: parsed,
        steps: steps.sort((a, b) => a - b),
      });
    }
    return frameLists.get(image);
  }

  // Return the frame that lies `offset` places from the one for step k, if there is one.
  function frameOf(image, k, offset = 0) {
    const { steps, captions, addressAt } = frameListOf(image);
    const own = steps[semiconv.frames.indexOf(steps, k) + offset];
    return own && { image, address: addressAt(own), caption: captions[own] };
  }

  const framesAt = (k) => animatedImages().map((image) => frameOf(image, k));
  const addressesAt = (k) => framesAt(k).map(({ address }) => address);

  const sourceOf = (address) => semiconv.files?.addressOf(address) ?? address;

  async function decode(image, address) {
    if (semiconv.files) await semiconv.files.load(address);
    image.src = sourceOf(address);
    await image.decode();
  }

  function preload(address) {
    if (!cache.has(address)) {
      const image = new Image();
      const entry = { image };
      // Chromium never settles the decoding of an image that was cancelled.
      entry.decoded = new Promise((resolve, reject) => {
        entry.cancel = reject;
        decode(image, address).then(resolve, reject);
      });
      entry.decoded.catch(() => cache.get(address) === entry && cache.delete(address));
      cache.set(address, entry);
    }
    return cache.get(address).decoded;
  }

  // Return the addresses worth holding, the most urgent first. It looks further ahead than back, as users do.
  function nearby() {
    const images = animatedImages();
    const pixels = images.reduce((sum, image) => sum + image.naturalWidth * image.naturalHeight, 0);
    const longest = Math.max(0, ...images.map((image) => frameListOf(image).steps.length));
    const offsets = Array.from({ length: 2 * longest }, (_, index) => index - longest);
    const distance = (offset) => (offset < 0 ? -2 * offset : offset);
    const frames = offsets
      .sort((a, b) => distance(a) - distance(b))
      .flatMap((offset) => images.flatMap((image) => frameOf(image, step, offset)?.address ?? []));
    return new Set(frames.slice(0, images.length * Math.max(3, Math.floor(MOST_PIXELS / (pixels || MOST_PIXELS)))));
  }

  // Drop the frames of other runs and of distant steps, and a request that would delay the next run.
  function release() {
    const [wanted, needed] = [nearby(), addressesAt(step)];
    for (const [address, { image, cancel }] of cache) {
      if (wanted.has(address) && (image.complete || isReady() || needed.includes(address))) continue;
      cache.delete(address);
      image.removeAttribute("src"); // which cancels its request
      cancel(new Error("cancelled"));
    }
  }

  // Fetch the nearby frames: one request at a time, and none while the page is asking for another run.
  async function fetchAhead() {
    if (fetching) return;
    fetching = true;
    try {
      while (animatedImages().length) {
        if (!isReady() || performance.now() < quietUntil) {
          await pause(50);
          continue;
        }
        const next = [...nearby()].find((address) => !cache.has(address));
        if (!next) break;
        const start = performance.now();
        await preload(next);
        const took = performance.now() - start;
        if (took > SLOW_ANSWER) await pause(took / 2); // the server has others to serve
      }
    } catch {
      // The next move of the slider starts again, and says so if its own frame is missing.
    } finally {
      fetching = false;
    }
  }

  // Start to fetch ahead at once, as the user is moving the slider or is about to.
  function stopWaiting() {
    quietUntil = 0;
  }

  function paint({ image, address, caption }) {
    if (image.getAttribute("src") !== sourceOf(address) || !image.naturalWidth) image.src = sourceOf(address);
    image.alt = caption;
    const label = image.closest("figure")?.querySelector("figcaption > :last-child");
    if (label) label.textContent = caption;
  }

  // Return a promise that a fixed picture loads, or null if it has. One that failed earlier is asked for again.
  function whenLoaded(image) {
    if (image.complete && image.naturalWidth) return null;
    if (image.complete) image.setAttribute("src", image.getAttribute("src"));
    return new Promise((resolve, reject) => {
      image.addEventListener("load", resolve, { once: true });
      image.addEventListener("error", reject, { once: true });
    });
  }

  // Show step k in all pictures. The promise is rejected if one does not arrive.
  async function show(k) {
    if (k !== step) stopWaiting();
    step = k;
    const asked = addressesAt(k);
    const allLoaded = Promise.all([...fixedImages().map(whenLoaded), ...asked.map(preload)]);
    const [{ reason }] = await Promise.allSettled([allLoaded]);
    if (String(asked) !== String(addressesAt(k))) return show(k); // another experiment has arrived meanwhile
    if (reason) throw reason;
    framesAt(k).forEach(paint);
    semiconv.zoom.resetForNewImage();
    release();
    fetchAhead();
  }

  function start() {
    const watcher = new MutationObserver(() => {
      quietUntil = performance.now() + QUIET_TIME;
      release();
    });
    watcher.observe(page(), { subtree: true, attributeFilter: ["data-state", "data-frames"] });
    for (const type of ["pointerenter", "focusin"])
      document.getElementById("player").addEventListener(type, stopWaiting);
    semiconv.zoom.start();
  }

  return { show, start };
})();
