// Sends files to api/upload, from the dialog or dropped on the page.
semiconv.upload = (() => {
  const IMAGE_NAME = /\.(png|jpe?g|tiff?|webp|gif|bmp|heic|avif)$/i;
  const inputs = {};
  let sending = null;

  const dialog = () => document.getElementById("upload");

  function report(text, failed = false) {
    const line = document.getElementById("upload-status");
    line.textContent = text;
    line.className = failed ? "notice fault" : "";
    if (!dialog().open) dialog().showModal();
  }

  function show(query) {
    dialog().close();
    for (const input of Object.values(inputs)) input.value = "";
    const keys = Object.fromEntries(new URLSearchParams(query));
    // One picture in place of another keeps the blur and the methods.
    const staysOnBlur = keys.problem === "blur" && semiconv.link.get("problem") === "blur";
    if (staysOnBlur) semiconv.actions.change({ ...keys, k: null, view: null, lesson: null, part: null });
    else semiconv.actions.open(query);
  }

  function send(files) {
    const megabytes = (bytes) => Math.ceil(bytes / 2 ** 20);
    const size = Object.values(files).reduce((sum, file) => sum + file.size, 0);
    const limit = Number(dialog().dataset.limit);
    if (size > limit) return report(`That is ${megabytes(size)} MB, and the limit is ${megabytes(limit)} MB.`, true);
    const form = new FormData();
    for (const [name, file] of Object.entries(files)) form.append(name, file);
    sending?.abort();
    const request = (sending = Object.assign(new XMLHttpRequest(), { responseType: "json" }));
    request.upload.onprogress = ({ loaded, total }) =>
      report(loaded < total ? `Sending… ${Math.round((100 * loaded) / total)}%` : "Reading…");
    request.onerror = () => report("The upload did not get through. Check the connection, and try again.", true);
    request.onload = () => {
      if (request.status === 200) return show(request.response.query);
      if (request.status !== 503)
        return report(request.response?.error ?? `The server refused the upload (status ${request.status}).`, true);
      report("The server is busy. Trying again…");
      return setTimeout(() => sending === request && send(files), 2000);
    };
    request.open("POST", "api/upload");
    request.send(form);
    return report("Sending…");
  }

  function sendSystem() {
    const chosen = ["A", "b", "x"].filter((name) => inputs[name].files.length);
    if (!chosen.includes("A")) return report("Choose a file for A.", true);
    return send(Object.fromEntries(chosen.map((name) => [name, inputs[name].files[0]])));
  }

  // By a word of its name, as in "shaw_b.csv" or "x_true.txt".
  function roleOf(file) {
    const words = file.name
      .toLowerCase()
      .replace(/\.\w+$/, "")
      .split(/[^a-z]+/);
    const names = { A: ["a", "matrix"], b: ["b", "rhs"], x: ["x", "xtrue", "solution"] };
    const roles = Object.keys(names).filter((role) => names[role].some((name) => words.includes(name)));
    return roles.length === 1 ? roles[0] : null;
  }

  function choose(role, file) {
    const transfer = new DataTransfer();
    transfer.items.add(file);
    inputs[role].files = transfer.files;
  }

  function dropped(files) {
    if (files.length === 1 && (files[0].type.startsWith("image/") || IMAGE_NAME.test(files[0].name)))
      return send({ image: files[0] });
    if (!dialog().open) for (const input of Object.values(inputs)) input.value = "";
    const roles = files.map(roleOf);
    if (roles.filter((role) => !role).length === 1 && !roles.includes("A")) roles[roles.indexOf(null)] = "A";
    if (roles.includes(null) || new Set(roles).size < roles.length) {
      return report("The names of these files do not say which is A, b and x. Choose each one here.", true);
    }
    files.forEach((file, index) => choose(roles[index], file));
    return sendSystem();
  }

  function start() {
    addEventListener("dragover", (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", Boolean(dialog()));
    });
    addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
    addEventListener("drop", (event) => {
      document.body.classList.remove("dropping");
      if (!event.dataTransfer.files.length || event.target.matches?.("input[type=file]")) return;
      event.preventDefault();
      if (dialog()) dropped([...event.dataTransfer.files]);
      else semiconv.status.say("Uploads are turned off on this server.", 5);
    });
    for (const input of document.querySelectorAll("#upload input")) inputs[input.name] = input;
    inputs.image?.addEventListener("change", () => inputs.image.files.length && send({ image: inputs.image.files[0] }));
    dialog()?.addEventListener("close", () => {
      sending?.abort();
      sending = null;
    });
  }

  return { start, sendSystem, open: () => report("") };
})();
