"""The delay method on streams, as a user meets it."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from stream_worlds import NO_EDGES, inhibit, random_edges, spread, steady, stream

import cascade_nb as cn
from cascade_nb.delay.fit import delay

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CHAIN, LENGTH = [(0, 1), (1, 2), (3, 4)], 600


def chain(strength=0.3, mean_delay=0.05, seed=0, edges=CHAIN):
    rng = np.random.default_rng(seed)
    return spread(rng, steady(rng, 5, LENGTH), edges, strength, lambda _, count: rng.gamma(4, mean_delay / 4, count))


def table(trains):
    return stream(trains, LENGTH).to_frame()[["node", "time"]]


def listed(result):
    return set(result.graph().edges)


@pytest.fixture(scope="module")
def fit():
    data = stream(chain(), LENGTH)
    return cn.infer(data, n_jobs=1), data


@pytest.mark.parametrize("world", ["fast bursts", "groups", "drift", "rhythms", "regular", "bursting"])
def test_edges_are_found_amid(world):
    rng = np.random.default_rng(0)
    edges = [(i, j) for i, j in random_edges(rng, 12, 16) if i < j]  # Mutual edges have their own tests.
    trains = spread(rng, NO_EDGES[world](rng, 12, 600), edges, 0.25, lambda _, count: rng.gamma(4, 0.01, count))
    assert len(listed(delay(stream(trains, 600))) ^ set(edges)) <= 1


def test_strength_and_delay_are_measured(fit):
    edges = fit[0].edges()
    assert listed(fit[0]) == set(CHAIN) and edges.probability.min() > 0.99
    events = np.bincount(fit[1].node)[edges.source]
    assert (np.abs(edges.strength - 0.3) < 3 * np.sqrt(0.5 / events)).all()  # Poisson noise, with some background
    np.testing.assert_allclose(edges.delay, 0.046, rtol=0.2)  # the median of the gamma density


def test_inhibition_has_a_negative_strength():
    rng = np.random.default_rng(0)
    trains = spread(rng, [rng.uniform(0, 4000, 4000) for _ in range(4)], [(0, 1)], 0.2, lambda _, n: rng.random(n) / 9)
    data = stream(inhibit(rng, trains, [(2, 3)], 0.01, 0.12, 0.9), 4000)
    result = cn.infer(data, n_jobs=1)
    edges = result.edges().set_index(["source", "target"])
    assert edges.strength.to_dict() == pytest.approx({(0, 1): 0.2, (2, 3): -0.9 * 0.11}, rel=0.4)
    assert 0.01 < edges.delay[2, 3] < 0.12 and any("negative strength" in note for note in result.notes)
    assert cn.diagnose(result, data).supported


def test_an_edge_into_a_refractory_node_does_not_look_like_inhibition_back():
    rng = np.random.default_rng(0)
    regular = rng.gamma(4, 1 / 4, 5000).cumsum()
    trains = spread(rng, [regular, rng.uniform(0, 5000, 1000)], [(0, 1)], 0.8, lambda _, n: rng.gamma(4, 0.005, n))
    assert listed(delay(stream(trains, 5000))) == {(0, 1)}


def test_delays_of_a_millisecond_and_of_a_day_in_one_stream():
    rng, length, mean = np.random.default_rng(0), 4e8, {(0, 1): 1e-3, (2, 3): 86_400}
    trains = spread(rng, steady(rng, 4, length, 2e-6), list(mean), 0.6, lambda e, n: rng.gamma(4, mean[e] / 4, n))
    delays = delay(stream(trains, length)).edges().set_index(["source", "target"]).delay
    assert delays[0, 1] == pytest.approx(1e-3, rel=0.3) and 86_400 / 2 < delays[2, 3] < 86_400 * 2  # a bin's width


def test_mutual_edges_are_both_listed():
    assert listed(delay(stream(chain(0.4, edges=[(0, 1), (1, 0)]), LENGTH))) == {(0, 1), (1, 0)}


def test_an_undirected_network():
    graph = nx.gnm_random_graph(12, 12, seed=1).to_directed()
    data = cn.simulate(graph, cn.Fading(0.15, mean_delay=0.05, shape=4, background=1, repeats=True), 1, horizon=800)
    assert listed(delay(data)) == set(graph.edges)


def test_a_steady_stream_is_forecast_at_its_rate_from_a_cold_start():
    graph = nx.DiGraph(["ab", "ac", "bc", "cd"])
    data = cn.simulate(graph, cn.Fading(0.6, background=0.05, repeats=True), 1, horizon=20_000)
    rate = cn.predict(cn.infer(data), {"d": [0.5]}, now=5, start="zero").set_index("node").rate
    assert rate["a"] == pytest.approx(0.05, rel=0.15)


def test_ties_give_one_link_and_not_two_edges():
    trains = chain(edges=[])
    trains[1] = np.r_[trains[1], trains[0][::2]]
    result = delay(stream(trains, LENGTH, tick=0.01))
    pair = result.edges(top=2)
    assert {*pair.source} == {0, 1} and pair.link.min() > 0.9 and pair.probability.sum() < 1.2


def test_candidates_and_features_are_used(fit):
    sides = pd.DataFrame({"node": range(5), "side": list("aaabb")})
    result = cn.infer(fit[1], candidates=[(0, 1), (1, 0), (3, 4), (2, 4)], node_features=sides, n_jobs=1)
    assert listed(result) == {(0, 1), (3, 4)} and len(result.effects) == 1


def test_threads_do_not_change_the_result(fit):
    result = cn.infer(fit[1], n_jobs=2)
    pd.testing.assert_frame_equal(result.edges(top=20), fit[0].edges(top=20), check_exact=True)
    np.testing.assert_array_equal(result.model.channels[0].weights, fit[0].model.channels[0].weights)


def test_the_order_of_rows_does_not_matter():
    rows = table(chain())
    plain, shuffled = (cn.infer(frame, n_jobs=1).edges() for frame in (rows, rows.sample(frac=1, random_state=0)))
    pd.testing.assert_frame_equal(plain, shuffled)


@pytest.mark.parametrize(("scale", "origin"), [(1e-3, 0), (86_400, 0), (1, 1.7e9)])
def test_the_unit_and_origin_of_time_do_not_matter(scale, origin):
    rows = table(chain())
    result = cn.infer(rows.assign(time=origin + scale * rows.time), n_jobs=1)
    assert listed(result) == set(CHAIN)
    np.testing.assert_allclose(result.edges().delay, 0.046 * scale, rtol=0.2)


@pytest.mark.filterwarnings("ignore:.*node and time of another")
@pytest.mark.parametrize("share", [0.05, 1.0])
def test_duplicate_rows(share):
    rows = table(chain())
    result = cn.infer(pd.concat([rows, rows.sample(frac=share, random_state=0)]), n_jobs=1)
    assert listed(result) == set(CHAIN)


def test_a_silent_node_and_one_with_a_single_event():
    trains = dict(enumerate([*chain(), np.zeros(0), np.array([7.0])]))
    result = cn.infer(cn.read(trains, repeats="keep"), n_jobs=1)
    assert len(result.nodes) == 7 and listed(result) == set(CHAIN)


@pytest.mark.parametrize("gap", [300, 1e6])
def test_a_gap_in_the_recording(gap):
    rows = table(chain())
    result = cn.infer(rows.assign(time=rows.time + gap * (rows.time > LENGTH / 2)), n_jobs=1)
    assert listed(result) == set(CHAIN)
    np.testing.assert_allclose(result.edges().strength, 0.3, rtol=0.3)


def test_a_very_busy_node():
    trains = [*chain(), np.random.default_rng(1).uniform(0, LENGTH, 200_000)]
    result = delay(stream(trains, LENGTH), quick=True)
    assert listed(result) == set(CHAIN)


@pytest.mark.parametrize("times", [[0, 0, 0, 0], [0, 0, 1, 1], [0, 1, 2, 3], [0, 1e-9, 1e9, 2e9]])
def test_a_few_events_give_no_edge(times):
    assert not listed(cn.infer(cn.read({"node": [*"abab"], "time": times}, repeats="keep"), n_jobs=1))


@pytest.mark.parametrize(("nodes", "complaint"), [("", "no (events|rows)|empty"), ("a" * 500, "two nodes")])
def test_an_empty_stream_and_a_single_node_are_refused(nodes, complaint):
    with pytest.raises(cn.InputError, match=complaint):
        cn.infer(cn.read(pd.DataFrame({"node": [*nodes], "time": np.arange(len(nodes)) / 7}), repeats="keep"))


def test_a_node_that_only_follows_a_responder_does_not_answer_the_stimulus():
    rng, false = np.random.default_rng(0), 0
    for _ in range(4):
        tones, trains = rng.uniform(0, 300, 100), steady(rng, 4, 300, 4)
        for node, latency in enumerate([0.02, 0.05]):
            trains[node] = np.r_[trains[node], rng.normal(tones.repeat(rng.poisson(1.5, 100)) + latency, 0.004)]
        trains = spread(rng, trains, [(1, 2)], 0.3, lambda _, count: rng.gamma(4, 0.002, count))
        result = cn.infer(stream(trains, 300), stimuli=pd.DataFrame({"stimulus": "tone", "time": tones}), n_jobs=1)
        answering = set(result.tables["stimuli"].node)
        assert listed(result) == {(1, 2)} and answering >= {0, 1}
        false += len(answering) - 2
    assert false <= 1


def test_the_reverse_of_an_edge_within_a_tick_ranks_next_and_is_not_listed():
    result = delay(stream(chain(mean_delay=0.05), LENGTH, tick=0.04))
    best = result.edges(top=6)
    assert listed(result) == set(CHAIN) and set(zip(best.target[3:], best.source[3:], strict=True)) == set(CHAIN)


def test_the_follower_is_predicted_next(fit):
    ranking = cn.predict(fit[0], pd.DataFrame({"node": [1, 3], "time": [0.0, 5.0]}), now=5.04)
    assert ranking.node[0] == 4 and ranking.iloc[0, 1] > 2 * ranking.iloc[1, 1]


def test_a_stored_model_scores_and_simulates_alike(fit, tmp_path):
    result, data = fit
    result.save(tmp_path / "stream.cnb")
    loaded = cn.load(tmp_path / "stream.cnb")
    pd.testing.assert_frame_equal(loaded.edges(), result.edges())
    assert loaded.model.log_likelihood(data) == result.model.log_likelihood(data)
    np.testing.assert_array_equal(loaded.model.simulate(data, 1).time, result.model.simulate(data, 1).time)


def test_the_fitted_model_simulates_its_own_network(fit):
    again = fit[0].model.simulate(fit[1], seed=0)
    np.testing.assert_allclose(np.bincount(again.node), np.bincount(fit[1].node), rtol=0.15)
    assert listed(delay(again)) == set(CHAIN)


def test_a_simulated_stream_is_recovered():
    graph = nx.gn_graph(10, seed=0)
    data = cn.simulate(graph, cn.Fading(0.2, mean_delay=0.05, background=1, repeats=True), 2, horizon=400)
    assert listed(cn.infer(data, n_jobs=1)) == set(graph.edges)


def test_recordings_that_influence_each_other_are_one_stream_in_every_use(tmp_path):
    rng = np.random.default_rng(0)
    log = table(chain(strength=0.6)).assign(cascade=lambda events: rng.choice([*"abcdef"], len(events)))
    data = cn.read(log, repeats="keep")
    cn.infer(data, n_jobs=1).save(tmp_path / "joined.cnb")
    result = cn.load(tmp_path / "joined.cnb")
    assert listed(result) == set(CHAIN) and "one stream" in result.notes[0]
    np.testing.assert_allclose(result.edges().strength, 0.6, rtol=0.25)
    causes = cn.attribute(result, data)
    assert causes[["cascade", "node", "time"]].drop_duplicates(ignore_index=True).equals(data.to_frame())
    assert causes.query("node == 1 and source == 0").probability.sum() > 0.4 * np.sum(data.node == 0)
    assert result.sources.cascade.tolist() == data.to_frame().cascade.tolist()
    assert cn.model_check(result, data).misfits == list(result.misfits) == []
    assert cn.predict(result, data).rate.sum() > 0.5 * len(log) / LENGTH
