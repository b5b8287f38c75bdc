"""Round trips for any labels, and text that must never crash a reader."""

import io
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cascade_nb as cn
from cascade_nb.core.timing import from_events
from cascade_nb.files.read import read_degrees, read_nodes
from cascade_nb.files.text import as_columns, split_records

pytestmark = pytest.mark.filterwarnings("ignore::cascade_nb.core.errors.CascadeWarning")

moments = st.one_of(st.integers(0, 50), st.floats(0, 1e5).map(lambda time: round(time, 3)))
cascades = st.lists(st.dictionaries(st.integers(0, 7), moments, min_size=2), min_size=1, max_size=5)
labels = st.text('abé0179 ,;"=#-.', min_size=1, max_size=5).map(str.strip).filter(bool)
names = st.lists(labels, min_size=8, max_size=8, unique=True)


def events(data):
    return {(str(c), str(n), round(t, 6)) for c, n, t in data.to_frame().itertuples(index=False)}


def listed(data, label=str):
    return {(str(c), label(node), time) for c, cascade in enumerate(data) for node, time in cascade.items()}


def line(cascade, within, between):
    return between.join(f"{node}{within}{time}" for node, time in cascade.items())


@given(cascades, st.sampled_from([", ", " ,", ": ", " \t"]), st.sampled_from(["\n", "\r\n", " \n\n"]))
def test_pairs_round_trip(data, marks, end):
    text = "".join(line(cascade, *marks) + end for cascade in data)
    by_node = all(list(cascade) == sorted(cascade) for cascade in data)  # Then the time could come first.
    assert events(cn.read(io.StringIO(text), never="none", time_column=2 if by_node else None)) == listed(data)


@given(cascades, names, st.sampled_from(["commas", "semicolons", "infopath"]))
def test_netinf_round_trip(data, names, dialect):
    lines = [line(cascade, ",", ";" if dialect == "semicolons" else ",") for cascade in data]
    lines = [f"{i};{text}" for i, text in enumerate(lines)] if dialect == "infopath" else lines
    text = "\n".join([*(f"{i},{name}" for i, name in enumerate(names)), "", *lines])
    assert events(cn.read(io.StringIO(text), layout="netinf", never="none")) == listed(data, names.__getitem__)


AWKWARD = ["time", "year", "node", "cascade", "source", "Total", "seed", "1*", "id", "population", "read_end", "NA"]
AWKWARD += ["api", "api/db", "4", "4_7", "007", "1,2", "1 2", "=1+1", "'=1", "@SUM(1)", "@ana", "-", "#N/A", "# a"]
AWKWARD += ["1.5E+18", "[1]", '{"a": 1}', " a", "a\r", "a\r\nb", '"', 'a, "b"', "e\u0301", "_x0041_", "_x000D_", "a\tb"]
AWKWARD += [
    "2024-03-01",
    "9:07",
    "S",
    "I",
    "0",
    "1",
    "a;b;c",
    "sep=;",
    "*Vertices",
    "graph [",
    "a {b}",
    "% a",
    "\ufeffa",
]
printable = st.characters(exclude_categories=["Cs", "Cc", "Cn"], include_characters="\t\r\n")
any_labels = st.lists(
    st.sampled_from(AWKWARD) | st.text(printable, min_size=1, max_size=4), min_size=13, max_size=13, unique=True
)
TABLES = ["csv", "csv", "tsv", "xlsx", "parquet"]


@settings(max_examples=100)
@given(cascades, any_labels, st.sampled_from(["long", "node-rows", "cascade-rows"]), st.sampled_from(TABLES))
def test_cascades_read_back_with_any_labels(tmp_path_factory, data, labels, layout, extension):
    rows = [(labels[8 + c], labels[node], time) for c, cascade in enumerate(data) for node, time in cascade.items()]
    written = from_events(*zip(*rows, strict=True), nodes=labels[:8])
    cn.write_cascades(written, path := tmp_path_factory.mktemp("any") / f"a.{extension}", layout)
    found = cn.read(path)
    assert events(found) == events(written) and list(found.nodes) == list(written.nodes)


@settings(max_examples=80)
@given(any_labels, st.integers(1, 12), st.sampled_from([*TABLES, "graphml", "gexf", "txt"]))
def test_edges_read_back_with_any_labels(tmp_path_factory, labels, count, extension):
    ends, path = np.arange(count), tmp_path_factory.mktemp("any") / f"a.{extension}"
    result = cn.Result.ranked(pd.Index(labels), ends, ends + 1, np.ones(count), np.ones(count), "joint")
    try:
        result.write(path)
    except cn.InputError as error:
        assert extension in ("txt", "graphml") and "cannot hold" in str(error)
    else:
        assert set(cn.read_network(path).edges) == set(pairwise(labels[: count + 1]))


@settings(max_examples=100)
@given(st.lists(st.lists(st.text('a1 ,"#\n', max_size=3), min_size=2, max_size=2), min_size=1), st.sampled_from([0, 1]))
def test_records_keep_their_cells_and_lines(rows, quoting):
    text = pd.DataFrame(rows).to_csv(index=False, header=False, quoting=quoting)
    cells = as_columns(split_records(text, ","), 2, ",")
    trim = "" if quoting else " "  # Spaces count only within quotes.
    assert [cell.lstrip(trim) for cell in cells.to_numpy().flat] == [cell.lstrip(trim) for row in rows for cell in row]
    assert np.diff(cells.index).tolist() == [1 + "".join(row).count("\n") for row in rows[:-1]]


PIECES = [*',,,;;\t \n\n\n"#:|', "0", "1", "7", "-1", "1.5", "1e999", "1700000000", "2024-03-01", "13/01/24", "09:30"]
PIECES += ["NA", "a", "é", "٣", "node", "time", "cascade", "year", "source", "target", "[", "{", "<", "\x00", "May"]
STARTS = ["", "cascade,node,time\n", "node,a,b\n", "0,a\n1,b\n\n", "a,1 b,2\n", "node,time\na,", "source,target\n"]
scrambles = st.builds(
    lambda start, rest: start + "".join(rest), st.sampled_from(STARTS), st.lists(st.sampled_from(PIECES))
)
contents = st.one_of(scrambles.map(str.encode), scrambles.map(str.encode), st.text().map(str.encode), st.binary())


@settings(max_examples=400)
@given(contents, st.sampled_from([None, None, None, "long", "node-rows", "netinf", "pairs"]))
def test_any_content_gives_cascades_or_a_message(content, layout):
    try:
        data = cn.read(io.BytesIO(content), layout=layout)
    except cn.InputError as error:
        assert str(error).endswith(".")
    else:
        assert data.n_events > 0 and (data.time >= 0).all()
        assert "event" in data.describe()


@settings(max_examples=200)
@given(contents, st.sampled_from([cn.read_network, read_nodes, read_degrees]))
def test_any_content_gives_a_network_or_list_or_a_message(content, reader):
    try:
        assert None not in list(reader(io.BytesIO(content)))
    except cn.InputError as error:
        assert str(error).endswith(".")
