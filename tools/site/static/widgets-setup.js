// Runs before the widget manager, which would otherwise look for its fonts on another host.
window.__jupyter_widgets_assets_path__ = new URL("widgets/", document.currentScript.src).href;
