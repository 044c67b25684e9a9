// The live page's source of answers: its cache, and else the Dash callback. No other script knows of Dash.
semiconv.source = (() => {
  const LONGEST_SILENCE = 60_000;
  let serial = 0;
  let open = null; // the question that the page waits for, and what settles it
  let timer;

  function settle(answer) {
    clearTimeout(timer);
    open?.resolve(answer);
    open = null;
  }

  const failed = () => settle({ wait: { text: "The server does not answer. Trying again…", seconds: 1 } });

  function ask(question) {
    clearTimeout(timer);
    return new Promise((resolve) => {
      open = { ...question, resolve };
      const cached = semiconv.answerCache.recall(question);
      // The browser gets a chance to paint, and to move a slider on, before the plots are drawn.
      if (cached) timer = setTimeout(settle, 0, cached);
      else {
        timer = setTimeout(failed, LONGEST_SILENCE);
        dash_clientside.set_props("request", { data: { ...question, serial: ++serial } });
      }
    });
  }

  // Take an answer from Dash. Any answer to the open question will do, so asking again never loses one on its way.
  function answered(question, answer) {
    semiconv.answerCache.keep(question, answer);
    if (question.query === open?.query && question.card === open.card) settle(answer);
  }

  // Dash would wait for ever on a download that breaks off. This makes it a failed request.
  const download = fetch;
  window.fetch = async (address, options) => {
    const response = await download(address, options);
    if (String(address).includes("_dash-update-component")) await response.clone().json();
    return response;
  };

  window.dash_clientside ??= {};
  dash_clientside.semiconv = { start: () => semiconv.start() };

  return { ask, answered, failed };
})();
