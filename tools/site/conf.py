"""Settings for Sphinx."""

project = html_title = "cascade_nb"
extensions = ["myst_nb"]

nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"
myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
highlight_language = "text"
smartquotes_action = "qe"  # Leave dashes alone: --step is an option.

mathjax_path = "mathjax/tex-svg-full.js"
nb_ipywidgets_js = {"widgets-setup.js": {}, "widgets/embed.js": {"defer": "defer"}}

html_theme = "sphinx_book_theme"
html_css_files = ["site.css"]
html_favicon = "static/icon.svg"
html_copy_source = False
html_use_index = False
html_show_copyright = False
html_context = {"default_mode": "light"}
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "navigation_with_keys": False,  # The arrow keys belong to the sliders.
    "navbar_persistent": [],
    "show_navbar_depth": 0,  # Each part of the book folds up, except the one being read.
    "footer_content_items": [],
    "search_bar_text": "Search the book",
}
