"""Export the package, refresh the notebooks' stored outputs and write the README.

python -m tools.refresh [--no-run] [NOTEBOOK ...]
"""

import argparse
import ast
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbconvert import MarkdownExporter

from tools.notebooks import NBS, ROOT, cleaned, executed, for_commit, notebooks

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


def module_name(path: Path) -> str:
    """The dotted name of a module within the package."""
    return ".".join(path.with_suffix("").parts)


def import_graph(package: dict[Path, bytes]) -> dict[str, set[tuple[str, bool]]]:
    """For each module, the modules that it imports, and whether it does so inside a function or a condition."""
    graph: dict[str, set[tuple[str, bool]]] = {module_name(path): set() for path in package}
    for path, text in package.items():
        tree = ast.parse(text)
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and (node.level or str(node.module).startswith(PACKAGE.name)):
                named = node.module.split(".") if node.module else []
                parts = [*path.parts[: -node.level], *named] if node.level else named[1:]
                options = {".".join(parts), *(".".join([*parts, alias.name]) for alias in node.names)}
                graph[module_name(path)] |= {(other, node not in tree.body) for other in options & graph.keys()}
    return graph


def drop_stale_kernels(package: dict[Path, bytes], changed: set[str]) -> None:
    """numba does not notice when a kernel's callee in another file changes, so importers lose their kernels too."""
    graph, stale = (
        import_graph(package),
        {module_name(path) for path, text in package.items() if re.search(rb"@(kernel|njit)", text)},
    )
    stale &= changed
    while more := {name for name, imports in graph.items() if {other for other, _ in imports} & stale} - stale:
        stale |= more
    for path in package:
        if module_name(path) in stale:
            for kernel in (PACKAGE / path.parent).glob(f"__pycache__/{path.stem}.*.nb[ic]"):
                kernel.unlink()


def export() -> None:
    """Bring the package up to date. Unchanged modules are left alone, which keeps their compiled kernels."""
    old, new = modules(PACKAGE), fresh_export()
    for orphan in old.keys() - new.keys():
        (PACKAGE / orphan).unlink()
    for path, text in new.items() - old.items():
        (PACKAGE / path).parent.mkdir(parents=True, exist_ok=True)
        (PACKAGE / path).write_bytes(text)
    drop_stale_kernels(new, {module_name(path) for path, _ in new.items() - old.items()})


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
    nbformat.write(for_commit(executed(path, reuse=False)), path)
    print(path.relative_to(ROOT), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("notebooks", nargs="*", type=Path, help="the notebooks to run (default: all)")
    parser.add_argument("--no-run", action="store_true", help="only clean, export and write the README")
    arguments = parser.parse_args()
    for path in notebooks():
        nbformat.write(cleaned(nbformat.read(path, as_version=4)), path)
    export()
    if not arguments.no_run:
        with ProcessPoolExecutor(2) as pool:
            list(pool.map(store_outputs, [path.resolve() for path in arguments.notebooks] or notebooks()))
    for path, content in readme().items():
        path.write_bytes(content)


if __name__ == "__main__":
    main()
