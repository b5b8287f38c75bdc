"""A dask cluster on loopback gives the same results as one machine."""

import os
import signal

import networkx as nx
import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from methods import each_method, infer

import cascade_nb as cn
from cascade_nb.core.workers import Workers
from cascade_nb.views.cli import run


def experiment(n_nodes):
    graph = nx.gnm_random_graph(n_nodes, 2 * n_nodes, seed=0, directed=True)
    return cn.simulate(graph, "threshold", 100, seed=0, horizon=25), [k for _, k in graph.in_degree()]


@pytest.fixture
def client():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **loopback) as cluster, Client(cluster) as one:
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
@each_method
def test_same_result_as_on_one_machine_even_if_a_worker_is_lost(method, client, tmp_path):
    data, degrees = experiment(20 if method in ("auto", "joint", "delay") else 300)  # Enough for several blocks.
    alone = infer(data, method, degrees).edges(top=300)
    pd.testing.assert_frame_equal(infer(data, method, degrees, client=client).edges(top=300), alone, check_exact=True)

    client.register_plugin(Crash(tmp_path / "crashed"), name="crash")
    survived = infer(data, method, degrees, client=client).edges(top=300)
    assert (tmp_path / "crashed").exists()
    pd.testing.assert_frame_equal(survived, alone, check_exact=True)


def test_each_worker_receives_the_data_once(client, tmp_path):
    def arrive():
        with (tmp_path / "arrivals").open("a") as log:
            log.write(f"{os.getpid()}\n")
        return [10, 20, 30]

    class Tracked:
        def __reduce__(self):
            return arrive, ()

    data = Tracked()
    with Workers(client=client) as workers:
        for _ in range(3):
            assert workers.map(list.__getitem__, data, [0, 1, 2] * 4) == [10, 20, 30] * 4
    arrivals = [int(pid) for pid in (tmp_path / "arrivals").read_text().split()]
    assert [arrivals.count(pid) for pid in client.run(os.getpid).values()] == [1, 1]


def test_scheduler_flag(client, tmp_path, capsys):
    experiment(20)[0].to_frame().to_csv(tmp_path / "events.csv", index=False)
    command = ["infer", str(tmp_path / "events.csv"), "--method", "heuristic", "--top", "50"]
    assert run(command) == 0
    alone, before = capsys.readouterr().out, client.cluster.scheduler.n_tasks
    assert run([*command, "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out == alone
    assert client.cluster.scheduler.n_tasks > before
