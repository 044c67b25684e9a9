// The dialog that says what a problem or a method is. The server draws a card only while it is open.
semiconv.cards = (() => {
  let wanted = null;

  const dialog = () => document.getElementById("card");

  function show(card) {
    semiconv.regions.fill(document.getElementById("card-text"), card?.text ?? "");
    semiconv.board.arrange(document.getElementById("card-panels"), card?.rows ?? []);
    if (card && wanted && !dialog().open) dialog().showModal();
    if (!card) dialog().close();
  }

  return {
    show,
    wanted: () => wanted,
    open(name) {
      wanted = name;
      semiconv.loader.load();
    },
    start() {
      dialog().addEventListener("click", ({ target }) => target === dialog() && dialog().close());
      dialog().addEventListener("close", () => {
        wanted = null;
        show(null);
      });
    },
  };
})();
