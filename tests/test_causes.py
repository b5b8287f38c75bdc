"""How often common causes give false edges. Each test asserts a rate over several seeds."""

from itertools import cycle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from cascade_worlds import (
    OVERLAPPING,
    circles,
    hidden_sources,
    hours_of_the_day,
    overlapping_groups,
    popularity,
    regulars,
    small_tastes,
)
from stream_worlds import NO_EDGES, stream

import cascade_nb as cn
from cascade_nb.delay import fit
from cascade_nb.delay.fit import delay

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def fits(world, count, settings=((),)):
    """A result for each of `count` seeds, which take the settings in turn."""
    return [delay(world(np.random.default_rng(seed), *own)) for seed, own in zip(range(count), cycle(settings))]


def rate(results):
    return np.mean([len(result.edges()) for result in results])


def test_popularity_and_drift():
    assert rate(fits(popularity, 8, [(steps, drift) for steps in (False, True) for drift in (0.0, 1.2)])) <= 2


def test_overlapping_groups():
    results = fits(overlapping_groups, 4)
    found = [result.groups.groupby("group").node.apply(set) for result in results]
    misplaced = [min(len(set(group) ^ members) for members in each) for each in found for group in OVERLAPPING]
    assert rate(results) <= 1 and np.mean(misplaced) <= 1
    assert all(result.explained.set_index("cause").share.idxmax() == "hidden sources" for result in results)


def test_hours_of_the_day():
    results = fits(hours_of_the_day, 5)
    assert rate(results) <= 1 and all("daily rhythm" in " ".join(result.notes) for result in results)


def test_hidden_sources():
    assert rate(fits(hidden_sources, 8, [[False], [True]])) <= 2  # of the 80 or so pairs that share a source


def test_tastes_of_small_groups():
    assert rate(fits(small_tastes, 4)) <= 2  # of the 96 pairs that share a taste


def test_regulars_who_answer_anyone():
    assert rate(fits(regulars, 9, [(20, 3, 400), (100, 5, 600), (5, 60, 200)])) <= 0.5


@pytest.fixture
def large(monkeypatch):
    """Any data is fitted as large data is, in several runs."""
    monkeypatch.setattr(fit, "BUDGET", fit.Budget(nodes=1))
    monkeypatch.setattr(fit, "RUN", 5000)


def test_circles_in_large_data(large):
    results = fits(circles, 4, [[6], [20]])
    assert rate(results) <= 10  # of 3,000 pairs or more that share a circle
    assert [result.groups.group.nunique() for result in results] == pytest.approx([100, 30] * 2, abs=2)


def test_edges_are_found_amid_circles_and_their_rival_has_the_circles_too(large, tmp_path):
    graph = nx.gnm_random_graph(600, 300, seed=30, directed=True)
    data = circles(np.random.default_rng(30), 30, graph.edges)
    rival, result = fit.results(fit.Request.of(data, False, seed=0, workers=fit.Workers(1)), rival=True)
    assert len(set(result.graph().edges) ^ set(graph.edges)) <= 60
    assert result.model.simulate(data, 0).n_events == pytest.approx(data.n_events, rel=0.25)
    assert [each.groups.group.nunique() for each in (rival, result)] == pytest.approx([20, 20], abs=2)
    result.save(tmp_path / "circles.cnb")
    stored = cn.load(tmp_path / "circles.cnb").model
    np.testing.assert_array_equal(stored.log_likelihood(data), result.model.log_likelihood(data))


@pytest.mark.parametrize("world", NO_EDGES)
def test_in_a_stream(world):
    seeds = 6 if world == "overlapping groups" else 3  # How far those overlap varies much from draw to draw.
    counts = [len(each.edges()) for each in fits(lambda rng: stream(NO_EDGES[world](rng, 12, 600), 600), seeds)]
    assert np.median(counts) <= 1 and max(counts) <= 4


def test_jobs_on_timetables():
    def jobs(rng):
        runs = [np.arange(rng.uniform(0, 60), 400_000, period) for period in (600, 600, 1200, 1200, 3600)]
        kept = [(times + rng.gamma(4, 2, len(times)))[rng.random(len(times)) < 0.9] for times in runs]
        return stream([*kept, rng.uniform(0, 400_000, 500)], 400_000)

    results = fits(jobs, 5)
    assert rate(results) <= 0.2 and all("period of 1200" in " ".join(result.notes) for result in results)


def test_a_stimulus_in_each_trial():
    def trials(rng):
        rows = [
            (trial, node, time)
            for trial in range(200)
            for node, latency in enumerate([0.2, 0.25, 0.3, 0.4, 0.5])
            for time in np.r_[rng.uniform(0, 2, rng.poisson(2)), rng.normal(latency, 0.03, rng.poisson(2))]
        ]
        return cn.read(pd.DataFrame(rows, columns=["cascade", "node", "time"]), repeats="keep", start="zero")

    assert rate(fits(trials, 5)) <= 0.2


def test_several_sharp_stimuli_at_the_same_moments_of_each_trial():
    def trials(rng):
        answers = rng.uniform(0, 1.9, (4, 1)) + rng.uniform(0.02, 0.08, 10)
        trial, tone, node = np.nonzero(rng.random((60, *answers.shape)) < 0.6)
        answered = np.c_[trial, node, answers[tone, node] + rng.normal(0, 0.003, len(node))]
        noise = np.c_[rng.integers((60, 10), size=(4000, 2)), rng.uniform(0, 2, 4000)]
        events = pd.DataFrame(np.r_[answered, noise], columns=["cascade", "node", "time"])
        return cn.read(events, repeats="keep", start="zero")

    assert rate(fits(trials, 4)) <= 0.5


def test_nodes_that_are_missing_from_the_same_recordings():
    def recordings(rng):
        counts = rng.poisson(16 * (rng.random((60, 4)) < 0.5).repeat(5, axis=1))
        recording, node = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), 20)
        events = {"cascade": recording, "node": node, "time": rng.uniform(0, 100, len(node))}
        return cn.read(pd.DataFrame(events), repeats="keep")

    assert rate(fits(recordings, 4)) <= 1  # of the 80 pairs that come and go together
