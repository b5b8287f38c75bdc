"""The report: for every method, for odd data, and in a browser."""

import base64
import gzip
import json
import re
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import jinja2
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import cascade_nb as cn
from cascade_nb.inference.infer import METHODS
from cascade_nb.trust.held_out import HeldOut
from cascade_nb.views import network_page
from cascade_nb.views.report import templates

ODD_LABELS = ["</script><b>", r"$\frac$", '"><img src=x>', "{{ 1 + 1 }}", "<!--", "東京 &amp;", "=1,\n2"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.html"


def chart_texts(page):
    """All that is written in the page's charts."""
    charts = map(base64.b64decode, re.findall(r'base64,([^"]+)', page))
    return [text.text for chart in charts for text in ElementTree.fromstring(chart).iterfind(".//{*}text")]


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


@pytest.mark.parametrize("case", [*METHODS, "stream"])
def test_every_method_gets_a_verdict_and_is_honest_about_its_model(case, fitted, path):
    result, data = fitted(case)
    diagnosis = cn.report(result, data, path)
    assert diagnosis.supported
    page = path.read_text(encoding="utf-8")
    assert "Verdict: supported" in page and ('id="leaders"' in page) == (result.model is not None)
    assert page.index('id="network"') < page.index("What was read") < page.index("PhysRevE.96.012319")
    assert re.search(rf"{result.method} method of\scascade_nb {cn.__version__} \(seed=0", page)
    assert ("fits no model" in page) == (result.model is None)
    assert ("What explains the events" in page) == ("resemble the data" in page) == (result.model is not None)
    assert ("of them will be false" in page) == (result.model is not None and not diagnosis.misfits)
    assert ("delay kernel" in page) == (result.method == "delay")
    assert ('id="raster"' in page) == ("cross-correlogram" in page) == (case == "stream")
    assert not re.search(r"\b(nan|inf|None(?! is named))\b|\de[-+]\d|\.\d{9}", re.sub(r"[\w+/]{99,}", "", page))


def test_a_failed_model_check_withholds_the_expected_errors(fitted, path):
    result, data = fitted("joint")
    cn.report(replace(result, misfits=("size",)), data, path, checks="none")
    page = path.read_text(encoding="utf-8")
    assert "does not reproduce the sizes" in page and "cannot say how many" in page and "will be false" not in page


def test_a_supported_network_from_a_failed_model_says_what_to_believe(fitted, path):
    result, data = fitted("timestamps")
    assert cn.report(replace(result, misfits=("size",)), data, path).verdict.startswith("Supported as a ranking only.")
    page = path.read_text(encoding="utf-8")
    assert 'class="supported"' not in page and "Do not believe their probabilities" in page


def test_a_network_that_predicts_worse_is_called_that_and_has_no_leaders(fitted, path, monkeypatch):
    losses = np.tile([-1.0, -2.0], 20)
    worse = HeldOut(pd.DataFrame({"events": 5, "gain": -losses, "shuffled_gain": 0, "rival_gain": losses}))
    monkeypatch.setattr("cascade_nb.trust.verdict.held_out", lambda *_, **__: worse)
    assert "clearly worse" in cn.report(*fitted("timestamps"), path).reason
    page = path.read_text(encoding="utf-8")
    assert "No, it does worse" in page and "Not clearly" not in page and 'id="leaders"' not in page


@pytest.mark.slow
def test_full_checks_add_stability_and_a_forecast(path):
    data = cn.simulate(nx.path_graph(6), cn.Fading(), 60, seed=0)
    diagnosis = cn.report(cn.infer(data), data, path, checks="full", top=4)
    assert len(diagnosis.held_out.cascades) == 60 and len(diagnosis.stability) == 4
    assert diagnosis.data_needed.cascades.tolist() == [30, 60, 120, 240]
    page = path.read_text(encoding="utf-8")
    assert ">Stability<" in page and "expected accuracy" in chart_texts(page)


def test_dates_are_shown_in_a_readable_unit(fitted, path):
    events = fitted("timestamps")[1].to_frame()
    events["time"] = pd.Timestamp("2024-03-01") + pd.to_timedelta(4 * events.time, unit="D")
    assert cn.report(cn.infer(events, "delay", quick=True), events, path).supported
    page = path.read_text(encoding="utf-8")
    assert "2024-03-01" in page and "Delay (days)" in page and "delay (days)" in chart_texts(page)


def test_a_mutual_pair_has_one_correlogram(fitted, path):
    data, columns = fitted("stream")[1], {"delay": [0.3] * 3}
    result = cn.Result.ranked(data.nodes, [0, 1, 2], [1, 0, 3], [3, 2, 1], [1] * 3, "delay", columns=columns)
    cn.report(replace(result, repeats=True), data, path, checks="none")
    assert re.findall(r"<figcaption>(\d\. .*?)<", path.read_text(encoding="utf-8")) == ["1. a ⇄ b", "3. c → d"]


def test_nodes_with_no_edge_and_a_partial_picture_are_pointed_out(path):
    result, data = large_result(n_edges=1000)
    cn.report(result, data, path, checks="none")
    page = path.read_text(encoding="utf-8")
    assert f"network leaves {nx.number_of_isolates(result.graph()):,} nodes with no edge" in page
    assert "This is a well-connected part" in page and "All edges are drawn" not in page


def test_a_page_with_very_many_followers_holds_only_the_hidden_sources_that_it_can_draw(monkeypatch):
    result, data = large_result(n_edges=10)
    result = replace(result, tables={"groups": pd.DataFrame({"node": data.nodes, "group": np.arange(3000) // 10})})

    def followers():
        packed = network_page.table_data(result, result.edges(), data)["packed"]
        return len(json.loads(gzip.decompress(base64.b64decode(packed)))["unseen"])

    assert followers() == 3000
    monkeypatch.setattr(network_page, "MOST_EDGES", 2999)
    assert followers() == 10 * network_page.MOST_HIDDEN


def test_delays_in_steps_are_shown_on_the_users_clock_and_the_download_is_explained(path):
    data = cn.read({"tea": {"a": 0, "b": 15}, "jam": {"a": 1, "b": 16}}, step=7)
    result = cn.Result.ranked(data.nodes, [0], [1], [1], [1], "delay", columns={"delay": [2]})
    cn.report(result, data, path, checks="none")
    page = path.read_text(encoding="utf-8")
    assert "Delay (time units)" in page and "In the download, delays are in steps." in page


@pytest.mark.parametrize("method", ["joint", "delay", "heuristic"])
@pytest.mark.parametrize("steps", [[[1, 2]], [[0, 0]] * 6, [[0, np.nan], [np.nan, 0]], [[1, 1], [1, 2], [2, 1]] * 2])
def test_tiny_data_is_never_supported(method, steps, path):
    data = cn.Cascades.from_step_matrix(steps)
    assert not cn.report(cn.infer(data, method), data, path).supported
    assert "Too few cascades" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize("times", [[0, 0, 0, 0], [1, 2, 5, 6]])
def test_a_tiny_stream_is_never_supported(times, path):
    data = cn.read(pd.DataFrame({"node": [*"abab"], "time": times}), repeats="keep")
    assert not cn.report(cn.infer(data), data, path).supported
    assert "Too few events" in path.read_text(encoding="utf-8")


def test_a_network_with_no_edges(fitted, path):
    data = fitted("joint")[1]
    diagnosis = cn.report(cn.infer(data, "joint", candidates=[]), data, path)
    assert diagnosis.status == "not supported"
    assert "The network has 0 edges" in path.read_text(encoding="utf-8")


def test_the_same_seed_gives_the_same_page(fitted, tmp_path):
    result, data = fitted("timestamps")
    for n_jobs in (1, 2):
        cn.report(result, data, tmp_path / f"{n_jobs}.html", n_jobs=n_jobs)
    assert (tmp_path / "1.html").read_bytes() == (tmp_path / "2.html").read_bytes()


def test_refusals_leave_files_alone(fitted, tmp_path, path):
    (result, data), source = fitted("heuristic"), tmp_path / "events.csv"
    source.write_text("precious")
    with pytest.raises(cn.InputError, match="input of this run"):
        cn.report(result, source, source)
    with pytest.raises(cn.InputError, match="quick, full or none"):
        cn.report(result, data, path, checks="some")
    with pytest.raises(cn.InputError, match="calibrated"):
        cn.report(result, data, path, fdr=0.1)
    assert source.read_text() == "precious" and not path.exists()


def open_report(page, path):
    """Open the page, and return a list that collects its errors and its requests for anything else."""
    trouble = []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("request", lambda request: request.url.startswith((path.as_uri(), "blob:")) or trouble.append(request.url))
    page.goto(path.as_uri())
    expect(page.locator("#count")).not_to_be_empty()
    return trouble


def column(page, number):
    return page.locator(f"#edges tbody td:nth-child({number})").all_text_contents()


@pytest.mark.browser
def test_odd_labels_stay_text_in_the_table_and_the_plots(page, path):
    data = cn.simulate(nx.cycle_graph(ODD_LABELS), "linear", 200, seed=0)
    result = cn.infer(data, "joint", quick=True)
    cn.report(result, data, path, title=ODD_LABELS[0], checks="none")
    trouble = open_report(page, path)

    assert page.title() == page.inner_text("h1") == ODD_LABELS[0]
    assert set(column(page, 2)) == set(ODD_LABELS)
    assert float(column(page, 4)[0]) == pytest.approx(result.score[0], rel=5e-3)
    assert set(page.locator("#network text").all_text_contents()) == {" ".join(label.split()) for label in ODD_LABELS}
    assert set(page.locator("#leaders td.label").all_text_contents()) == set(ODD_LABELS)
    for label in ODD_LABELS[:-1]:
        expect(page.locator("#network text", has_text=label)).to_be_visible()
        page.fill("#search", label.upper())
        pairs = list(zip(column(page, 2), column(page, 3), strict=True))
        assert len(pairs) == 4 and all(label in pair for pair in pairs)
    page.fill("#search", "nobody")
    expect(page.locator("#count")).to_have_text("No edge matches.")

    with page.expect_download() as download:
        page.click("#download")
    result.write(path.with_suffix(".csv"))
    downloaded, written = pd.read_csv(download.value.path()), pd.read_csv(path.with_suffix(".csv"))
    pd.testing.assert_frame_equal(downloaded, written, rtol=1e-3)
    assert not downloaded.source.str.startswith("=").any()
    assert set(cn.read_network(shutil.copy(download.value.path(), path.with_suffix(".csv")))) == set(ODD_LABELS)
    assert page.locator("b, img:not([alt])").count() == 0 and not trouble


@pytest.mark.browser
def test_every_finding_keeps_labels_as_text_and_fits_a_phone(page, path, fitted):
    data, labels = replace(fitted("stream")[1], nodes=pd.Index(ODD_LABELS[:5])), ODD_LABELS[:5]
    tables = {
        "explained": pd.DataFrame({"cause": ["edges", "groups", "habit"], "share": [0.2, 0.5, 0.3]}),
        "groups": pd.DataFrame({"node": labels, "group": [0, 0, 1, 1, 1]}),
        "effects": pd.DataFrame({"log_odds": [1, 0], "low": [0.5, -1], "high": [1.5, 1]}, index=labels[:2]),
        "thresholds": pd.DataFrame({"node": labels, "threshold": np.linspace(0.2, 0.6, 5)}),
    }
    chances, columns = [1, 0.45, 0.44], {"strength": [-0.2, 1, 1], "delay": [0.3, 0, 0], "link": [1, 0.89, 0.89]}
    result = cn.Result.ranked(
        data.nodes, [0, 2, 3], [1, 3, 2], chances, chances, "delay", columns=columns, tables=tables
    )
    cn.report(replace(result, repeats=True), data, path, checks="none")
    page.set_viewport_size({"width": 360, "height": 700})
    trouble = open_report(page, path)

    def texts(selector):
        return page.locator(selector).all_text_contents()

    assert texts("#causes th") == ["Groups", "Habit", "Edges"] and "50%" in texts("#causes td")
    assert texts("#groups span") == labels[2:] + labels[:2]
    assert texts("#links td") == [labels[2], labels[3], "89%", "45%"]
    assert texts("#effects td.label") == [labels[0], "more likely", labels[1], "unclear"]
    assert set(labels) <= set(chart_texts(page.content())) and texts("#correlograms figcaption") == [
        f"1. {labels[0]} → {labels[1]}"
    ]
    assert texts("#network circle.unseen") == ["H0", "H1"] and page.locator(".lines .unseen").count() == 5
    assert page.locator(".heads .inhibits").evaluate("arrow => getComputedStyle(arrow).markerEnd") == 'url("#bar")'
    page.fill("#search", labels[1])
    assert texts("#picked li") == [f"{labels[0]}inhibits, 100% sure", "H0hidden source"]
    assert f"Lowest: {labels[0]}" in page.inner_text("main")
    page.click("#thresholds summary")
    assert texts("#thresholds td.label") == labels
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("b, img:not([alt])").count() == 0 and not trouble


@pytest.mark.browser
def test_thousands_of_nodes_stay_small_sortable_and_fit_a_phone(page, path):
    result, data = large_result()
    assert cn.report(result, data, path, checks="none").status == "not checked"
    assert path.stat().st_size < 500_000
    page.set_viewport_size({"width": 360, "height": 700})
    trouble = open_report(page, path)

    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert 10 < page.locator("#network circle").count() <= 60
    assert column(page, 2) == result.edges(top=15).source.tolist()
    page.click("#next")
    expect(page.locator("#count")).to_have_text(f"16 to 30 of {len(result.score)}")

    page.get_by_role("button", name="Source").click()
    numbers = [int(label.split()[1]) for label in column(page, 2)]
    assert numbers == sorted(numbers) and numbers[-1] < 25
    for expected in (result.score[0], result.score[-1]):
        page.get_by_role("button", name="Score").click()
        assert float(column(page, 4)[0]) == pytest.approx(expected, rel=5e-3)

    disc = page.locator("#network circle").first
    disc.click()
    pairs = list(zip(column(page, 2), column(page, 3), strict=True))
    assert pairs and all(disc.text_content() in pair for pair in pairs)
    graph, node = result.graph(), disc.text_content()
    neighbours = [*graph.predecessors(node), *graph.successors(node)]
    expect(page.locator("#whole")).to_be_hidden()
    assert page.locator("#close-up circle").all_text_contents() == [
        *page.locator("#picked button").all_inner_texts(),
        node,
    ]
    assert sorted(page.locator("#picked button").all_inner_texts()) == sorted(neighbours) and not trouble


@pytest.mark.browser
def test_a_node_is_picked_by_search_disc_or_label(page, path):
    club = cn.datasets.karate()
    source, target = np.array(club.edges).T
    result = cn.Result.ranked(pd.RangeIndex(34), source, target, source, np.ones(156), "joint")
    cn.report(result, cn.simulate(club, "linear", 5, seed=0), path, checks="none")
    trouble = open_report(page, path)

    disc, label = (page.locator(f"#whole {shape}[data-node='1']") for shape in ("circle", "text"))
    for pick in (lambda: page.fill("#search", "1"), disc.click, label.click):
        pick()
        expect(page.locator("#count")).to_have_text("1 to 15 of 18")
        assert page.locator("#picked h4").all_inner_texts() == ["Follows 9 nodes", "Is followed by 9 nodes"]
        assert set(page.locator("#whole circle:not(.faint)").all_text_contents()) == {"1", *map(str, club[1])}
        assert page.locator("#whole .lines path:not(.faint)").count() == 18
        page.click("#clear")
        assert page.locator("#network .faint").count() == 0
    assert not trouble


def test_thresholds_are_listed_lowest_first_up_to_a_limit(path, monkeypatch):
    monkeypatch.setattr("cascade_nb.views.report.MOST_ROWS", 2)
    result, data = large_result(n_edges=10)
    thresholds = pd.DataFrame({"node": ["a", "<b>", "c"], "threshold": [0.9, 0.25, 0.5]})
    cn.report(replace(result, tables={"thresholds": thresholds}), data, path, checks="none")
    part = path.read_text(encoding="utf-8").partition('id="thresholds"')[2].partition("</details>")[0]
    assert re.findall("<td.*?>(.*?)</td>", part) == ["&lt;b&gt;", "25%", "c", "50%"]
    assert re.search(r"lowest 2 of\s3;", part)


def test_templates_escape_labels_and_refuse_a_missing_value():
    template = templates().get_template("table")
    data = cn.Cascades.from_step_matrix([[0, 1]])
    assert "<b>" not in template.render(
        table={"columns": ["<b>"], "length": 0, "stored_unit": None}, n_edges=0, data=data
    )
    with pytest.raises(jinja2.UndefinedError):
        template.render(n_edges=0)
