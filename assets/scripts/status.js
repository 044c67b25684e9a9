// The message at the foot of the window.
semiconv.status = (() => {
  let timer;

  function show(kind, text) {
    clearTimeout(timer);
    document.getElementById("status").dataset.kind = kind;
    document.getElementById("status-text").textContent = text;
  }

  const hide = () => show("", "");

  return {
    working(text, fraction = null) {
      show("working", text);
      const bar = document.querySelector("#status progress");
      if (fraction === null) bar.removeAttribute("value");
      else bar.value = fraction;
    },
    done() {
      if (document.getElementById("status").dataset.kind === "working") hide();
    },
    say(text, seconds = 2.5) {
      show("message", text);
      timer = setTimeout(hide, 1000 * seconds);
    },
  };
})();
