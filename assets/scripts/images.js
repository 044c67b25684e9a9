// The images that follow the step. Each has the address of its frames, less the step, in `data-frames`.
semiconv.images = (() => {
  const moving = () => [...document.querySelectorAll("img[data-frames]")];
  const addressesAt = (k) => moving().map((image) => `${image.dataset.frames}&k=${k}`);

  // Gives nothing where there is no such image. The promise is rejected if one does not arrive.
  function show(k) {
    const addresses = addressesAt(k);
    if (!addresses.length) return undefined;
    return Promise.all(addresses.map((src) => Object.assign(new Image(), { src }).decode())).then(() => {
      if (String(addresses) !== String(addressesAt(k))) return show(k); // another experiment has arrived meanwhile
      for (const [index, image] of moving().entries()) image.src = addresses[index];
    });
  }

  return { show, start() {} };
})();
