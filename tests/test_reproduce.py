import pandas as pd
import pytest

from cascade_nb.experiments import reproduce as study
from cascade_nb.views.cli import run


def test_a_quick_pass_runs_every_method_and_skips_what_it_cannot_get(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("CASCADE_NB_DATA", str(tmp_path))
    papers = [method for method in study.COMPARED if method != "joint"]
    assert run(["reproduce", "--quick", "--methods", ",".join(papers), "-o", str(tmp_path)]) == 0
    printed, notes = capsys.readouterr()
    assert "Skipped table2" in notes and "Skipped table3" in notes and "CASCADE_NB_DATA" in notes
    assert not (tmp_path / "quick_table2.csv").exists() and not (tmp_path / "runs.csv").exists()
    for part in ("table1", "table4", "figure1", "figure2", "limitations"):
        summary = pd.read_csv(tmp_path / f"quick_{part}.csv")
        assert f"{part}:" in printed
        assert len(summary) == len(papers) * len({cell.panel for cell in study.PARTS[part]})
        assert summary["mean"].between(0, 100).all()
    assert pd.read_csv(tmp_path / "quick_runs.csv").accuracy.mean() > 30  # Guessing would find under 20%.
    assert run(["reproduce", "table4", "--quick", "-o", str(tmp_path)]) == 0
    assert list(pd.read_csv(tmp_path / "quick_table4.csv").method) == list(study.COMPARED)


def test_again_replaces_the_chosen_runs_and_keeps_the_others(tmp_path):
    command, path = ["reproduce", "--quick", "-o", str(tmp_path)], tmp_path / "quick_runs.csv"
    assert run([*command, "table1", "table4", "--methods", "heuristic,theoretical"]) == 0
    true = pd.read_csv(path)
    true.assign(accuracy=-1.0).to_csv(path, index=False)
    assert run([*command, "table4", "--methods", "heuristic", "--again"]) == 0
    chosen = (true.network == "karate") & (true.method == "heuristic")
    assert chosen.sum() == 1 and pd.read_csv(path).accuracy.tolist() == true.accuracy.where(chosen, -1).tolist()


def test_the_downloaded_networks_are_the_papers(tmp_path, monkeypatch, shared):
    monkeypatch.setenv("CASCADE_NB_DATA", str(shared / "data/upstream"))
    summaries, notes = study.reproduce(["table2", "table3"], tmp_path, quick=True, methods=["semiempirical"])
    rows = pd.concat(summaries.values())
    assert not notes and len(rows) == 4
    assert ((rows["mean"] - rows.published).abs() < 10).all()


def test_an_interrupted_study_goes_on_without_repeating_a_run(tmp_path, monkeypatch):
    def rerun(folder):
        return study.reproduce(["table4"], folder, quick=True, methods=["theoretical", "heuristic"], seeds=3)

    def infer_until_the_fourth(*arguments, **options):
        calls.append(options["method"])
        if len(calls) == 4:
            raise KeyboardInterrupt
        return infer(*arguments, **options)

    rerun(tmp_path / "whole")
    calls, infer = [], study.infer
    monkeypatch.setattr(study, "infer", infer_until_the_fourth)
    with pytest.raises(KeyboardInterrupt):
        rerun(tmp_path / "cut")
    assert [path.name for path in (tmp_path / "cut").iterdir()] == ["quick_runs.csv"]
    rerun(tmp_path / "cut")
    assert len(calls) == 6 + 1
    assert (tmp_path / "cut/quick_runs.csv").read_text() == (tmp_path / "whole/quick_runs.csv").read_text()


def test_a_sweep_is_drawn(tmp_path, monkeypatch):
    monkeypatch.setitem(study.PARTS, "limitations", [cell for cell in study.LIMITATIONS if cell.x in (20, 50)])
    assert run(["reproduce", "limitations", "--methods", "heuristic", "-o", str(tmp_path)]) == 0
    assert (tmp_path / "limitations.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"), [(["table5"], "table4"), (["--methods", "delay"], "joint"), (["--seeds", "0"], "--seeds")]
)
def test_bad_arguments_leave_nothing_behind(tmp_path, capsys, arguments, message):
    assert run(["reproduce", *arguments, "-o", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()
