// The boxes of a typed kernel, its p and a typed solution. Their text is a draft, which enters the link only once the
// server has accepted it. So a mistake leaves the link and the plots as they were, and is explained beside its box.
semiconv.formulas = (() => {
  const RESTING_TIME = 3500; // after which a draft with a mistake is no longer taken to be half typed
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

  // Take the server's answer to some proposed changes. Write them to the link and return true, if it found no mistake.
  function accept(changes, { controls }) {
    const keys = Object.keys(changes);
    const mistakeIn = (key) => controls[key].mistake || (key === "p" && controls.kernel.mistake);
    const refused = keys.find(mistakeIn);
    if (refused) {
      const draft = Object.assign(drafts.get(refused), { mistake: mistakeIn(refused) });
      clearTimeout(timer);
      if (draft.isFinished) say(refused, draft.mistake);
      else timer = setTimeout(() => draftOf(refused) === draft && say(refused, draft.mistake), RESTING_TIME);
      return false;
    }
    for (const key of keys) drafts.delete(key);
    if (keys.length) semiconv.link.change(changes);
    return true;
  }

  function onTyping(key) {
    clearTimeout(timer);
    say(key, "");
  }

  return { has: (key) => Boolean(messageOf(key)), draftOf, say, propose, proposed, accept, onTyping };
})();
