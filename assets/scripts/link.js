// The link in the address bar, which holds the page's whole state. No other script reads or writes the address.
semiconv.link = (() => {
  const WRITE_DELAY = 250; // Safari allows 100 history writes in 10 seconds
  let keys = parse(location.search);
  let timer = null;

  // Return a query's keys, spelled as the server reads them, so that setting one replaces what the link had.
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
  // A site's bare address is that of its list of lessons.
  const BARE = document.documentElement.dataset.saved === "site" ? "?view=explore" : "";
  const address = (map) => location.pathname + (map.size ? `?${search(map)}` : BARE);

  // Write to the history, unless this is a saved page in a frame. Some browsers forbid a file to write there.
  function write(method, map) {
    if (document.documentElement.dataset.saved === "page" && window !== top) return;
    try {
      history[method](null, "", address(map));
    } catch {
      // The page works on, with no Back button.
    }
  }

  // Return the next keys, or the present ones if this is a saved page that does not hold the next.
  const ifAvailable = (next) => (semiconv.saved?.refuses(next) ? keys : next);

  function flush() {
    if (timer === null) return;
    clearTimeout(timer);
    timer = null;
    write("replaceState", keys);
  }

  function push(next) {
    flush();
    if (search(next) !== search(keys)) write("pushState", next);
    keys = next;
  }

  function replace(next) {
    keys = next;
    write("replaceState", keys);
  }

  addEventListener("popstate", () => {
    clearTimeout(timer);
    timer = null;
    keys = parse(location.search);
    semiconv.edits.clear();
    semiconv.player.pause();
    semiconv.loader.load();
  });
  addEventListener("beforeunload", flush);

  return {
    flush,
    get: (key) => keys.get(key),
    query: (changes = {}) => search(changed(changes)),
    with: (changes) => address(changed(changes)),
    // Return the keys that some changes would give, to the present link or to another query.
    after: (changes, query) => changed(changes, query === undefined ? keys : parse(query)),
    // Return what a reader passes on. A file's own address means nothing to anyone else.
    address: () => (document.documentElement.dataset.saved === "page" ? `?${search(keys)}` : location.href),
    // Each of these two makes a step in the history.
    open: (query, changes) => push(ifAvailable(changed(changes, parse(query)))),
    change: (changes) => push(ifAvailable(changed(changes))),
    // Change the link with no step in the history, as a slider does many times.
    amend(changes) {
      keys = ifAvailable(changed(changes));
      timer ??= setTimeout(flush, WRITE_DELAY);
    },
    // Each of these two rewrites the present step in the history.
    replace,
    addMissing(defaults) {
      if (Object.keys(defaults).length) replace(changed(Object.fromEntries(keys), new Map(Object.entries(defaults))));
    },
  };
})();
