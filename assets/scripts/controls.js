// The sidebar and the tabs: they show the link's settings, and write the user's changes to it.
semiconv.controls = (() => {
  const TYPING_PAUSE = 800;
  const NICE_DIGITS = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8];
  let states = {};
  let run; // the canonical query of the run that the states belong to
  let typing = null; // the box whose text has not reached the link yet
  let timer;
  let lastSlider = null; // the key of the slider that was moved last
  let dragging = false;

  const controlsOf = (key, selector = "") => [...document.querySelectorAll(`#controls [name=${key}]${selector}`)];

  // Return the round numbers that a logarithmic slider steps through.
  function sliderValues({ name, dataset: { low, high } }) {
    if (semiconv.saved) return semiconv.saved.numbers(name);
    const powers = Array.from({ length: 20 }, (_, index) => index - 12);
    const values = powers.flatMap((power) => NICE_DIGITS.map((digits) => Number(`${digits}e${power}`)));
    return values.filter((value) => value >= Number(low) && value <= Number(high));
  }

  const fill = {
    text(box, { text, invalid, mistake }) {
      if (semiconv.formulas.draftOf(box.name)) return;
      if (box !== typing) box.value = text;
      box.setAttribute("aria-invalid", invalid);
      if (semiconv.formulas.has(box.name)) semiconv.formulas.say(box.name, mistake);
    },
    checkbox(box, { ticked, off, names }) {
      box.checked = ticked.includes(box.value);
      box.disabled = Boolean(off?.[box.value]);
      const row = box.closest(".method");
      if (!row) return;
      row.classList.toggle("ticked", box.checked);
      row.classList.toggle("off", box.disabled);
      row.hidden = !names[box.value];
      box.parentElement.lastChild.textContent = names[box.value] ?? "";
    },
    range(slider, { number }) {
      const values = sliderValues(slider);
      slider.max = values.length - 1;
      slider.value = semiconv.frames.indexOf(values, number);
      slider.setAttribute("aria-valuetext", number);
    },
    "select-one"(select, { chosen, options, invalid }) {
      const offered = [...select.options].map(({ value, text }) => [value, text]);
      if (String(offered) !== String(options)) {
        select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
      }
      if (select.value !== chosen) select.value = chosen;
      select.setAttribute("aria-invalid", invalid);
    },
  };

  function fillField(key, state) {
    for (const control of controlsOf(key)) fill[control.type](control, state);
    const field = document.getElementById(`field-${key}`);
    field.hidden = state.hidden;
    const next = state.above && document.getElementById(`field-${state.above}`);
    if (next && field.parentElement !== next.parentElement) next.before(field);
    if (state.invalid) field.closest("details")?.setAttribute("open", "");
  }

  // Put an answer's states into the controls. `isBehind` says that a slider has moved on since it was asked for.
  function show(answer, isBehind) {
    semiconv.link.addMissing(answer.lesson_keys);
    [states, run] = [answer.controls, answer.run];
    for (const [key, state] of Object.entries(states)) {
      const isOutdated = semiconv.edits.areWaiting() || (isBehind && key === lastSlider);
      if (!isOutdated) fillField(key, state);
    }
    for (const tab of document.querySelectorAll(".tabs a")) {
      if (tab.dataset.view === answer.view) tab.setAttribute("aria-current", "page");
      else tab.removeAttribute("aria-current");
    }
    document.getElementById("page").dataset.view = answer.view;
    document.documentElement.toggleAttribute("data-present", answer.present);
    semiconv.saved?.limitSidebar();
  }

  // Return all that giving a key this value changes in the link.
  function changesOf(key, value) {
    const { linked, derived } = states[key];
    const number = Number(value.replace(",", "."));
    const changes = { ...(linked?.[value] ?? linked?.["*"]) };
    if (derived && number > 0) changes[derived.key] = Math.round(derived.times * number + derived.plus);
    changes[key] = value;
    // A lesson's Try link may have changed this key alone.
    return !semiconv.saved || semiconv.saved.allows(changes) ? changes : { [key]: value };
  }

  // Return the value of a group of checkboxes, once one of them has been ticked or unticked.
  function ticked(box, isTicked) {
    const isOn = (other) => (other === box ? isTicked : states[box.name].ticked.includes(other.value));
    const boxes = controlsOf(box.name).filter(isOn);
    return boxes.map(({ value }) => value).join(",") || "0";
  }

  function write(control, value) {
    const key = control.name;
    if (key === "methods" && value === "0") {
      control.checked = true;
      semiconv.status.say("At least one method must stay ticked.");
    } else if (value !== semiconv.link.get(key)) {
      semiconv.actions.changeNow(changesOf(key, value));
    }
  }

  // Write a control's value to the link. `isFinished` is false for text in which the user has only paused.
  function commit(control, isFinished = true) {
    const { name: key, type, checked } = control;
    const text = control.value.trim();
    if (control === typing) {
      clearTimeout(timer);
      typing = null;
    }
    // A method that is unticked stays in the list, to be ticked again.
    control.closest(".method")?.classList.add("recent");
    if (semiconv.formulas.has(key) && !semiconv.saved) {
      semiconv.formulas.propose(key, text, isFinished);
      return;
    }
    const needsAnswer = "linked" in states[key] || "derived" in states[key];
    semiconv.edits.add(() => write(control, type === "checkbox" ? ticked(control, checked) : text), needsAnswer);
  }

  // Write a slider's value to the link. One drag is one step in the history.
  function slide(slider) {
    const value = sliderValues(slider)[slider.value];
    const text = value > 0 && value < 0.001 ? value.toExponential() : String(value);
    const writeLink = dragging ? semiconv.link.amend : semiconv.link.change;
    controlsOf(slider.name, "[type=text]")[0].value = text;
    [lastSlider, dragging] = [slider.name, true];
    semiconv.edits.add(() => {
      writeLink({ [slider.name]: text });
      semiconv.loader.loadNext();
    });
  }

  function onTyping(box) {
    clearTimeout(timer);
    typing = box;
    if (semiconv.formulas.has(box.name)) semiconv.formulas.onTyping(box.name);
    if (box.value.trim()) timer = setTimeout(() => commit(box, false), TYPING_PAUSE);
  }

  function listAllMethods(button) {
    const isOpen = document.getElementById("set-methods").classList.toggle("all");
    button.setAttribute("aria-expanded", isOpen);
    button.textContent = isOpen ? "Done" : "+ Add a method";
    for (const row of document.querySelectorAll(".method.recent")) row.classList.remove("recent");
  }

  function start() {
    const sidebar = document.getElementById("controls");
    sidebar.addEventListener("input", ({ target }) => ({ range: slide, text: onTyping })[target.type]?.(target));
    sidebar.addEventListener("change", ({ target }) => {
      if (target.type === "range") dragging = false;
      else if (target.name) commit(target);
    });
    sidebar.addEventListener("focusout", ({ target }) => target === typing && commit(target));
  }

  return { show, start, listAllMethods, changesOf, ticked, run: () => run };
})();
