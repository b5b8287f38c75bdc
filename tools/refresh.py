"""Export the package, refresh the notebooks' stored outputs and write the README.

python -m tools.refresh [--no-run] [NOTEBOOK ...]
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbconvert import MarkdownExporter

from tools.notebooks import NBS, ROOT, executed, for_commit, notebooks

PACKAGE = ROOT / "cascade_nb"


def modules(package: Path) -> dict[Path, bytes]:
    """The text of each module under `package`."""
    return {path.relative_to(package): path.read_bytes() for path in package.rglob("*.py")}


def fresh_export() -> dict[Path, bytes]:
    """The modules that nbdev makes from the notebooks, starting from nothing."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / PACKAGE.name
        shutil.copytree(NBS, folder / "nbs")
        shutil.copy(ROOT / "pyproject.toml", folder)
        subprocess.run([Path(sys.executable).with_name("nbdev-export")], cwd=folder, check=True)
        return modules(folder / PACKAGE.name)


def export() -> None:
    """Bring the package up to date. Unchanged modules are left alone, which keeps their compiled kernels."""
    old, new = modules(PACKAGE), fresh_export()
    for orphan in old.keys() - new.keys():
        (PACKAGE / orphan).unlink()
    for path, text in new.items() - old.items():
        (PACKAGE / path).parent.mkdir(parents=True, exist_ok=True)
        (PACKAGE / path).write_bytes(text)
    if old != new:  # numba does not notice when a kernel's callee in another file changes.
        for kernel in PACKAGE.rglob("*.nb[ic]"):
            kernel.unlink()


def readme() -> dict[Path, bytes]:
    """The README and its picture, from the stored outputs of the front page."""
    page = nbformat.read(NBS / "index.ipynb", as_version=4)
    page.cells = [cell for cell in page.cells if not cell.source.startswith("#| hide")]
    for cell in page.cells:
        if re.match(r"#\| (echo: false|code-fold)", cell.source):
            cell.metadata["transient"] = {"remove_source": True}
    text, resources = MarkdownExporter().from_notebook_node(page)
    [(name, picture)] = resources["outputs"].items()
    text = text.replace(f"![png]({name})", "![A network being recovered from cascades](front_page.png)")
    text = re.sub(r"\]\((?!https?:|#)", "](nbs/", text)
    text = re.sub(r"\n{3,}", "\n\n", re.sub(r"(?m)^ +$", "", text)).strip()
    notice = "<!-- Generated from nbs/index.ipynb by `make refresh`. -->"
    return {ROOT / "README.md": f"{text}\n\n{notice}\n".encode(), NBS / "front_page.png": picture}


def store_outputs(path: Path) -> None:
    """Run a notebook and keep its outputs."""
    nbformat.write(for_commit(executed(path)), path)
    print(path.relative_to(ROOT), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("notebooks", nargs="*", type=Path, help="the notebooks to run (default: all)")
    parser.add_argument("--no-run", action="store_true", help="only export and write the README")
    arguments = parser.parse_args()
    export()
    if not arguments.no_run:
        with ProcessPoolExecutor(2) as pool:
            list(pool.map(store_outputs, [path.resolve() for path in arguments.notebooks] or notebooks()))
    for path, content in readme().items():
        path.write_bytes(content)


if __name__ == "__main__":
    main()
