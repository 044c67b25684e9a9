// Sends files to api/upload, from the dialog or dropped on the page.
semiconv.upload = (() => {
  const IMAGE_ENDING = /\.(png|jpe?g|tiff?|webp|gif|bmp|hei[cf]|avif|p[bgpnf]m)$/i;
  const ARRAY_ENDING = /\.(mat|np[yz])$/i;
  // The words that tell a file's role, as in "shaw_b.csv" or "x_true.txt".
  const WORDS = {
    A: ["a", "matrix"],
    b: ["b", "rhs", "sinogram", "sino"],
    x: ["x", "xtrue", "solution"],
  };
  const IMAGE_WORDS = ["image", "img", "picture", "photo"];
  const inputs = {};
  let sending = null;
  let sent = {}; // the last system's files, and the id that it got

  const dialog = () => document.getElementById("upload");

  function report(text, failed = false) {
    const line = document.getElementById("upload-status");
    line.textContent = text;
    line.className = failed ? "notice fault" : "";
    if (!dialog().open) dialog().showModal();
  }

  function clear() {
    for (const input of Object.values(inputs)) input.value = "";
  }

  // One picture in place of another keeps the blur and the methods, but not what was chosen to suit the last one.
  function replacing(keys) {
    const { get } = semiconv.link;
    const suited = get("blurred") || !/^[0-9a-f]{32}$/.test(get("image")) ? ["n", "steps", "noise_estimate"] : [];
    const dropped = ["k", "view", "lesson", "part", "blurred", "colour", "color", ...suited];
    return { ...Object.fromEntries(dropped.map((key) => [key, null])), ...keys };
  }

  function show(answer, files) {
    dialog().close();
    clear();
    const keys = Object.fromEntries(new URLSearchParams(answer.query));
    if (answer.has_colour) keys.colour = 1;
    sent = { id: keys.upload, files };
    if (keys.problem === "blur" && semiconv.link.get("problem") === "blur") semiconv.actions.change(replacing(keys));
    else semiconv.actions.open(String(new URLSearchParams(keys)).replaceAll("%2C", ","));
  }

  function send(files) {
    const megabytes = (bytes) => Math.ceil(bytes / 2 ** 20);
    const size = Object.values(files).reduce((sum, file) => sum + file.size, 0);
    const limit = Number(dialog().dataset.limit);
    if (size > limit) return report(`That is ${megabytes(size)} MB, and the limit is ${megabytes(limit)} MB.`, true);
    const form = new FormData();
    for (const [name, file] of Object.entries(files)) form.append(name, file);
    sending?.abort();
    const request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    sending = request;
    request.upload.onprogress = ({ loaded, total }) =>
      report(loaded < total ? `Sending… ${Math.round((100 * loaded) / total)}%` : "Reading…");
    request.onerror = () => report("The upload did not get through. Check the connection, and try again.", true);
    request.onload = () => {
      if (request.status === 200) return show(request.response, files);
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

  function isNamed(file, words) {
    const stem = file.name.toLowerCase().replace(/\.\w+(\.gz)?$/, "");
    return stem.split(/[^a-z]+/).some((word) => words.includes(word));
  }

  function roleOf(file) {
    const roles = Object.keys(WORDS).filter((role) => isNamed(file, WORDS[role]));
    return roles.length === 1 ? roles[0] : null;
  }

  const isImageFile = (file) => file.type.startsWith("image/") || IMAGE_ENDING.test(file.name);
  // Any matrix could be a picture, so only its name can say.
  const isImageArray = (file) => ARRAY_ENDING.test(file.name) && isNamed(file, IMAGE_WORDS) && !roleOf(file);

  function choose(role, file) {
    const transfer = new DataTransfer();
    transfer.items.add(file);
    inputs[role].files = transfer.files;
  }

  function dropped(files) {
    if (files.length === 1 && (isImageFile(files[0]) || isImageArray(files[0]))) return send({ image: files[0] });
    if (files.every(isImageFile)) return report("Drop one picture at a time.", true);
    if (!dialog().open) clear();
    const roles = files.map(roleOf);
    if (roles.filter((role) => !role).length === 1 && !roles.includes("A")) roles[roles.indexOf(null)] = "A";
    if (roles.includes(null) || new Set(roles).size < roles.length) {
      return report("The names of these files do not say which is A, b and x. Choose each one here.", true);
    }
    // A alone is shown at once, so a b or an x that is dropped next joins the system on screen.
    if (!roles.includes("A") && !inputs.A.files.length && sent.id && sent.id === semiconv.link.get("upload")) {
      for (const [role, file] of Object.entries(sent.files)) choose(role, file);
    }
    for (const [index, file] of files.entries()) choose(roles[index], file);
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
    inputs.image?.addEventListener("change", () => {
      const [image] = inputs.image.files;
      inputs.image.value = ""; // or choosing it again, after a failure, would be no change
      if (image) send({ image });
    });
    dialog()?.addEventListener("close", () => {
      sending?.abort();
      sending = null;
    });
  }

  return { start, sendSystem, open: () => report("") };
})();
