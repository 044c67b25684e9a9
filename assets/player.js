// The step slider. It asks the server for nothing but images.
(window.semiconv ??= {}).player = (() => {
  const STEP_TIME = 400;
  let slider;
  let steps = null;
  let wanted = 1;
  let showing = null; // the promise of the step that is on its way to the screen
  let playing = null;

  const images = () => [...document.querySelectorAll("img[data-frames]")];
  const addressesAt = (k) => images().map((image) => `${image.dataset.frames}&k=${k}`);

  // A step appears whole: the cursor waits for the image, however slow the connection.
  async function catchUp() {
    let k, addresses;
    const isOutdated = () => String(addresses) !== String(addressesAt(k));
    do {
      k = wanted;
      addresses = addressesAt(k);
      const loads = await Promise.allSettled(addresses.map((src) => Object.assign(new Image(), { src }).decode()));
      if (isOutdated()) continue; // another experiment has arrived meanwhile
      if (loads.some((load) => load.status === "rejected")) {
        pause();
        semiconv.status.say(`The image of step ${k} did not arrive. Move the slider to try again.`, 5);
        continue;
      }
      images().forEach((image, index) => (image.src = addresses[index]));
      document.getElementById("step-label").textContent = `k = ${k}`;
      semiconv.plots.moveTo(k);
    } while (k !== wanted || isOutdated());
    showing = null;
  }

  function show(k) {
    slider.value = wanted = Math.max(1, Math.min(k, steps.last));
    return (showing ??= catchUp());
  }

  function go(k) {
    if (!steps) return undefined;
    const shown = show(k);
    semiconv.link.amend({ k: wanted });
    return shown;
  }

  function setPlaying(token) {
    playing = token;
    const button = document.getElementById("play");
    button.toggleAttribute("data-playing", Boolean(token));
    button.title = button.ariaLabel = token ? "Pause" : "Play";
  }

  const pause = () => setPlaying(null);

  async function play() {
    const token = {};
    setPlaying(token);
    let next = wanted >= steps.last ? 1 : wanted + 1;
    while (playing === token && steps && next <= steps.last) {
      await Promise.all([go(next), new Promise((resolve) => setTimeout(resolve, STEP_TIME))]);
      next = wanted + 1;
    }
    if (playing === token) pause();
  }

  function jump(k) {
    pause();
    go(k);
  }

  function onKey(event) {
    const offset = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const taken = event.target.closest("input:not([type=checkbox]), select, dialog");
    if (!steps || taken || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    if (offset) jump(wanted + offset);
    else if (event.key === " " && event.target === document.body) (playing ? pause : play)();
    else return;
    event.preventDefault();
  }

  return {
    pause,
    jump,
    current: () => wanted,
    toggle: () => (playing ? pause() : play()),
    step: (offset) => jump(wanted + offset),
    best() {
      pause();
      show(steps.best);
      semiconv.link.amend({ k: null });
    },
    reset(newSteps) {
      steps = newSteps;
      document.getElementById("player").toggleAttribute("data-active", Boolean(steps));
      if (!steps) return pause();
      slider.max = steps.last;
      // The slider may have moved since the request was sent.
      const k = semiconv.link.get("k");
      return show(k === undefined ? steps.best : /^[1-9]\d?\d?$/.test(k) && k <= 200 ? Number(k) : steps.k);
    },
    start() {
      slider = document.getElementById("step");
      slider.addEventListener("input", () => jump(slider.valueAsNumber));
      document.addEventListener("keydown", onKey);
    },
  };
})();
