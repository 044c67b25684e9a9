// Start the page. This is called once, when all scripts have loaded and `semiconv.source` can be asked.
semiconv.start = () => {
  const parts = ["preferences", "actions", "keys", "controls", "player", "images", "cards", "sharing", "printing"];
  for (const part of parts) semiconv[part].start();
  for (const part of ["upload", "dropping"]) semiconv[part]?.start(); // which a saved page lacks
  semiconv.loader.load();
};
