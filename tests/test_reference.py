"""Every public name is documented in full, its example runs, and editors can see it."""

import ast
import doctest
import inspect
import pydoc
import re
from configparser import ConfigParser
from types import SimpleNamespace

import nbformat
import pytest
import yaml

import cascade_nb as cn
from tools.notebooks import NBS, ROOT


def reference_page():
    """The definitions in the reference page's first cell, which say what is public and how a docstring is read."""
    names = {}
    exec(next(cell.source for cell in nbformat.read(NBS / "package.ipynb", 4).cells if "GROUPS" in cell.source), names)
    return SimpleNamespace(**names)


page = reference_page()
PUBLIC = {name: page.find(name) for names in page.GROUPS.values() for name in names}
for cls in [thing for thing in PUBLIC.values() if inspect.isclass(thing)]:
    PUBLIC |= {f"{cls.__name__}.{name}": method for name, method in page.members(cls)[1].items()}


def gaps(thing):
    """What a docstring lacks. A class needs only an example and a derivation, and `Raises` may say "Nothing"."""
    found = page.sections(thing)
    wanted = ["Example", "Derivation"] if inspect.isclass(thing) else ["Returns", "Raises", "Example", "Derivation"]
    missing = []
    if not inspect.isclass(thing):
        signature = inspect.signature(thing)
        parameters = set(signature.parameters) - {"self"}
        described = {name.strip(" *") for names in page.items(found.get("Args", "")) for name in names.split(",")}
        missing += [f"parameter {name}" for name in sorted(parameters - described)]
        missing += [f"{name} is not a parameter" for name in sorted(described - parameters)]
        if signature.return_annotation is None:
            wanted.remove("Returns")
        if not parameters:  # With no input there is no bad input.
            wanted.remove("Raises")
    missing += [heading for heading in wanted if not found.get(heading)]
    if found.get("Example") and not found["Example"].startswith(">>> import cascade_nb as cn"):
        missing.append("the example's import")
    chapters = re.findall(r"nbs/\S+?\.ipynb", found.get("Derivation", ""))
    if found.get("Derivation") and not (chapters and all((ROOT / chapter).is_file() for chapter in chapters)):
        missing.append("the derivation's chapter")
    return missing


@pytest.mark.parametrize("name", PUBLIC)
def test_documented_in_full(name):
    assert gaps(PUBLIC[name]) == []


def test_a_gap_would_be_noticed():
    def vague(data, seed):
        """Do something.

        Args:
            data: The cascades.
            sed: The seed.

        Derivation: nbs/nowhere.ipynb
        """

    assert gaps(vague) == [
        *["parameter seed", "sed is not a parameter", "Returns", "Raises", "Example", "the derivation's chapter"]
    ]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::cascade_nb.CascadeWarning")
@pytest.mark.parametrize("name", PUBLIC)
def test_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CASCADE_NB_QUIET", "1")
    example = doctest.DocTestParser().get_doctest(page.sections(PUBLIC[name])["Example"], {}, name, None, 0)
    if all(step.options.get(doctest.SKIP) for step in example.examples[1:]):
        pytest.skip("the example downloads a data set")
    told = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    assert runner.run(example, out=told.append).failed == 0, "".join(told)


def test_type_checkers_are_given_the_same_names():
    tree = ast.parse(inspect.getsource(cn))
    (block,) = [node for node in tree.body if isinstance(node, ast.If)]
    imports = [node for node in block.body if isinstance(node, ast.ImportFrom)]
    static = {alias.asname: node.module.removeprefix("cascade_nb.") for node in imports for alias in node.names}
    assert static == cn._HOMES | {"datasets": "cascade_nb", "plots": "views"}
    assert set(cn.__all__) == set(dir(cn)) == set(static)


def test_help_describes_the_package_and_lists_its_functions():
    text = pydoc.render_doc(cn, renderer=pydoc.plaintext)
    assert "Recover who influences whom" in text and "infer(data" in text


def test_the_citation_agrees_with_the_settings():
    settings = ConfigParser()
    settings.read(ROOT / "settings.ini", encoding="utf-8")
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert [citation[key] for key in ("version", "license")] == [
        settings["DEFAULT"][key] for key in ("version", "license")
    ]
