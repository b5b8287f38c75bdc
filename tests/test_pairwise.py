"""The paper's methods on data that is not the textbook case."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cascade_nb as cn
from cascade_nb.core import workers
from cascade_nb.core.accuracy import edge_verdicts
from cascade_nb.core.cascades import Cascades
from cascade_nb.core.errors import InputError
from cascade_nb.paper import heuristic
from cascade_nb.paper.semiempirical import surrogate

GRAPH = nx.gnm_random_graph(40, 120, seed=0, directed=True)
METHODS = ["theoretical", "semiempirical", "heuristic", "bootstrap"]
every_method = pytest.mark.parametrize("method", METHODS)


def run(data, method, response="linear", graph=GRAPH, **options):
    told = {"n_edges": graph.number_of_edges()}
    if method != "heuristic":
        told["response"] = response
    if method in ("theoretical", "semiempirical"):
        told["in_degrees"] = [k for _, k in graph.in_degree]
    return cn.infer(data, method, **told, **options)


@every_method
@pytest.mark.parametrize(
    ("response", "options"),
    [
        pytest.param(lambda x: 0.6 * x, {"seed_nodes": 2}, id="no unprompted activation"),
        pytest.param(lambda x: x, {"seed_nodes": 1}, id="certain at both ends"),
        pytest.param(lambda x: 1e-6 + 0.6 * x, {}, id="long idle stretches"),
        pytest.param("linear", {"horizon": 4}, id="short horizon"),
    ],
)
def test_recovers_the_network(method, response, options):
    result = run(cn.simulate(GRAPH, response, 800, **options), method, response)
    assert np.isfinite(result.score).all()
    assert cn.accuracy(result, GRAPH) > 0.85


@every_method
@pytest.mark.parametrize("form", ["refined", "paper"])
def test_windows_may_differ_by_cascade(method, form):
    times = cn.simulate(GRAPH, "linear", 900).step_matrix()
    window = np.random.default_rng(0).integers(0, 12, len(times))
    data = Cascades.from_step_matrix(np.where(times <= window[:, None], times, np.nan), window=window)
    assert cn.accuracy(run(data, method, form=form), GRAPH) > 0.8


@pytest.mark.parametrize("method", ["theoretical", "semiempirical"])
def test_watching_longer_in_vain_counts_against_an_edge(method):
    brief = Cascades.from_step_matrix([[1] + [np.nan] * 39] * 10, window=1)
    early, late = (
        run(data, method).edges(top=40 * 39).set_index(["source", "target"]).score[0, 1]
        for data in (brief, replace(brief, window=brief.window + 5))
    )
    assert late < early - 1


@every_method
@pytest.mark.parametrize("form", ["refined", "paper"])
@pytest.mark.parametrize("response", ["linear", "threshold:0,1,0.5", "threshold:0,0,0", "threshold:1,1,1"])
@pytest.mark.parametrize("times", [[[1, 2]], [[0, 0]], [[3, 3], [3, 3]], [[0, np.nan]], [[1, 30_000]]])
def test_tiny_data_gives_finite_scores_for_both_pairs(method, form, response, times):
    result = run(Cascades.from_step_matrix(times), method, response, nx.DiGraph([(0, 1)]), form=form)
    assert sorted(zip(result.source, result.target, strict=True)) == [(0, 1), (1, 0)]
    assert np.isfinite(result.score).all()


@every_method
@pytest.mark.parametrize("graph", [nx.empty_graph(5, nx.DiGraph), nx.complete_graph(5, nx.DiGraph)])
def test_empty_and_complete_networks(method, graph):
    result = run(cn.simulate(graph, "linear", 20), method, graph=graph)
    assert len(result.edges()) == graph.number_of_edges()
    assert np.isfinite(result.score).all()


def test_a_sample_of_in_degrees_will_do():
    result = cn.infer(cn.simulate(GRAPH, "linear", 500), "semiempirical", response="linear", in_degrees=[1, 3, 5])
    assert cn.accuracy(result, GRAPH) > 0.85


def test_nodes_without_providers_do_not_seem_to_drive_each_other():
    network = surrogate(np.repeat([0, 5], [20, 80]), np.random.default_rng(0))
    graph = nx.DiGraph(zip(network.source.tolist(), network.target.tolist(), strict=True))
    assert cn.accuracy(run(cn.simulate(graph, "threshold", 300), "theoretical", "threshold", graph), graph) > 0.9


@every_method
def test_threads_do_not_change_the_result(method, monkeypatch):
    monkeypatch.setattr(heuristic, "BLOCK_WORK", 100_000)
    graph = nx.gnm_random_graph(300, 1200, seed=0, directed=True)
    data = cn.simulate(graph, "linear", 300)
    one, three = (run(data, method, graph=graph, n_jobs=n_jobs).edges(top=5000) for n_jobs in (1, 3))
    pd.testing.assert_frame_equal(one, three, check_exact=True)


def test_heuristic_keeps_the_best_sources_of_each_target():
    data = cn.simulate(GRAPH, "linear", 30)
    everything = run(data, "heuristic", form="paper").edges(top=40 * 39)
    trimmed = run(data, "heuristic", form="paper", keep=2).edges(top=80)
    assert sorted(trimmed.score) == sorted(everything.groupby("target").head(2).score)


@pytest.fixture(scope="module")
def scattered():
    """200,000 nodes in 50,000 cascades of four consecutive nodes each."""
    events = np.arange(200_000)
    return Cascades.from_codes(range(200_000), range(50_000), events // 4, events, events % 4, window=5, discrete=True)


def test_heuristic_follows_the_events(scattered):
    result = cn.infer(scattered, "heuristic")
    assert len(result.score) == 150_000
    assert (result.target == result.source + 1).all()


@pytest.mark.parametrize("method", ["theoretical", "semiempirical"])
def test_work_that_cannot_fit_is_refused(scattered, method, monkeypatch):
    monkeypatch.setattr(workers, "memory_available", lambda: 4 * 2**30)
    with pytest.raises(InputError, match=r"needs about 9\.\d+ GiB.*heuristic or delay"):
        cn.infer(scattered, method, response="linear", in_degrees=[2])


def test_on_the_physicians_the_errors_are_two_step_paths_and_refining_removes_most(shared):
    graph = nx.from_pandas_edgelist(
        pd.read_csv(shared / "data/networks/physicians_advice.csv"), create_using=nx.DiGraph
    )
    data = cn.simulate(graph, "threshold", 500)
    plain, refined = (run(data, "semiempirical", "threshold", graph, form=form) for form in ("paper", "refined"))
    wrong = edge_verdicts(plain, graph).query("verdict == 'wrong'")
    two_steps = [bool(set(graph.succ[i]) & set(graph.pred[j])) for i, j in zip(wrong.source, wrong.target, strict=True)]
    assert np.mean(two_steps) > 0.7
    assert cn.accuracy(refined, graph) > cn.accuracy(plain, graph) + 0.03
    assert cn.accuracy(run(data, "theoretical", "threshold", graph), graph) > 0.9


@every_method
def test_runs_on_the_state_policies(shared, method):
    data = cn.read(shared / "data/cascades/spid_policies.csv")
    graph = nx.gnm_random_graph(data.n_nodes, 150, seed=0, directed=True)
    result = run(data, method, graph=graph)
    edges = result.edges()
    assert len(edges) == 150
    assert edges.score.is_monotonic_decreasing
    assert edges.score.nunique() > 100
    if method == "heuristic":
        assert "California" in set(edges.source)
    else:  # States adopt far more slowly than the linear response allows, and the user must be told.
        assert any("does not fit" in note for note in result.notes)
