"""The delay method on awkward input, on networks of many shapes, with knowledge given, and on public data."""

from dataclasses import replace
from unittest.mock import patch

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cascade_nb as cn
from cascade_nb.core import workers
from cascade_nb.core.cascades import Cascades
from cascade_nb.core.errors import InputError
from cascade_nb.core.fading import Fading
from cascade_nb.core.timing import from_events
from cascade_nb.core.workers import Workers
from cascade_nb.delay import fit, rounds
from cascade_nb.delay.fit import delay
from cascade_nb.experiments.peers import compare
from cascade_nb.files.networks import read_network

GRAPH = nx.gnm_random_graph(60, 180, seed=0, directed=True)
NO_EDGES = np.zeros((0, 2), np.int32)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def data():
    return Fading(0.4, background=0.003).run(GRAPH, 300, horizon=15)


@given(
    events=st.lists(st.tuples(st.integers(0, 3), st.integers(0, 4), st.sampled_from([0, 1, 2, 3, 900])), min_size=1),
    unit=st.sampled_from([None, 1e-9, 1.0, 1e9]),
    stagger=st.sampled_from([0, 7]),
    most_nodes=st.sampled_from([1, 5]),  # beyond which data counts as large
)
def test_any_small_input_gives_a_usable_result_and_model(events, unit, stagger, most_nodes):
    cascade, node, time = np.array(events).T
    length, discrete = unit or 1.0, unit is None
    span = {"start": np.arange(4) * stagger * length, "window": time.max() * length, "discrete": discrete}
    data = Cascades.from_codes(range(5), range(4), cascade, node, time * length, **span)
    with patch.object(fit, "QUICK_BUDGET", fit.QUICK_BUDGET._replace(nodes=most_nodes)):
        result = delay(data, quick=True)
    assert np.isfinite(result.score).all() and (result.source != result.target).all()
    assert all((column >= 0).all() and np.isfinite(column).all() for column in result.columns.values())
    event, _, share = result.model.causes(data)
    np.testing.assert_allclose(np.bincount(event, share, data.n_events), data.time > 0, atol=1e-9)
    for cascades in (data, result.model.simulate(data, 0)):
        likelihood = result.model.log_likelihood(cascades)
        assert np.isfinite(likelihood).all() and (not discrete or (likelihood < 1e-3).all())
    assert (result.model.next_chance(data.take([0])) >= 0).all()


def test_edges_alone_need_no_groups(data):
    result = delay(data)
    assert result.groups.empty and len(set(result.graph().edges) ^ set(GRAPH.edges)) <= 12


@pytest.mark.parametrize(
    "graph",
    [nx.karate_club_graph(), nx.DiGraph(sorted(edge) for edge in nx.powerlaw_cluster_graph(40, 4, 0.8, seed=0).edges)],
    ids=["mutual hubs", "hierarchy"],
)
def test_hubs_are_not_taken_for_hidden_sources(graph):
    found = delay(Fading().run(graph, 400)).graph()
    assert len(set(found.edges) & set(graph.to_directed().edges)) > 0.7 * graph.to_directed().size()


def test_dense_communities_stay_edges():
    graph = nx.planted_partition_graph(5, 10, 0.6, 0.01, seed=0, directed=True)
    result = delay(Fading(0.3).run(graph, 400))
    assert result.groups.empty and len(set(result.graph().edges) ^ set(graph.edges)) < 0.1 * graph.size()


SHAPES = {
    "ring": nx.DiGraph((i, (i + step) % 24) for i in range(24) for step in (1, 2, 3)),
    "cliques": nx.caveman_graph(5, 5).to_directed(),
    "grid": nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)).to_directed(),
    "tree": nx.balanced_tree(3, 3, nx.DiGraph),
    "layers": nx.DiGraph((i, j) for i in range(18) for j in range(24) if j // 6 == i // 6 + 1),
    "stars": nx.disjoint_union_all([nx.star_graph(8)] * 3).to_directed(),
    "orders": nx.DiGraph((i, j) for i in range(21) for j in range(i + 1, 21) if i // 7 == j // 7),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_more_data_from_the_model_never_makes_the_network_worse(shape):
    graph = SHAPES[shape]
    data = Fading(0.25).run(graph, 4500)
    errors = [len(set(delay(data.take(range(n))).graph().edges) ^ set(graph.edges)) for n in (500, 1500, 4500)]
    assert (np.diff(errors) <= 0).all() and errors[-1] <= 0.02 * graph.size()


def test_large_cliques_of_weak_edges_are_no_hidden_sources():
    graph = nx.caveman_graph(6, 10).to_directed()
    results = [delay(Fading(0.1).run(graph, 1200, seed=seed)) for seed in range(3)]
    assert np.mean([len(set(result.graph().edges) ^ set(graph.edges)) for result in results]) < 0.05 * graph.size()


@pytest.mark.parametrize("edges", [["ab", "bc"], ["ab", "ac"], ["ab", "bc", "cd"]], ids="-".join)
def test_the_crowd_does_not_take_the_edges_of_a_tiny_network(edges):
    graph = nx.DiGraph(edges)
    assert all(set(delay(Fading().run(graph, 100, seed=seed)).graph().edges) == set(graph.edges) for seed in range(3))


@pytest.mark.parametrize("visits", [[0, 3, 10, 30], [0, 30]], ids=["snapshots", "final states"])
def test_uneven_visits_are_steps(visits):
    events = Fading(0.4, mean_delay=1.5, shape=3).run(GRAPH, 1000, horizon=30).to_frame()
    result = delay(cn.read(events.assign(time=np.take(visits, np.searchsorted(visits, events.time)))))
    assert cn.accuracy(result, GRAPH) > 0.85 and any(f"{len(visits)} visits" in note for note in result.notes)


@pytest.mark.parametrize("fault", ["coarser clock", "lag in reporting"])
def test_nodes_that_are_recorded_differently_keep_their_directions(fault):
    rng, graph = np.random.default_rng(0), nx.gnm_random_graph(40, 100, seed=0, directed=True)
    events = Fading(0.4, mean_delay=1.5, shape=3).run(graph, 1000).to_frame()
    time = events.time + rng.uniform(0, 1000, 1000)[events.cascade]
    coarse, late = np.where(events.node % 3, time, time // 4 * 4), time + rng.exponential(1.5, 40)[events.node]
    result = delay(cn.read(events.assign(time=coarse if fault == "coarser clock" else late)))
    assert cn.accuracy(result, graph) > 0.9 and any(fault in note for note in result.notes)


def test_a_fit_that_runs_out_of_rounds_says_so(data, monkeypatch):
    assert not any("ran out of rounds" in note for note in delay(data).notes)
    monkeypatch.setattr(rounds, "SETTLED", 0.0)
    assert any("ran out of rounds" in note for note in delay(data, quick=True).notes)


def test_a_stimulus_in_each_cascade_explains_its_followers():
    rng = np.random.default_rng(0)
    news = rng.uniform(1, 10, (300, 1))
    times = np.where(rng.random((300, 5)) < 0.5, news + rng.gamma(9, np.arange(1, 6) / 18, (300, 5)), np.inf)
    cascade, node = np.nonzero(np.isfinite(times))
    data = cn.read(pd.DataFrame({"cascade": cascade, "node": node, "time": times[cascade, node]}), start="zero")
    told = pd.DataFrame({"cascade": range(300), "stimulus": "news", "time": news[:, 0]}).iloc[np.unique(cascade)]
    result = cn.infer(data, stimuli=told)
    assert result.edges().empty and result.groups.empty and set(result.tables["stimuli"].node) == set(range(5))
    assert result.model.log_likelihood(data).sum() > delay(data).model.log_likelihood(data).sum()
    assert result.model.simulate(data, 0).n_events == pytest.approx(data.n_events, rel=0.15)
    with pytest.raises(InputError, match="Only delay takes stimuli"):
        cn.infer(data, "joint", stimuli=told)


def test_whole_days_give_the_same_scores_in_any_unit(data):
    days = np.ceil(4 * data.time)
    dated = Cascades.from_codes(
        data.nodes, data.names, data.cascade, data.node, days, start=np.arange(300) // 2, window=60, discrete=False
    )
    in_weeks = replace(dated, time=dated.time / 7, start=dated.start / 7, window=dated.window / 7)
    np.testing.assert_allclose(delay(in_weeks).edges().score, delay(dated).edges().score, rtol=0.01, atol=0.05)


def test_only_candidates_are_scored_and_the_true_ones_are_found(data):
    false = sorted(set(nx.gnm_random_graph(60, 180, seed=1, directed=True).edges) - set(GRAPH.edges))
    result = delay(data, candidates=np.array([*GRAPH.edges, *false], np.int32))
    assert set(zip(result.source, result.target, strict=True)) == {*GRAPH.edges, *false}
    assert len(set(result.graph().edges) ^ set(GRAPH.edges)) <= 9


@pytest.mark.parametrize("n_edges", [120, 300])
def test_a_given_number_of_edges_sets_the_prior(data, n_edges):
    result = delay(data.take(range(30)), n_edges=n_edges)
    assert result.density * 60 * 59 == pytest.approx(n_edges, rel=0.2)


def test_the_network_predicts_held_out_cascades(data):
    train, test = data.take(range(225)), data.take(range(225, 300))
    gain = delay(train).model.log_likelihood(test) - delay(train, candidates=NO_EDGES).model.log_likelihood(test)
    assert gain.mean() / (gain.std() / np.sqrt(len(gain))) > 5


@pytest.mark.parametrize("sampled", [False, True])
def test_threads_do_not_change_the_result(data, monkeypatch, sampled):
    monkeypatch.setattr(rounds, "PIECE", 2000)
    monkeypatch.setattr(fit, "RUN", 500)
    if sampled:
        monkeypatch.setattr(fit, "QUICK_BUDGET", fit.Budget(nodes=1, rounds=6))
    one, two = (delay(data, quick=True, workers=Workers(n, progress=False)) for n in (1, 2))
    pd.testing.assert_frame_equal(one.edges(), two.edges(), check_exact=True)
    assert len(set(one.graph().edges) ^ set(GRAPH.edges)) <= 18


def test_a_short_list_is_reported_and_keeps_the_edges(data, monkeypatch):
    monkeypatch.setattr(rounds, "PAIRS", 1)
    monkeypatch.setattr(rounds, "FEWEST_PAIRS", 3)
    result = delay(data)
    assert any("screening left out" in note for note in result.notes) and len(result.score) < 1200
    assert len(set(result.graph().edges) ^ set(GRAPH.edges)) <= 12


def test_the_list_of_a_hub_grows_to_hold_its_providers(monkeypatch):
    monkeypatch.setattr(rounds, "PAIRS", 1)
    graph = nx.gnm_random_graph(200, 300, seed=0, directed=True)
    graph.add_edges_from((provider, 0) for provider in range(1, 61))
    assert delay(Fading(0.4).run(graph, 5000)).graph().in_degree[0] > 54


def test_one_huge_cascade_lists_pairs_in_proportion_to_its_nodes():
    n = 2000
    result = delay(from_events(np.zeros(n, int), np.arange(n), np.random.default_rng(0).random(n)), quick=True)
    assert len(result.score) <= 100 * n and result.edges().empty


def test_work_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr(workers, "memory_available", lambda: 2**26)
    with pytest.raises(InputError, match=r"needs about .* fewer cascades"):
        delay(from_events(np.zeros(200_000, int), np.arange(200_000), np.linspace(0, 1, 200_000)))


@pytest.mark.parametrize(
    ("name", "floor"), [("netinf_example", 87), ("infopath_example", 94.5), ("netrate_kronecker", 86)]
)
def test_public_synthetic_networks_are_recovered(shared, name, floor):
    graph = read_network(shared / f"data/networks/{name}.txt")
    assert compare(cn.read(shared / f"data/cascades/{name}.txt"), graph).linked[0] >= floor
