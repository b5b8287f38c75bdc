"""The worked study, run from the real data. Its own cells assert what its text concludes."""

import shutil

import pandas as pd

from tools.notebooks import NBS, run


def test_the_study_reaches_its_conclusions_and_matches_the_stored_results(shared, tmp_path, monkeypatch):
    monkeypatch.setenv("CASCADE_NB_DATA", str(shared / "data/upstream"))
    monkeypatch.setenv("REFRESH_STUDY", "1")
    chapter = tmp_path / "state_policies.ipynb"
    shutil.copy(NBS / "guide" / chapter.name, chapter)
    run(chapter)

    fresh, stored = (pd.read_csv(folder / "results/state_policies/groups.csv") for folder in (tmp_path, NBS / "guide"))
    assert len(fresh.merge(stored, on=["node", "group"])) >= 0.9 * max(len(fresh), len(stored))
