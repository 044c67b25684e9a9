// The upload dialog, and the sending of its files to api/upload.
semiconv.upload = (() => {
  const RETRIES = 5;
  const inputs = {};
  let sending = null;
  let sent = {}; // the last upload's files, and the id that it got

  const dialog = () => document.getElementById("upload");

  const limit = () => Number(dialog().dataset.limit);

  // Open the dialog with a message, and a button for each of `offers`, which maps labels to what they do.
  function report(text, failed = false, offers = {}) {
    const line = document.getElementById("upload-status");
    line.textContent = text;
    line.className = failed ? "notice fault" : "";
    const buttons = Object.entries(offers).map(([textContent, onclick]) =>
      Object.assign(document.createElement("button"), { type: "button", textContent, onclick }),
    );
    document.getElementById("upload-offers").replaceChildren(...buttons);
    showRemoveButtons();
    if (!dialog().open) dialog().showModal();
    if (text) (buttons[0] ?? line).scrollIntoView({ block: "nearest" });
  }

  function showRemoveButtons() {
    for (const button of dialog().querySelectorAll("[data-action=removeFile]"))
      button.hidden = !inputs[button.value].files.length;
  }

  function remove(role) {
    inputs[role].value = "";
    inputs[role].focus();
    report("");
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
    const dropped = ["k", "view", "lesson", "part", "blurred", "colour", "color", "upload_notes", ...suited];
    return { ...Object.fromEntries(dropped.map((key) => [key, null])), ...keys };
  }

  function show(answer, files) {
    dialog().close();
    clear();
    const keys = Object.fromEntries(new URLSearchParams(answer.query));
    if (answer.has_colour) keys.colour = 1;
    if (answer.upload_notes) keys.upload_notes = answer.upload_notes;
    sent = { id: keys.upload ?? keys.image, files };
    if (keys.problem === "blur" && semiconv.link.get("problem") === "blur")
      semiconv.actions.change(pictureChanges(keys));
    else semiconv.actions.open(String(new URLSearchParams(keys)).replaceAll("%2C", ","));
  }

  function send(files, retries = RETRIES) {
    const megabytes = (bytes) => Math.ceil(bytes / 2 ** 20);
    const size = Object.values(files).reduce((sum, file) => sum + file.size, 0);
    if (size > limit())
      return report(`That is ${megabytes(size)} MB, and the limit is ${megabytes(limit())} MB.`, true);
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
    const [image] = inputs.image.files;
    const [psf] = inputs.psf.files;
    if (!image) return psf ? placePsf(psf) : report("");
    // The same file chosen again, after a failure, would be no change. With a PSF, either may be the one at fault.
    if (!psf) inputs.image.value = "";
    return send(psf ? { image, psf } : { image });
  }

  // A PSF that comes alone joins a picture that has none. After a picture with its own, it is likely the next one's.
  function placePsf(psf) {
    const { image, psf: earlier } = currentFiles();
    if (image && !earlier) return send({ image, psf });
    const offers = image ? { "Use it for the picture on screen": () => send({ image, psf }) } : {};
    return report("Now choose the blurred image.", false, offers);
  }

  function sendSystem() {
    const chosen = ["A", "b", "x"].filter((name) => inputs[name].files.length);
    if (!chosen.includes("A")) return report("Choose a file for A.", true);
    return send(Object.fromEntries(chosen.map((name) => [name, inputs[name].files[0]])));
  }

  function choose(role, file) {
    const transfer = new DataTransfer();
    transfer.items.add(file);
    inputs[role].files = transfer.files;
  }

  // Put dropped files into their fields, and send them. A b or an x joins the system on screen.
  function take(files) {
    if (!dialog().open) clear();
    const isPicture = files.image || files.psf;
    const joined = !isPicture && !files.A && !inputs.A.files.length && currentFiles().A ? currentFiles() : {};
    for (const [role, file] of Object.entries({ ...joined, ...files })) choose(role, file);
    return isPicture ? sendPicture() : sendSystem();
  }

  // Answer a drop that is not sent. Files that were left in the closed dialog have nothing to do with it.
  function answerDrop(text, failed, offers) {
    if (!dialog().open) clear();
    report(text, failed, offers);
  }

  function start() {
    for (const input of document.querySelectorAll("#upload input")) inputs[input.name] = input;
    for (const input of [inputs.image, inputs.psf]) input?.addEventListener("change", sendPicture);
    dialog()?.addEventListener("change", showRemoveButtons);
    dialog()?.addEventListener("close", () => {
      sending?.abort();
      sending = null;
      for (const input of [inputs.image, inputs.psf]) input.value = "";
    });
  }

  const refuse = (text) => answerDrop(text, true);
  const ask = (text, offers) => answerDrop(text, false, offers);

  return { start, sendSystem, take, refuse, ask, remove, limit, open: () => report("") };
})();
