"""The report: for every method, for odd data, and in a browser."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import cascade_nb as cn

ODD_LABELS = ["</script><b>", r"$\frac$", '"><img src=x>', "{{ 1 + 1 }}", "<!--", "東京 &amp;"]
CLUB = nx.karate_club_graph()
DEGREES = [degree for _, degree in CLUB.degree()]


@pytest.fixture(scope="module")
def club_data():
    return cn.simulate(CLUB, "threshold", 200, seed=0)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.html"


def large_result(n_nodes=3000, n_edges=24_000):
    rng = np.random.default_rng(0)
    labels = [f"account {i}" for i in range(n_nodes)]
    events = np.arange(n_nodes)
    data = cn.Cascades.from_codes(labels, range(300), events // 10, events, events % 10, window=10, discrete=True)
    source, target = np.divmod(rng.choice(n_nodes**2, n_edges, replace=False), n_nodes)
    distinct = source != target
    score = rng.exponential(3, distinct.sum())
    return cn.Result.ranked(
        data.nodes, source[distinct], target[distinct], score, 1 / (1 + np.exp(-score)), "joint"
    ), data


@pytest.mark.parametrize(
    ("method", "told"),
    [
        ("joint", {}),
        ("delay", {}),
        ("theoretical", {"response": "threshold", "in_degrees": DEGREES}),
        ("semiempirical", {"response": "threshold", "in_degrees": DEGREES}),
        ("bootstrap", {"response": "threshold", "n_edges": 156}),
        ("heuristic", {}),
    ],
)
def test_every_method_gets_a_verdict_and_is_honest_about_its_model(method, told, club_data, path):
    result = cn.infer(club_data, method, quick=True, **told)
    assert cn.report(result, club_data, path).supported
    page = path.read_text(encoding="utf-8")
    assert "Verdict: supported" in page and "most influential" in page
    assert ("fits no model" in page) == (result.model is None)
    assert ("of them will be false" in page) == ("resemble the data" in page) == (result.model is not None)
    assert ("delay kernel" in page) == (method == "delay")
    assert not re.search(r"\b(nan|inf|None)\b", page)


def test_full_checks_add_stability_and_a_forecast(path):
    data = cn.simulate(nx.path_graph(6), "linear", 60, seed=0)
    diagnosis = cn.report(cn.infer(data, "joint"), data, path, checks="full", top=4)
    assert len(diagnosis.held_out.cascades) == 60 and len(diagnosis.stability) == 4
    assert diagnosis.data_needed.cascades.tolist() == [30, 60, 120, 240]
    page = path.read_text(encoding="utf-8")
    assert '"Stability"' in page and "expected accuracy" in page


def test_dates_are_shown_in_a_readable_unit(path):
    events = cn.simulate(CLUB, cn.Fading(strength=0.5, mean_delay=3), 200, seed=0).to_frame()
    events["time"] = pd.Timestamp("2024-03-01") + pd.to_timedelta(events.time, unit="D")
    assert cn.report(cn.infer(events), events, path).supported
    page = path.read_text(encoding="utf-8")
    assert "2024-03-01" in page and "delay (days)" in page


@pytest.mark.parametrize("method", ["joint", "delay", "heuristic"])
@pytest.mark.parametrize("steps", [[[1, 2]], [[0, 0]] * 6, [[0, np.nan], [np.nan, 0]], [[1, 1], [1, 2], [2, 1]] * 2])
def test_tiny_data_is_never_supported(method, steps, path):
    data = cn.Cascades.from_step_matrix(steps)
    assert not cn.report(cn.infer(data, method), data, path).supported
    assert "Too few cascades" in path.read_text(encoding="utf-8")


def test_a_network_with_no_edges(club_data, path):
    diagnosis = cn.report(cn.infer(club_data, "joint", candidates=[]), club_data, path)
    assert diagnosis.status == "not supported"
    assert "The network has 0 edges" in path.read_text(encoding="utf-8")


def test_the_same_seed_gives_the_same_page(club_data, tmp_path):
    result = cn.infer(club_data, "joint", quick=True)
    for n_jobs in (1, 2):
        cn.report(result, club_data, tmp_path / f"{n_jobs}.html", n_jobs=n_jobs)
    assert (tmp_path / "1.html").read_bytes() == (tmp_path / "2.html").read_bytes()


def test_refusals_leave_files_alone(club_data, tmp_path, path):
    result, source = cn.infer(club_data, "heuristic", n_edges=10), tmp_path / "events.csv"
    source.write_text("precious")
    with pytest.raises(cn.InputError, match="input of this run"):
        cn.report(result, source, source)
    with pytest.raises(cn.InputError, match="quick, full or none"):
        cn.report(result, club_data, path, checks="some")
    with pytest.raises(cn.InputError, match="calibrated"):
        cn.report(result, club_data, path, fdr=0.1)
    assert source.read_text() == "precious" and not path.exists()


def open_report(page, path):
    """Open the page, and return a list that collects its errors and its requests for anything else."""
    trouble = []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("request", lambda request: request.url != path.as_uri() and trouble.append(request.url))
    page.goto(path.as_uri())
    return trouble


def column(page, number):
    return page.locator(f"#edges tbody td:nth-child({number})").all_text_contents()


@pytest.mark.browser
def test_odd_labels_stay_text_in_the_table_and_the_plots(page, path):
    data = cn.simulate(nx.cycle_graph(ODD_LABELS), "linear", 200, seed=0)
    cn.report(cn.infer(data, "joint"), data, path, title=ODD_LABELS[0])
    trouble = open_report(page, path)

    assert page.title() == page.inner_text("h1") == ODD_LABELS[0]
    assert set(column(page, 2)) == set(ODD_LABELS)
    assert set(page.locator("#network text").all_text_contents()) == set(ODD_LABELS)
    assert set(page.locator("#leaders td.label").all_text_contents()) == set(ODD_LABELS)
    for label in ODD_LABELS:
        expect(page.locator("#network text", has_text=label)).to_be_visible()
        page.fill("#search", label.upper())
        pairs = list(zip(column(page, 2), column(page, 3), strict=True))
        assert len(pairs) == 4 and all(label in pair for pair in pairs)
    page.fill("#search", "nobody")
    expect(page.locator("#count")).to_have_text("No edge matches.")
    assert page.locator("b, img").count() == 0 and not trouble


@pytest.mark.browser
def test_thousands_of_nodes_stay_small_sortable_and_fit_a_phone(page, path):
    result, data = large_result()
    assert cn.report(result, data, path, checks="none").status == "not checked"
    assert path.stat().st_size < 500_000
    page.set_viewport_size({"width": 360, "height": 700})
    trouble = open_report(page, path)

    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert 10 < page.locator("#network circle").count() <= 60
    assert column(page, 2) == result.edges(top=25).source.tolist()
    page.click("#next")
    expect(page.locator("#count")).to_have_text("26 to 50 of 10000")

    page.get_by_role("button", name="Source").click()
    numbers = [int(label.split()[1]) for label in column(page, 2)]
    assert numbers == sorted(numbers) and numbers[-1] < 25
    for expected in (result.score[0], result.score[9999]):
        page.get_by_role("button", name="Score").click()
        assert float(column(page, 4)[0]) == pytest.approx(expected, rel=1e-3)

    disc = page.locator("#network circle").first
    disc.click()
    pairs = list(zip(column(page, 2), column(page, 3), strict=True))
    assert pairs and all(disc.text_content() in pair for pair in pairs)
    assert page.locator("#network .faint").count() > 0 and not trouble
