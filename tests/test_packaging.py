"""The package works once installed, away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from configparser import ConfigParser

import pytest
from packaging.requirements import Requirement

from tools.notebooks import ROOT

pytestmark = pytest.mark.slow


def run(*command, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(source, folder):
    """Install into `folder` alone; the dependencies come from the test environment."""
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", folder, source)


def lend_kernels(site):
    """Give an installed copy the checkout's compiled kernels. numba accepts them if the source has the same date."""
    for source in (ROOT / "cascade_nb").rglob("*.py"):
        copy = site / source.relative_to(ROOT)
        assert copy.read_bytes() == source.read_bytes()
        shutil.copystat(source, copy)
        for compiled in source.parent.glob(f"__pycache__/{source.stem}.*.nb[ic]"):
            shutil.copy(compiled, copy.parent / "__pycache__")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built by way of the source distribution, so that a file missing from that shows up too."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def test_wheel_carries_the_settings_and_runs_the_demo_without_nbdev(wheel, tmp_path):
    settings = ConfigParser()
    settings.read(ROOT / "settings.ini", encoding="utf-8")
    version = settings["DEFAULT"]["version"]
    with zipfile.ZipFile(wheel) as archive:
        metadata = archive.read(f"cascade_nb-{version}.dist-info/METADATA").decode()
    required = [line for line in metadata.splitlines() if line.startswith("Requires-Dist") and "extra" not in line]
    wanted = settings["DEFAULT"]["requirements"].strip().splitlines()
    assert [Requirement(line.removeprefix("Requires-Dist:")) for line in required] == list(map(Requirement, wanted))
    assert all(">=" in line for line in required)
    assert "](nbs/" not in metadata and "cascade" in metadata.partition("\n\n")[2]

    site = tmp_path / "site"
    install(wheel, site)
    assert (site / "cascade_nb/py.typed").exists()
    lend_kernels(site)
    for absent in ("nbdev", "fastcore", "dask", "distributed"):
        (site / f"{absent}.py").write_text("raise ImportError('not installed')")
    away = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    assert run(sys.executable, "-c", "import cascade_nb; print(cascade_nb.__file__)", **away).startswith(str(site))
    assert "accuracy" in run(site / "bin/cascade-nb", "demo", **away).lower()
    assert (tmp_path / "cascade-nb-demo/report.html").stat().st_size > 0


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_installs_from_git_and_runs_where_no_cache_can_be_written(tmp_path):
    install(f"git+{ROOT.as_uri()}", tmp_path)
    # A file in the place of each folder stops even root, who ignores permissions.
    for cache in list(tmp_path.glob("cascade_nb/**/__pycache__")):
        shutil.rmtree(cache)
        cache.touch()
    (home := tmp_path / "home").touch()
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_CACHE", "XDG_"))}
    away = {"cwd": tmp_path, "env": {**environment, "PYTHONPATH": str(tmp_path), "HOME": str(home)}}
    program = (
        "import cascade_nb as cn; [getattr(cn, name) for name in cn.__all__]\n"
        "print(cn.__file__, cn.simulate(cn.datasets.karate(), 'linear', 2).n_events)"
    )
    assert run(sys.executable, "-c", program, **away).strip() == f"{tmp_path / 'cascade_nb/__init__.py'} 68"
    assert not list(tmp_path.rglob("*.nbi")) and (tmp_path / "bin/cascade-nb").exists()
