// The live page's cache of answers, so that a slider dragged back asks for nothing.
semiconv.answerCache = (() => {
  const MOST_CHARACTERS = 16e6;
  const entries = new Map(); // the one used longest ago is first
  let edition; // of the server's code and files
  let lesson;

  const sliders = () => [...document.querySelectorAll("#controls [type=range]")].map(({ name }) => name);
  const keysOf = (query) => Object.fromEntries(new URLSearchParams(query));

  // Return a question's key in the cache. It leaves out the step, and how a slider's number is spelled.
  function cacheKey({ k, ...keys }, card) {
    for (const key of sliders()) if (/^[\d.e-]+$/.test(keys[key])) keys[key] = Number(keys[key]);
    return JSON.stringify([card, Object.entries(keys).sort()]);
  }

  function put(name, entry) {
    entries.delete(name);
    entries.set(name, entry);
    let size = [...entries.values()].reduce((sum, { text }) => sum + text.length, 0);
    for (const [oldest, { text }] of entries) {
      if (size <= MOST_CHARACTERS) break;
      entries.delete(oldest);
      size -= text.length;
    }
  }

  // Keep an answer, if it has an edition. The server gives one only to an answer that will last.
  function keep({ query, card }, answer) {
    if (!answer.edition) return;
    if (answer.edition !== edition) entries.clear();
    edition = answer.edition;
    const keys = { ...answer.lesson_keys, ...keysOf(query) };
    // A long run holds only some steps, and the link's is one of them.
    const hasAllSteps = Boolean(answer.steps?.slider_steps.every((step, index) => step === index + 1));
    const entry = { text: JSON.stringify(answer), k: keys.k, hasAllSteps };
    put(cacheKey(keys, card), entry);
    // A slider that comes back to its default writes it into the link.
    for (const key of sliders()) {
      const { hidden, number } = answer.controls[key];
      if (!hidden && !(key in keys)) put(cacheKey({ ...keys, [key]: number }, card), entry);
    }
  }

  function recall({ query, card }) {
    const keys = keysOf(query);
    // A lecturer may have edited a lesson since it was last open.
    const now = String([keys.lesson, keys.part, keys.view === "lessons"]);
    if (now !== lesson) entries.clear();
    lesson = now;
    const name = cacheKey(keys, card);
    const entry = entries.get(name);
    if (!entry || !(keys.k === entry.k || (entry.hasAllSteps && /^[1-9]\d{0,2}$/.test(keys.k ?? 1)))) return null;
    put(name, entry);
    const answer = JSON.parse(entry.text);
    for (const key of sliders()) if (key in keys) answer.controls[key].text = keys[key];
    return { ...answer, lesson_keys: {} };
  }

  return { keep, recall };
})();
