// The loop that asks for the link's answer and draws it. `semiconv.source.ask({query, card})` gives a promise of the
// answer. One with a `wait` says to ask again, and leaves the old plots in place.
semiconv.loader = (() => {
  const OUTDATED_AFTER = 1000;
  let wanted = null; // the question whose answer is not drawn yet
  let queued = false;
  let timer;

  const page = () => document.getElementById("page");
  const outdate = (isOutdated) => page().toggleAttribute("data-outdated", isOutdated);

  async function load() {
    const proposed = semiconv.formulas.proposed();
    const question = { query: semiconv.link.query(proposed), card: semiconv.cards.wanted() };
    [wanted, queued] = [question, false];
    semiconv.edits.asked();
    page().dataset.state = "loading";
    clearTimeout(timer);
    timer = setTimeout(outdate, OUTDATED_AFTER, true);
    const answer = await semiconv.source.ask(question);
    if (question !== wanted) return;
    clearTimeout(timer);
    if (!answer.wait && !semiconv.formulas.accept(proposed, answer)) return load();
    const focused = document.activeElement;
    if (answer.controls) semiconv.controls.show(answer, queued);
    outdate(Boolean(answer.wait));
    if (answer.wait) {
      semiconv.status.working(answer.wait.text, answer.wait.fraction);
      timer = setTimeout(load, 1000 * answer.wait.seconds);
      if (answer.run && !queued) semiconv.edits.answered();
      return;
    }
    semiconv.status.done();
    try {
      const drawn = show(answer);
      semiconv.focus.follow(answer, focused);
      if (!queued) semiconv.edits.answered();
      await drawn;
    } finally {
      if (question === wanted) finish();
    }
  }

  async function show(answer) {
    const isWatched = semiconv.drawer.isErrorWatched();
    document.title = answer.title;
    document.querySelector("main").dataset.settings = answer.settings; // which only a printed page shows
    semiconv.regions.show(answer.regions);
    semiconv.grid.arrange(document.getElementById("view"), answer.rows);
    semiconv.cards.show(answer.card);
    semiconv.player.reset(answer.steps);
    if (isWatched) semiconv.drawer.showError();
    await Promise.all([semiconv.grid.draw(), answer.steps ? semiconv.player.resume() : semiconv.images.show(1)]);
  }

  function finish() {
    wanted = null;
    if (queued) load();
    else page().dataset.state = "ready";
  }

  return {
    load,
    // Load once the open request has finished. Otherwise no plot would change while a slider is dragged.
    loadNext() {
      semiconv.edits.asked();
      if (wanted) queued = true;
      else load();
    },
  };
})();
