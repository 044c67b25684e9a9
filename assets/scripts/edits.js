// The queue of the user's edits to the link, which are made in their order. What an edit brings with it, such as the
// steps that a method needs, is part of an answer. So such an edit waits for the answer to the link as it now stands.
semiconv.edits = (() => {
  const waiting = [];
  let isAnswered = false;

  function proceed() {
    while (waiting.length && (isAnswered || !waiting[0].needsAnswer)) waiting.shift().make();
  }

  return {
    add(make, needsAnswer = false) {
      waiting.push({ make, needsAnswer });
      proceed();
    },
    areWaiting: () => waiting.length > 0,
    clear: () => waiting.splice(0),
    // The loader calls these two: when it asks about the link, and when it has the answer.
    asked() {
      isAnswered = false;
    },
    answered() {
      isAnswered = true;
      if (!waiting.length) return;
      proceed();
      // The controls were left as the user set them. If no edit changed the link, they must follow it again.
      if (isAnswered) semiconv.loader.load();
    },
  };
})();
