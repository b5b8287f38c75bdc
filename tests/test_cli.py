"""The command line, as a user meets it."""

import gc
import inspect
import io
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import cascade_nb as cn
from cascade_nb.core import workers
from cascade_nb.core.prior import add_surprises, count_shared
from cascade_nb.delay.background import respond
from cascade_nb.delay.evidence import sweep
from cascade_nb.delay.habits import fit_weights
from cascade_nb.delay.model import follow_edges
from cascade_nb.delay.pairs import pair_up
from cascade_nb.delay.simulator import run_cascades
from cascade_nb.experiments.benchmark import CASES
from cascade_nb.files.tables import CHOICES
from cascade_nb.inference.infer import METHODS
from cascade_nb.joint.search import walk
from cascade_nb.views.cli import METHOD_NAMES, READING, compile_ahead, run

PROGRAM = Path(sys.executable).with_name("cascade-nb")


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """Runs a command line in a folder that holds events.csv, and returns its status, output and messages."""
    monkeypatch.chdir(tmp_path)
    cn.write_cascades(cn.simulate(cn.datasets.karate(), "threshold", 150, seed=0), "events.csv")

    def call(line):
        capfd.readouterr()
        return run(line.split()), *capfd.readouterr()

    return call


def test_the_parser_offers_what_the_library_takes(capsys):
    assert set(READING) == set(inspect.signature(cn.read).parameters) - {"source"}
    assert set(READING["layout"]["choices"]) == set(CHOICES["layout"])
    assert set(METHOD_NAMES) == {"auto", *METHODS}
    with pytest.raises(SystemExit):
        run(["benchmark", "--help"])
    assert set(CASES) <= set(re.findall(r"[\w-]+", re.sub(r"-\n +", "-", capsys.readouterr().out)))


def test_help_loads_no_numerical_library():
    probe = (
        "import sys\nfrom cascade_nb.views.cli import run\n"
        "try: run(['infer', '--help'])\nexcept SystemExit: print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    )
    text = subprocess.check_output([sys.executable, "-c", probe], text=True)
    assert "--time-column" in text and text.endswith("set()\n")


def test_edges_go_to_standard_output_and_notes_do_not(cli):
    status, out, err = cli("infer events.csv --quick")
    edges = pd.read_csv(io.StringIO(out))
    assert status == 0 and list(edges.columns) == ["source", "target", "score", "probability"]
    assert cn.score(edges, cn.datasets.karate())["precision"] > 0.9
    assert "150 cascades" in err and "Chose the joint method" in err
    status, again, err = cli("infer events.csv --method joint --quick --quiet --jobs 1")
    assert (status, again) == (0, out) and err == ""


@pytest.mark.parametrize("name", ["e.csv", "e.parquet", "e.xlsx", "e.graphml", "e.gexf", "e.txt"])
def test_score_and_simulate_read_what_infer_writes(cli, name):
    assert cli(f"infer events.csv --method heuristic --top 156 -o {name}")[:2] == (0, "")
    listed = cn.infer("events.csv", "heuristic").edges(top=156)
    assert json.loads(cli(f"score {name} karate --json")[1])["accuracy"] == cn.accuracy(listed, cn.datasets.karate())
    status, out, _ = cli(f"simulate {name} --response linear --cascades 3")
    assert status == 0 and pd.read_csv(io.StringIO(out)).cascade.nunique() == 3


def test_cuts_stored_result_and_report(cli):
    Path("ring.csv").write_text("source,target\n" + "".join(f"{i},{(i + 1) % 8}\n" for i in range(8)))
    assert cli("simulate ring.csv --response threshold --cascades 150 -o events.csv")[0] == 0
    status, out, _ = cli("infer events.csv --method joint --quick --fdr 0.01 --save whole.cnb --report page.html")
    assert status == 0 and len(out.splitlines()) - 1 == len(cn.load("whole.cnb").edges(fdr=0.01))
    assert "<table" in Path("page.html").read_text(encoding="utf-8")
    assert json.loads(cli("score whole.cnb ring.csv --json")[1])["accuracy"] > 0.9


def test_knowledge_from_files(cli):
    Path("degrees.txt").write_text("\n".join(str(k) for _, k in cn.datasets.karate().in_degree()))
    status, out, _ = cli("infer events.csv --method theoretical --response threshold --in-degrees degrees.txt")
    assert status == 0 and len(out.splitlines()) == 1 + 156
    Path("allowed.csv").write_text("source,target\n0,11\n30,11\n")
    assert [
        line.split(",")[:2]
        for line in cli("infer events.csv --method joint --quick --candidates allowed.csv")[1].split()
    ][1:] == [["0", "11"]]


def test_simulated_timestamps_go_to_the_delay_method(cli):
    assert cli("simulate karate --response fading:0.5,2 --cascades 300 -o stamps.csv")[0] == 0
    status, out, err = cli("infer stamps.csv --quick")
    assert status == 0 and "Chose the delay method" in err
    assert cn.score(pd.read_csv(io.StringIO(out)), cn.datasets.karate())["precision"] > 0.8


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("infer missing.csv", "missing.csv"),
        ("infer events.csv -o events.csv", "events.csv"),
        ("infer events.csv --report events.csv", "events.csv"),
        ("infer events.csv -o no/folder/edges.csv", "no/folder"),
        ("infer events.csv -o edges.docx", "docx"),
        ("infer events.csv -o same.csv --save same.csv", "Two outputs"),
        ("infer events.csv --method heuristic", "--top"),
        ("infer events.csv --method theoretical --fdr 0.1", "calibrated"),
        ("infer events.csv --method theoretical", "--in-degrees"),
        ("infer events.csv --response wavy", "wavy"),
        ("infer events.csv --top -1", "--top"),
        ("infer events.csv --min-probability 2", "between 0 and 1"),
        ("infer events.csv --jobs 0", "--jobs"),
        ("infer events.csv --seed -1", "--seed"),
        ("infer events.csv --n-edges 5000", "ordered pairs"),
        ("inspect events.csv --step 0", "--step"),
        ("simulate karate --response threshold:2,0.6,0.4 --cascades 2", "threshold"),
        ("simulate karate --response linear --cascades 0", "cascades"),
        ("simulate karate --response linear --cascades 2 --seed -1", "seed"),
        ("simulate karate --response linear --cascades 2 --seed-nodes Eve", "Eve"),
        ("score events.csv karate", "source"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(cli, line, words):
    before = Path("events.csv").read_bytes()
    status, out, err = cli(line)
    assert (status, out) == (2, "") and err.count("error:") == 1 and words in err.split("error:")[1]
    assert os.listdir() == ["events.csv"] and Path("events.csv").read_bytes() == before


def test_a_dash_is_standard_output(cli):
    command = "infer events.csv --method heuristic --top 5"
    assert cli(f"{command} -o -")[:2] == cli(command)[:2]
    assert cli("simulate karate --response linear --cascades 1 -o -")[1].startswith("cascade,node,time")
    with pytest.raises(SystemExit, match="2"):
        cli(f"{command} --save -")
    assert os.listdir() == ["events.csv"]


@pytest.mark.parametrize(
    ("stream", "mode", "files"), [("stdin", "r", "- -o events.csv"), ("stdout", "a", "events.csv")]
)
def test_an_input_behind_a_redirection_is_not_overwritten(cli, monkeypatch, stream, mode, files):
    before = Path("events.csv").read_bytes()
    with open("events.csv", mode) as file, monkeypatch.context() as patch:
        patch.setattr(sys, stream, file)
        status, _, err = cli(f"infer {files}")
    assert status == 2 and "input of this run" in err and Path("events.csv").read_bytes() == before


def test_a_pipe_gets_utf8_whatever_the_code_page(cli, monkeypatch):
    Path("network.csv").write_text("source,target\nZoë,李\n", encoding="utf-8")
    with io.TextIOWrapper(io.BytesIO(), encoding="cp1252", newline="\r\n") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert cli("simulate network.csv --response linear --cascades 1")[0] == 0
        sent = pipe.buffer.getvalue()
    assert "Zoë".encode() in sent and "李".encode() in sent and b"\r" not in sent


def test_repeats(cli):
    Path("twice.csv").write_text("cascade,node,time\n1,a,0.5\n1,b,1.5\n1,a,2.5\n")
    counts = [json.loads(cli(f"inspect twice.csv --json --repeats {way}")[1])["events"] for way in ("first", "keep")]
    assert counts == [2, 3]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
@pytest.mark.parametrize(("gib", "status", "words"), [(0.5, 2, "Raise it to at least"), (1.6, 0, "Listing 5 edges")])
def test_a_limit_on_addresses_is_refused_or_lived_within(cli, gib, status, words):
    line = f'ulimit -v {gib * 2**20:.0f}; exec "$0" infer events.csv --method heuristic --top 5 --jobs 2 -o e.parquet'
    done = subprocess.run(["sh", "-c", line, PROGRAM], capture_output=True, text=True)
    assert done.returncode == status and words in done.stderr and "Traceback" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_the_memory_guard_counts_a_limit_on_addresses(monkeypatch):
    limit = psutil.Process().memory_info().vms + workers.RESERVE + 2**27
    monkeypatch.setattr("resource.getrlimit", lambda _: (limit, limit))
    with pytest.raises(cn.InputError, match=r"enough for 1\d% of it"):
        workers.require_memory(2**30, "This", "Use less.")


def test_a_table_too_large_for_the_memory_is_refused_before_it_is_unpacked(cli, monkeypatch):
    pd.DataFrame(0, range(10**6), ["cascade", "node", "time"]).to_parquet("large.parquet")
    monkeypatch.setattr(workers, "memory_available", lambda: 45_000_000)
    monkeypatch.setattr("pyarrow.parquet.ParquetFile.read", None)
    status, _, err = cli("infer large.parquet")
    assert status == 2 and "3,000,000 cells" in err and "enough for 50% of it" in err


def test_features_from_files(cli):
    club = cn.datasets.karate()
    pd.DataFrame({"node": list(club), "side": [node < 17 for node in club]}).to_csv("nodes.csv", index=False)
    pairs = [(i, j, abs(i - j)) for i in club for j in club if i != j]
    pd.DataFrame(pairs, columns=["source", "target", "gap"]).to_csv("pairs.csv", index=False)
    features = "--node-features nodes.csv --pair-features pairs.csv"
    assert cli(f"infer events.csv {features} --quick --save whole.cnb")[0] == 0
    effects = " ".join(cn.load("whole.cnb").effects.index)
    assert "side" in effects and "gap" in effects
    assert cli(f"infer events.csv {features} -o pairs.csv")[0] == 2


def test_effects_are_printed_beside_the_edges(cli, monkeypatch):
    effects = pd.DataFrame(
        {"log_odds": [1.52, 0], "low": [1.2, -0.001], "high": [1.84, 0.001]}, ["same team", "{k\nm}"]
    )
    tables = {"effects": effects, "thresholds": pd.DataFrame({"node": ["0"], "threshold": [0.4]})}
    monkeypatch.setattr(
        cn, "infer", lambda data, *_, **__: cn.Result.ranked(data.nodes, [0], [1], [1], [1], "joint", tables=tables)
    )
    status, out, err = cli("infer events.csv")
    assert status == 0 and len(out.splitlines()) == 2 and "--report" in err
    assert {"  'same team': 1.52 (1.2 to 1.84)", r"  '{k\nm}': 0 (-0.001 to 0.001)"} <= set(err.splitlines())
    assert "same team" not in cli("infer events.csv --quiet")[2]


def test_reads_a_pipe():
    rows = "item;user;year\ntea;Zoë;1991\ntea;Bo;1992\n".encode()
    done = subprocess.run([PROGRAM, "inspect", "-", "--json"], input=rows, capture_output=True, check=True)
    assert json.loads(done.stdout).items() >= {"cascades": 1, "nodes": 2, "events": 2}.items()


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_leaves_no_file(tmp_path):
    import networkx as nx

    graph = nx.gnm_random_graph(600, 6000, seed=0, directed=True)
    cn.write_cascades(cn.simulate(graph, "linear", 300, seed=0), tmp_path / "events.csv")
    with subprocess.Popen(
        [PROGRAM, "infer", "events.csv", "-o", "edges.csv", "--report", "page.html"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "300 cascades" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130 and os.listdir(tmp_path) == ["events.csv"]


STOPS = {
    "inside a draft": "with atomic_write('edges.csv'): stop()",
    "lost in a callback": "ctypes.CFUNCTYPE(None)(stop)(); [time.sleep(0.01) for _ in range(6000)]; open('late', 'w')",
    "turned into another error": "try: stop()\n    finally: raise RuntimeError('no compiled object yet')",
}


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.parametrize("where", STOPS)
def test_a_signal_stops_the_run_quietly(where, tmp_path):
    program = (
        "import ctypes, signal, time\nfrom cascade_nb.views import cli\n"
        + ("from cascade_nb.files.write import atomic_write\n" if "draft" in where else "")
        + f"def stop(): signal.raise_signal(signal.SIGTERM)\ndef run():\n    {STOPS[where]}\ncli.run = run\ncli.main()"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip(), os.listdir(tmp_path)) == (143, "Stopped.", [])


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_does_not_cost_the_fit(cli):
    command = "infer events.csv --method heuristic --top 5"
    status, _, err = cli(f"{command} --save /dev/full -o edges.csv")
    assert status == 2 and "No space left" in err and len(pd.read_csv("edges.csv")) == 5
    assert cli(f"{command} -o /dev/full")[:2] == (2, Path("edges.csv").read_text())


@pytest.mark.slow
@pytest.mark.parametrize("options", ["heuristic --top 100", "bootstrap --response linear --n-edges 100"])
def test_state_policies(cli, shared, options):  # test_state_policies.py runs the default method on them.
    status, out, _ = cli(f"infer {shared / 'data/cascades/spid_policies.csv'} --method {options}")
    edges = pd.read_csv(io.StringIO(out))
    assert status == 0 and len(edges) == 100 and edges.score.is_monotonic_decreasing
    assert {*edges.source, *edges.target} <= set(pd.read_csv(shared / "data/cascades/spid_policies.csv").node)


def test_kernels_compiled_ahead_are_those_that_real_data_needs():
    data = cn.simulate(cn.datasets.karate(), "threshold", 30, seed=0)
    for method in ("joint", "delay"):
        cn.infer(data, method, quick=True)
    needed = [walk, add_surprises, count_shared, pair_up, respond, fit_weights, sweep, follow_edges, run_cascades]
    before = [list(kernel.signatures) for kernel in needed]
    threshold = gc.get_threshold()
    compile_ahead("walk", "prior", "sources", "likelihood", "simulator", "edges")
    gc.set_threshold(*threshold)
    assert [kernel.signatures for kernel in needed] == before


def test_a_stored_result_is_put_to_work(cli):
    def table(line):
        status, out, _ = cli(line)
        assert status == 0
        return pd.read_csv(io.StringIO(out))

    Path("chain.csv").write_text("source,target\nAna,Bo\nBo,Di\n")
    Path("so-far.csv").write_text("who,when\nAna,1\n")
    assert cli("simulate chain.csv --response threshold --cascades 300 -o events.csv")[0] == 0
    assert cli("infer events.csv --method joint --quick --save fit.cnb")[0] == 0
    result = cn.load("fit.cnb")

    np.testing.assert_allclose(
        table("attribute fit.cnb events.csv").probability, cn.attribute(result, "events.csv").probability
    )
    assert table("best-nodes fit.cnb 1").node.tolist() == ["Ana"]
    assert table("influence fit.cnb").node.tolist() == ["Ana", "Bo", "Di"]
    assert (
        table("best-nodes fit.cnb 2 --goal contain").node.tolist() == cn.best_nodes(result, 2, "contain").node.tolist()
    )
    assert set(table("simulate fit.cnb --cascades 50 --without Bo --horizon 9").dropna().node) == {"Ana", "Di"}
    columns = "--node-column who --time-column when"
    assert table(f"forecast fit.cnb so-far.csv {columns} --until 4").node.tolist() == ["Ana", "Bo", "Di"]
    chances = table(f"forecast fit.cnb so-far.csv {columns} --now 2 --until 5 --without Di --curve curve.csv")
    assert dict(chances.to_numpy()) == cn.forecast(result, {"Ana": 1}, now=2, until=5, without="Di").chance.to_dict()
    assert pd.read_csv("curve.csv").time.tolist() == [2, 3, 4, 5]

    for line, words in {
        "influence events.csv": "not a saved result",
        "influence fit.cnb -o table.graphml": "extension",
        "attribute fit.cnb events.csv -o events.csv": "an input",
        "attribute fit.cnb events.csv --nodes chain.csv -o chain.csv": "an input",
        "forecast fit.cnb so-far.csv --nodes chain.csv --curve chain.csv": "an input",
        "forecast fit.cnb so-far.csv -o out.csv --curve out.csv": "Two outputs",
        f"forecast fit.cnb so-far.csv {columns} --until 0": "before now",
        "simulate fit.cnb --cascades 1 --response linear": "a Result alone",
        "simulate chain.csv --cascades 1": "--response",
    }.items():
        status, out, err = cli(line)
        assert (status, out) == (2, "") and words in err


def test_stimuli_explain_events_and_graphml_carries_influence(cli):
    rng = np.random.default_rng(0)
    flashes = np.sort(rng.uniform(0, 5000, 300))
    pd.DataFrame({"stimulus": "flash", "time": flashes}).to_csv("flashes.csv", index=False)
    seen = {
        node: np.r_[flashes + rng.gamma(4, lag, 300), rng.uniform(0, 5000, 100)]
        for node, lag in [("a", 0.1), ("b", 0.2)]
    }
    pd.DataFrame(seen).melt(var_name="node", value_name="time").to_csv("spikes.csv", index=False)
    assert cli("infer spikes.csv --stimuli flashes.csv --save fit.cnb -o fit.graphml")[0] == 0
    assert cn.load("fit.cnb").explained.set_index("cause").share["stimuli"] > 0.6
    assert 'attr.name="reach_high"' in Path("fit.graphml").read_text()
    assert cli("infer spikes.csv --stimuli flashes.csv -o flashes.csv")[0] == 2
