"""A saved result loads whole, and files of earlier versions keep opening."""

import dataclasses
import datetime as dt
import io
import json
import zipfile
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cascade_nb as cn
from cascade_nb.files.storage import CLASSES

LABELS = [7, "7", "007", 2.5, ("row", 1), dt.date(2024, 3, 1)]
RING = nx.cycle_graph(LABELS, nx.DiGraph)


def assert_same(found, expected):
    if dataclasses.is_dataclass(expected):
        assert type(found) is type(expected)
        for field in dataclasses.fields(expected):
            assert_same(getattr(found, field.name), getattr(expected, field.name))
    elif isinstance(expected, dict):
        assert list(found) == list(expected)
        for name in expected:
            assert_same(found[name], expected[name])
    elif isinstance(expected, tuple):
        for mine, theirs in zip(found, expected, strict=True):
            assert_same(mine, theirs)
    elif isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, check_exact=True)
    elif isinstance(expected, pd.Index):
        pd.testing.assert_index_equal(found, expected)
    else:
        np.testing.assert_array_equal(found, expected, strict=isinstance(expected, np.ndarray))


@pytest.fixture(scope="module")
def data():
    return cn.simulate(RING, "linear", 40, seed=0)


@pytest.mark.parametrize(
    "told",
    [
        {"method": "heuristic"},
        {"method": "theoretical", "response": "threshold", "in_degrees": [1] * 6},
        {"method": "joint", "candidates": list(RING.edges)},
        {"method": "delay"},
    ],
    ids=lambda told: told["method"],
)
def test_everything_survives(told, data, tmp_path):
    result = cn.infer(data, **told, quick=True)
    result.save(tmp_path / "first")
    loaded = cn.load(tmp_path / "first")
    assert_same(loaded, result)
    loaded.save(tmp_path / "second")
    assert (tmp_path / "first").read_bytes() == (tmp_path / "second").read_bytes()
    if result.model:
        np.testing.assert_array_equal(loaded.model.log_likelihood(data), result.model.log_likelihood(data))


def test_a_stream_loads_whole_and_predicts(fitted, tmp_path):
    result = fitted("stream")[0]
    result.save(tmp_path / "result")
    loaded = cn.load(tmp_path / "result")
    assert_same(loaded, result)
    assert cn.predict(loaded, {"a": [1.0, 2.0]}).equals(cn.predict(result, {"a": [1.0, 2.0]}))


@pytest.mark.parametrize(
    "labels",
    [
        pd.interval_range(0.0, 1.5, 3),
        pd.interval_range(pd.Timestamp("2024-03-01", tz="Europe/Rome"), periods=3, closed="left"),
        pd.Index([pd.Interval(0, 1), pd.Interval(0, 1, "both"), "a"], dtype=object),
        pd.period_range("2024-01", periods=3, freq="M"),
        pd.to_timedelta([1, 2, 3], unit="h"),
    ],
    ids=["intervals", "dated intervals", "mixed", "periods", "durations"],
)
def test_labels_keep_their_type(labels, tmp_path):
    data = cn.simulate(nx.path_graph(list(labels), nx.DiGraph), cn.Fading(), 30, seed=0)
    result = cn.infer(data, "delay", candidates=list(pairwise(labels)), quick=True)
    result.save(tmp_path / "result")
    assert_same(cn.load(tmp_path / "result"), result)
    assert set(result.nodes) == set(labels)


def test_a_function_is_saved_as_its_values(data, tmp_path):
    result = cn.infer(data, "theoretical", response=lambda x: 0.05 + 0.9 * x**3, in_degrees=[1] * 6)
    result.save(tmp_path / "result")
    np.testing.assert_array_equal(cn.load(tmp_path / "result").response.table(7), result.response.table(7))


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | change(members)).items():
            archive.writestr(name, content)
    return path


def npy(array):
    content = io.BytesIO()
    np.save(content, array)
    return content.getvalue()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda old: {"result.json": json.dumps(json.loads(old["result.json"]) | {"version": 99})}, "Upgrade"),
        (lambda old: {"result.json": "[]"}, "damaged"),
        (lambda old: {"1.npy": npy(np.array([{}], dtype=object))}, "allow_pickle"),
        (lambda old: {"1.npy": npy(np.full(1, 99, np.int32))}, "leads to no node"),
        (lambda old: {"1.npy": npy(np.zeros(5, np.int32))}, "differ in length"),
    ],
)
def test_other_files_are_refused(change, message, tmp_path):
    cn.Result.ranked(pd.Index(["a", "b"]), [0], [1], [1.0], None, "heuristic").save(tmp_path / "result")
    with pytest.raises(cn.InputError, match=message):
        cn.load(rewritten(tmp_path / "result", change))


@pytest.mark.parametrize("method", ["joint", "delay", "theoretical"])
def test_files_of_version_1_still_open_predict_and_report(method, tmp_path):
    """Each holds a fit to 40 cascades on a chain of three. Never save them again: they stand for users' files."""
    chain = ["007", 7, ("row", 1)]
    result = cn.load(Path(__file__).parent / f"saved/{method}_v1.cnb")
    assert result.method == method
    assert set(result.graph(top=2).edges) == {("007", 7), (7, ("row", 1))}
    if method == "theoretical":
        assert (result.response(0.4), result.given["in_degrees"].sum()) == (0.6, 2)
    else:
        along, against = result.model.log_likelihood(cn.Cascades.from_step_matrix([[3, 4, 5], [5, 4, 3]], chain))
        assert along > against + 1
        assert cn.predict(result, {"007": 1}).node[0] == 7
        assert result.misfits is None and "Run diagnose" in result.notes[-1]
    data = cn.simulate(nx.path_graph(chain, nx.DiGraph), "threshold", 200, seed=0)
    assert cn.report(result, data, tmp_path / "report.html").held_out.gain.mean > 0
    result.save(tmp_path / "again")
    assert_same(cn.load(tmp_path / "again"), result)


def probe(result):
    """Events over a result's nodes that owe nothing to a simulator: the nodes act in turn, and then in reverse."""
    steps = np.arange(1.0, len(result.nodes) + 1)
    steps = np.array([steps, steps[::-1]]) // 2
    if result.model.discrete:
        return cn.Cascades.from_step_matrix(steps, result.nodes)
    cascade, node = np.divmod(np.arange(steps.size), len(result.nodes))
    events = cascade, node, 0.3 * steps.ravel()
    return cn.Cascades.from_codes(result.nodes, range(2), *events, window=10, discrete=False, repeats=result.repeats)


SAVED_2 = {  # the class of the model, the number of groups, and the log likelihood of `probe` at the time of saving
    "joint": ("StepModel", 0, -21.0752),
    "delay": ("HazardModel", 3, -92.4239),
    "stream": ("HazardModel", 0, -33.7677),
}


@pytest.mark.parametrize("name", [*SAVED_2, "theoretical"])
def test_files_of_version_2_still_open_and_mean_the_same(name, tmp_path):
    """Each holds a fit in which 'a' drives 'b'. Never save them again: they stand for users' files."""
    result = cn.load(Path(__file__).parent / f"saved/{name}_v2.cnb")
    assert ("a", "b") in result.graph().edges and result.repeats == (name == "stream")
    if name == "theoretical":
        assert result.model is None and result.response(0.4) == 0.6
    else:
        kind, n_groups, likelihood = SAVED_2[name]
        assert (type(result.model).__name__, result.groups.group.nunique()) == (kind, n_groups)
        assert result.model.log_likelihood(probe(result)).sum() == pytest.approx(likelihood, abs=0.001)
        assert cn.predict(result, {"a": [1]}, now=1 if result.model.discrete else 1.2).node[0] == "b"
        assert result.misfits is not None and result.model.simulate(probe(result), 0).n_cascades == 2
    result.save(tmp_path / "again")
    assert_same(cn.load(tmp_path / "again"), result)


SAVED_3 = {"joint": -10.6845, "delay": -16.5496, "stream": -54.9589}  # the log likelihood of `probe`


@pytest.mark.parametrize("version", [3, 4])
@pytest.mark.parametrize("name", SAVED_3)
def test_files_from_version_3_on_still_open_and_mean_the_same(name, version):
    """Each holds a fit in which 'a' drives 'b'. Never save them again: they stand for users' files."""
    result = cn.load(Path(__file__).parent / f"saved/{name}_v{version}.cnb")
    assert ("a", "b") in result.graph().edges and result.groups.group.nunique() == (name == "delay")
    assert result.model.log_likelihood(probe(result)).sum() == pytest.approx(SAVED_3[name], abs=0.001)
    assert len(result.sources) and ("stimuli" in result.tables) == (name == "stream")


def stored_objects(value):
    """The class and the names of the fields of each object in a stored value."""
    if isinstance(value, list) and value[:1] == ["object"]:
        yield value[1][0], list(value[1][1][1])
    for part in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from stored_objects(part)


@pytest.mark.parametrize("name", SAVED_3)
def test_the_format_lists_the_fields_of_each_model(name):
    """A class that gains or loses a field needs a new version of the format."""
    with zipfile.ZipFile(Path(__file__).parent / f"saved/{name}_v4.cnb") as archive:
        objects = dict(stored_objects(json.loads(archive.read("result.json"))["fields"]["model"]))
    chapter = (Path(__file__).parents[1] / "nbs/files/storage.ipynb").read_text(encoding="utf-8")
    assert objects
    for kind, stored in objects.items():
        today = dataclasses.fields(getattr(import_module(f"cascade_nb.{CLASSES[kind]}"), kind))
        assert stored == [field.name for field in today if field.init]
        assert [field for field in stored if f"`{field}`" not in chapter] == []
