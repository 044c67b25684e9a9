// The boxes of a typed kernel, its p and a typed solution. Their text is a draft, which enters the link only once the
// server has accepted it. So a mistake leaves the link and the plots as they were, and is explained beside its box.
semiconv.formulas = (() => {
  const RESTING_TIME = 3500; // after which a draft with a mistake is no longer taken to be half typed
  const NO_METHOD = "These methods need a symmetric kernel. Press Enter to take others.";
  const drafts = new Map(); // for each key: its text, the link that it is for, and any mistake
  let timer;

  const messageOf = (key) => document.getElementById(`mistake-${key}`);
  const linkPart = (key) => String([semiconv.link.get("problem"), semiconv.link.get(key)]);

  // Return a key's draft, unless a preset, a slider or Back has changed the link under it.
  function draftOf(key) {
    if (drafts.get(key)?.linkPart !== linkPart(key)) drafts.delete(key);
    return drafts.get(key);
  }

  function say(key, mistake) {
    messageOf(key).textContent = mistake;
    document.getElementById(`set-${key}`).setAttribute("aria-invalid", Boolean(mistake));
  }

  // Ask the server about a box's text. `isFinished` says that the user has pressed Enter or left the box.
  function propose(key, text, isFinished) {
    drafts.set(key, { text, isFinished, linkPart: linkPart(key) });
    semiconv.loader.load();
  }

  // Return the changes to the link that the server has yet to judge.
  function proposed() {
    const waiting = [...drafts.keys()].filter((key) => draftOf(key) && !draftOf(key).mistake);
    return Object.fromEntries(waiting.map((key) => [key, drafts.get(key).text]));
  }

  // Return why a draft cannot enter the link, if the server's answer gives a reason.
  function mistakeIn(key, controls) {
    // A p may spoil a kernel that was good.
    const spoilsKernel = key === "p" && controls.kernel.mistake !== messageOf("kernel").textContent;
    const stopsMethods = controls.methods.invalid && !drafts.get(key).isFinished;
    return controls[key].mistake || (spoilsKernel && controls.kernel.mistake) || (stopsMethods && NO_METHOD);
  }

  // Take the server's answer to some proposed changes, and return whether it is now the answer to the link.
  function accept(changes, { controls }) {
    const keys = Object.keys(changes);
    if (!keys.length) return true;
    const refused = keys.find((key) => mistakeIn(key, controls));
    if (refused) {
      const draft = Object.assign(drafts.get(refused), { mistake: mistakeIn(refused, controls) });
      clearTimeout(timer);
      if (draft.isFinished) say(refused, draft.mistake);
      else timer = setTimeout(() => draftOf(refused) === draft && say(refused, draft.mistake), RESTING_TIME);
      return false;
    }
    for (const key of keys) drafts.delete(key);
    semiconv.link.change(controls.methods.invalid ? { ...changes, methods: null, show: null } : changes);
    return !controls.methods.invalid;
  }

  function onTyping(key) {
    clearTimeout(timer);
    say(key, "");
  }

  return { has: (key) => Boolean(messageOf(key)), draftOf, say, propose, proposed, accept, onTyping };
})();
