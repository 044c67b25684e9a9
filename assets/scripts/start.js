// The functions that Dash calls.
window.dash_clientside ??= {};
dash_clientside.semiconv = {
  start() {
    for (const holder of document.querySelectorAll("[data-input]")) {
      const input = holder.appendChild(document.createElement("input"));
      for (const [name, value] of Object.entries(JSON.parse(holder.dataset.input))) input.setAttribute(name, value);
    }
    for (const part of ["actions", "keys", "controls", "player", "images", "cards", "upload"]) semiconv[part].start();
    semiconv.loader.load();
  },
  answered(answer) {
    semiconv.loader.answered(answer);
  },
};
