"""A forked Jupyter kernel acts like an ordinary one, and leaves no process behind."""

import subprocess
import sys
import time
from contextlib import suppress

import nbformat
import psutil
import pytest
from nbclient.exceptions import CellExecutionError

from tools.forking import CAN_FORK, ForkingManager
from tools.notebooks import ROOT, run

pytestmark = [pytest.mark.book, pytest.mark.skipif(not CAN_FORK, reason="kernels are forked on Linux only")]

START_A_CHILD = """
import os, pathlib, subprocess
child = subprocess.Popen(["sleep", "300"])
pathlib.Path("pids").write_text(f"{os.getpid()} {child.pid}")
"""


def notebook(folder, *sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "test.ipynb")
    return folder / "test.ipynb"


def assert_ended(folder):
    deadline = time.monotonic() + 60
    for pid in (folder / "pids").read_text().split():
        with suppress(psutil.NoSuchProcess):
            while psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < deadline
                time.sleep(0.05)


def test_a_kernel_draws_inline_and_passes_nothing_on_to_the_next(tmp_path):
    path = notebook(tmp_path, "import matplotlib.pyplot as plt\nassert not hasattr(plt, 'mark')\nplt.mark = plt.plot()")
    for _ in range(2):
        assert "image/png" in run(path, ForkingManager).cells[0].outputs[0].data


def test_a_failing_cell_ends_its_kernel_and_children_and_no_others(tmp_path):
    with subprocess.Popen(["sleep", "300"]) as bystander:
        try:
            with pytest.raises(CellExecutionError, match="ZeroDivisionError"):
                run(notebook(tmp_path, START_A_CHILD, "1 / 0"), ForkingManager)
            assert_ended(tmp_path)
            assert bystander.poll() is None
        finally:
            bystander.kill()


def test_a_kernel_and_its_children_end_with_a_runner_that_dies(tmp_path):
    path = notebook(tmp_path, START_A_CHILD, "pathlib.Path('ready').touch(); child.wait()")
    program = "import sys, pathlib, tools.notebooks as n; n.run(pathlib.Path(sys.argv[1]), n.ForkingManager)"
    with subprocess.Popen([sys.executable, "-c", program, path], cwd=ROOT) as runner:
        while not (tmp_path / "ready").exists():
            assert runner.poll() is None
            time.sleep(0.05)
        runner.kill()
    assert_ended(tmp_path)
