// The upload of files to api/upload, from the dialog or dropped on the page.
semiconv.upload = (() => {
  const IMAGE_ENDING = /\.(png|jpe?g|tiff?|webp|gif|bmp|hei[cf]|avif|p[bgpnf]m)$/i;
  const ARRAY_ENDING = /\.(mat|np[yz])$/i;
  // The words that tell a file's role, as in "shaw_b.csv" or "x_true.txt".
  const WORDS = {
    A: ["a", "matrix"],
    b: ["b", "rhs", "sinogram", "sino"],
    x: ["x", "xtrue", "solution"],
  };
  const GEOPHYSICS = { G: "A", d: "b", m: "x" };
  const IMAGE_WORDS = ["image", "img", "picture", "photo"];
  const RETRIES = 5;
  const inputs = {};
  let sending = null;
  let sent = {}; // the last upload's files, and the id that it got

  const dialog = () => document.getElementById("upload");

  function report(text, failed = false) {
    const line = document.getElementById("upload-status");
    line.textContent = text;
    line.className = failed ? "notice fault" : "";
    if (!dialog().open) dialog().showModal();
  }

  // Return the files behind what is on screen, which a b, an x or a PSF that comes later may join.
  function currentFiles() {
    const { get } = semiconv.link;
    return sent.id && sent.id === get(get("problem") === "upload" ? "upload" : "image") ? sent.files : {};
  }

  function clear() {
    for (const input of Object.values(inputs)) input.value = "";
  }

  // Return the changes for a new picture. The blur and the methods stay, but not what suited the last picture.
  function pictureChanges(keys) {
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
    sent = { id: keys.upload ?? keys.image, files };
    if (keys.problem === "blur" && semiconv.link.get("problem") === "blur")
      semiconv.actions.change(pictureChanges(keys));
    else semiconv.actions.open(String(new URLSearchParams(keys)).replaceAll("%2C", ","));
  }

  function send(files, retries = RETRIES) {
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
      const message = request.response?.error ?? `The server refused the upload (status ${request.status}).`;
      const seconds = request.status === 503 && Number(request.getResponseHeader("Retry-After"));
      if (!seconds || !retries) return report(message, true);
      report(`${message} Trying again…`);
      return setTimeout(() => sending === request && send(files, retries - 1), 1000 * seconds);
    };
    request.open("POST", "api/upload");
    request.send(form);
    return report("Sending…");
  }

  function sendPicture() {
    const [image = currentFiles().image] = inputs.image.files;
    const [psf] = inputs.psf.files;
    if (!image) return report(psf ? "Now choose the blurred image." : "");
    // The same file chosen again, after a failure, would be no change. With a PSF, either may be the one at fault.
    if (!psf) inputs.image.value = "";
    return send(psf ? { image, psf } : { image });
  }

  function sendSystem() {
    const chosen = ["A", "b", "x"].filter((name) => inputs[name].files.length);
    if (!chosen.includes("A")) return report("Choose a file for A.", true);
    return send(Object.fromEntries(chosen.map((name) => [name, inputs[name].files[0]])));
  }

  const stem = (file) => file.name.replace(/\.\w+(\.gz)?$/, "");

  function isNamed(file, words) {
    const found = stem(file).toLowerCase();
    return found.split(/[^a-z]+/).some((word) => words.includes(word));
  }

  function roleOf(file) {
    const roles = Object.keys(WORDS).filter((role) => isNamed(file, WORDS[role]));
    return roles.length === 1 ? roles[0] : null;
  }

  const isImageFile = (file) => file.type.startsWith("image/") || IMAGE_ENDING.test(file.name);
  // Whether an array's file is named as a picture. Any matrix could be one, so only the name can say.
  const isImageArray = (file) => ARRAY_ENDING.test(file.name) && isNamed(file, IMAGE_WORDS) && !roleOf(file);

  function choose(role, file) {
    const transfer = new DataTransfer();
    transfer.items.add(file);
    inputs[role].files = transfer.files;
  }

  const isPsf = (file) => isNamed(file, isImageFile(file) ? ["psf", "kernel"] : ["psf"]);

  // Return each file's field, or null if the names do not say.
  function rolesOf(files) {
    if (files.length <= 2 && files.filter(isPsf).length === 1)
      return files.map((file) => (isPsf(file) ? "psf" : "image"));
    const letters = files.map((file) => GEOPHYSICS[stem(file)]);
    const roles = files.length > 1 && letters.every(Boolean) ? letters : files.map(roleOf);
    if (roles.filter((role) => !role).length === 1 && !roles.includes("A")) roles[roles.indexOf(null)] = "A";
    return roles.includes(null) || new Set(roles).size < roles.length ? null : roles;
  }

  function onDrop(files) {
    if (!dialog().open) clear();
    const isPicture = files.length === 1 && !isPsf(files[0]) && (isImageFile(files[0]) || isImageArray(files[0]));
    const roles = isPicture ? ["image"] : rolesOf(files);
    const showsPicture = roles?.includes("image") || roles?.includes("psf");
    if (!showsPicture && files.every(isImageFile)) {
      return report("Drop one picture at a time, or with its blur in a file named psf.", true);
    }
    if (!roles) return report("The names of these files do not say which is A, b and x. Choose each one here.", true);
    if (!showsPicture && !roles.includes("A") && !inputs.A.files.length && currentFiles().A) {
      for (const [role, file] of Object.entries(currentFiles())) choose(role, file);
    }
    for (const [index, file] of files.entries()) choose(roles[index], file);
    return showsPicture ? sendPicture() : sendSystem();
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
      if (dialog()) onDrop([...event.dataTransfer.files]);
      else semiconv.status.say("Uploads are turned off on this server.", 5);
    });
    for (const input of document.querySelectorAll("#upload input")) inputs[input.name] = input;
    for (const input of [inputs.image, inputs.psf]) input?.addEventListener("change", sendPicture);
    dialog()?.addEventListener("close", () => {
      sending?.abort();
      sending = null;
      for (const input of [inputs.image, inputs.psf]) input.value = "";
    });
  }

  return { start, sendSystem, open: () => report("") };
})();
