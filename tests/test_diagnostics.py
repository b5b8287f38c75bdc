"""The verdict on data with and without a network, beyond the cases in the chapters."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cascade_nb as cn


def independent_nodes(spread, continuous, seed):
    """Nodes that ignore each other, with log-normal rates for each node and each cascade."""
    rng = np.random.default_rng(seed)
    times = rng.exponential(20 / (rng.lognormal(0, spread, 40) * rng.lognormal(0, spread, (200, 1))))
    cascade, node = np.nonzero(times < 30)
    times = times[cascade, node]
    return cn.read(pd.DataFrame({"cascade": cascade, "node": node, "time": times if continuous else np.ceil(times)}))


@pytest.mark.parametrize("spread", [0, 1], ids=["noise", "popularity"])
@pytest.mark.parametrize(
    ("method", "continuous"), [("joint", False), ("delay", False), ("delay", True), ("heuristic", False)]
)
def test_edges_forced_on_independent_nodes_are_not_supported(method, continuous, spread):
    data = independent_nodes(spread, continuous, seed=0)
    diagnosis = cn.diagnose(cn.infer(data, method, n_edges=100, quick=True), data)
    assert diagnosis.status == "not supported" and not diagnosis.held_out.passed


def test_a_weak_network_is_supported_with_a_warning_that_most_events_are_spontaneous():
    data = cn.simulate(nx.path_graph(20, nx.DiGraph), cn.Fading(0.3, background=0.03), 400, horizon=20, seed=0)
    diagnosis = cn.diagnose(cn.infer(data), data)
    assert diagnosis.supported
    assert [warning.split(":")[0] for warning in diagnosis.warnings] == ["Most activations are spontaneous"]


def test_a_saved_result_is_checked_like_the_original(tmp_path):
    data = cn.simulate(nx.karate_club_graph(), "linear", 60, seed=0)
    result = cn.infer(data, "bootstrap", response="linear", n_edges=156)
    result.save(tmp_path / "result.npz")
    assert cn.stability(cn.load(tmp_path / "result.npz"), data, repeats=2).equals(cn.stability(result, data, repeats=2))


def test_prediction_in_continuous_time_follows_the_clock():
    events = cn.simulate(nx.path_graph("abcdefghij", nx.DiGraph), cn.Fading(), 400, seed=0).to_frame()
    start = pd.Timestamp("2024-03-01")
    result = cn.infer(events.assign(time=start + pd.to_timedelta(events.time, unit="D")))
    soon, late = (cn.predict(result, {"b": start}, now=start + pd.Timedelta(days=days)) for days in (0.5, 3))
    assert soon.node[0] == "c" and soon.chance[0] > 0.9 and soon.chance.sum() == pytest.approx(1)
    assert soon.rate[0] * 86_400 == pytest.approx(np.exp(-0.5), rel=0.4)
    assert late.rate[0] < soon.rate[0] / 3


def test_the_forecast_from_a_pilot_of_timestamps_is_within_five_points():
    graph, fading = nx.gnm_random_graph(60, 240, seed=0, directed=True), cn.Fading(strength=0.4)
    pilot = cn.simulate(graph, fading, 100, seed=0)
    forecast = cn.data_needed(cn.infer(pilot), pilot, cascades=[100, 200])
    for count, predicted in zip(forecast.cascades, forecast.accuracy, strict=True):
        runs = [cn.infer(cn.simulate(graph, fading, count, seed=seed)) for seed in (1, 2, 3)]
        assert predicted == pytest.approx(np.mean([cn.accuracy(result, graph) for result in runs]), abs=0.05)


def test_bursts_together_with_popularity_do_not_fool_the_check():
    rng = np.random.default_rng(0)
    steps = rng.integers(1, 30, (80, 1)) + rng.geometric(1 - np.exp(-0.2 * rng.lognormal(size=20)), (80, 20))
    data = cn.Cascades.from_step_matrix(np.where(steps < 60, steps, np.nan))
    check = cn.held_out(cn.infer(data, "joint", quick=True), data, folds=2, quick=True)
    assert check.gain.low > 0 > check.rival_gain.low and not check.passed
