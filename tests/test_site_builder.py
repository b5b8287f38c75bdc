"""How notebooks become pages, without a browser."""

import ipywidgets
import nbformat
import pytest
from ipywidgets.embed import dependency_state
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from cascade_nb.views.style import flipbook
from tools.notebooks import WIDGET_VIEW
from tools.site import SiteError, assets, contents
from tools.site.build import build
from tools.site.pages import as_page
from tools.site.widgets import WIDGET_STATE


def test_every_notebook_is_in_the_reading_order():
    contents.check(contents.pages(), contents.chapters())


def test_faults_in_the_reading_order_are_named():
    with pytest.raises(SiteError, match=r"(?s)leaves out: new.*do not exist: gone.*more than once: twice"):
        contents.check(["gone", "twice", "twice"], ["new", "twice"])


def test_directives_are_applied_and_removed():
    table = new_output("display_data", {"text/markdown": "## Made by code"})
    cells = [
        new_markdown_cell("# Title\n[there](../files/read.ipynb#Long-tables?)"),
        new_code_cell("#| default_exp views.example"),
        new_code_cell("#| export\nimport math"),
        new_code_cell("#| export\nx = 1"),
        new_code_cell("#| hide\nsecret = 2"),
        new_code_cell("#| echo: false\nshow()", outputs=[table]),
    ]
    shown = [(cell.source, cell.metadata.get("tags")) for cell in as_page(new_notebook(cells=cells)).cells]
    assert shown == [
        ("# Title\n[there](../files/read.ipynb#long-tables)", None),
        ("import math", ["exported", "hide-input"]),
        ("x = 1", ["exported"]),
        ("## Made by code", None),
    ]


def showing(widget, **still):
    """A notebook that displays the widget, and whose saved state also holds one that it does not display."""
    output = new_output("display_data", {WIDGET_VIEW: {"model_id": widget.model_id}, **still})
    notebook = new_notebook(cells=[new_code_cell("widget", outputs=[output])])
    state = dependency_state([widget, ipywidgets.Button()])
    notebook.metadata["widgets"] = nbformat.from_dict({WIDGET_STATE: {"state": state}})
    return notebook


def test_a_flipbook_stays_with_its_link_and_nothing_else():
    page = as_page(showing(flipbook(lambda ax, value: ax.plot([0, value]), [1, 2], "value", size=(1, 1))))
    models = {model["model_name"] for model in page.metadata.widgets[WIDGET_STATE]["state"].values()}
    assert {"SelectionSliderModel", "LinkModel", "ImageModel"} <= models
    assert "ButtonModel" not in models


def test_a_slider_that_needs_python_becomes_its_picture_or_an_error():
    live = ipywidgets.VBox([ipywidgets.IntSlider()])
    page = as_page(showing(live, **{"image/png": "AAAA"}))
    assert list(page.cells[0].outputs[0].data) == ["image/png"]
    assert "widgets" not in page.metadata
    with pytest.raises(SiteError, match="needs Python"):
        as_page(showing(live))


def test_an_asset_with_another_checksum_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(assets, "DOWNLOADS", tmp_path)
    package = assets.PACKAGES[0]
    (tmp_path / f"{package.name}-{package.version}.tgz").write_bytes(b"cut short")
    with pytest.raises(SiteError, match="checksum"):
        assets.download(package)
    assert list(tmp_path.iterdir()) == []


def test_the_build_does_not_replace_a_folder_of_other_files(tmp_path):
    (tmp_path / "thesis.txt").write_text("years of work")
    with pytest.raises(SiteError, match="something other than an earlier site"):
        build(tmp_path, run=[])
    assert (tmp_path / "thesis.txt").exists()
