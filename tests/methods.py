"""Every method, told what it needs and no more, and small data for each."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cascade_nb as cn
from cascade_nb.inference.infer import METHODS

each_method = pytest.mark.parametrize("method", ["auto", *METHODS])

GRAPH = nx.relabel_nodes(nx.gnm_random_graph(16, 40, seed=1, directed=True), lambda i: f"n{i}")
DEGREES = [k for _, k in GRAPH.in_degree()]
STREAM_EDGES = {("a", "b"), ("c", "d")}


def infer(data, method, degrees, **options):
    known = {"response": "threshold", "in_degrees": degrees, "n_edges": sum(degrees)}
    needs = METHODS[method].needs if method in METHODS else ()
    return cn.infer(data, method, **{name: known[name] for name in needs} | options)


def stream(follow=0.4, seed=0):
    """Five nodes that all speed up in the same bursts. Each edge passes on this share of events, after about 0.3."""
    rng = np.random.default_rng(seed)
    bursts = rng.uniform(0, 3000, 30)
    times = {
        node: np.r_[rng.uniform(0, 3000, 300), rng.choice(bursts, 200) + rng.uniform(0, 20, 200)] for node in "abcde"
    }
    for source, target in sorted(STREAM_EDGES):
        passed = times[source][rng.random(500) < follow]
        times[target] = np.r_[times[target], passed + rng.gamma(4, 0.075, len(passed))]
    events = [(node, time) for node, own in times.items() for time in own]
    return cn.read(pd.DataFrame(events, columns=["node", "time"]), repeats="keep")


def fit(case):
    """A result and its data: for a method on steps, or for `timestamps` or `stream`."""
    if case == "stream":
        data = stream()
    elif case == "timestamps":
        data = cn.simulate(GRAPH, cn.Fading(0.5), 200, seed=0)
    else:
        data = cn.simulate(GRAPH, "threshold", 120, seed=2)
    return infer(data, "delay" if case in ("stream", "timestamps") else case, DEGREES, quick=True, n_jobs=1), data
