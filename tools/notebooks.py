"""Run the notebooks. The tests, the website and the stored outputs all come from these runs."""

import base64
import copy
import hashlib
import os
import re
import tempfile
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode

from tools.forking import CAN_FORK, ForkingManager

ROOT = Path(__file__).resolve().parent.parent
NBS = ROOT / "nbs"
BUILD = ROOT / "_build"
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
KERNEL = {"display_name": "python3", "language": "python", "name": "python3"}


def notebooks() -> list[Path]:
    """Every chapter of the book."""
    return sorted(path for path in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)


def run(path: Path, manager: type[AsyncKernelManager] = AsyncKernelManager) -> NotebookNode:
    """Execute a notebook in its own folder, and return it with outputs and widget state."""
    notebook = nbformat.read(path, as_version=4)
    # An empty cache folder keeps numba from running a kernel that was compiled from an older cell.
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "XDG_CACHE_HOME": cache, "MPLCONFIGDIR": str(BUILD / "matplotlib")}
        environment["CASCADE_NB_QUIET"] = "1"
        client = NotebookClient(
            notebook,
            kernel_manager_class=manager,
            timeout=3600,  # for one cell: those that refresh stored runs take a while
            startup_timeout=300,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": str(path.parent)}},
            extra_arguments=["--IPKernelApp.log_level=ERROR"],
        )
        client.execute(env=environment)
    return notebook


def fingerprint(path: Path) -> str:
    """A digest of all that a run depends on: the notebook's cells, the package and the stored results."""
    digest = hashlib.sha256()
    for cell in nbformat.read(path, as_version=4).cells:
        digest.update(f"{cell.cell_type}\0{cell.source}\0".encode())
    for file in sorted([*(ROOT / "cascade_nb").rglob("*.py"), *NBS.glob("**/results/**/*.csv")]):
        digest.update(file.read_bytes())
    return digest.hexdigest()


def executed(path: Path, *, reuse: bool = True) -> NotebookNode:
    """Like `run`, but with `reuse` an earlier run is returned if nothing has changed since."""
    stored = BUILD / "executed" / path.resolve().relative_to(NBS)
    key = fingerprint(path)
    if reuse and stored.exists():
        notebook = nbformat.read(stored, as_version=4)
        if notebook.metadata.get("fingerprint") == key:
            return notebook
    notebook = run(path, ForkingManager) if CAN_FORK else run(path)
    notebook.metadata["fingerprint"] = key
    stored.parent.mkdir(parents=True, exist_ok=True)
    partial = stored.with_suffix(f".{os.getpid()}.part")
    nbformat.write(notebook, partial)
    partial.replace(stored)
    return notebook


def cleaned(notebook: NotebookNode) -> NotebookNode:
    """A copy as `nbdev-clean` would leave it, with code that the site folds also folded in JupyterLab."""
    from nbdev.clean import clean_nb

    notebook = copy.deepcopy(notebook)
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL, "language_info": {"name": "python"}})
    for cell in notebook.cells:
        folded = cell.cell_type == "code" and re.search(r"(?m)^#\| (code-fold: true|hide$)", cell.source)
        cell.metadata = {"jupyter": {"source_hidden": True}} if folded else {}
    clean_nb(notebook, allowed_metadata_keys=["language_info"], allowed_cell_metadata_keys=["jupyter"], repair=False)
    return nbformat.from_dict(notebook)


def for_commit(notebook: NotebookNode) -> NotebookNode:
    """A clean copy without widget state. A widget leaves its still picture."""
    from cascade_nb.views.style import compact

    notebook = cleaned(notebook)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            data.pop(WIDGET_VIEW, None)
            if "image/png" in data:
                data["image/png"] = base64.b64encode(compact(base64.b64decode(data["image/png"]))).decode()
    return notebook
