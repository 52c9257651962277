"""The playground as a reader uses it: on the site, from disk, and in JupyterLab."""

import nbformat
import pytest
from playwright.sync_api import expect

from hwsn.display import Playground
from tests.browser.test_jupyterlab import KERNEL_IS_IDLE, lab_url  # noqa: F401
from tests.browser.visit import PHONE, Visit

PAGE = "book/playground.html"


def reading(page, name):
    return page.locator(f"[data-reading={name}]")


def expect_setting(page, **setting):
    """Wait for the page to show the MSE that hwsn finds for this setting."""
    mse = Playground(**setting).allocation.mse
    expect(reading(page, "tonight")).to_have_text(f"{mse:#.3g}", timeout=60_000)


def middle(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def pixels_per_metre(page):
    return page.locator(".pg-field").bounding_box()["width"] / 180


@pytest.mark.slow
def test_every_control_works_from_disk_and_reaches_the_address(browser, site):
    with Visit(browser, site.as_uri() + "/", PAGE) as visit:
        page, setting = visit.page, {}
        expect_setting(page)
        for label, name, value in [
            ("Clusters", "clusters", 3),
            ("Sensors in each", "sensors", 2),
            ("SNR of a reading", "observation_snr_db", 9),
            ("Noise correlation", "correlation", 0.8),
            ("Sensor link", "sensor_link_snr_db", -2.5),
            ("Head link", "head_link_snr_db", 8),
            ("Power budget", "budget_db", 13),
            ("Pilots' share", "pilot_share", 0.1),
        ]:
            page.get_by_role("slider", name=label).fill(str(value))
            expect_setting(page, **(setting := setting | {name: value}))
        page.get_by_role("checkbox", name="Algorithm 2").check()
        page.get_by_role("radio", name="Equal heads").check()
        page.get_by_role("radio", name="Linear", exact=True).press("ArrowRight")
        page.get_by_role("button", name="New night").press("Enter")
        page.get_by_role("button", name="Head 1,").press("Shift+ArrowDown")
        x, y = middle(page.get_by_role("button", name="Centre,"))
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 20 * pixels_per_metre(page), y - 10 * pixels_per_metre(page), steps=3)
        page.mouse.up()
        setting |= {"pilot_share": None, "scheme": "equal_heads", "receiver": "widely_linear"}
        setting |= {"night": 2, "heads": [(24, 94)], "centre": (94, 70)}
        expect_setting(page, **setting)

        page.wait_for_url("**centre=94_70**")
        page.reload()
        expect_setting(page, **setting)
        page.get_by_role("button", name="Reset").click()
        expect_setting(page)
        page.wait_for_url(f"**/{PAGE}")
        assert visit.outside == visit.errors == []


@pytest.mark.slow
def test_what_is_copied_gives_the_numbers_on_the_screen(browser, site_url, capsys):
    with Visit(browser, site_url, f"{PAGE}?clusters=4") as visit:
        page = visit.page
        visit.context.grant_permissions(["clipboard-read", "clipboard-write"])

        def copied(button):
            page.get_by_role("button", name=button).click()
            page.get_by_text(f"{'link' if 'link' in button else 'code'} is on the").wait_for()
            return page.evaluate("navigator.clipboard.readText()")

        page.get_by_role("slider", name="Power budget").fill("17.5")
        page.locator("[data-settled=true]").wait_for()
        assert copied("Copy link") == f"{site_url}{PAGE}?clusters=4&budget_db=17.5"
        exec(copied("Copy as Python"), {})
        printed = capsys.readouterr().out
        labels = {
            "tonight": "MSE",
            "mean": "D",
            "d1": "D1",
            "d2": "D2",
            "d3": "D3",
            "pilot": "share",
        }
        for name, label in labels.items():
            assert f"{label} {reading(page, name).inner_text()}" in printed


def test_a_mangled_address_shows_the_default(browser, site_url):
    with Visit(browser, site_url, f"{PAGE}?clusters=3&scheme=<b id=stray>joint</b>") as visit:
        expect_setting(visit.page)
        expect(visit.page.get_by_text("The address is mangled")).to_be_in_viewport()
        assert visit.page.locator("#stray").count() == 0
        assert visit.errors == []


@pytest.mark.slow
def test_a_finger_goes_from_the_first_screen_to_dragging_a_head(browser, site_url):
    window = PHONE | {"height": 560}  # less the browser's own bars
    with browser.new_context(viewport=window, has_touch=True, is_mobile=True) as context:
        page = context.new_page()
        page.goto(site_url + "book/welcome.html")
        link = page.get_by_role("link", name="Open the playground")
        expect(link).to_be_in_viewport(ratio=1)
        link.tap()
        page.wait_for_url(f"**/{PAGE}")
        x, y = middle(page.get_by_role("button", name="Head 1,"))
        scrolled, screen = page.evaluate("scrollY"), context.new_cdp_session(page)
        for kind, metres in ("touchStart", 0), ("touchMove", 12), ("touchMove", 20):
            finger = {"x": x, "y": y - metres * pixels_per_metre(page)}
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        expect(page.get_by_role("button", name="Head 1, 24 m east and 124 m")).to_be_visible()
        assert page.evaluate("scrollY") == scrolled


def test_the_still_stands_in_without_javascript(browser, site_url):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(site_url + PAGE)
        expect(page.get_by_role("img", name="A map of clusters")).to_be_visible()


@pytest.mark.slow
def test_the_widget_and_python_follow_each_other(browser, lab_url, tmp_path):  # noqa: F811
    sources = [
        "from hwsn.display import Playground\nplayground = Playground(clusters=3)\nplayground",
        "print(playground.network, f'has {playground.allocation.mse:#.3g}')",
        "playground.update(budget_db=7)",
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, tmp_path / "play.ipynb")
    with browser.new_context(viewport={"width": 1200, "height": 1400}) as context:
        page = context.new_page()
        page.set_default_timeout(120_000)
        page.goto(lab_url.replace("wall.ipynb", "play.ipynb"))

        def run(cell):
            page.wait_for_function(KERNEL_IS_IDLE)
            page.evaluate(f"jupyterapp.shell.currentWidget.content.activeCellIndex = {cell}")
            page.evaluate("jupyterapp.commands.execute('notebook:run-cell')")

        run(0)
        page.get_by_role("slider", name="Sensors in each").fill("2")
        # JupyterLab would take this key for itself, to move to the next cell.
        page.get_by_role("button", name="Head 1,").press("ArrowDown")
        setting = {"clusters": 3, "sensors": 2, "heads": [(24, 102)]}
        expect_setting(page, **setting)
        page.wait_for_timeout(1000)  # a widget holds a change back until its last one is answered
        run(1)
        mse = reading(page, "tonight").inner_text()
        page.get_by_text(f"3 clusters and 6 sensors, source_var=1> has {mse}").wait_for()
        run(2)
        expect_setting(page, **setting, budget_db=7)

        # Reopened with no kernel, it shows the still.
        page.evaluate("jupyterapp.commands.execute('docmanager:save')")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        page.reload()
        page.get_by_role("img", name="A map of clusters").first.wait_for()
