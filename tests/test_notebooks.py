"""The notebooks are the source: their cells pass, and what is made from them is current."""

import json
import re

import pytest

from tools import refresh
from tools.notebooks import NBS, ROOT, WIDGET_VIEW, executed, notebooks

FOLDERS = ["core", "files", "paper", "joint", "delay", "inference", "trust", "views", "experiments"]
# Thin calls that import inside a function, and only when asked: a path to read or write, or an experiment to run.
LAZY = {("core", "files"), ("views", "experiments")}
each_notebook = pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.relative_to(NBS).as_posix())


@each_notebook
def test_cells_pass_without_warnings(path):
    outputs = [output for cell in executed(path, reuse=False).cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []


@each_notebook
def test_stored_outputs_are_complete_small_and_portable(path):
    text = path.read_text(encoding="utf-8")
    notebook = json.loads(text)
    counts = [cell["execution_count"] for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert counts == list(range(1, len(counts) + 1)), "run `make refresh`"
    assert "widgets" not in notebook["metadata"] and f'"{WIDGET_VIEW}":' not in text
    assert len(text) < 400_000
    assert not re.search(r"(?<![\w/+])/(home|root|tmp|work|Users)/", text)


def test_export_is_current():
    committed, fresh = refresh.modules(refresh.PACKAGE), refresh.fresh_export()
    assert sorted({str(path) for path, _ in committed.items() ^ fresh.items()}) == [], "run `make refresh`"


def test_readme_is_current():
    for path, content in refresh.readme().items():
        assert path.read_bytes() == content, "run `make refresh`"


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md"])
def test_links_lead_to_files(name):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", (ROOT / name).read_text(encoding="utf-8"))
    assert links and [link for link in links if not (ROOT / link).exists()] == []


def may_import(own, other, lazily):
    own, other = ("files" if name == "datasets" else name for name in (own, other))
    if {own, other} == {"joint", "delay"}:
        return False
    return FOLDERS.index(other) <= FOLDERS.index(own) or (lazily and (own, other) in LAZY)


def test_imports_follow_the_folders():
    upward = [
        f"{module} imports {other}"
        for module, imports in refresh.import_graph(refresh.modules(refresh.PACKAGE)).items()
        for other, lazily in imports
        if not module.startswith("_") and not may_import(module.split(".")[0], other.split(".")[0], lazily)
    ]
    assert upward == []
