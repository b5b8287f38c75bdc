"""The built website, in Chromium. These tests build it, unless the variable SITE names a folder that holds it."""

import os
import re
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from html import unescape
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from sliders import PATIENCE, PIXELS, check_sliders, drawn_curves

from tools.notebooks import NBS, WIDGET_VIEW, run
from tools.site import contents
from tools.site.build import build

pytestmark = pytest.mark.site

DESKTOP = {"width": 1280, "height": 900}
PHONE = {"width": 360, "height": 740}
# Anything in the text that reaches past the right edge, unless it sits in a box of its own that scrolls.
STICKING_OUT = """() => {
    const article = document.querySelector("article"), edge = document.documentElement.clientWidth + 1;
    const scrolls = node =>
        node !== article && (getComputedStyle(node).overflowX !== "visible" || scrolls(node.parentElement));
    const wide = [...article.querySelectorAll(":not(svg *, mjx-assistive-mml, mjx-assistive-mml *)")].filter(
        node => node.checkVisibility() && node.getBoundingClientRect().right > edge && !scrolls(node.parentElement));
    if (document.documentElement.scrollWidth > edge) wide.push(document.body);
    return wide.slice(0, 3).map(node => node.outerHTML.slice(0, 200));
}"""
EQUATIONS_FIT = """() => [...document.querySelectorAll("article div.math")].every(
    box => box.scrollWidth <= box.clientWidth + 1)"""
# Tables of which a part is out of sight, as the start of their text.
CUT_OFF = """() => [...document.querySelectorAll("article :is(table, .cards)")].filter(
    table => table.checkVisibility() && table.scrollWidth > table.parentElement.clientWidth + 1
).map(table => table.textContent.slice(0, 80))"""
MISSING_ICON = "svg[data-icon] .missing"


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def end_headers(self):
        self.send_header("Cache-Control", "max-age=3600")
        super().end_headers()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if folder := os.environ.get("SITE"):
        return Path(folder).resolve()
    folder = tmp_path_factory.mktemp("host") / "site"
    build(folder)
    return folder


@pytest.fixture(scope="module")
def address(site, tmp_path_factory):
    """The site's address. It is served below the root, as GitHub Pages serves a project."""
    root = tmp_path_factory.mktemp("root")
    (root / "project").symlink_to(site)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=root)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/project/"
        server.shutdown()


@pytest.fixture(scope="module")
def window(browser, address):
    """One tab for all pages, so that they share compiled scripts, and the list of what has gone wrong in it."""
    context, faults = browser.new_context(reduced_motion="reduce"), []
    context.set_default_timeout(PATIENCE)
    tab = context.new_page()
    tab.on("console", lambda message: message.type == "error" and faults.append(f"{message.text} {message.location}"))
    tab.on("pageerror", lambda error: faults.append(str(error)))
    tab.on(
        "request", lambda request: re.match(f"(?!{re.escape(address)})http", request.url) and faults.append(request.url)
    )
    yield tab, faults
    context.close()


@pytest.fixture
def tab(window):
    """A tab whose errors, missing files and requests to other hosts fail the test."""
    tab, faults = window
    tab.evaluate("document.body.style.display = 'none'")  # Or the last test's page would be laid out again.
    faults.clear()
    tab.set_viewport_size(DESKTOP)
    tab.emulate_media(color_scheme="light")
    yield tab
    assert faults == []


def article(site, name):
    """The page's own content, without the navigation around it or the colours of its code."""
    html = (site / f"{name}.html").read_text(encoding="utf-8")
    html = html[html.index("<article") : html.index("</article>")]
    return BeautifulSoup(re.sub(r'<span class="\w{1,3}">([^<]*)</span>', r"\1", html), "html.parser")


@cache
def attributes(file, names):
    """The values of these attributes, wherever a tag in the file has them."""
    return set(map(unescape, re.findall(rf'<\w+\b[^<>]*?\s(?:{names})="([^"]*)"', file.read_text(encoding="utf-8"))))


def check_formulas(tab):
    if tab.locator("article .math").count():
        tab.wait_for_function("window.MathJax?.startup?.promise?.then(() => true)")
    assert tab.locator("article .math:not(:has(mjx-container svg))").all_text_contents() == []
    assert tab.locator("article [data-mjx-error], article svg [data-mml-node=mtext][fill=red]").count() == 0


@pytest.mark.browser
@pytest.mark.parametrize("name", contents.pages())
def test_page_works_at_desktop_and_phone_width(name, tab, address):
    assert tab.goto(f"{address}{name}.html").ok
    check_formulas(tab)
    check_sliders(tab)
    tab.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
    assert tab.evaluate(STICKING_OUT) == []
    assert tab.locator(MISSING_ICON).count() == 0
    tab.set_viewport_size(PHONE)
    tab.wait_for_function(EQUATIONS_FIT, polling=100, timeout=PATIENCE / 3)
    tab.wait_for_function(f"({CUT_OFF})().length === 0", polling=100, timeout=PATIENCE / 3)
    assert tab.evaluate(STICKING_OUT) == []


@pytest.mark.browser
@pytest.mark.parametrize("formula", [r"\frac{1}", r"\nosuchcommand x"])
def test_a_bad_formula_would_be_noticed(formula, tab, address):
    tab.goto(f"{address}paper/mean_field.html")
    check_formulas(tab)
    tab.locator("article .math").first.evaluate("(math, tex) => math.replaceChildren(MathJax.tex2svg(tex))", formula)
    with pytest.raises(AssertionError):
        check_formulas(tab)


@pytest.mark.browser
def test_unused_icons_are_dropped_and_a_missing_one_would_be_noticed(tab, address):
    tab.goto(address)
    expect(tab.locator("a.notebook-link svg[data-icon=download] > path")).to_be_visible(timeout=PATIENCE)
    tab.locator("article h1").evaluate("title => title.innerHTML += '<i class=\"fa-solid fa-hippo\"></i>'")
    expect(tab.locator(MISSING_ICON)).to_have_count(1, timeout=PATIENCE)


@pytest.mark.browser
def test_a_table_too_wide_for_a_phone_becomes_cards_with_all_its_values(tab, address):
    tab.set_viewport_size(PHONE)
    tab.goto(f"{address}paper/reproduced.html")
    table = tab.locator("article table.dataframe").first
    cards = table.locator("+ .cards")
    expect(cards).to_be_visible(timeout=PATIENCE)
    headings, *_, row = (row.locator("th, td").all_text_contents() for row in table.locator("tr").all())
    last = cards.locator("dl").last
    assert last.locator("dd").all_text_contents() == list(filter(None, row))
    assert last.locator("dt").last.text_content().strip() == headings[-1]
    tab.set_viewport_size(DESKTOP)
    expect(table).to_be_visible()
    expect(cards).to_be_hidden()


def search(tab, address, query):
    """The links that a search lists, best first."""
    tab.goto(f"{address}search.html?q={quote(query)}")
    expect(tab.locator(".search-summary")).to_contain_text("Pages found", timeout=PATIENCE)
    return tab.locator("#search-results li a").evaluate_all("links => links.map(link => link.getAttribute('href'))")


@pytest.mark.browser
@pytest.mark.parametrize(
    ("query", "name"),
    [
        ("D(t)", "paper/mean_field"),
        ("Q(t)", "paper/mean_field"),
        ("Q_j", "paper/theoretical"),
        ("Qj(t)", "paper/theoretical"),
        ("f(x)", "core/response"),
        ("Γ(k)", "paper/mean_field"),
        ("Gamma(k)", "paper/mean_field"),
        ("survival factor", "paper/mean_field"),
        ("horizon", "core/timing"),
        ("dates", "files/times"),
        ("infer", "package"),
        ("cn.infer", "package"),
        ("plot_network", "package"),
    ],
)
def test_search_puts_the_explanation_first_with_snippets_of_prose(query, name, tab, address, site):
    page, _, anchor = search(tab, address, query)[0].partition("#")
    assert page == f"{name}.html" and (not anchor or anchor in attributes(site / page, "id"))
    snippets = tab.locator("#search-results p.context").all_text_contents()
    assert snippets and not re.search(r"Show imports|\\\(|querySelector", " ".join(snippets))


@pytest.mark.browser
def test_search_reaches_code_and_keeps_a_query_as_text(tab, address):
    assert search(tab, address, "uniform_filter1d")[0].startswith("joint/tempering.html")
    assert search(tab, address, "<img src=x> zzzyx") == []


@pytest.mark.browser
@pytest.mark.parametrize("scheme", ["dark", "light"])
def test_the_theme_follows_the_system_and_figures_stay_on_white(scheme, tab, address):
    tab.emulate_media(color_scheme=scheme)
    tab.goto(f"{address}views/explorer.html")
    expect(tab.locator("html")).to_have_attribute("data-theme", scheme)
    if scheme == "dark":
        expect(tab.locator(".cell_output img").first).to_have_css("background-color", "rgb(255, 255, 255)")


@pytest.mark.parametrize("name", contents.pages())
def test_the_page_offers_its_own_notebook(name, site):
    file = site / f"{name}.html"
    (link,) = [link for link in attributes(file, "href") if "_notebooks/" in link]
    offered, notebook = file.parent / link, NBS / f"{name}.ipynb"
    if offered.suffix == ".zip":
        offered = zipfile.Path(offered, notebook.name)
    assert offered.read_bytes() == notebook.read_bytes()


@pytest.mark.browser
@pytest.mark.parametrize("name", ["guide/performance", "paper/reproduced"])
def test_a_downloaded_notebook_runs_and_shows_its_stored_runs(name, tab, address, tmp_path):
    def pictures(notebook):
        return sum("image/png" in out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", []))

    tab.goto(f"{address}{name}.html")
    with tab.expect_download() as download:
        tab.locator("a.notebook-link").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        archive.extractall(tmp_path)
    (path,) = tmp_path.glob("*.ipynb")
    with ThreadPoolExecutor(1) as apart:  # The browser's event loop runs in this thread.
        assert pictures(apart.submit(run, path).result()) == pictures(nbformat.read(path, as_version=4)) > 0


@pytest.mark.browser
def test_the_contents_drawer_closes_on_a_choice(tab, address):
    tab.set_viewport_size(PHONE)
    tab.goto(f"{address}joint/gibbs.html")
    tab.locator("button.secondary-toggle:visible").click()
    tab.locator("dialog a[href='#the-whole-sampler']").click()
    expect(tab.locator("dialog[open]")).to_have_count(0)
    expect(tab.locator("#the-whole-sampler > h2")).to_be_in_viewport()


@pytest.mark.browser
def test_after_back_a_slider_agrees_with_its_figure(tab, address):
    tab.goto(f"{address}paper/mean_field.html")
    figure = tab.locator(".live-curves").first
    slider, drawn = figure.get_by_role("slider").first, {}
    for key in ("Home", "ArrowRight", "End"):
        slider.press(key)
        drawn[slider.input_value()] = drawn_curves(figure)
    tab.goto(f"{address}search.html")
    tab.go_back(wait_until="networkidle")
    assert drawn_curves(figure) == drawn[slider.input_value()]


@pytest.mark.browser
def test_the_menu_leads_to_a_chapter_on_a_phone(tab, address):
    name = contents.pages()[1]
    tab.set_viewport_size(PHONE)
    tab.goto(address)
    tab.locator("button.primary-toggle:visible").click()
    tab.locator(".bd-links summary").first.click()
    tab.locator(f".bd-links a[href='{name}.html']").click()
    tab.wait_for_url(f"{address}{name}.html", wait_until="networkidle")


@pytest.mark.parametrize("name", contents.pages())
def test_links_and_pictures_lead_somewhere(name, site):
    file = site / f"{name}.html"
    links = [urlsplit(link) for link in attributes(file, "href|src")]
    assert any(link.path.endswith(".html") for link in links)
    broken = []
    for link in links:
        target = file.parent / unquote(link.path) if link.path else file
        if link.scheme:
            continue
        if not target.is_file() or (link.fragment and unquote(link.fragment) not in attributes(target, "id")):
            broken.append(link.geturl())
    assert broken == []


@pytest.mark.parametrize("name", contents.pages())
def test_no_directive_hidden_cell_or_raw_formula_shows(name, site):
    content = article(site, name)
    code = [block.get_text().strip() for block in content.select(".cell_input pre")]
    assert [block for block in code if re.search(r"^#\|", block, re.MULTILINE)] == []

    cells = nbformat.read(NBS / f"{name}.ipynb", as_version=4).cells
    hidden = [cell.source.partition("\n")[2].strip() for cell in cells if cell.source.startswith("#| hide")]
    assert [source for source in hidden if source in code] == []

    for element in content.select("pre, code, script, .math, .cell_output"):
        element.extract()
    assert re.findall(r".{0,30}(?:\$\S[^$]*\$|\$\$|\\[a-z]{3,}).{0,30}", content.get_text()) == []


def test_every_plot_shows_in_a_notebook_that_never_imports_matplotlib(site):
    cells = article(site, "guide/tutorial").select(".cell:not(.tag_hide-input)")
    plotting = [cell for cell in cells if "cn.plots.plot_" in cell.get_text()]
    assert len(plotting) > 1
    assert all(cell.select(".cell_output img") for cell in plotting)


def test_the_book_has_its_sliders(site):
    with_sliders = {name for name in contents.pages() if WIDGET_VIEW in attributes(site / f"{name}.html", "type")}
    assert {"guide/tutorial", "inference/choice", "core/fading", "joint/gibbs", "views/explorer"} <= with_sliders
    for name in ("core/response", "paper/mean_field", "paper/bayes", "paper/theoretical"):  # curves, with no widget
        assert article(site, name).select(".live-curves"), name


@pytest.mark.browser
def test_the_explorer_answers_its_menus_without_python(tab, address):
    tab.goto(f"{address}views/explorer.html")
    picture = tab.locator("article .widget-subarea img:visible")
    seen = {picture.evaluate(PIXELS)}
    for menu, choice in [("Method", "theoretical"), ("Response", "linear"), ("Method", "joint")]:
        before = picture.get_attribute("src")
        tab.get_by_label(menu, exact=True).select_option(choice)
        expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE)
        seen.add(picture.evaluate(PIXELS))
    assert len(seen) == 4


@pytest.mark.browser
def test_the_front_page_suits_a_visitor_on_a_phone(tab, address):
    tab.set_viewport_size(PHONE)
    tab.goto(address)
    assert tab.locator("article img").first.evaluate("image => image.clientWidth / image.naturalWidth") > 0.5
    assert "make site" not in tab.locator("article").text_content()
