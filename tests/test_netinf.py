import os
import sys

import pytest

from cascade_nb.core.errors import InputError
from cascade_nb.core.timing import from_events
from cascade_nb.experiments.peers import netinf

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-in programs are scripts with a #! line")

# Lists the first two nodes of each cascade as an edge, and their delay as its gain.
STAND_IN = """
import sys
options = dict(argument.split(":", 1) for argument in sys.argv[1:])
assert options["-s"] == "1"
cascades = [line.split(",") for line in open(options["-i"]).read().split("\\n\\n")[1].split()]
with open(options["-o"] + "-edge.info", "w") as file:
    print("src dst vol marginal_gain median_timediff average_timediff", file=file)
    for fields in cascades[: int(options["-e"])]:
        print(fields[0], fields[2], 1, fields[3], 0, 0, sep="/", file=file)
"""


@pytest.fixture
def data():
    nodes = ["a,1", "b/2", "a,1", "b/2", "b/2", "c"]
    return from_events(list("xxyyzz"), nodes, [0.0, 1.5, 0.0, 0.5, 0.0, 2.5])


def program(folder, text):
    path = folder / "a program"
    path.write_text(text)
    path.chmod(0o755)
    return path


def test_edge_count_mean_delay_and_labels_pass_through(tmp_path, monkeypatch, data):
    program(tmp_path, f"#!{sys.executable}\n{STAND_IN}")
    monkeypatch.chdir(tmp_path)
    edges = netinf(data, "a program", n_edges=2, mean_delay=0.5).edges
    assert edges.to_numpy().tolist() == [["a,1", "b/2", 3.0], ["a,1", "b/2", 1.0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#!/bin/sh\necho cannot open it\n", "exit status 0: cannot open it"),
        ("#!/bin/sh\ntouch network-edge.info; exit 3\n", "exit status 3"),
        ("not a program for this machine", "cannot be run"),
    ],
)
def test_a_failure_is_explained(tmp_path, data, text, message):
    with pytest.raises(InputError, match=message):
        netinf(data, program(tmp_path, text), n_edges=2)


@pytest.mark.skipif("NETINF" not in os.environ, reason="needs the path of a NetInf binary in NETINF")
def test_the_real_program_ranks_the_repeated_edge_first(data):
    edges = netinf(data, os.environ["NETINF"], n_edges=2).edges
    assert edges[["source", "target"]].to_numpy().tolist() == [["a,1", "b/2"], ["b/2", "c"]]
