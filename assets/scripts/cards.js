// The dialog that says what a problem or a method is. The server draws a card only while it is open.
semiconv.cards = (() => {
  let wanted = null;

  const dialog = () => document.getElementById("card");

  function show(card) {
    semiconv.regions.fill(document.getElementById("card-text"), card?.text ?? "");
    semiconv.grid.arrange(document.getElementById("card-panels"), card?.rows ?? []);
    if (card && wanted && !dialog().open) dialog().showModal();
    if (!card) dialog().close();
  }

  // Copy a method's listing. The button itself says so, as the page's status line lies behind the dialog.
  async function copyListing(button) {
    if (!(await semiconv.sharing.copy(button.parentElement.querySelector("pre").textContent))) return;
    button.textContent = "Copied";
    setTimeout(() => button.replaceChildren("Copy"), 2000);
  }

  return {
    show,
    copyListing,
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
