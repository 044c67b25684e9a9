// A saved page's source of answers: finds the saved link that a query means. layouts/saved/collection.py lists them.
semiconv.source = (() => {
  // The sets of keys to ignore, in turn. The page applies k and present itself, so any saved value will do.
  const IGNORABLE = [[], ["k"], ["present"], ["k", "present"]];
  const MISSING = {
    wait: { text: "A file did not arrive. Trying again… If this lasts, reload the page.", seconds: 2 },
  };
  let groups; // links with the same defaults, by their identities
  let spellings; // for each key, the canonical form of each text that a saved link has for it

  function canonical(key, typed) {
    const text = Object.hasOwn(spellings[key], typed) ? spellings[key][typed] : typed.trim();
    if (key === "methods") return text.split(",").sort().join();
    return Number.isFinite(Number(text)) ? String(Number(text)) : text;
  }

  const canonicalPairs = (keys) =>
    [...keys]
      .filter(([key, text]) => Object.hasOwn(spellings, key) && text.trim())
      .map(([key, text]) => [key, canonical(key, text)])
      .sort();

  // Return a text that is the same for all ways of writing a link that has these defaults.
  const identity = (pairs, defaults, ignored) =>
    JSON.stringify([ignored, pairs.filter(([key, text]) => !ignored.includes(key) && text !== defaults.get(key))]);

  function find(keys, ignorable = IGNORABLE) {
    const pairs = canonicalPairs(keys);
    for (const ignored of ignorable) {
      for (const { defaults, entries } of groups) {
        const entry = entries.get(identity(pairs, defaults, ignored));
        if (entry) return entry;
      }
    }
    return undefined;
  }

  function read(index) {
    spellings = index.spellings;
    groups = index.groups.map((group) => {
      const [defaults, entries] = [new Map(canonicalPairs(Object.entries(group.defaults))), new Map()];
      for (const [query, entry] of Object.entries(group.links).reverse()) {
        const pairs = canonicalPairs(new URLSearchParams(query));
        for (const ignored of IGNORABLE) entries.set(identity(pairs, defaults, ignored), entry);
      }
      return { defaults, entries };
    });
  }

  async function ask({ query, card }) {
    const keys = new URLSearchParams(query);
    const entry = find(keys);
    try {
      const [answer, cards] = await Promise.all([entry.answer, card && entry.cards].map(semiconv.files.expand));
      return { ...answer, card: cards?.[card], present: canonical("present", keys.get("present") || "0") === "1" };
    } catch {
      return MISSING;
    }
  }

  return {
    ask,
    read,
    holds: (keys) => Boolean(find(keys, IGNORABLE.slice(-1))),
    isEmpty: (keys) => !canonicalPairs(keys).length,
    // Return every value that a key has in a saved link.
    values(key) {
      const defaults = groups.flatMap((group) => group.defaults.get(key) ?? []);
      return [...new Set([...Object.values(spellings[key]).map((text) => canonical(key, text)), ...defaults])];
    },
  };
})();
