"""Execute the notebooks, prepare their pages and run Sphinx."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Collection
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import nbformat
from nbclient.exceptions import CellExecutionError

from tools.notebooks import BUILD, NBS, ROOT, executed
from tools.site import SiteError, assets, contents, downloads
from tools.site.pages import as_page

HERE = Path(__file__).parent
SITE = ROOT / "_site"


def write_page(page: str, source: Path, run: bool) -> None:
    """Write one notebook into Sphinx's source folder, with fresh outputs or with those stored in it."""
    path = NBS / f"{page}.ipynb"
    try:
        notebook = as_page(executed(path) if run else nbformat.read(path, as_version=4))
    except (CellExecutionError, SiteError) as error:
        raise SiteError(f"nbs/{page}.ipynb: {error}") from None
    if page == contents.FRONT_PAGE:
        notebook.cells.append(nbformat.v4.new_markdown_cell(contents.toctrees(contents.parts())))
    nbformat.write(notebook, source / f"{page}.ipynb")
    if run:
        print(f"ran {page}", flush=True)


def write_source(source: Path, run: Collection[str]) -> None:
    """Lay out what Sphinx reads: the pages, the files that they link to, and the scripts."""
    shutil.copytree(NBS, source, ignore=shutil.ignore_patterns("*.ipynb", ".*", "__pycache__"))
    for file in [*ROOT.glob("*.md"), ROOT / "LICENSE"]:
        shutil.copy(file, source.parent)
    shutil.copytree(HERE / "static", source / "_static")
    assets.install(source / "_static")
    pages = contents.pages()
    with ProcessPoolExecutor(max_workers=2, mp_context=get_context("spawn")) as pool:
        list(pool.map(write_page, pages, [source] * len(pages), [page in run for page in pages]))


def build(site: Path = SITE, *, run: Collection[str] | None = None) -> None:
    """Build the site, treating warnings as errors. A build that fails leaves the previous site as it was.

    Only the pages in `run` are executed, by default all. The others show their stored outputs, which have a picture
    in place of each widget.
    """
    pages = contents.pages()
    contents.check(pages, contents.chapters())
    if unknown := sorted(set(run or ()) - set(pages)):
        raise SiteError(f"No such page: {', '.join(unknown)}. Name pages as nbs/_toc.yml does.")
    if site.exists() and any(site.iterdir()) and not (site / "searchindex.js").exists():
        raise SiteError(f"{site} holds something other than an earlier site. Empty it, or choose another folder.")
    BUILD.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="site-", dir=BUILD) as folder:
        source, html, doctrees = (Path(folder) / name for name in ["nbs", "html", "doctrees"])
        write_source(source, pages if run is None else run)
        options = ["-W", "-j", "2", "-q", "-c", HERE, "-d", doctrees, "-D", f"html_static_path={source / '_static'}"]
        if subprocess.run([sys.executable, "-m", "sphinx", *options, source, html], cwd=ROOT).returncode:
            raise SiteError("Sphinx reported the problems above. Its line 30002 means cell 3, line 2.")
        assets.drop_unused_icons(html)
        for page in pages:
            downloads.write(page, html)
        shutil.rmtree(site, ignore_errors=True)
        shutil.move(html, site)
