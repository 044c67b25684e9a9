// The functions that Dash calls.
window.dash_clientside ??= {};
dash_clientside.semiconv = {
  start() {
    for (const part of ["actions", "keys", "controls", "player", "images", "cards", "upload"]) semiconv[part].start();
    semiconv.loader.load();
  },
  answered(answer) {
    semiconv.loader.answered(answer);
  },
};
