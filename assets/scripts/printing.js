// The plots at their size on paper. A browser prints the page as it finds it, and gives them no time to be redrawn.
semiconv.printing = (() => {
  let printRules = [];

  function applyPrintRules(media) {
    for (const rule of printRules) rule.media.mediaText = media;
    semiconv.grid.draw();
  }

  function start() {
    addEventListener("beforeprint", () => {
      const rules = [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules]);
      printRules = rules.filter((rule) => rule.media?.mediaText === "print");
      applyPrintRules("all");
    });
    addEventListener("afterprint", () => applyPrintRules("print"));
  }

  return { start };
})();
