// Start the page. This is called once, when all scripts have loaded and `semiconv.source` can be asked.
semiconv.start = () => {
  for (const part of ["actions", "keys", "controls", "player", "images", "cards", "upload", "dropping", "sharing"])
    semiconv[part]?.start();
  semiconv.loader.load();
};
