"""A Sphinx extension that writes what static/search.js searches: the book, section by section.

Sphinx's own index knows only which pages hold a word. It cannot tell an explanation from a mention in code, and it
drops symbols such as Q(t).
"""

import json
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

from tools.site import contents

GLOSSARY = "guide/references"
GREEK = {"Gamma": "Γ", "gamma": "γ", "omega": "ω", "lambda": "λ", "alpha": "α", "varepsilon": "ε", "varphi": "φ"}
WORDLESS = re.compile(r"\\(?:text|math\w+|operatorname|left|right|[bB]ig[lr]?|q?quad|tag\{\w+\}|\W)|[{}]")


def readable(node: nodes.Node) -> str:
    """The text of a paragraph or a title, with its formulas as one would type them."""
    if isinstance(node, nodes.math):
        tex = WORDLESS.sub("", node.astext().replace(r"\mid", "|"))
        return re.sub(r"\\(\w+)", lambda command: GREEK.get(command[1], command[1]), tex)
    return "".join(map(readable, node.children)) if node.children else node.astext()


def own_nodes(section: nodes.Element, kind: type[nodes.Element]) -> Iterator[nodes.Element]:
    """The nodes of one kind in a section, without those of its subsections."""
    for child in section.children:
        if not isinstance(child, nodes.section):
            yield from child.findall(kind)


def sections(page: str, tree: nodes.document) -> Iterator[dict[str, str]]:
    """The address, heading, prose and code of each section. The first is the top of the page."""
    for number, section in enumerate(tree.findall(nodes.section)):
        code = " ".join(block.astext() for block in own_nodes(section, nodes.literal_block))
        yield {
            "link": f"{page}.html" + (f"#{section['ids'][0]}" if number else ""),
            "heading": readable(section[0]),
            "prose": " ".join(" ".join(map(readable, own_nodes(section, nodes.paragraph))).split()),
            "code": " ".join(dict.fromkeys(re.findall(r"[A-Za-z_]\w+", code))),
        }


def definitions(tree: nodes.document) -> Iterator[dict[str, str]]:
    """For each row of the glossary, its words and symbols, and the place that it links to."""
    for row in tree.findall(nodes.row):
        word, symbol, *_ = row.children
        if link := next(word.findall(nodes.reference), None):
            target = posixpath.normpath(posixpath.join(posixpath.dirname(GLOSSARY), link["refuri"]))
            yield {"link": target, "names": f"{readable(word)}, {readable(symbol)}"}


def setup(app: Sphinx) -> dict[str, bool]:
    found: dict[str, list[dict[str, str]]] = {}
    glossary: list[dict[str, str]] = []

    def collect(_: Sphinx, tree: nodes.document, page: str) -> None:
        found[page] = list(sections(page, tree))
        app.env.metadata[page]["no-search"] = ""  # Sphinx's index stays empty, since every page would load it in vain.
        if page == GLOSSARY:
            glossary.extend(definitions(tree))

    def write(app: Sphinx, error: Exception | None) -> None:
        if error is None:
            pages = [{"appendix": page in contents.appendix(), "sections": found[page]} for page in contents.pages()]
            book = json.dumps({"pages": pages, "glossary": glossary}, ensure_ascii=False, separators=(",", ":"))
            Path(app.outdir, "_static/book.js").write_text(f"const BOOK = {book};\n", encoding="utf-8")

    app.connect("doctree-resolved", collect)
    app.connect("build-finished", write)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
