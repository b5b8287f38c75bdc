"""Settings for Sphinx."""

import gc

from docutils import nodes
from pygments.lexers import PythonLexer
from pygments.token import Name, Punctuation, Text, Whitespace

from tools.site import downloads

gc.set_threshold(50_000)  # The pages' trees stay to the end, and at Python's 700 they are searched again and again.

project = html_title = "cascade_nb"
extensions = ["myst_nb", "tools.site.search"]

nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"
myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
highlight_language = "text"
smartquotes_action = "qe"  # Leave dashes alone: --step is an option.

mathjax_path = "mathjax/tex-mml-svg-mathjax-tex.js"
mathjax4_config = {
    # A centred equation leaves room for its number on both sides, which a phone cannot spare.
    "output": {"displayOverflow": "linebreak", "displayAlign": "left", "displayIndent": "1em"},
    "options": {
        "enableMenu": False,
        "menuOptions": {"settings": {"enrich": False, "speech": False, "braille": False, "assistiveMml": True}},
    },
}
nb_ipywidgets_js = {"widgets-setup.js": {}, "widgets/embed.js": {"defer": "defer"}}

html_theme = "sphinx_book_theme"
html_css_files = ["site.css"]
html_js_files = ["formulas.js", "narrow.js"]
templates_path = ["templates"]
html_favicon = "static/icon.svg"
html_copy_source = False
html_use_index = False
html_show_copyright = False
html_context = {"default_mode": "auto"}
html_theme_options = {
    "article_header_end": ["notebook-link.html", "article-header-buttons.html"],
    "use_download_button": False,  # It would offer the processed page, and not the notebook.
    "use_fullscreen_button": False,
    "navigation_with_keys": False,  # The arrow keys belong to the sliders.
    "navbar_persistent": [],
    "show_navbar_depth": 0,  # Each part of the book folds up, except the one being read.
    "max_navbar_depth": 1,  # The menu lists no sections, and Sphinx need not gather them for each page.
    "footer_content_items": [],
    "search_bar_text": "Search the book",
}


class LightLexer(PythonLexer):
    """Leaves unmarked what has the colour of plain text. That halves the elements that a browser must lay out."""

    def get_tokens_unprocessed(self, text):
        for place, kind, word in super().get_tokens_unprocessed(text):
            yield place, Text if kind in (Name, Punctuation, Whitespace) else kind, word


def keep_equations_as_written(_, tree):
    """Sphinx would wrap an equation of several lines in `split`, inside which a \\tag is an error."""
    for equation in tree.findall(nodes.math_block):
        if not equation.get("no-wrap", equation.get("nowrap")):
            equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]
            equation["no-wrap"] = equation["nowrap"] = True


def name_the_download(_, page, __, context, tree):
    if tree is not None:
        context["download"] = downloads.address(page)


def setup(app):
    app.add_lexer("python", LightLexer)
    app.connect("html-page-context", name_the_download)
    app.connect("doctree-read", keep_equations_as_written)
