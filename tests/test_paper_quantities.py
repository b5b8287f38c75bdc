"""D(t), Q_j(t) and the Bayes update: against closed forms, simulation, and the code that the methods use."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cascade_nb as cn
from cascade_nb.core.response import as_response
from cascade_nb.paper.refined_theory import Theory, mix, paper_evidence, predicted_hazards, time_chances
from cascade_nb.paper.scoring import CompactTimes

DEGREES = np.array([0, 1, 1, 2, 5, 9])
RESPONSES = ["threshold", "threshold:0.1,0.9,0.7", "saturating:1", lambda x: 0.5 - 0.4 * x]
both_forms = pytest.mark.parametrize("form", ["corrected", "printed"])


def predicted_shares(response, n_steps):
    growth = cn.mean_field(response, DEGREES, n_steps)
    return np.r_[growth.D, 1 - growth.Q[n_steps]]


def test_a_constant_response_has_a_closed_form():
    t = np.arange(31)
    np.testing.assert_allclose(cn.mean_field(lambda x: 0.1, DEGREES, 30).Q, 1 - 0.9**t)
    np.testing.assert_allclose(cn.mean_field(lambda x: 0.1, DEGREES, 30, form="printed").Q, 0.1 * t)
    np.testing.assert_allclose(cn.conditional_activation(lambda x: 0.1, DEGREES, 4, 30), 1 - 0.9**t)
    np.testing.assert_allclose(cn.conditional_activation(lambda x: 0.1, [3], 4, 30, form="printed"), 0.1 * (t > 0))


@pytest.mark.parametrize("response", RESPONSES)
def test_conditional_activation_is_what_the_theoretical_method_predicts(response):
    theory = Theory.of(as_response(response), DEGREES, n_nodes=1024)
    if_edge, _ = predicted_hazards(theory, predicted_shares(response, 12))
    for provider_time, hazard in enumerate(if_edge):
        ours = cn.conditional_activation(response, DEGREES, provider_time, 12)
        np.testing.assert_allclose(ours[1:], np.cumsum(time_chances(hazard))[:-1], atol=1e-5)


@pytest.mark.parametrize("response", RESPONSES)
def test_mean_field_is_the_methods_hazard_averaged_over_the_provider(response):
    theory, shares = Theory.of(as_response(response), DEGREES, 1024, by_edges=False), predicted_shares(response, 12)
    active = np.cumsum(shares)[:12]
    by_degree = theory.by_degree(shares)
    hazards = active[:, None] * by_degree[0] + (1 - active[:, None]) * by_degree[-1]
    hazards = np.column_stack([hazards, np.full(12, theory.before[0, 0])])
    np.testing.assert_allclose(time_chances(mix(hazards, np.r_[5 * theory.weight, 1] / 6)), shares[1:], atol=1e-5)


def test_iterating_bayes_update_gives_the_methods_probabilities():
    graph = nx.gnm_random_graph(20, 50, seed=0, directed=True)
    data, degrees = cn.simulate(graph, "linear", 12), np.array([k for _, k in graph.in_degree])
    result = cn.infer(data, "theoretical", response="linear", in_degrees=degrees, form="paper")
    theory = Theory.of(as_response("linear"), degrees, 20, by_edges=False)
    evidence, belief = paper_evidence(CompactTimes.of(data), theory, 50 / 380), 50 / 380
    for cascade, times in enumerate(evidence.steps):
        belief = cn.bayes_update(belief, np.exp(evidence.table(cascade)[times][:, times].astype(float)), 1)
    np.testing.assert_allclose(belief[result.source, result.target], result.probability, atol=1e-5)


def test_in_degrees_are_weighted_by_edges_as_simulation_requires():
    """Each target has one or four providers of its own, which are independent, as the theory assumes."""
    degrees, f = np.tile([1, 4], 50), as_response(lambda x: 0.15 + 0.7 * x)
    target = np.repeat(np.arange(100), degrees)
    source = 100 + np.arange(len(target))
    times = cn.simulate(list(zip(source.tolist(), target.tolist(), strict=True)), f, 2000, horizon=3).step_matrix()
    counted = [(times[:, target][times[:, source] == 1] <= t).mean() for t in range(4)]
    mostly_providers = np.r_[degrees, np.zeros(100_000, int)]  # so that Q(t) is the providers' own
    np.testing.assert_allclose(cn.conditional_activation(f, mostly_providers, 1, 3), counted, atol=0.01)


@both_forms
@pytest.mark.parametrize("response", ["linear", "threshold:0,1,0.5", "threshold:1,1,1"])
@pytest.mark.parametrize("n_steps", [0, 1, 60])
def test_extremes_stay_finite_and_keep_their_layout(form, response, n_steps):
    growth = cn.mean_field(response, {"hub": 3000, "leaf": 1, "root": 0}, n_steps, form=form)
    active_by = cn.conditional_activation(response, iter([3000, 1, 0]), 100, n_steps, form=form)
    assert list(growth.columns) == ["D", "Q"]
    assert list(growth.index) == list(active_by.index) == list(range(n_steps + 1))
    np.testing.assert_allclose(growth.D.cumsum(), growth.Q)
    assert (growth.D >= 0).all() and active_by.between(0, 1).all()
    assert form == "printed" or growth.Q.max() <= 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"response": lambda x: 2 * x}, r"must lie in \[0, 1\]"),
        ({"in_degrees": []}, "must be a list of numbers"),
        ({"in_degrees": 8}, "must be a list of numbers"),
        ({"in_degrees": "12"}, "must be a list of numbers"),
        ({"in_degrees": [2, -1]}, "not -1"),
        ({"in_degrees": [2.5]}, "not 2.5"),
        ({"in_degrees": [np.nan]}, "not nan"),
        ({"in_degrees": [np.inf]}, "not inf"),
        ({"n_steps": -1}, "n_steps must be a whole number"),
        ({"n_steps": 10**14}, "Check n_steps"),
        ({"form": "paper"}, "'corrected' or 'printed', not 'paper'"),
    ],
)
def test_bad_arguments_are_named(change, message):
    arguments = {"response": "linear", "in_degrees": [2], "n_steps": 5} | change
    with pytest.raises(cn.InputError, match=message):
        cn.mean_field(**arguments)
    with pytest.raises(cn.InputError, match=message):
        cn.conditional_activation(**arguments, provider_time=1)


def test_conditional_activation_needs_a_provider_and_its_step():
    with pytest.raises(cn.InputError, match="no node has a provider"):
        cn.conditional_activation("linear", [0, 0], 1, 5)
    with pytest.raises(cn.InputError, match="provider_time must be a whole number"):
        cn.conditional_activation("linear", [2], 1.5, 5)


def test_bayes_update_at_the_limits():
    assert cn.bayes_update([0, 1, 0.3, 0.3], [0.5, 0.5, 0, 0.5], [0.1, 0.1, 0.1, 0]).tolist() == [0, 1, 0, 1]
    assert cn.bayes_update(1e-200, 2e-200, 1e-200) == pytest.approx(2e-200, rel=1e-9, abs=0)
    assert cn.bayes_update(pd.Series([0.5, 0.2]), [[3], [1]], 1).shape == (2, 2)
    assert type(cn.bayes_update(0.5, 1, 1)) is float


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-0.1, 1, 1), "prior is a probability"),
        ((0.5, np.nan, 1), "if_edge is a likelihood"),
        ((0.5, 1, [1, -2]), "if_no_edge is a likelihood.*not -2"),
        (("likely", 1, 1), "prior must be a number"),
        (([0.1, 0.2], [1, 2, 3], 1), "do not broadcast"),
        ((0.5, [1, 0], 0), r"no posterior at index \[1\]"),
        ((1, 0, 1), "no posterior:"),
    ],
)
def test_bayes_update_refuses_what_has_no_answer(arguments, message):
    with pytest.raises(cn.InputError, match=message):
        cn.bayes_update(*arguments)
