"""The joint method on the data that its chapters do not show: extremes, given knowledge, and the large-data path."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cascade_nb as cn
from cascade_nb.core import workers
from cascade_nb.core.accuracy import accuracy
from cascade_nb.core.cascades import Cascades
from cascade_nb.core.errors import InputError
from cascade_nb.core.response import as_response
from cascade_nb.core.simulate import simulate
from cascade_nb.core.workers import Workers
from cascade_nb.inference import choice
from cascade_nb.joint import fit
from cascade_nb.joint.fit import RULE_WORDS, joint
from cascade_nb.joint.rules import COUNT, WEIGHTS

GRAPH = nx.gnp_random_graph(20, 0.15, seed=1, directed=True)
ONE_THREAD = Workers(1)


def edge_set(result):
    edges = result.edges()
    return set(zip(edges.source, edges.target, strict=True))


@pytest.mark.parametrize(
    ("response", "options"),
    [
        pytest.param(lambda x: 0.6 * x, {"seed_nodes": 2, "horizon": 15}, id="f(0) = 0, with seeds"),
        pytest.param("threshold:0.04,1,0.5", {}, id="a jump to 1"),
        pytest.param("threshold:0.04,0.6,0.9", {}, id="all providers needed"),
        pytest.param(lambda x: 0.001 + 0.02 * x, {}, id="thousands of steps"),
        pytest.param("linear", {"horizon": 6}, id="mostly censored"),
    ],
)
def test_recovers_the_network_told_nothing(response, options):
    result = joint(simulate(GRAPH, response, 400, seed=0, **options), workers=ONE_THREAD, quick=True)
    assert len(edge_set(result) ^ set(GRAPH.edges)) <= 0.05 * GRAPH.number_of_edges()


def test_a_hub_with_a_hundred_providers():
    graph = nx.empty_graph(161, nx.DiGraph)
    graph.add_edges_from((source, 160) for source in range(100))
    candidates = np.array([(source, 160) for source in range(160)])
    data = simulate(graph, "threshold", 6000, seed=0, horizon=30)
    result = joint(data, response=as_response("threshold"), candidates=candidates)
    assert len(edge_set(result) ^ set(graph.edges)) <= 5


def test_small_cascades_from_seeds_show_their_network():
    graph = nx.gnm_random_graph(150, 450, seed=0, directed=True)
    data = simulate(graph, lambda x: 0.35 * x, 800, seed=0, seed_nodes=1, horizon=4)
    assert accuracy(joint(data, workers=ONE_THREAD, quick=True), graph) > 0.7


def test_only_candidates_are_scored():
    offered = [*GRAPH.edges, *list(nx.non_edges(GRAPH))[::5]]
    result = joint(simulate(GRAPH, "linear", 400, seed=0), candidates=np.array([*offered, offered[0], (3, 3)]))
    assert sorted(zip(result.source, result.target, strict=True)) == sorted(offered)
    assert accuracy(result, GRAPH) > 0.95


def test_edges_predict_better_than_no_candidates():
    train, test = (simulate(GRAPH, "linear", 15, seed=seed) for seed in (0, 1))
    bare = joint(train, candidates=np.zeros((0, 2), np.int32))
    assert len(bare.score) == 0 and bare.model.spontaneous_share(test) == pytest.approx(1)
    assert joint(train, quick=True).model.log_likelihood(test).sum() > bare.model.log_likelihood(test).sum()


def test_what_is_given_steers_weak_data():
    data, f = simulate(GRAPH, "linear", 3, seed=0), as_response("linear")
    expected_edges = {}
    for degree in (1, 6):
        by_degrees = joint(data, response=f, in_degrees=np.full(20, degree), quick=True)
        by_count = joint(data, response=f, n_edges=20 * degree, quick=True)
        assert by_degrees.response is f and len(by_count.edges()) == len(by_count.model.source) == 20 * degree
        assert by_degrees.probability.sum() == pytest.approx(20 * degree, rel=0.2)
        expected_edges[degree] = by_count.probability.sum()
    assert expected_edges[6] > 3 * expected_edges[1]


@pytest.mark.parametrize(
    "times",
    [[[1, 2]], [[0, 0, 0]], [[1, 1], [1, 1]], [[0, np.nan, np.nan]], [[1], [3]], [[2, np.nan], [np.nan, np.nan]]],
)
def test_tiny_data_gives_no_edges_and_a_usable_model(times):
    data = Cascades.from_step_matrix(times)
    result = joint(data)
    assert len(result.edges()) == 0 and np.isfinite(result.score).all()
    assert np.isfinite(result.model.log_likelihood(data)).all()
    assert result.model.simulate(data, seed=0).n_cascades == data.n_cascades


def paced(rng, step_pace, graph):
    """Cascades on `graph` in which nodes, cascades and steps all differ in pace."""
    links, f = nx.to_numpy_array(graph), as_response("saturating:1")
    pace, times = np.outer(rng.lognormal(0, 0.8, 400), rng.lognormal(0, 0.8, len(graph))), np.full((400, 20), np.inf)
    for step, now in enumerate(step_pace, 1):
        chance = 1 - (1 - f((times < step) @ links / np.maximum(links.sum(axis=0), 1))) ** (pace * now)
        times[(rng.random(times.shape) < chance) & (times > step)] = step
    return Cascades.from_step_matrix(times, window=len(step_pace))


@pytest.mark.parametrize("graph", [nx.empty_graph(20, nx.DiGraph), GRAPH], ids=["no edges", "a network"])
def test_uneven_paces_neither_make_edges_nor_hide_them(graph):
    result = joint(paced(np.random.default_rng(0), 1 + 0.8 * np.sin(np.arange(25) / 3), graph), workers=ONE_THREAD)
    assert len(edge_set(result) ^ set(graph.edges)) <= 1 + 0.1 * graph.number_of_edges()
    assert "nodes, cascades and stages of a cascade are faster" in " ".join(result.notes)


def test_a_pilot_loses_nothing(monkeypatch):
    for name, value in (("PILOT_TARGETS", 8), ("AMPLE", 60)):
        monkeypatch.setattr(fit, name, value)
    assert edge_set(joint(simulate(GRAPH, "linear", 1000, seed=0), workers=ONE_THREAD)) == set(GRAPH.edges)


def test_pruning_changes_few_probabilities():
    data = simulate(nx.gnp_random_graph(150, 0.03, seed=0, directed=True), "linear", 500, seed=0)
    candidates = np.array([(source, target) for source in range(150) for target in range(8)])
    pruned, full = (
        joint(data, response=as_response("linear"), candidates=candidates, prune=prune).matrix(min_probability=0.5)
        for prune in (True, False)
    )
    assert full.nnz > 20 and (pruned.astype(bool) != full.astype(bool)).nnz <= 1


def test_threads_and_keep_do_not_change_the_model():
    data = simulate(GRAPH, "threshold", 15, seed=0)
    one, three = joint(data, workers=ONE_THREAD, quick=True), joint(data, workers=Workers(3), keep=1, quick=True)
    assert len(three.score) == 20
    np.testing.assert_array_equal(one.model.log_likelihood(data), three.model.log_likelihood(data))


def test_refuses_what_cannot_fit(monkeypatch):
    monkeypatch.setattr(workers, "memory_available", lambda: 2**20)
    with pytest.raises(InputError, match=r"joint method needs about .* GiB.*--keep"):
        joint(Cascades.from_step_matrix(np.ones((1, 2000))))


def by_rule(weights, chance, count=300):
    rng, times = np.random.default_rng(0), np.full((count, len(weights)), np.inf)
    for step in range(1, 31):
        times[(rng.random(times.shape) < chance((times < step) @ weights)) & (times > step)] = step
    return times


def test_a_count_is_told_from_a_share():
    times = by_rule(nx.to_numpy_array(GRAPH), lambda active: 1 - 0.97 * 0.75**active)
    result = joint(Cascades.from_step_matrix(times), workers=ONE_THREAD)
    assert result.notes[0] == RULE_WORDS[COUNT] and result.thresholds.empty and "weight" not in result.edges()
    assert accuracy(result, GRAPH) > 0.95


def weighted_world():
    graph = nx.gnm_random_graph(20, 80, seed=0, directed=True)
    weights = nx.to_numpy_array(graph) * np.random.default_rng(1).lognormal(0, 0.7, (20, 20))
    weights /= np.maximum(weights.sum(axis=0), 1e-9)
    return graph, weights, by_rule(weights, lambda pressure: np.where(pressure >= 0.4, 0.6, 0.04))


def test_weights_are_learned_and_stored(tmp_path):
    graph, weights, times = weighted_world()
    data = Cascades.from_step_matrix(times)
    joint(data, workers=ONE_THREAD, quick=True).save(tmp_path / "result.cnb")
    result = cn.load(tmp_path / "result.cnb")
    edges = result.edges()
    assert result.notes[0] == RULE_WORDS[WEIGHTS] and accuracy(result, graph) > 0.8
    assert np.corrcoef(edges.weight, weights[edges.source, edges.target])[0, 1] > 0.8
    assert result.model.member_weight.std() > 0 and np.isfinite(result.model.log_likelihood(data)).all()


def test_weights_are_learned_where_events_are_missed():
    times, rng = weighted_world()[2], np.random.default_rng(1)
    data = Cascades.from_step_matrix(np.where(rng.random(times.shape) < 0.1, np.nan, times))
    result = joint(data, workers=ONE_THREAD, quick=True)
    assert result.notes[0] == RULE_WORDS[WEIGHTS] and 0.07 < result.model.absent < 0.15


@pytest.mark.parametrize("seed", range(3))
def test_missed_events_do_not_double_the_edges(seed):
    graph, rng = nx.gnm_random_graph(40, 200, seed=seed, directed=True), np.random.default_rng(seed)
    times = simulate(graph, "threshold", 150, seed=seed, horizon=40).step_matrix()
    data = Cascades.from_step_matrix(np.where(rng.random(times.shape) < 0.2, np.nan, times), window=40)
    result = joint(data, workers=ONE_THREAD)
    assert result.density < 1.8 * nx.density(graph) and accuracy(result, graph) > 0.8


def test_timestamps_of_a_threshold_go_to_joint_and_can_be_predicted():
    events = simulate(GRAPH, "threshold", 120, seed=0, horizon=30).to_frame()
    data = cn.read(events.assign(time=3.7 * (events.time - np.random.default_rng(0).random(len(events)))))
    result = cn.infer(data, quick=True, n_jobs=1)
    assert result.method == "joint" and accuracy(result, GRAPH) > 0.9
    target = next(node for node in GRAPH if GRAPH.in_degree(node) == 3)
    so_far = dict.fromkeys(GRAPH.predecessors(target), 0.0)
    rate = cn.predict(result, so_far, now=10.0).set_index("node").rate
    assert rate[target] > 4 * rate.min()


def threshold_in_continuous_time(spontaneous, n_seeds, count):
    links, rng, rows = nx.to_numpy_array(GRAPH), np.random.default_rng(0), np.arange(count)
    times, now = np.where(rng.random((count, 20)).argsort() < n_seeds, 0, np.inf), np.zeros(count)
    for _ in range(20):
        active = times < np.inf
        rate = np.where(active @ links >= 0.4 * np.maximum(links.sum(axis=0), 1), 1, spontaneous)
        waits = np.where(active, np.inf, rng.exponential(1 / rate))
        now += waits.min(axis=1)
        times[rows, waits.argmin(axis=1)] = np.minimum(now, times[rows, waits.argmin(axis=1)])
    cascade, node = np.nonzero(times < 60)
    return cn.read(pd.DataFrame({"cascade": cascade, "node": node, "time": times[cascade, node]}), end=60)


# With no spontaneous events the search can leave a node stuck, as the chapter on the joint method says.
@pytest.mark.parametrize(("spontaneous", "n_seeds", "precision"), [(0.03, 0, 0.95), (1e-9, 1, 0.9)])
def test_a_threshold_in_continuous_time_goes_to_joint_and_keeps_its_order(spontaneous, n_seeds, precision):
    data = threshold_in_continuous_time(spontaneous, n_seeds, 200)
    result = cn.infer(data, quick=True, n_jobs=1)
    assert result.method == "joint"
    assert cn.score(result.edges(min_probability=0.9), GRAPH)["precision"] > precision
    assert accuracy(result, GRAPH) > accuracy(cn.infer(data, "delay", quick=True, n_jobs=1), GRAPH)
    if not n_seeds:  # Cascades that sweep the network test every edge.
        assert accuracy(result, GRAPH) > 0.9


def test_a_given_response_needs_the_steps_that_it_refers_to():
    with pytest.raises(cn.InputError, match="--step"):
        cn.infer(threshold_in_continuous_time(0.03, 0, 5), response="threshold")


def test_a_network_with_few_cascades_and_missed_events_stays_with_joint():
    club, rng = nx.karate_club_graph(), np.random.default_rng(0)
    times = simulate(club, "threshold", 24, seed=0).step_matrix()
    data = Cascades.from_step_matrix(np.where(rng.random(times.shape) < 0.1, np.nan, times))
    result = cn.infer(data, quick=True, n_jobs=1)
    assert result.method == "joint" and accuracy(result, club) > 0.6


def test_a_feature_that_marks_the_edges_has_a_positive_effect():
    pairs = pd.DataFrame([*list(GRAPH.edges)[15:], *list(nx.non_edges(GRAPH))[::4]], columns=["source", "target"])
    pairs["noise"], pairs["listed"] = np.random.default_rng(0).normal(size=len(pairs)), 1
    everyone = pd.DataFrame(list(nx.complete_graph(20, nx.DiGraph).edges), columns=["source", "target"])
    features = everyone.merge(pairs, how="left").fillna(0)
    effects = cn.infer(simulate(GRAPH, "linear", 60, seed=0), "joint", pair_features=features, quick=True).effects
    assert effects.low["listed"] > 0 and effects.low["noise"] < 0 < effects.high["noise"]


def test_a_rush_at_a_deadline_gives_no_network():
    rng, times = np.random.default_rng(0), np.full((200, 30), np.inf)
    for step in range(1, 41):
        times[(rng.random(times.shape) < (0.5 if step == 20 else 0.002)) & (times > step)] = step
    result = joint(Cascades.from_step_matrix(times, window=40), workers=ONE_THREAD, quick=True)
    assert result.edges().empty and {19, 20} <= set(result.model.ages)


def test_a_stand_in_does_not_keep_a_provider_off_the_shortlist(shared, monkeypatch):
    monkeypatch.setenv("CASCADE_NB_DATA", str(shared / "data/upstream"))
    graph = cn.datasets.physicians("advice")
    assert edge_set(joint(simulate(graph, "threshold", 500, seed=1))) == set(graph.edges)


def test_a_longer_run_settles_a_hard_search(monkeypatch):
    graph = nx.gnm_random_graph(40, 240, seed=0, directed=True)
    data, results = simulate(graph, "threshold", 40, seed=0), []
    for most in (2, 40):
        monkeypatch.setattr(fit, "QUICK", fit.QUICK._replace(most=most))
        results.append(joint(data, workers=ONE_THREAD, quick=True))
    short, long = results
    assert len(long.unsettled) < len(short.unsettled) / 2 and accuracy(long, graph) > accuracy(short, graph)


@pytest.mark.parametrize("n_cascades", [1, 100])
def test_the_search_stops_early_where_there_is_nothing_to_find(n_cascades):
    class Counting(Workers):
        def map(self, *arguments):
            rounds.append(arguments)
            return super().map(*arguments)

    rounds, times = [], np.random.default_rng(0).geometric(0.1, (n_cascades, 60))
    result = joint(Cascades.from_step_matrix(times), workers=Counting(1))
    assert result.edges().empty and "no sign" in result.notes[0] and len(rounds) <= 16


def test_tastes_of_small_groups_in_steps_give_no_network():
    rng = np.random.default_rng(0)
    times = rng.geometric(rng.uniform(0.03, 0.4, (200, 8)).repeat(4, axis=1))
    result = cn.infer(Cascades.from_step_matrix(np.where(times <= 40, times, np.nan)), quick=True, n_jobs=1)
    assert result.method == "delay" and len(result.edges()) <= 2


def chosen(data):
    return choice.choose(data, candidates=None, seed=0, workers=ONE_THREAD)


@pytest.mark.parametrize("n_cascades", [2, 3, 12, 19, 30])
def test_sharp_tastes_in_few_cascades_never_go_to_joint(n_cascades):
    rng = np.random.default_rng(n_cascades)
    times = rng.geometric(rng.choice([0.02, 0.5], (n_cascades, 3)).repeat(12, axis=1))
    assert chosen(Cascades.from_step_matrix(np.where(times <= 10, times, np.nan))).method == "delay"


@pytest.mark.parametrize(
    ("process", "method"), [("threshold", "joint"), (cn.Fading(strength=2, shape=4, mean_delay=4, steps=True), "delay")]
)
def test_a_large_network_is_fitted_whole_only_once_a_sample_of_its_nodes_has_won(process, method, monkeypatch):
    def counted_joint(data, **options):
        whole.append(options["candidates"] is None and "explained" not in options)
        return joint(data, **options)

    whole = []
    for name, value in (("SAMPLED_NODES", 15), ("LARGE", 30), ("joint", counted_joint)):
        monkeypatch.setattr(choice, name, value)
    data = simulate(nx.gnm_random_graph(40, 140, seed=0, directed=True), process, 80, seed=0)
    assert chosen(data).method == method and any(whole) == (method == "joint")


def test_the_choice_says_when_joint_found_nothing():
    data = simulate(GRAPH, "threshold", 20, seed=0)
    picked = choice.choose(data, candidates=choice.NO_PAIRS, seed=0, workers=ONE_THREAD)
    assert picked == ("delay", "a rough fit of joint finds no edges")


def test_a_sample_too_small_to_show_the_edges_is_enlarged(monkeypatch):
    data, methods = simulate(GRAPH, "threshold", 100, seed=0), []
    for samples in ((4,), (4, 100)):
        monkeypatch.setattr(choice, "SAMPLES", samples)
        methods.append(chosen(data).method)
    assert methods == ["delay", "joint"]


def test_nodes_with_no_provider_do_not_make_the_others_look_unlike():
    graph = nx.gnm_random_graph(60, 150, seed=0, directed=True)
    graph.remove_edges_from(list(graph.in_edges(range(25))))
    for seed in range(2):
        result = cn.infer(cn.simulate(graph, "threshold", 100, seed=seed), "joint", quick=True)
        assert any("all by one rule" in note for note in result.notes)
        assert cn.accuracy(result, graph) > 0.95


def test_evidence_is_the_score_less_the_prior_odds():
    offered = np.array([*GRAPH.edges, *list(nx.non_edges(GRAPH))[::2]])
    result = joint(simulate(GRAPH, "linear", 100, seed=0), candidates=offered, workers=ONE_THREAD, quick=True)
    true = np.array([GRAPH.has_edge(*pair) for pair in zip(result.source, result.target, strict=True)])
    assert np.median(result.evidence[true]) > 3 and np.median(result.evidence[~true]) < -1
    assert 0.1 < np.mean(1 / (1 + np.exp(result.evidence - result.score))) < 0.4


@pytest.mark.parametrize("unit", [1.0, 0.37], ids=["steps", "timestamps"])
def test_history_is_a_cause_and_is_not_explained(unit):
    rng, times = np.random.default_rng(0), np.full((400, 5), np.nan)
    times[:, 0] = np.where(rng.random(400) < 0.5, rng.integers(1, 4, 400), np.nan)
    times[:, 1] = times[:, 0] + 1  # follows node 0, but only within the history
    times[:, 2] = rng.integers(1, 6, 400) + np.where(rng.random(400) < 0.5, 0, np.nan)
    times[:, 3] = 5 + rng.geometric(np.where(times[:, 2] > 0, 0.5, 0.02))  # follows node 2's history
    times[:, 4] = rng.geometric(0.1, 400)
    data = Cascades.from_step_matrix(np.where(times <= 12, times, np.nan), window=12)
    data = replace(data, time=unit * data.time, window=unit * data.window, discrete=unit == 1)
    whole, late = (joint(replace(data, entry=entry), quick=True) for entry in (None, np.full(400, 5 * unit)))
    assert (0, 1) in edge_set(whole) and edge_set(late) == {(2, 3)}


def test_short_complete_cascades_have_no_absences():
    graph = nx.DiGraph(["ab", "ac", "bc", "cd"])
    result = joint(simulate(graph, lambda x: 0.05 + 0.5 * x, 20_000, horizon=3, seed_nodes=1, seed=0))
    assert result.model.absent == 0 and not any("sits out" in note for note in result.notes)
    assert result.response(1.0) == pytest.approx(0.55, abs=0.02)
