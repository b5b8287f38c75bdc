// Runs before the widget manager, which would otherwise look for its fonts on another host.
window.__jupyter_widgets_assets_path__ = new URL("widgets/", document.currentScript.src).href;

// Widgets call the queue of MathJax 2 whenever they find a MathJax. Ours is version 3, which has none.
document.addEventListener("DOMContentLoaded", () => {
  if (window.MathJax) window.MathJax.Hub = { Queue() {} };
});
