"""A dask cluster on loopback gives the same results as one machine."""

import os
import signal
import subprocess
import sys
import time
import warnings
from functools import partial
from importlib import metadata

import networkx as nx
import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin, get_worker
from methods import METHODS, infer, stream

import cascade_nb as cn
from cascade_nb.core import workers as module
from cascade_nb.core.workers import Workers
from cascade_nb.delay.fit import Budget
from cascade_nb.experiments.benchmark import outbreaks
from cascade_nb.views.cli import run

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}

pytestmark = pytest.mark.slow


def experiment(n_nodes):
    graph = nx.gnm_random_graph(n_nodes, 2 * n_nodes, seed=0, directed=True)
    return cn.simulate(graph, "threshold", 100, seed=0, horizon=25), [k for _, k in graph.in_degree()]


@pytest.fixture(scope="module")
def client():
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **LOOPBACK) as cluster, Client(cluster) as one:
        one.wait_for_workers(2, timeout=120)
        yield one


class Crash(WorkerPlugin):
    """Kills the first worker to finish a task, before it can hand over the outcome."""

    def __init__(self, marker):
        self.marker = marker

    def transition(self, key, start, finish, **_):
        if (start, finish) == ("executing", "memory"):
            try:
                self.marker.touch(exist_ok=False)
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.filterwarnings("ignore::cascade_nb.CascadeWarning")
@pytest.mark.parametrize("method", [*METHODS, "stream"])
def test_same_result_as_on_one_machine(method, client, monkeypatch):
    data, degrees = experiment(8 if method == "joint" else 300)  # Enough for several blocks.
    # Only data beyond the budget of the delay method goes to the cluster.
    monkeypatch.setattr("cascade_nb.delay.fit.QUICK_BUDGET", Budget(nodes=1, rounds=3))
    monkeypatch.setattr("cascade_nb.delay.fit.RUN", 1000)
    if method == "delay":
        data = cn.read(outbreaks(300)[0])
    if method == "stream":
        data, method = stream(), "auto"
    before = client.cluster.scheduler.n_tasks
    alone, shared = (infer(data, method, degrees, quick=True, client=one).edges(top=300) for one in (None, client))
    pd.testing.assert_frame_equal(shared, alone, check_exact=True)
    assert client.cluster.scheduler.n_tasks > before and empties(client)


def empties(client):
    """Whether the workers come to hold no data. dask frees it in the background."""
    deadline = time.monotonic() + 60
    while any(client.run(lambda dask_worker: len(dask_worker.data)).values()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return time.monotonic() < deadline


def test_a_failed_task_gives_one_message_and_leaves_nothing(client):
    with (
        pytest.raises(cn.InputError, match=r"dask cluster \(IndexError: list index"),
        Workers(client=client) as workers,
    ):
        workers.map(list.__getitem__, [1], [0, 5])
    assert empties(client)


def test_a_client_that_dies_leaves_nothing(client):
    program = (
        "import os, sys; from distributed import Client; from cascade_nb.core.workers import Workers\n"
        "print(Workers(client=Client(sys.argv[1])).map(list.__getitem__, [7], [0]), flush=True); os._exit(0)"
    )
    assert subprocess.check_output([sys.executable, "-c", program, client.scheduler.address]).strip() == b"[7]"
    assert empties(client)


@pytest.mark.parametrize(("name", "expected"), [("cascade_nb", pytest.raises), ("numba", pytest.warns)])
def test_other_versions_on_the_workers_are_noticed(client, monkeypatch, name, expected):
    version = metadata.version
    monkeypatch.setattr(metadata, "version", lambda asked: "0.0" if asked == name else version(asked))
    kind = cn.InputError if name == "cascade_nb" else cn.CascadeWarning
    with expected(kind, match=f"{name} is 0.0 here"), Workers(client=client) as workers:
        workers.map(list.__getitem__, [1], [0])


def test_a_cluster_without_workers_says_so_and_gives_up(monkeypatch):
    monkeypatch.setattr(module, "WAIT_FOR_WORKERS", 0.1)
    with (
        Client(n_workers=0, set_as_default=False, **LOOPBACK) as empty,
        pytest.warns(cn.CascadeWarning, match="no workers. Waiting"),
        pytest.raises(cn.InputError, match="dask worker tcp://"),
        Workers(client=empty) as workers,
    ):
        workers.map(list.__getitem__, [1], [0])


def test_the_data_does_not_travel_with_each_task(client, tmp_path):
    def arrive():
        with (tmp_path / "arrivals").open("a") as log:
            log.write(f"{os.getpid()}\n")
        return Tracked([10, 20, 30])

    class Tracked(list):
        def __reduce__(self):
            return arrive, ()

    data = Tracked()
    with Workers(client=client) as workers:
        for _ in range(3):
            assert workers.map(list.__getitem__, data, [0, 1, 2] * 4) == [10, 20, 30] * 4
    arrivals = [int(pid) for pid in (tmp_path / "arrivals").read_text().split()]
    for pid in client.run(os.getpid).values():  # dask may drop a spare copy between rounds, and fetch it again.
        assert 1 <= arrivals.count(pid) <= 1 + 3


def test_scheduler_flag(client, tmp_path, capsys):
    experiment(20)[0].to_frame().to_csv(tmp_path / "events.csv", index=False)
    command = ["infer", str(tmp_path / "events.csv"), "--method", "heuristic", "--top", "50"]
    assert run(command) == 0
    alone, before = capsys.readouterr().out, client.cluster.scheduler.n_tasks
    assert run([*command, "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out == alone
    assert client.cluster.scheduler.n_tasks > before


@pytest.mark.filterwarnings("ignore::cascade_nb.CascadeWarning")
def test_same_result_if_a_worker_is_lost(client, tmp_path):
    fit = partial(cn.infer, experiment(12)[0], "joint", response="threshold", quick=True)
    client.register_plugin(Crash(tmp_path / "crashed"), name="crash")
    survived = fit(client=client).edges(top=300)
    client.unregister_worker_plugin("crash")
    client.wait_for_workers(2, timeout=120)
    assert (tmp_path / "crashed").exists()
    pd.testing.assert_frame_equal(survived, fit().edges(top=300), check_exact=True)


# This comes last, since the workers that replace the dead ones would have to load the package again.
def test_data_that_is_lost_is_sent_again(client, tmp_path):
    def die_once(values, i):
        if not (mark := tmp_path / str(get_worker().name)).exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return values[i]

    with warnings.catch_warnings(action="ignore"), Workers(client=client) as workers:
        assert workers.map(die_once, [10, 20, 30], [0, 1, 2] * 2) == [10, 20, 30] * 2
    client.wait_for_workers(2, timeout=120)
