import contextlib
import inspect
import math
import os
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client

import cascade_nb as cn
from cascade_nb.core.errors import InputError
from cascade_nb.delay.fit import QUICK_BUDGET
from cascade_nb.experiments import benchmark as cases
from cascade_nb.experiments import measure
from cascade_nb.experiments.benchmark import COLUMNS, benchmark, verdicts
from cascade_nb.experiments.measure import load_rows
from cascade_nb.files.write import write_cascades
from cascade_nb.inference.choice import Choice
from cascade_nb.joint.fit import QUICK
from cascade_nb.views.cli import run


@pytest.fixture
def in_this_process(monkeypatch):
    """Saves the start of a new Python for each job, at the price of the memory figure."""

    def run_job(job, folder, environment):
        measure.store(job, folder / "job")
        measure.serve(folder)
        return measure.unstored(folder / "figures") | {"peak_mib": math.inf}

    def command(bench, line, environment=None):
        with contextlib.chdir(bench.folder), contextlib.suppress(SystemExit):  # --help exits.
            assert line == "demo" or run(line.split()) == 0  # test_packaging runs the demo.
        return measure.Usage(1.0, 1.0, math.inf, 0, "")

    def client(**options):
        return Client(**options | {"processes": False, "protocol": "tcp"}, set_as_default=False)

    def choose(data, **options):  # The comparison has its own tests, and would take most of the time here.
        return Choice("delay", "nothing was compared")

    def toy(method, whole=cases.toy):  # This process has its kernels, so a few cascades do for a warm-up.
        data, options = whole(method)
        return data.take(range(3)), options

    monkeypatch.setattr(cases, "toy", toy)
    monkeypatch.setattr("cascade_nb.inference.infer.choose", choose)
    monkeypatch.setattr("cascade_nb.delay.fit.BUDGET", QUICK_BUDGET)
    monkeypatch.setattr("cascade_nb.joint.fit.FULL", QUICK)
    monkeypatch.setattr("distributed.Client", client)
    monkeypatch.setattr(measure, "infer", partial(measure.infer, quick=True))
    monkeypatch.setattr(measure, "on_the_toy", lambda job: {"seconds": 1.0, "cpu_seconds": 1.0})
    monkeypatch.setattr(cases, "run_job", run_job)
    monkeypatch.setattr(cases.Bench, "command", command)


@pytest.fixture
def own_files(tmp_path):
    problem = cases.sparse_problem(30, 100)
    write_cascades(problem.data, tmp_path / "cascades.csv")
    pd.DataFrame(list(problem.graph.edges), columns=["source", "target"]).to_csv(tmp_path / "network.csv", index=False)
    return [str(tmp_path / "cascades.csv"), str(tmp_path / "network.csv")]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="the stand-in for NetInf is a script with a #! line")
def test_a_quick_pass_gives_a_figure_for_every_target(tmp_path, capsys, in_this_process, own_files):
    peer = tmp_path / "netinf"
    peer.write_text(f"#!{sys.executable}\nopen('network-edge.info', 'w').write('heading\\n0/1/1/9.0/1/1\\n')\n")
    peer.chmod(0o755)
    python = tmp_path / "python"
    python.write_text(f"#!{sys.executable}\nimport numpy\nnumpy.savez('fit.npz', strength=numpy.eye(6), cost=[2, 3])\n")
    python.chmod(0o755)
    stream = [str(tmp_path / "stream.csv"), str(tmp_path / "synapses.csv")]
    for table, path in zip(cases.spike_trains(6, 10_000), stream, strict=True):
        table.to_csv(path, index=False)
    peers = ["--netinf", str(peer), "--kronecker", *own_files, "--tick", str(python), "--spikes", *stream]
    assert run(["benchmark", "--quick", *peers, "-o", str(tmp_path)]) == 0
    figures = load_rows(tmp_path / "quick_benchmark.csv", COLUMNS)
    assert list(figures.case.unique()) == list(cases.CASES)
    assert "not measured" not in set(verdicts(figures).outcome)
    accuracy = figures.groupby(["case", "work"]).accuracy.max()
    assert min(accuracy["kronecker", "auto"], accuracy["sparse", "10,000 nodes"]) > 30  # Guessing would find 10%.
    assert accuracy["cluster", "one worker"] == accuracy["cluster", "two workers"] > 30
    assert min(accuracy["spikes", "auto"], accuracy["stream", "auto"]) > 90
    assert "Targets" not in capsys.readouterr().out


def test_compilation_is_timed_in_a_fresh_process_with_an_empty_cache(tmp_path):
    (figures,) = cases.compilation(cases.Bench(tmp_path, n_jobs=1, quick=True))
    assert list(tmp_path.rglob("*.nbi")) and figures["peak_mib"] > 20


def test_finished_cases_outlast_a_failure_and_a_rerun_replaces_its_own_rows(tmp_path, monkeypatch, in_this_process):
    def fail(bench):
        yield {"work": "half"}
        raise InputError("out of memory")

    monkeypatch.setitem(cases.CASES, "sparse", fail)
    with pytest.raises(InputError, match="out of memory"):
        benchmark(["products", "memory", "sparse"], tmp_path, quick=True)
    saved = load_rows(tmp_path / "quick_benchmark.csv", COLUMNS)
    figures, _ = benchmark(["products"], tmp_path, quick=True)
    assert list(saved.case) == list(figures.case) == ["products", "products", "memory"]
    pd.testing.assert_series_equal(figures.iloc[2], saved.iloc[2])

    monkeypatch.setitem(cases.CASES, "products", fail)
    monkeypatch.setitem(cases.CASES, "sparse", lambda bench: iter([{"work": "whole"}]))
    resumed, _ = benchmark(["products", "sparse"], tmp_path, quick=True, resume=True)
    assert list(resumed.case) == [*saved.case, "sparse"]


def test_two_runs_of_different_cases_share_a_folder(tmp_path, monkeypatch):
    def overtaken(bench):
        benchmark(["memory"], tmp_path)
        yield {"work": "slow"}

    monkeypatch.setitem(cases.CASES, "memory", lambda bench: iter([{"work": "fast"}]))
    monkeypatch.setitem(cases.CASES, "sparse", overtaken)
    benchmark(["sparse"], tmp_path)
    assert list(load_rows(tmp_path / "benchmark.csv", COLUMNS).work) == ["fast", "slow"]


def test_a_command_is_measured_from_start_to_exit(tmp_path):
    bench = cases.Bench(tmp_path, n_jobs=1)
    assert "usage: cascade-nb" in bench.command("--help").output
    with pytest.raises(InputError, match="exit status 2"):
        bench.command("no-such-command")


def test_a_full_run_prints_its_targets_and_draws_the_growth(tmp_path, capsys, monkeypatch):
    rows = [
        {"work": "delay, more nodes", "cascades": 5, "seconds": 1},
        {"work": "delay, more nodes", "cascades": 50, "seconds": 20},
    ]
    monkeypatch.setitem(cases.CASES, "growth", lambda bench: iter(rows))
    assert run(["benchmark", "growth", "kronecker", "-o", str(tmp_path)]) == 0
    printed, notes = capsys.readouterr()
    assert printed.split()[-2:] == ["20.00×", "missed"] and "Skipped kronecker" in notes
    assert (tmp_path / "growth.png").read_bytes().startswith(b"\x89PNG")


def test_a_network_of_other_nodes_is_refused_before_any_work(tmp_path, capsys, own_files):
    Path(own_files[1]).write_text("source,target\nx,y\n")
    assert run(["benchmark", "--kronecker", *own_files, "-o", str(tmp_path / "out")]) == 2
    assert "no edge between nodes" in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_every_public_function_is_timed(tmp_path):
    public = {name for name in cn.__all__ if inspect.isfunction(getattr(cn, name))}
    assert public <= set(cases.calls(cases.sparse_problem(12, 60), cases.Bench(tmp_path, n_jobs=1)))


def test_a_users_file_is_timed_under_its_name_and_a_missing_one_is_refused_at_once(tmp_path, own_files):
    problems = dict(cases.everyday_problems(cases.Bench(tmp_path, n_jobs=1, quick=True, files=[Path(own_files[0])])))
    assert list(problems) == [*cases.EVERYDAY_SECONDS, "cascades"] and problems["cascades"].data.n_cascades == 100
    with pytest.raises(InputError, match="absent"):
        benchmark(["everyday"], tmp_path / "out", files=[tmp_path / "absent.csv"])
    assert not (tmp_path / "out").exists()
