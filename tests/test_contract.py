"""What holds for every method."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from methods import DEGREES, GRAPH, STREAM_EDGES, each_method, infer

import cascade_nb as cn
from cascade_nb.inference.infer import METHODS, refit

PAIRS = 16 * 15
each_named_method = pytest.mark.parametrize("method", METHODS)


@pytest.fixture(scope="module")
def events(fitted):
    return fitted("heuristic")[1].to_frame()


def table(*rows):
    return pd.DataFrame(rows, columns=["cascade", "node", "time"])


def scores(result, rename=None):
    edges = result.edges(top=len(result.score))
    pairs = edges[["source", "target"]].map(rename or str)
    return pd.Series(edges.score.to_numpy(), pd.MultiIndex.from_frame(pairs)).sort_index()


def assert_sensible(result):
    edges = result.edges(top=len(result.score))
    assert list(edges.columns[:4]) == ["source", "target", "score", "probability"]
    assert (edges.source != edges.target).all() and not edges.duplicated(["source", "target"]).any()
    assert np.isfinite(edges.score).all() and edges.score.is_monotonic_decreasing
    if result.method == "heuristic":
        assert edges.probability.isna().all()
    else:
        assert edges.probability.between(0, 1).all() and edges.probability.is_monotonic_decreasing


@each_method
def test_finds_most_of_the_network_under_its_own_labels(method, fitted):
    result = fitted(method)[0]
    assert_sensible(result)
    assert cn.accuracy(result, GRAPH) > 0.6
    assert set(result.graph(top=40)) == set(GRAPH)


@each_method
def test_row_order_and_threads_change_nothing(method, events, fitted):
    shuffled = events.sample(frac=1, random_state=0)
    one, other = fitted(method)[0], infer(shuffled, method, DEGREES, quick=True, n_jobs=3)
    pd.testing.assert_frame_equal(one.edges(top=PAIRS), other.edges(top=PAIRS), check_exact=True)
    assert one.misfits == other.misfits


@each_named_method
def test_relabelling_changes_scores_no_more_than_a_seed_does(method, events, fitted):
    renamed = dict(zip(GRAPH, np.random.default_rng(0).permutation(list(GRAPH)).tolist(), strict=True))
    back = {new: old for old, new in renamed.items()}
    reference = scores(fitted(method)[0])
    relabelled = scores(infer(events.assign(node=events.node.map(renamed)), method, DEGREES, quick=True), back.get)
    reseeded = (scores(infer(events, method, DEGREES, quick=True, seed=seed)) for seed in (1, 2, 3))
    by_seed = max((each - reference).abs().mean() for each in reseeded)
    assert relabelled.index.equals(reference.index)
    assert (relabelled - reference).abs().mean() <= 1.5 * by_seed + 1e-4


@each_method
def test_top_beyond_the_number_of_pairs_lists_all_with_a_note(method, fitted):
    result = fitted(method)[0]
    with pytest.warns(cn.CascadeWarning, match="all are listed"):
        assert len(result.edges(top=10**6)) == PAIRS


@each_named_method
def test_keep_limits_the_sources_of_each_target(method, events):
    result = infer(events, method, DEGREES, keep=3, quick=True)
    assert np.bincount(result.target).tolist() == [3] * 16


@each_method
def test_two_nodes(method):
    data = cn.simulate(nx.DiGraph([("a", "b")]), "threshold", 200, seed=0)
    result = infer(data, method, [0, 1])
    assert_sensible(result)
    assert result.edges(top=1).iloc[0, :2].tolist() == ["a", "b"]


@each_method
def test_one_cascade(method):
    result = infer(table(("c", "a", 1), ("c", "b", 2), ("c", "d", 4)), method, [0, 1, 1])
    assert_sensible(result)
    assert result.model is None or result.edges(min_probability=0.9).empty


@each_named_method
@pytest.mark.parametrize("time", [0, 1, 1999])
def test_ties_are_no_evidence_for_any_pair(method, time):
    result = infer(table(*[(c, node, time) for c in range(20) for node in "abcd"]), method, [1, 1, 1, 1])
    assert_sensible(result)
    if result.model:
        assert result.edges().empty
    else:
        assert np.ptp(result.score) < 1e-6


@each_method
def test_bad_input_gets_a_clear_error(method, tmp_path):
    file = tmp_path / "events.csv"
    file.write_text("")
    with pytest.raises(cn.InputError, match="empty"):
        infer(file, method, [0, 1])
    file.write_text("cascade,node,time\nc,a,1\nc,b,later\n")
    with pytest.raises(cn.InputError, match=r"(?is)line 3.*later|later.*line 3"):
        infer(file, method, [0, 1])
    with pytest.raises(cn.InputError, match="two nodes"):
        infer(table(("c", "a", 1)), method, [0])
    with pytest.raises(cn.InputError, match=r"\[0, 1\]|between 0 and 1"):
        infer(table(("c", "a", 1), ("c", "b", 2)), method, [0, 1], response=lambda x: 2 * x)


@pytest.mark.parametrize(
    ("method", "options", "lacking"),
    [
        ("theoretical", {"in_degrees": DEGREES}, "--response"),
        ("semiempirical", {"response": "linear"}, "--in-degrees"),
        ("bootstrap", {"response": "linear"}, "--n-edges"),
    ],
)
def test_a_method_names_the_argument_that_it_lacks(method, options, lacking, events):
    with pytest.raises(cn.InputError, match=lacking):
        cn.infer(events, method, **options)


@pytest.mark.parametrize("method", ["theoretical", "semiempirical", "heuristic", "bootstrap"])
def test_methods_for_steps_refuse_timestamps(method):
    with pytest.raises(cn.InputError, match="--step"):
        infer(table(("c", "a", 0.5), ("c", "b", 2.25)), method, [0, 1])


@pytest.mark.parametrize("method", [method for method in METHODS if method != "delay"])
def test_only_delay_takes_a_stream(method, fitted):
    with pytest.raises(cn.InputError, match=r"this is a stream.*delay method"):
        cn.infer(fitted("stream")[1], method)


def test_a_table_of_node_and_time_is_a_stream(fitted):
    result = cn.infer(fitted("stream")[1].to_frame()[["node", "time"]], quick=True)
    assert (result.method, result.repeats, set(result.graph().edges)) == ("delay", True, STREAM_EDGES)


@each_method
def test_tables_that_do_not_apply_are_empty_and_have_their_columns(method, fitted):
    result = fitted(method)[0]
    assert result.effects.empty and list(result.effects) == ["log_odds", "low", "high"]
    assert list(result.groups)[:2] == ["node", "group"] and list(result.thresholds)[:2] == ["node", "threshold"]
    assert result.explained.empty or result.explained.share.sum() == pytest.approx(1)


@pytest.mark.parametrize("case", ["joint", "timestamps"])
def test_features_outlive_their_file_in_refits_and_storage(case, fitted, tmp_path):
    plain, data = fitted(case)
    rng = np.random.default_rng(0)
    pairs = pd.DataFrame(nx.complete_graph(GRAPH, nx.DiGraph).edges, columns=["source", "target"])
    pairs["near"] = [int(rng.random() < (0.8 if GRAPH.has_edge(*pair) else 0.1)) for pair in pairs.to_numpy()]
    file = tmp_path / "pairs.csv"
    pairs.to_csv(file, index=False)
    nodes = pd.DataFrame({"node": list(GRAPH), "team": pd.Categorical([*"xy"] * 8)})
    result = cn.infer(data, plain.method, node_features=nodes, pair_features=file, quick=True)
    assert result.effects.low["near"] > 0

    file.unlink()
    result.save(tmp_path / "result")
    loaded = cn.load(tmp_path / "result")
    pd.testing.assert_frame_equal(loaded.effects, result.effects)
    pd.testing.assert_frame_equal(refit(loaded, data, quick=True).effects, result.effects)
    with pytest.raises(cn.InputError, match="Only joint and delay take node_features"):
        cn.infer(fitted("joint")[1], "heuristic", node_features=nodes)
