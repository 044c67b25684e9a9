// Asks the server to draw the link, until it has.
semiconv.loader = (() => {
  const CHECK_EVERY = 1000;
  const LONGEST_SILENCE = 60; // checks
  let serial = 0;
  let waiting = false;
  let queued = false;
  let timer;

  const page = () => document.getElementById("page");

  function load() {
    clearTimeout(timer);
    waiting = true;
    queued = false;
    page().dataset.state = "loading";
    // Dash drops the answer to an earlier request once it has sent this one.
    const data = { query: semiconv.link.query(), card: semiconv.cards.wanted(), serial: ++serial };
    dash_clientside.set_props("request", { data });
    watch(0, 0);
  }

  // Dash says nothing when a request fails. It only stops marking the outputs as loading.
  function watch(checks, idleChecks) {
    timer = setTimeout(() => {
      page().toggleAttribute("data-outdated", true);
      const idle = document.getElementById("wiring").dataset.dashIsLoading ? 0 : idleChecks + 1;
      if (idle < 2 && checks < LONGEST_SILENCE) return watch(checks + 1, idle);
      semiconv.status.working("The server does not answer. Trying again…");
      return load();
    }, CHECK_EVERY);
  }

  async function show(answer) {
    semiconv.regions.show(answer.regions);
    semiconv.board.arrange(document.getElementById("view"), answer.rows);
    semiconv.cards.show(answer.card);
    semiconv.player.reset(answer.steps);
    await Promise.all([semiconv.board.draw(), answer.steps ? semiconv.player.resume() : semiconv.images.show(1)]);
  }

  async function answered(answer) {
    if (answer.serial !== serial) return;
    clearTimeout(timer);
    semiconv.controls.show(answer, queued);
    page().toggleAttribute("data-outdated", Boolean(answer.wait));
    if (answer.wait) {
      semiconv.status.working(answer.wait.text, answer.wait.fraction);
      timer = setTimeout(load, 1000 * answer.wait.seconds);
      return;
    }
    semiconv.status.done();
    try {
      await show(answer);
    } finally {
      if (answer.serial === serial) finish();
    }
  }

  function finish() {
    waiting = false;
    if (queued) load();
    else page().dataset.state = "ready";
  }

  return {
    load,
    answered,
    // While a slider is dragged, each request is left to finish, or no plot would change until it is let go.
    loadNext() {
      if (waiting) queued = true;
      else load();
    },
  };
})();
