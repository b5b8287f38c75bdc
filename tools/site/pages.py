"""Turn an executed notebook into the page that a reader sees.

The directives at the top of a code cell decide how it shows:

    #| hide               not at all
    #| echo: false        only its output; Markdown output becomes part of the page's own text
    #| code-fold: true    with the code folded away
    #| code-summary: X    with "Show X" on the fold
    #| export             marked as part of the package
"""

import ast
import copy
import re

import nbformat
from nbformat import NotebookNode

from tools.site.widgets import keep_working_widgets

DIRECTIVE = re.compile(r"^#\|[ \t]*(.*?)[ \t]*(?:\n|\Z)", re.MULTILINE)
HEADING = re.compile(r"^#+ (.+)", re.MULTILINE)
MAGIC = re.compile(r"^\s*[!%]", re.MULTILINE)  # Only these lines need IPython's highlighter, which is the slower one.
SECTION_LINK = re.compile(r"(?<=\]\()((?:[\w./-]+\.ipynb)?#)([^)\s]+)")


def only_imports(source: str) -> bool:
    """Whether a cell does nothing but import names and set the plotting style."""
    try:
        statements = ast.parse(source).body
    except SyntaxError:  # IPython's own syntax, such as !command
        return False
    return all(isinstance(s, ast.Import | ast.ImportFrom) or ast.unparse(s) == "use_style()" for s in statements)


def fold(cell: NotebookNode, what: str) -> None:
    """Put a cell's code behind a line that the reader can click."""
    cell.metadata["tags"].append("hide-input")
    cell.metadata["mystnb"].update(code_prompt_show=f"Show {what}", code_prompt_hide=f"Hide {what}")


def present_code(cell: NotebookNode, *, section: str, fold_imports: bool) -> NotebookNode | None:
    """A code cell with its directives applied and removed, or None if nothing is left to show."""
    directives = DIRECTIVE.findall(cell.source)
    cell.source = DIRECTIVE.sub("", cell.source).strip("\n")
    if "hide" in directives or not cell.source.strip():
        return None
    cell.metadata = nbformat.from_dict({"tags": [], "mystnb": {"image": {"alt": f"Figure: {section}"}}})
    if {"export", "exporti"} & set(directives):
        cell.metadata["tags"].append("exported")
    if "echo: false" in directives:
        texts = [output.get("data", {}).get("text/markdown") for output in cell.outputs]
        if all(texts):
            return nbformat.v4.new_markdown_cell("\n\n".join(texts)) if texts else None
        cell.metadata["tags"].append("remove-input")
    elif "code-fold: true" in directives:
        summaries = [text.partition(":")[2].strip(" \"'") for text in directives if text.startswith("code-summary:")]
        fold(cell, [*summaries, "code"][0])
    elif fold_imports and only_imports(cell.source):
        fold(cell, "imports")
    return cell


def joined_imports(cells: list[NotebookNode]) -> list[NotebookNode]:
    """The cells, with each run of folded imports made into one."""
    joined = cells[:1]
    for cell in cells[1:]:
        if all(c.metadata.get("mystnb", {}).get("code_prompt_show") == "Show imports" for c in (joined[-1], cell)):
            joined[-1].source += "\n\n" + cell.source
            joined[-1].metadata["tags"] = ["hide-input"]
        else:
            joined.append(cell)
    return joined


def as_page(notebook: NotebookNode) -> NotebookNode:
    """A copy of the notebook for Sphinx."""
    page = copy.deepcopy(notebook)
    # A guide's imports are part of what it teaches; those of a module's chapter only delay the story.
    is_module = any(cell.source.startswith("#| default_exp") for cell in page.cells)
    cells, section = [], ""
    for cell in page.cells:
        if cell.cell_type == "markdown":
            section = [section, *HEADING.findall(cell.source)][-1]
            cells.append(cell)
        elif cell.cell_type == "code" and (shown := present_code(cell, section=section, fold_imports=is_module)):
            cells.append(shown)
    page.cells = joined_imports(cells)
    for cell in page.cells:
        if cell.cell_type == "markdown":  # Jupyter keeps capitals and punctuation in an anchor; Sphinx does not.
            cell.source = SECTION_LINK.sub(lambda link: link[1] + re.sub(r"[^\w-]", "", link[2].lower()), cell.source)
    magic = any(cell.cell_type == "code" and MAGIC.search(cell.source) for cell in page.cells)
    page.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3" if magic else "python"}
    keep_working_widgets(page)
    return page
