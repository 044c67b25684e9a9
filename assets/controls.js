// Keeps the sidebar and the tabs in step with the link, in both directions.
(window.semiconv ??= {}).controls = (() => {
  const NICE_DIGITS = [1, 1.5, 2, 3, 5, 7];
  let states = {};
  const known = {}; // each control's props, as JSON: a value that differs from these is the user's doing

  function setProp(key, name, value) {
    const json = JSON.stringify(value);
    if ((known[key] ??= {})[name] === json) return;
    known[key][name] = json;
    dash_clientside.set_props(`set-${key}`, { [name]: value });
  }

  function show(answer) {
    states = answer.controls;
    for (const [key, state] of Object.entries(states)) {
      for (const [name, value] of Object.entries(state.props)) setProp(key, name, value);
      const field = document.getElementById(`field-${key}`);
      field.hidden = state.hidden;
      field.querySelector("input[type=text]")?.setAttribute("aria-invalid", state.invalid);
      if (state.invalid) field.closest("details")?.setAttribute("open", "");
      field.querySelector("input[type=range]")?.moveTo(state.number);
    }
    for (const tab of document.querySelectorAll(".tabs a")) tab.ariaCurrent = tab.dataset.view === answer.view ? "page" : null;
    document.getElementById("page").dataset.view = answer.view;
  }

  function edited() {
    const changes = {};
    for (const { prop_id: id, value } of dash_clientside.callback_context.triggered) {
      const key = id.slice("set-".length, -".value".length);
      if (!states[key] || known[key].value === JSON.stringify(value)) continue;
      const before = JSON.parse(known[key].value);
      known[key].value = JSON.stringify(value);
      if (key === "methods" && !value.length) {
        setProp(key, "value", before);
        semiconv.status.say("At least one method must stay ticked.");
        continue;
      }
      changes[key] = Array.isArray(value) ? value.join(",") || "0" : value;
      for (const dropped of states[key].drops?.[value] ?? []) changes[dropped] = null;
    }
    if (Object.keys(changes).length) semiconv.actions.change(changes);
  }

  // Dash's slider has no log scale and no accessible name, so this is the browser's own.
  function addSlider(holder) {
    const { slider: key, low, high, label } = holder.dataset;
    const decades = Array.from({ length: 20 }, (_, index) => index - 12);
    const values = decades.flatMap((power) => NICE_DIGITS.map((digits) => Number(`${digits}e${power}`)));
    const stops = values.filter((value) => value >= Number(low) && value <= Number(high));
    const input = Object.assign(document.createElement("input"), { type: "range", max: stops.length - 1, ariaLabel: label });
    let dragging = false;
    input.moveTo = (number) => {
      input.value = Math.max(0, stops.findLastIndex((value) => value <= number));
      input.ariaValueText = String(number);
    };
    input.addEventListener("input", () => {
      const value = stops[input.value];
      const text = value < 0.001 ? value.toExponential() : String(value);
      setProp(key, "value", text);
      semiconv.link[dragging ? "amend" : "change"]({ [key]: text });
      dragging = true;
      semiconv.loader.loadNext();
    });
    input.addEventListener("change", () => (dragging = false));
    holder.append(input);
  }

  return { show, edited, start: () => document.querySelectorAll("[data-slider]").forEach(addSlider) };
})();
