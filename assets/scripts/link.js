// The address bar holds the whole state. Nothing else reads or writes it.
semiconv.link = (() => {
  const WRITE_DELAY = 250; // Safari allows 100 history writes in 10 seconds
  let keys = parse(location.search);
  let timer = null;

  // Keys are spelled as the server reads them, so that setting one replaces what a link brought.
  function parse(search) {
    const pairs = [...new URLSearchParams(search)];
    return new Map(pairs.map(([key, value]) => [key.trim().toLowerCase().replace(/^amp;/, ""), value]));
  }

  function changed(changes, from = keys) {
    const result = new Map(from);
    for (const [key, value] of Object.entries(changes)) {
      if (value === null || value === "") result.delete(key);
      else result.set(key, String(value));
    }
    return result;
  }

  const search = (map) => String(new URLSearchParams([...map])).replaceAll("%2C", ",");
  const address = (map) => location.pathname + (map.size ? `?${search(map)}` : "");

  function flush() {
    if (timer === null) return;
    clearTimeout(timer);
    timer = null;
    history.replaceState(null, "", address(keys));
  }

  function push(next) {
    flush();
    if (search(next) !== search(keys)) history.pushState(null, "", address(next));
    keys = next;
  }

  addEventListener("popstate", () => {
    clearTimeout(timer);
    timer = null;
    keys = parse(location.search);
    semiconv.player.pause();
    semiconv.loader.load();
  });
  addEventListener("beforeunload", flush);

  return {
    flush,
    get: (key) => keys.get(key),
    query: () => search(keys),
    with: (changes) => address(changed(changes)),
    // Each of these two makes a step in the history.
    open: (query, changes) => push(changed(changes, parse(query))),
    change: (changes) => push(changed(changes)),
    // For sliders, which make many changes and no steps in the history.
    amend(changes) {
      keys = changed(changes);
      timer ??= setTimeout(flush, WRITE_DELAY);
    },
  };
})();
