"""The prior over edges, on evidence whose Bayes factors are known."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from scipy.stats import norm

from cascade_nb.core import prior as module
from cascade_nb.core.prior import TRIANGLES, EdgePrior
from cascade_nb.files.features import read_features

pytestmark = pytest.mark.filterwarnings("error")


def noisy(links, rng, clarity=2.5):
    source, target = np.nonzero(~np.eye(len(links), dtype=bool))
    true = links[source, target]
    return source, target, clarity * rng.normal(clarity * true) - clarity**2 / 2, true


def learned(source, target, n, evidence, silence=None, rounds=10, **known):
    prior = EdgePrior(source, target, n, closed=silence is None, **known)
    for _ in range(rounds):
        prior.learn(evidence, silence)
    return prior


def shortlist(source, target, evidence, n, cut=-1, clarity=2.5):
    """The pairs with evidence above the cut, and the Bayes factor of falling below it."""
    kept, z = evidence > cut, cut / clarity + clarity / 2
    return source[kept], target[kept], n, evidence[kept], np.full(n, norm.cdf(z - clarity) / norm.cdf(z))


def social(n):
    return nx.to_numpy_array(nx.powerlaw_cluster_graph(n, 3, 0.9, seed=0)) > 0


def test_no_edges_give_a_tiny_density():
    source, target, evidence, _ = noisy(np.zeros((100, 100), bool), np.random.default_rng(0), clarity=3)
    prior = learned(source, target, 100, evidence)
    assert expit(prior.log_odds).sum() < 5 and prior.note() == ""


def test_an_edge_does_not_raise_its_own_prior():
    source, target, evidence, true = noisy(social(80), np.random.default_rng(0))
    before = learned(source, target, 80, evidence).log_odds
    for false in np.flatnonzero(~true & (before > -3))[:5]:
        lucky = evidence.copy()
        lucky[false] = 12
        assert learned(source, target, 80, lucky).log_odds[false] - before[false] < 0.3


def test_ten_rounds_are_enough():
    source, target, evidence, _ = noisy(social(80), np.random.default_rng(0))
    early, late = (expit(learned(source, target, 80, evidence, rounds=r).log_odds + evidence) for r in (10, 30))
    assert np.abs(early - late).sum() < 0.02 * late.sum()


@pytest.mark.parametrize("rows", [module.SAMPLE, 3000])
def test_a_shortlist_and_a_sample_agree_with_all_pairs(monkeypatch, rows):
    source, target, evidence, true = noisy(social(150), np.random.default_rng(0))
    full = learned(source, target, 150, evidence)
    monkeypatch.setattr(module, "SAMPLE", rows)
    short = shortlist(source, target, evidence, 150)
    prior = learned(*short)
    chance = expit(prior.log_odds + short[3])
    assert chance.sum() + prior.unseen.sum() == pytest.approx(true.sum(), rel=0.1)
    assert np.abs(chance - expit(full.log_odds + evidence)[evidence > -1]).mean() < 0.04
    assert prior.reciprocity > 0.9 and prior.slopes[TRIANGLES] == pytest.approx(full.slopes[TRIANGLES], rel=0.3)


def test_a_new_list_keeps_what_was_learned():
    source, target, evidence, _ = noisy(social(80), np.random.default_rng(0))
    prior, wider = learned(*shortlist(source, target, evidence, 80)), shortlist(source, target, evidence, 80, cut=-2)
    before, prior = prior.log_odds, pickle.loads(pickle.dumps(prior))
    prior.relist(*wider[:2])
    assert np.median(np.abs(prior.log_odds[wider[3] > -1] - before)) < 0.01
    prior.learn(*wider[3:])
    assert np.median(np.abs(prior.log_odds - learned(*wider).log_odds)) < 0.3


@pytest.mark.parametrize("n_edges", [0, 50, 900])
def test_a_known_number_of_edges(n_edges):
    source, target, evidence, _ = noisy(social(60), np.random.default_rng(0))
    prior = learned(source, target, 60, evidence, n_edges=n_edges)
    assert expit(prior.alone).sum() == pytest.approx(n_edges, rel=0.05, abs=0.1)


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("level", [-np.inf, 0, np.inf])
@pytest.mark.parametrize(("n", "listed"), [(1, 0), (2, 0), (2, 1), (2, 2), (5, 0), (5, 7), (5, 20)])
def test_tiny_lists_and_extreme_evidence(n, listed, level, closed):
    source, target = (ends[:listed] for ends in np.nonzero(~np.eye(n, dtype=bool)))
    prior = learned(source, target, n, np.full(listed, level), None if closed else np.zeros(n), rounds=4)
    assert np.isfinite(prior.log_odds).all() and np.isfinite(prior.unseen).all() and prior.effects().empty


def test_intervals_cover_and_useless_features_do_no_harm():
    n, covered, harm = 60, [], []
    for seed in range(25):
        rng = np.random.default_rng(seed)
        links = rng.random((n, n)) < 0.06 * rng.gamma(1, 1, (n, 1))
        source, target, evidence, true = noisy(links, rng)
        nodes = pd.DataFrame({"node": range(n), "team": rng.choice(list("abc"), n), "size": rng.normal(size=n)})
        priors = [
            learned(source, target, n, evidence, rounds=5, features=f)
            for f in (read_features(pd.RangeIndex(n), nodes), None)
        ]
        effects = priors[0].effects()
        covered.append((effects["low"] < 0) & (effects["high"] > 0))
        loss = [np.logaddexp(0, np.where(true, -1, 1) * (prior.log_odds + evidence)).sum() for prior in priors]
        harm.append(loss[0] / loss[1] - 1)
    assert np.mean(covered) > 0.88 and np.mean(covered, axis=0).min() >= 0.8 and np.mean(harm) < 0.005


@pytest.mark.parametrize("sign", [1, -1])
def test_a_feature_that_separates_the_edges_is_clearly_an_effect(sign):
    n, rng = 30, np.random.default_rng(0)
    team = np.arange(n) % 3
    links = ((team[:, None] == team) == (sign > 0)) & (rng.random((n, n)) < 0.4)
    source, target, evidence, _ = noisy(links, rng, clarity=5)
    features = read_features(pd.RangeIndex(n), pd.DataFrame({"node": range(n), "team": pd.Categorical(team)}))
    effect = learned(source, target, n, evidence, rounds=3, features=features).effects().loc["same team"]
    assert effect["low"] < effect["log_odds"] < effect["high"] and (sign * effect).min() > 3


def test_a_rare_feature_is_no_effect_just_because_it_has_no_edge():
    n, rng = 30, np.random.default_rng(0)
    links = rng.random((n, n)) < 0.1
    links[:2, :2] = False
    source, target, evidence, _ = noisy(links, rng, clarity=5)
    features = read_features(pd.RangeIndex(n), None, pd.DataFrame({"source": [0, 1], "target": [1, 0]}))
    effect = learned(source, target, n, evidence, rounds=3, features=features).effects().loc["listed"]
    assert effect["low"] < 0 < effect["high"]


def test_a_rare_feature_in_a_large_network_is_recovered():
    n, rng = 20_000, np.random.default_rng(0)
    source = np.repeat(np.arange(n), 3)
    target = (source + np.tile([1, 2, 3], n) * (n // 5) + rng.integers(n // 5, size=3 * n)) % n
    road, edge = np.tile([True, True, False], n), np.c_[rng.random((n, 2)) < 0.2, np.ones(n, bool)].ravel()
    roads = pd.DataFrame({"source": np.r_[source[road], target[road]], "target": np.r_[target[road], source[road]]})
    features = read_features(pd.RangeIndex(n), None, roads)
    prior = learned(source[edge], target[edge], n, np.full(edge.sum(), 30.0), np.zeros(n), rounds=5, features=features)
    low, high = prior.effects().loc["listed", ["low", "high"]]
    assert low < np.log(0.1 / 0.9 * n) < high < low + 0.3
    assert np.median(expit(prior.log_odds[road[edge]])) == pytest.approx(0.1, rel=0.2)


def test_a_long_list_keeps_the_reward_for_triangles():
    source, target, evidence, _ = noisy(social(500), np.random.default_rng(1), clarity=1.8)
    assert learned(source, target, 500, evidence, rounds=6).slopes[TRIANGLES] > 0.5
