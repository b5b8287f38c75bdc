"""The package works once installed, away from the checkout."""

import os
import subprocess
import sys
import zipfile
from configparser import ConfigParser

import pytest

from tools.notebooks import ROOT


def run(*command, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(source, folder):
    """Install into `folder` alone; the dependencies come from the test environment."""
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", folder, source)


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
    assert required == [f"Requires-Dist: {name}" for name in settings["DEFAULT"]["requirements"].split()]
    assert all(">=" in line for line in required)

    site = tmp_path / "site"
    install(wheel, site)
    for absent in ("nbdev", "fastcore", "dask", "distributed"):
        (site / f"{absent}.py").write_text("raise ImportError('not installed')")
    away = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    assert run(sys.executable, "-c", "import cascade_nb; print(cascade_nb.__file__)", **away).startswith(str(site))
    assert "accuracy" in run(site / "bin/cascade-nb", "demo", **away).lower()
    assert (tmp_path / "cascade-nb-demo/report.html").stat().st_size > 0


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_installs_from_git(tmp_path):
    install(f"git+{ROOT.as_uri()}", tmp_path)
    away = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(tmp_path)}}
    simulated = run(tmp_path / "bin/cascade-nb", "simulate", "karate", "--response=linear", "--cascades=2", **away)
    assert len(simulated.splitlines()) == 1 + 2 * 34
    assert (tmp_path / "cascade_nb/joint/fit.py").exists()
