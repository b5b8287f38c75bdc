"""What we write comes back the same: cascades and networks."""

import gzip
import io
import warnings
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cascade_nb as cn
from cascade_nb.files.networks import read_edges
from cascade_nb.files.write import write_edges

pytestmark = pytest.mark.filterwarnings("error")

NODES = ["007", "7", "=1+1", "NA", "Silent"]
STEPS = np.array([[1, 2, 4, np.nan, np.nan], [3, np.nan, 1, 2, np.nan], [np.nan] * 5, [2, 2, np.nan, 6, np.nan]])
FRAME = pd.DataFrame({"cascade": list("aabbb"), "node": [*NODES[:2], *NODES[1:4]], "time": [0, 40, 35, 75, 130]})
DATED = FRAME.assign(time=pd.Timestamp("2023-01-10 08:00") + pd.to_timedelta(FRAME.time, unit="D"))

KINDS = {
    "steps": lambda: cn.Cascades.from_step_matrix(STEPS, NODES),
    "horizon": lambda: cn.Cascades.from_step_matrix(STEPS, NODES, window=9),
    "nothing at step 1": lambda: cn.Cascades.from_step_matrix(STEPS + 3, NODES),
    "long tail": lambda: cn.Cascades.from_step_matrix(STEPS * 2000, NODES),
    "years": lambda: cn.read(FRAME.assign(time=FRAME.time + 1880), nodes=NODES),
    "from the first event": lambda: cn.read(FRAME, start="first"),
    "whole but continuous": lambda: cn.read(FRAME, times="continuous"),
    "fractions with a horizon": lambda: cn.read(FRAME.assign(time=FRAME.time / 8), horizon=7.5),
    "an end": lambda: cn.read(FRAME.assign(time=FRAME.time / 8), end=20),
    "an end and a horizon": lambda: cn.read(FRAME.assign(time=FRAME.time / 8), end=17, horizon=15),
    "binned": lambda: cn.read(FRAME, step=20, horizon=200),
    "large plain numbers": lambda: cn.read(FRAME.assign(time=FRAME.time + 1.7e9), time_unit="plain"),
    "dates": lambda: cn.read(DATED, nodes=NODES),
    "zoned dates": lambda: cn.read(DATED.assign(time=DATED.time.dt.tz_localize("Europe/Paris")), end="2023-07-01"),
    "weeks": lambda: cn.read(DATED, step="1week", horizon="20weeks"),
    "months": lambda: cn.read(DATED, step="1month", end="2023-09-15"),
}


def assert_same(found, data):
    assert [list(map(str, found.nodes)), list(map(str, found.names))] == [
        list(map(str, data.nodes)),
        list(map(str, data.names)),
    ]
    assert (found.discrete, found.clock.dates) == (data.discrete, data.clock.dates)
    for field in ("offsets", "node", "time", "start", "window"):
        np.testing.assert_array_equal(getattr(found, field), getattr(data, field), err_msg=field)


@pytest.mark.parametrize("extension", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_long_layout_holds_everything(kind, extension, tmp_path):
    data = KINDS[kind]()
    cn.write_cascades(data, tmp_path / f"cascades.{extension}")
    assert_same(cn.read(tmp_path / f"cascades.{extension}"), data)


@pytest.mark.parametrize(
    ("layout", "name"), [("node-rows", "a.tsv.gz"), ("cascade-rows", "a.xlsx"), ("netinf", "a.txt")]
)
@pytest.mark.parametrize("kind", KINDS)
def test_other_layouts_say_what_they_need(kind, layout, name, tmp_path):
    data = KINDS[kind]()
    if layout == "netinf":
        data = data.take(np.flatnonzero(data.sizes))
        data = replace(data, names=pd.RangeIndex(data.n_cascades))
    with warnings.catch_warnings(record=True, action="always") as caught:
        cn.write_cascades(data, tmp_path / name, layout)
    words = [word for warning in caught for word in str(warning.message).split("read it with ")[1][:-1].split()]
    options = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    assert_same(cn.read(tmp_path / name, **options), data)


@pytest.mark.parametrize("kind", KINDS)
def test_reading_cascades_again_keeps_their_rules(kind):
    data = KINDS[kind]()
    assert_same(cn.read(data, nodes=data.nodes), data)


@pytest.mark.parametrize("name", ["long.csv", "long.parquet", "node_rows.xlsx", "cascade_rows.tsv", "netinf.txt"])
def test_files_that_the_release_wrote_open_whole(name):
    data = cn.read(Path(__file__).parent / f"saved/v0.2.0_{name}")
    assert list(data.nodes) == ["007", "Total", "Zoë, Z", "api", "api/db"]
    assert list(data.names) == ([0, 1, 2] if "netinf" in name else ["2-for-1", "summer_time", "tea"])
    assert data.node.tolist() == [3, 4, 2, 4, 1, 2, 1, 3]
    assert data.to_frame().time.tolist() == [1991, 1993, 1994, 1992, 1995, 1990, 1991, 1996]
    assert set(data.start + data.window) == {1999 if "long" in name else 1996}


def test_simulated_cascades_come_back(tmp_path):
    data = cn.simulate(nx.path_graph(12), "threshold:0.01,0.5,0.4", 20, horizon=4)
    assert not data.sizes.all()
    cn.write_cascades(data, tmp_path / "cascades.csv")
    assert_same(cn.read(tmp_path / "cascades.csv"), data)


def test_windows_that_no_option_restores_get_a_warning(tmp_path):
    with pytest.warns(cn.CascadeWarning, match="not read back the same"):
        cn.write_cascades(cn.Cascades.from_step_matrix(STEPS, NODES, window=[5, 6, 7, 8]), tmp_path / "a.csv")


EDGES = pd.DataFrame(
    {"source": [30, 10, 20], "target": [10, 20, 10], "score": [np.inf, 0.125, -2], "probability": np.nan}
)


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx", "parquet", "graphml", "gexf", "gexf.gz", "txt"])
@pytest.mark.parametrize("count", [0, 1, 3])
def test_edges_come_back_in_order(extension, count, tmp_path):
    write_edges(EDGES[:count], tmp_path / f"edges.{extension}", nodes=[10, 20, 30, 40])
    found = read_edges(tmp_path / f"edges.{extension}")
    assert found.iloc[:, :2].astype(str).to_numpy().tolist() == EDGES.iloc[:count, :2].astype(str).to_numpy().tolist()
    if count and extension != "txt":
        assert found.score.tolist() == EDGES.score[:count].tolist()


def test_a_label_that_a_format_cannot_hold_leaves_no_file(tmp_path):
    for extension in ("xlsx", "graphml", "txt"):
        with pytest.raises(cn.InputError, match="cannot hold"):
            write_edges(EDGES.assign(source="a\x07\nb"), tmp_path / f"edges.{extension}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text",
    [
        "1,2\n2,3\n",
        "1,2\n\n2,3\n",
        "1 2 0.5\n2 3 0.25\n",
        "1 2 {}\n2 3 {'weight': 2}\n",
        "# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
        "Who listens to whom\n\nTo,From\n2,1\n3,2\n",
        '"","origin_node","destination_node","improvement"\n"1","1","2",5\n"2","2","3",4\n',
        "follower,followee\n2,1\n3,2\n",
        "node,1,2,3\n1,0,1,0\n2,0,0,1\n3,0,0,0\n",
        "1,1\n2,2\n3,3\n\n1,2,0.5\n2,3,0.1\n",
        '{"nodes": [], "links": [{"source": "1", "target": "2"}, {"source": "2", "target": "3"}]}',
        "\n".join(nx.generate_gml(nx.DiGraph([(1, 2), (2, 3)]))),
        "\n".join(nx.generate_pajek(nx.DiGraph([(1, 2), (2, 3)]))),
    ],
)
def test_networks_that_others_write(text):
    assert set(cn.read_network(io.StringIO(text)).edges) == {("1", "2"), ("2", "3")}


@pytest.mark.parametrize("edges", [[((0, 1), (0, 2)), ((0, 2), (1, 1))], [(1, "a"), ("a", 2**62 + 1)], []])
def test_a_list_of_edges_keeps_its_labels(edges):
    assert list(cn.read_network(edges).edges) == edges
    assert list(read_edges(nx.DiGraph(edges)).itertuples(index=False, name=None)) == edges


def test_a_blank_is_no_attribute_and_an_attribute_is_no_end():
    graph = cn.read_network(io.StringIO("from,to,source,weight\na,b,7,2\nb,c,8,"))
    assert list(graph.edges(data=True)) == [("a", "b", {"weight": 2}), ("b", "c", {})]


def test_a_graph_keeps_a_weight_that_only_some_edges_have():
    graph = nx.DiGraph([("a", "b", {"weight": 2, "kind": "road"}), ("b", "c", {})])
    found = cn.read_network(io.StringIO("\n".join(nx.generate_graphml(graph))))
    assert list(found.edges(data=True)) == [("a", "b", {"weight": 2}), ("b", "c", {})]


def test_networks_in_memory():
    matrix = np.eye(3, k=1)
    forms = [matrix, pd.DataFrame(matrix), [(0, 1), (1, 2)], np.array([[0, 1], [1, 2]]), {0: [1], 1: [2]}]
    forms += [
        pd.DataFrame([[0, 1], [1, 2]]),
        {"source": [0, 1], "target": [1, 2]},
        nx.MultiDiGraph([(0, 1), (1, 2)] * 2),
    ]
    for form in forms:
        assert set(cn.read_network(form).edges) == {(0, 1), (1, 2)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target\na,b\nb", "Line 3 .* cut off"),
        ("source,target\na,b\nb,\n", "Line 3.* missing"),
        ("source,target,weight\na,b,1\nb,c,ca. 2\nc,a,0", "Line 3.*'ca. 2' is not a number"),
        ("0,a\n1,b\n\n0,5\n", "Line 4"),
        ('<graphml><graph><node id="a"', "cut off"),
    ],
)
def test_bad_networks(text, message):
    with pytest.raises(cn.InputError, match=message):
        cn.read_network(io.StringIO(text))


def test_text_too_long_for_a_cell_is_refused(tmp_path):
    with pytest.raises(cn.InputError, match="cannot hold"):
        write_edges(EDGES.assign(source="a" * 32_768), tmp_path / "edges.xlsx")


@pytest.mark.parametrize("name", ["EDGES.GRAPHML.GZ", "EDGES.GEXF.GZ"])
def test_compression_in_any_letter_case(name, tmp_path):
    write_edges(EDGES, tmp_path / name)
    assert gzip.decompress((tmp_path / name).read_bytes()).startswith(b"<?xml")


def test_a_comma_does_not_split_a_name_in_netinf_text(tmp_path):
    write_edges(pd.DataFrame({"source": ["Lee, Ana"], "target": ["Lee, Bo"]}), tmp_path / "edges.txt")
    assert {line.count(",") for line in (tmp_path / "edges.txt").read_text("utf-8").splitlines() if line} == {1}
    assert list(cn.read_network(tmp_path / "edges.txt").edges) == [("Lee, Ana", "Lee, Bo")]


def test_a_label_never_runs_in_a_spreadsheet(tmp_path):
    labels = ["=1+1", "@SUM(1)", "-2+3", "@ana", "-5"]
    write_edges(pd.DataFrame({"source": labels, "target": "a"}), tmp_path / "edges.csv")
    assert pd.read_csv(tmp_path / "edges.csv").source.tolist() == ["'=1+1", "'@SUM(1)", "'-2+3", "@ana", "-5"]


def test_no_output_replaces_the_file_that_was_read(tmp_path):
    FRAME.to_csv(path := tmp_path / "in.csv", index=False)
    before, result = path.read_bytes(), cn.infer(path, "heuristic")
    for write in (lambda: result.write(path, top=2), lambda: result.save(path)):
        with pytest.raises(cn.InputError, match="is an input"):
            write()
    assert path.read_bytes() == before
    for _ in range(2):  # Earlier edges may be replaced, also after they have been read.
        result.write(tmp_path / "edges.csv", top=2)
        assert cn.read_network(tmp_path / "edges.csv").number_of_edges() == 2


@pytest.mark.parametrize("extension", ["graphml", "gexf"])
def test_a_graph_has_weights_and_attributes(extension, tmp_path):
    reach, path = pd.DataFrame({"reach": [1.5, np.nan, 0, 2]}), tmp_path / f"edges.{extension}"
    write_edges(EDGES.assign(strength=[-0.5, np.nan, 0]), path, nodes=[10, 20, 30, 40], attributes=reach)
    assert read_edges(path).weight.tolist() == [0.5, 1, 1e-12]
    graph = getattr(nx, f"read_{extension}")(path)
    assert nx.get_node_attributes(graph, "reach") == {"10": 1.5, "30": 0, "40": 2}
