"""The simulator and the response functions, on awkward input."""

import pickle

import networkx as nx
import numpy as np
import pytest

import cascade_nb as cn
from cascade_nb.core import simulate as simulator
from cascade_nb.core.errors import CascadeWarning, InputError
from cascade_nb.core.response import Tabulated, as_response

CLUB = nx.karate_club_graph()


@pytest.mark.parametrize("response", ["threshold", "threshold:0,0.5,0.2"])
def test_events_are_in_canonical_order(response):
    data = cn.simulate(CLUB, response, 30, seed_nodes=2, horizon=9)
    assert (np.lexsort((data.node, data.time, data.cascade)) == np.arange(data.n_events)).all()
    assert not data.to_frame().duplicated(["cascade", "node"]).any()
    assert (np.bincount(data.cascade[data.time == 0]) == 2).all()
    assert data.time.max() == 9
    assert (data.window == 9).all()


def test_only_the_seed_decides(monkeypatch):
    usual = cn.simulate(CLUB, "linear", 40, seed=3).to_frame()
    assert not usual.equals(cn.simulate(CLUB, "linear", 40, seed=4).to_frame())
    assert usual.equals(cn.simulate(nx.Graph(list(CLUB.edges)[::-1]), "linear", 40, seed=3).to_frame())
    monkeypatch.setattr(simulator, "BATCH_EVENTS", 50)
    assert usual.equals(cn.simulate(CLUB, "linear", 40, seed=3).to_frame())


def test_ends_when_a_falling_response_leaves_no_pressure():
    data = cn.simulate(nx.DiGraph(["ab", "bc"]), lambda x: 1 - x, 5, seed_nodes=["a"])
    assert set(data.to_frame().node) == {"a", "c"}


def test_labels_of_any_kind_come_back():
    labels = [(0, 1), "a", 7, 2.5]
    assert set(cn.simulate(nx.path_graph(labels), "linear", 1).to_frame().node) == set(labels)


def test_repeated_edges_count_once_and_loops_are_reported():
    messy = nx.MultiDiGraph([(0, 2), (0, 2), (1, 2), (2, 2)])
    with pytest.warns(CascadeWarning, match="self-loops"):
        data = cn.simulate(messy, "linear", 50)
    assert data.to_frame().equals(cn.simulate(nx.DiGraph([(0, 2), (1, 2)]), "linear", 50).to_frame())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"n_cascades": 0}, "n_cascades"),
        ({"n_cascades": 10**12}, "at most"),
        ({"n_cascades": 40_000_000}, "fewer cascades"),
        ({"horizon": 2.5}, "horizon"),
        ({"seed": -1}, "seed"),
        ({"seed_nodes": ["nobody"]}, "nobody"),
        ({"seed_nodes": 35}, "1 to 34"),
        ({"graph": nx.DiGraph()}, "no nodes"),
        ({"response": "threshold:0.1,2,0.4"}, "must each lie"),
        ({"response": "power:-1"}, "positive"),
        ({"response": "power:x"}, "Unknown response"),
        ({"response": lambda x: np.nan * x}, "nan"),
        ({"response": lambda x: "often"}, "fails at"),
        ({"response": 0.3}, "a function"),
    ],
)
def test_bad_arguments_are_named(changes, words):
    with pytest.raises(InputError, match=words):
        cn.simulate(**{"graph": CLUB, "response": "linear", "n_cascades": 2} | changes)


@pytest.mark.parametrize("response", ["threshold", "saturating:3", Tabulated([0, 1], [0.1, 0.7])])
def test_responses_can_travel_to_a_worker(response):
    f = as_response(response)
    assert (pickle.loads(pickle.dumps(f)).table(7) == f.table(7)).all()
