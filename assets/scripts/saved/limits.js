// The start of a saved page, which turns off each control that leads to a link that was not saved. Controls are known
// by their kind, so a new one needs nothing here. Should one slip through, link.js still refuses its link.
semiconv.saved = (() => {
  const NOT_SAVED = "Not saved in this page.";
  const { home } = document.documentElement.dataset;

  const all = (selector) => [...document.querySelectorAll(selector)];
  const command = () => document.getElementById("saved-command"); // which a page made from arrays lacks
  const allows = (changes, query) => semiconv.source.holds(semiconv.link.after(changes, query));
  const allowsValue = (key, value) => allows(semiconv.controls.changesOf(key, value));
  const values = (key) => semiconv.source.values(key).filter((value) => allowsValue(key, value));

  function setEnabled(control, isOn) {
    control.toggleAttribute("data-unsaved", !isOn);
    if (control.matches("a")) control.setAttribute("aria-disabled", !isOn);
    else control.disabled = !isOn;
  }

  function limitMenu(select, isOn) {
    for (const option of select.options) setEnabled(option, option.selected || isOn(option.value));
    setEnabled(select, select.querySelectorAll("option:not([disabled])").length > 1);
  }

  // Let a text box offer the saved values as one types, and turn it off if there is no other.
  function limitBox(box) {
    const saved = values(box.name);
    const list = box.list ?? document.body.appendChild(document.createElement("datalist"));
    list.id = `saved-values-${box.name}`;
    list.replaceChildren(...saved.map((value) => new Option(value, value)));
    box.setAttribute("list", list.id);
    const hasOther = saved.some((value) => value !== box.value && Number(value) !== Number(box.value || NaN));
    setEnabled(box, hasOther);
  }

  function limitSidebar() {
    for (const control of all("#controls [name]")) {
      const { name, type } = control;
      if (type === "text") limitBox(control);
      else if (type === "range") setEnabled(control, values(name).length > 1);
      else if (type === "checkbox")
        setEnabled(control, allowsValue(name, semiconv.controls.ticked(control, !control.checked)));
      else limitMenu(control, (value) => allowsValue(name, value));
    }
    const canAdd = document.querySelector("#set-methods.all, #set-methods input:enabled:not(:checked)");
    document.querySelector("[data-action=listAllMethods]").hidden = !canAdd;
  }

  // Return the query of the Lessons or Paper tab alone, if it is saved. They have settings of their own.
  function bareQuery(tab) {
    const query = `view=${tab.dataset.view}`;
    return ["lessons", "paper"].includes(tab.dataset.view) && allows({}, query) ? query : null;
  }

  function limitTheRest() {
    for (const select of all("select.setter")) limitMenu(select, (value) => allows(JSON.parse(value)));
    for (const control of all("[data-action], a[href^='?'], .tabs a")) {
      const changes = semiconv.actions.changesOf(control);
      if (changes) setEnabled(control, allows(changes) || Boolean(bareQuery(control)));
      else if (control.matches("a")) setEnabled(control, allows({}, control.getAttribute("href")));
    }
    document.getElementById("picker").closest(".menu").hidden = !document.querySelector("#picker > :enabled");
    writeCommand();
  }

  function writeCommand() {
    if (command()) command().textContent = `semiconv open "?${semiconv.link.query()}"`;
  }

  function onClick(event) {
    const link = event.target.closest("a");
    const isDetour = link?.matches(".tabs a") && bareQuery(link) && !allows(semiconv.actions.changesOf(link));
    if (!isDetour && !link?.hasAttribute("data-unsaved")) return;
    event.preventDefault();
    event.stopPropagation();
    if (isDetour) semiconv.actions.open(bareQuery(link));
    else semiconv.status.say(NOT_SAVED);
  }

  function refuses(keys) {
    if (semiconv.source.holds(keys)) return false;
    semiconv.status.say(`${NOT_SAVED} The sidebar says how to go further.`, 5);
    return true;
  }

  // Go to the page's first link if the address has no query, or one that is not saved.
  function goHomeIfUnsaved() {
    const keys = semiconv.link.after({});
    if (semiconv.source.isEmpty(keys) || refuses(keys)) semiconv.link.replace(semiconv.link.after({}, home));
  }

  function start(index) {
    const [page, note] = ["page", "saved-note"].map((id) => document.getElementById(id));
    semiconv.source.read(index);
    document.getElementById("controls").append(note);
    note.hidden = false;
    document.getElementById("exports").closest(".menu").hidden = true;
    document.querySelector("[data-action=copyLink]").hidden = !command();
    document.querySelector("h1 a").href = `?${home}`;
    document.addEventListener("click", onClick, { capture: true });
    new MutationObserver(limitTheRest).observe(page, { attributeFilter: ["data-state"] });
    new MutationObserver(writeCommand).observe(document.getElementById("step"), {
      attributeFilter: ["aria-valuetext"],
    });
    goHomeIfUnsaved();
    semiconv.start();
  }

  const numbers = (key) => Array.from(values(key), Number).sort((a, b) => a - b);

  // Return the saved value of a key that is nearest to a number on a log scale, and goes with some other changes.
  function nearest(key, number, changes) {
    const distance = (value) => Math.abs(Math.log(value / number));
    const saved = semiconv.source.values(key).filter((value) => allows({ ...changes, [key]: value }));
    return saved.sort((a, b) => distance(a) - distance(b))[0];
  }

  return { start, allows, refuses, limitSidebar, numbers, nearest };
})();
