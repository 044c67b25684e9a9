// The step slider, and Play. The slider picks an index into `slider_steps`, which are log-spaced in a long run.
semiconv.player = (() => {
  const STEP_TIME = 400;
  const LONGEST_PLAY = 15000;
  const NEAR_THE_END = 0.85; // the share of the slider past which Play starts again
  const NUMBER = new Intl.NumberFormat("en");
  let slider;
  let steps = null;
  let index = 0; // the slider's place in `slider_steps`
  let k = 1; // what the page shows
  let showing = null; // the promise of the step that is on its way to the screen
  let playing = null;
  let playedTo = null; // the index that Play reached last, from which it can go on

  const lastIndex = () => steps.slider_steps.length - 1;
  const indexOf = (step) => semiconv.frames.indexOf(steps.slider_steps, step);

  function writeLabels() {
    // A panel whose runs are shorter than the slider names its own last step.
    for (const label of document.querySelectorAll("[data-step]")) {
      label.textContent = NUMBER.format(Math.min(k, Number(label.dataset.step) || k));
    }
    slider.setAttribute("aria-valuetext", `step ${k}`);
    if (steps.sentences) semiconv.regions.show({ headline: steps.sentences[indexOf(k)] });
  }

  // Show steps until the page is where the slider is. The plots wait for the images, so a step appears whole.
  async function catchUp() {
    do {
      const step = steps.slider_steps[index];
      try {
        await semiconv.images.show(step);
      } catch {
        pause();
        semiconv.status.say(`The image of step ${step} did not arrive. Move the slider to try again.`, 5);
        break;
      }
      if (!steps) break;
      k = step;
      writeLabels();
      semiconv.grid.showStep();
    } while (k !== steps.slider_steps[index]);
    showing = null;
  }

  function show(wanted) {
    index = Math.max(0, Math.min(wanted, lastIndex()));
    slider.value = index + 1;
    showing ??= catchUp();
    return showing;
  }

  function go(wanted) {
    if (!steps) return undefined;
    const shown = show(wanted);
    semiconv.link.amend({ k: steps.slider_steps[index] });
    return shown;
  }

  function setPlaying(token) {
    playing = token;
    const button = document.getElementById("play");
    button.toggleAttribute("data-playing", Boolean(token));
    button.title = token ? "Pause" : "Play";
    button.setAttribute("aria-label", button.title);
    // A screen reader could not keep up.
    document.getElementById("headline").setAttribute("aria-live", token ? "off" : "polite");
  }

  const pause = () => setPlaying(null);

  async function play() {
    const token = {};
    setPlaying(token);
    const goesOn = steps && index < lastIndex() && (index === playedTo || index < NEAR_THE_END * lastIndex());
    let next = goesOn ? index + 1 : 0;
    while (playing === token && steps && next <= lastIndex()) {
      const time = Math.min(STEP_TIME, LONGEST_PLAY / steps.slider_steps.length);
      playedTo = next;
      await Promise.all([go(next), new Promise((resolve) => setTimeout(resolve, time))]);
      next = index + 1;
    }
    if (playing === token) pause();
  }

  function pauseAt(wanted) {
    pause();
    playedTo = null;
    go(wanted);
  }

  // Take up a new run. `resume` shows it, once its graphs are drawn.
  function reset(newSteps) {
    steps = newSteps;
    document.getElementById("player").toggleAttribute("data-active", Boolean(steps));
    if (!steps) return pause();
    slider.max = steps.slider_steps.length;
    // The slider may have moved since the request was sent.
    const asked = semiconv.link.get("k");
    if (asked === undefined) index = indexOf(steps.best);
    else index = indexOf(asked === steps.asked ? steps.k : Number(asked));
    k = steps.slider_steps[index];
    return writeLabels();
  }

  return {
    pause,
    reset,
    resume: () => show(index),
    current: () => k,
    bestStep: () => steps?.best,
    jump: (step) => steps && pauseAt(indexOf(step + 0.5)),
    toggle: () => (playing ? pause() : play()),
    canStep: (offset) => Boolean(steps?.slider_steps[index + offset]),
    step: (offset) => pauseAt(index + offset),
    best() {
      pause();
      show(indexOf(steps.best));
      semiconv.link.amend({ k: null });
    },
    start() {
      slider = document.getElementById("step");
      slider.addEventListener("input", () => pauseAt(slider.valueAsNumber - 1));
    },
  };
})();
