"""The live explorer, served by voila and driven in Chromium."""

import networkx as nx
import pytest
from playwright.sync_api import expect

import cascade_nb as cn

pytestmark = pytest.mark.browser

PATIENCE = 120_000  # milliseconds; a first run compiles


def test_every_control_reruns_and_a_file_can_be_loaded(page, open_live, tmp_path):
    page.set_default_timeout(PATIENCE)
    open_live("import cascade_nb as cn, networkx as nx\ncn.explore(network=nx.gnm_random_graph(12, 40, 0, True))")
    picture, status = page.locator("img.widget-image"), page.locator(".widget-html-content")
    expect(status).to_contain_text("Chose the", timeout=PATIENCE)

    def changes_the_picture(action):
        source, before = picture.get_attribute("src"), picture.screenshot()
        action()
        expect(picture).not_to_have_attribute("src", source, timeout=PATIENCE)
        picture.evaluate("image => image.decode()")
        return picture.screenshot() != before

    cascades, cut = page.locator(".noUi-handle").all()
    assert changes_the_picture(lambda: cut.press("Home"))
    assert changes_the_picture(lambda: page.get_by_label("Method").select_option("heuristic"))
    assert changes_the_picture(lambda: cascades.press("ArrowLeft"))
    assert changes_the_picture(lambda: page.get_by_label("Network").select_option("Florentine families"))
    assert changes_the_picture(lambda: page.get_by_label("Response").select_option("linear"))
    assert changes_the_picture(lambda: page.get_by_label("Method").select_option("joint"))

    def load(name):
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Load a file").click()
        chooser.value.set_files(tmp_path / name)

    cn.write_cascades(cn.simulate(nx.path_graph(["Ada", "Bo", "Cy"]), "linear", 123), tmp_path / "events.csv")
    assert changes_the_picture(lambda: load("events.csv"))
    expect(status).to_contain_text("123 cascades", timeout=PATIENCE)

    (tmp_path / "bad.csv").write_text("cascade,node,time\n1,Ada,1\n1,Bo,<b>soon</b>\n")
    load("bad.csv")
    expect(status).to_contain_text("<b>soon</b>", timeout=PATIENCE)
    expect(picture).to_be_hidden(timeout=PATIENCE)
