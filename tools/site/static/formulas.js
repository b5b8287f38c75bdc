// MathJax breaks a long equation into lines that fit. What it cannot break, such as a wide fraction, is made smaller.
function fitFormulas() {
  for (const box of document.querySelectorAll("article div.math")) {
    let size = 100;
    box.style.fontSize = "";
    while (box.scrollWidth > box.clientWidth + 1 && size > 50) box.style.fontSize = `${(size -= 5)}%`;
  }
}

addEventListener("load", async () => {
  if (!window.MathJax?.startup?.promise) return;
  MathJax.Hub = { Queue() {} }; // Widgets call the queue of MathJax 2 whenever they find a MathJax.
  await MathJax.startup.promise;
  const widths = new WeakMap();
  let pending;
  const typesetAgain = async () => {
    await MathJax.whenReady(() => {
      document.querySelectorAll("article div.math").forEach((box) => (box.style.fontSize = ""));
      const page = MathJax.startup.document, unmeasured = MathJax._.core.MathItem.STATE.METRICS - 1;
      for (const formula of page.math) if (formula.display) formula.state(unmeasured); // Those in a line stay.
      return page.reset().renderPromise();
    });
    fitFormulas();
  };
  // A turned phone or an opened fold changes the room for an equation.
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (widths.get(target) === target.clientWidth) continue;
      widths.set(target, target.clientWidth);
      clearTimeout(pending);
      pending = setTimeout(typesetAgain, 100);
    }
  });
  for (const box of document.querySelectorAll("article div.math")) {
    widths.set(box, box.clientWidth);
    observer.observe(box);
  }
  fitFormulas();
});
