"""Move every slider on a page, and require that its figure changes."""

from playwright.sync_api import expect

PATIENCE = 60_000  # milliseconds
PIXELS = """async image => {
    await image.decode();
    const canvas = document.createElement("canvas");
    [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
    canvas.getContext("2d").drawImage(image, 0, 0);
    return canvas.toDataURL();
}"""


def check_pictures(figure):
    """An ipywidgets figure, whose sliders swap a picture."""
    picture = figure.locator("img:visible")
    expect(picture).to_have_count(1, timeout=PATIENCE)
    expect(figure.locator(".noUi-handle").first).to_be_visible(timeout=PATIENCE)
    for handle in figure.locator(".noUi-handle").all():
        frames = []
        at_start = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemin")
        for key in ["End", "Home"] if at_start else ["Home", "End"]:
            before = picture.get_attribute("src")
            handle.press(key)
            expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE)
            frames.append(picture.evaluate(PIXELS))
        assert frames[0] != frames[1]


def drawn_curves(figure):
    return figure.locator("[data-x]").evaluate_all("paths => paths.map(path => path.getAttribute('d'))")


def check_curves(figure):
    """The static version of `live_curves`."""
    sliders = figure.get_by_role("slider").all()
    assert sliders
    for slider in sliders:
        start, ends = slider.input_value(), []
        for key in ["Home", "End"]:
            slider.press(key)
            ends.append(drawn_curves(figure))
        slider.fill(start)
        assert ends[0] != ends[1]
        assert all(path and "NaN" not in path for end in ends for path in end)


def check_sliders(tab):
    """All the figures on a page of the website."""
    flipbooks = tab.locator("article .widget-subarea")
    expect(flipbooks).to_have_count(tab.locator("script[type*='widget-view']").count(), timeout=PATIENCE)
    for figure in flipbooks.all():
        check_pictures(figure)
    for figure in tab.locator("article .live-curves").all():
        check_curves(figure)
