"""Enlarging a figure, and saving it."""

import re

import numpy as np
import pytest
from PIL import Image


@pytest.mark.parametrize("from_disk", [False, True])
def test_an_explorer_fills_the_window_and_saves_the_frame_on_show(
    browser, site, site_url, from_disk
):
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        context.route("**/tex-chtml.js*", lambda route: route.abort())  # most of the page's time
        page = context.new_page()
        page.goto((f"{site.as_uri()}/" if from_disk else site_url) + "book/08_cluster.html")
        figure = page.locator("figure:has([type=range])").first
        picture, button = figure.locator("img"), figure.locator(".hwsn-enlarge")
        small, start = picture.bounding_box(), picture.get_attribute("src")

        if from_disk:
            picture.click()
        else:
            button.press("Enter")
        assert picture.bounding_box()["height"] > 1.4 * small["height"]
        figure.get_by_role("slider").first.press("ArrowLeft")
        assert picture.get_attribute("src") != start

        with page.expect_download() as saving:
            figure.get_by_role("button", name="Save").click()
        assert re.fullmatch(r"Fig-8\.1-[a-z]+-.+\.png", saving.value.suggested_filename)
        with (
            Image.open(saving.value.path()) as saved,
            Image.open(site / "book" / picture.get_attribute("src")) as frame,
        ):
            assert saved.format == "PNG"
            assert np.array_equal(saved.convert("RGB"), frame.convert("RGB"))

        page.keyboard.press("Escape")
        page.wait_for_selector(".hwsn-enlarge:focus")
        assert picture.bounding_box()["height"] == small["height"]
        assert page.url.endswith("08_cluster.html")
