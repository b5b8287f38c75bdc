"""The results that the guide shows must be whole, and must be the code's."""

from dataclasses import astuple
from pathlib import Path

import pandas as pd
import pytest

from cascade_nb.experiments import reproduce as study
from cascade_nb.experiments.benchmark import COLUMNS, verdicts
from cascade_nb.experiments.measure import load_rows

RESULTS = Path(__file__).resolve().parents[1] / "nbs"


@pytest.mark.parametrize("part", study.PARTS)
def test_the_committed_summaries_cover_the_plan_and_follow_from_the_runs(part):
    runs, cells = load_rows(RESULTS / "paper/results/runs.csv", study.RUN_COLUMNS), study.PARTS[part]
    done = set(runs[study.RUN_KEY[:4]].itertuples(index=False, name=None))
    assert {(*astuple(cell.experiment), method) for cell in cells for method in study.COMPARED} <= done
    assert (
        study.summarise(cells, runs).to_csv(index=False, lineterminator="\n")
        == (RESULTS / f"paper/results/{part}.csv").read_text()
    )


def test_the_committed_runs_are_what_the_code_gives_today():
    runs = load_rows(RESULTS / "paper/results/runs.csv", study.RUN_COLUMNS).query(
        "network == 'karate' and cascades == 200 and seed == 0"
    )
    fresh = pd.DataFrame(study.run_experiment(study.Experiment("karate", "threshold", 200), runs.method, seed=0))
    # Rounding differs between processors, and can move an edge or two.
    assert len(fresh) == len(study.COMPARED)
    assert fresh.accuracy.tolist() == pytest.approx(runs.accuracy.tolist(), abs=2)


def test_the_committed_figures_cover_every_target():
    assert "not measured" not in set(
        verdicts(load_rows(RESULTS / "guide/results/benchmark/benchmark.csv", COLUMNS)).outcome
    )
