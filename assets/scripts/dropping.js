// Files dropped on the page, and the field of the upload that each is for. What a file holds counts before its name.
semiconv.dropping = (() => {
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
  const LARGEST_VECTOR = 32 * 2 ** 20; // in bytes, as text

  const stem = (file) => file.name.replace(/\.\w+(\.gz)?$/, "");

  function isNamed(file, words) {
    const found = stem(file).toLowerCase();
    return found.split(/[^a-z]+/).some((word) => words.includes(word));
  }

  function roleByName(file) {
    const roles = Object.keys(WORDS).filter((role) => isNamed(file, WORDS[role]));
    return roles.length === 1 ? roles[0] : null;
  }

  const isImageFile = (file) => file.type.startsWith("image/") || IMAGE_ENDING.test(file.name);
  // Whether an array's file is named as a picture. Any matrix could be one, so only the name can say.
  const isImageArray = (file) => ARRAY_ENDING.test(file.name) && isNamed(file, IMAGE_WORDS) && !roleByName(file);
  const isPsf = (file) => isNamed(file, isImageFile(file) ? ["psf", "kernel"] : ["psf"]);

  // Return what the server finds in each file: "system", "b", "x", "vector" or nothing. Without it, the names decide.
  async function contentsOf(files) {
    const form = new FormData();
    for (const [index, file] of files.entries()) {
      const canOnlyBeA = file.size > LARGEST_VECTOR && !["b", "x"].includes(roleByName(file));
      if (!isImageFile(file) && !canOnlyBeA) form.append(index, file);
    }
    const size = [...form.values()].reduce((sum, file) => sum + file.size, 0);
    if (!size || size > semiconv.upload.limit()) return {};
    semiconv.status.working("Looking at the files…");
    try {
      return await (await fetch("api/upload/contents", { method: "POST", body: form })).json();
    } catch {
      return {};
    } finally {
      semiconv.status.done();
    }
  }

  // Return the fields for a picture, its PSF or both, or null if the files are none of these.
  function pictureRoles(files) {
    if (files.length <= 2 && files.filter(isPsf).length === 1)
      return files.map((file) => (isPsf(file) ? "psf" : "image"));
    return files.length === 1 && (isImageFile(files[0]) || isImageArray(files[0])) ? ["image"] : null;
  }

  // Return the fields for the parts of a system, or null if that is unclear.
  function systemRoles(files, contents) {
    const letters = files.map((file) => GEOPHYSICS[stem(file)]);
    const named = files.length > 1 && letters.every(Boolean) ? letters : files.map(roleByName);
    const roles = named.map((role, index) => ({ system: "A", b: "b", x: "x" })[contents[index]] ?? role);
    const unnamed = roles.indexOf(null);
    const mayBeA = unnamed >= 0 && !roles.includes("A") && (files.length > 1 || contents[unnamed] !== "vector");
    if (mayBeA) roles[unnamed] = "A";
    const isLoneVectorAsA = files.length === 1 && roles[0] === "A" && contents[0] === "vector";
    return roles.includes(null) || new Set(roles).size < roles.length || isLoneVectorAsA ? null : roles;
  }

  async function onDrop(files) {
    const { upload } = semiconv;
    const contents = await contentsOf(files);
    const forPicture = Object.values(contents).includes("system") ? null : pictureRoles(files);
    const roles = forPicture ?? systemRoles(files, contents);
    if (!forPicture && files.every(isImageFile))
      return upload.refuse("Drop one picture at a time, or with its blur in a file named psf.");
    if (roles) return upload.take(Object.fromEntries(roles.map((role, index) => [role, files[index]])));
    if (files.length > 1)
      return upload.refuse("The names of these files do not say which is A, b and x. Choose each one here.");
    return upload.ask(`“${files[0].name}” holds a vector, and no matrix. Which is it?`, {
      "It is b": () => upload.take({ b: files[0] }),
      "It is the true x": () => upload.take({ x: files[0] }),
    });
  }

  function start() {
    const takesUploads = () => Boolean(document.getElementById("upload"));
    addEventListener("dragover", (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", takesUploads());
    });
    addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
    addEventListener("drop", (event) => {
      document.body.classList.remove("dropping");
      if (!event.dataTransfer.files.length || event.target.matches?.("input[type=file]")) return;
      event.preventDefault();
      if (takesUploads()) onDrop([...event.dataTransfer.files]);
      else semiconv.status.say("Uploads are turned off on this server.", 5);
    });
  }

  return { start };
})();
