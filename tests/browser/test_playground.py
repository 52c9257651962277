"""The playground as a reader uses it: on the site, from disk, and in JupyterLab."""

from itertools import combinations

import nbformat
import pytest
from playwright.sync_api import expect

from hwsn.display import Playground
from hwsn.display.playground.assets import CHALLENGES
from tests.browser.test_jupyterlab import KERNEL_IS_IDLE, lab_url  # noqa: F401
from tests.browser.visit import PHONE, TOUCH, Visit

PAGE = "book/playground.html"
SMALL_PHONE = PHONE | {"height": 600}  # less the browser's own bars
LAPTOP = {"width": 1366, "height": 660}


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
        setting |= {"pilot_share": None, "scheme": "equal_heads", "receiver": "real_part"}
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


def test_a_damaged_address_says_what_it_lost(browser, site_url):
    with Visit(browser, site_url, f"{PAGE}?scheme=<b id=stray>joint</b>&clusters=3).") as visit:
        expect_setting(visit.page, clusters=3)
        expect(visit.page.get_by_text("have their defaults: scheme.")).to_be_in_viewport()
        assert visit.page.locator("#stray").count() == 0
        assert visit.errors == []


def test_the_first_screen_has_the_live_map_its_slider_and_its_score(browser, site_url):
    with Visit(browser, site_url, "book/welcome.html") as visit:
        page = visit.page
        slider = page.get_by_role("slider", name="Power budget")
        for window in LAPTOP, SMALL_PHONE:
            visit.resize(window)
            for part in page.locator(".pg-field"), slider, reading(page, "tonight"):
                expect(part).to_be_in_viewport(ratio=1)
        slider.fill("7")
        expect_setting(page, budget_db=7, receiver="real_part")
        page.get_by_role("link", name="Open the full playground").click()
        page.wait_for_url(f"**/{PAGE}?*")
        expect_setting(page, budget_db=7, receiver="real_part")
        assert visit.errors == []


@pytest.mark.parametrize("window", [SMALL_PHONE, pytest.param(LAPTOP, marks=pytest.mark.slow)])
def test_each_challenge_is_set_up_in_one_click_and_judged_beside_its_controls(
    browser, site_url, window
):
    solutions = [
        ("Power budget", "0"),
        ("Pilots' share", "0.3"),
        ("Head link", "13"),
        ("Centre,", ["Shift+ArrowRight"] * 5 + ["Shift+ArrowUp"]),
        ("Sensors in each", "10"),
    ]
    with Visit(browser, site_url, f"{PAGE}?clusters=3") as visit:
        visit.resize(window)
        page = visit.page
        card, verdict = page.locator(".pg-card"), page.locator(".pg-verdict")
        for challenge, (name, move) in zip(CHALLENGES, solutions, strict=True):
            page.get_by_role("button", name=challenge["title"]).click()
            expect_setting(page, **challenge["start"])
            expect(verdict).to_have_text("Not met yet.", timeout=60_000)
            drags = isinstance(move, list)
            control = page.locator(".pg-centre") if drags else card.get_by_label(name)
            for part in card, control, reading(page, "mean"):
                expect(part).to_be_in_viewport(ratio=1)
            if drags:
                for key in move:
                    control.press(key)
            else:
                control.fill(move)
            expect(verdict).to_contain_text(challenge["lesson"], timeout=60_000)
        assert visit.errors == []


def test_the_mean_is_dimmed_from_a_move_until_it_is_known(browser, site_url):
    move_and_look = """(slider) => {
      const colour = () => getComputedStyle(document.querySelector("[data-reading=mean]")).color;
      const before = colour();
      slider.value = 2;
      slider.dispatchEvent(new Event("input"));
      return [before, colour(), document.querySelector("[data-reading=stderr]").textContent];
    }"""
    with Visit(browser, site_url, f"{PAGE}?clusters=3") as visit:
        page = visit.page
        page.locator("[data-settled=true]").wait_for()
        before, after, note = page.get_by_label("Sensors in each").evaluate(move_and_look)
        assert before != after and note == "updating…"
        page.locator("[data-settled=true]").wait_for()
        mean = Playground(clusters=3, sensors=2).nightly_errors[0].mean()
        expect(reading(page, "mean")).to_have_text(f"{mean:#.3g}")
        expect(reading(page, "mean")).to_have_css("color", before)


@pytest.mark.slow
@pytest.mark.parametrize("centre", ["24_104", "180_0"], ids=["on a head", "in a corner"])
def test_nothing_overlaps_on_a_phone_with_every_slider_at_its_best(browser, site_url, centre):
    best = "clusters=20&sensors=12&observation_snr_db=20&correlation=0&budget_db=40"
    best += f"&sensor_link_snr_db=25&head_link_snr_db=25&centre={centre}"
    edges = """(nodes) => nodes.map((node) => {
      const range = document.createRange();
      range.selectNodeContents(node);
      const box = (node.matches("b") ? range : node).getBoundingClientRect();
      return [box.left, box.top, box.right, box.bottom];
    })"""

    def gap(a, b):
        return max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3])

    with Visit(browser, site_url, f"{PAGE}?{best}") as visit:
        page = visit.page
        expect(reading(page, "mean")).to_contain_text("0.0000", timeout=60_000)
        expect(reading(page, "stderr")).to_contain_text("± 0.0000", timeout=60_000)
        visit.resize(PHONE | {"width": 320})
        chart = page.locator("svg:has(.pg-curve)")
        ticks = chart.locator(".pg-y-ticks text").evaluate_all(edges)
        assert min(left for left, *_ in ticks) >= chart.bounding_box()["x"]
        scores, handles, (field,) = (
            page.locator(name).evaluate_all(edges)
            for name in (".pg-score b", ".pg-handle", ".pg-field")
        )
        assert min(gap(*pair) for pair in combinations(scores, 2)) >= 6
        assert min(gap(*pair) for pair in combinations(handles, 2)) >= -1
        for left, top, right, bottom in handles:
            assert min(left - field[0], top - field[1], field[2] - right, field[3] - bottom) >= -1


@pytest.mark.slow
def test_a_finger_scrolls_past_the_controls_and_can_still_move_them(browser, site_url):
    with Visit(browser, site_url, f"{PAGE}?clusters=2", **TOUCH) as visit:
        page, metre = visit.page, pixels_per_metre(visit.page)
        head, centre = page.locator(".pg-head").first, page.locator(".pg-centre")
        share, sensors = (page.locator(f"[name={name}]") for name in ("pilot_share", "sensors"))
        for control in head, centre, share, sensors:
            assert visit.swipe(control, 6, -100) > 50
        expect(sensors).to_have_value("5")
        expect(page.get_by_role("checkbox", name="Algorithm 2")).to_be_checked()
        expect_setting(page, clusters=2)

        assert visit.swipe(head, 0, 40 * metre, hold=0.5) == 0
        assert visit.swipe(centre, 50 * metre, 10 * metre) == 0
        assert visit.swipe(sensors, 170, 20) == 0
        setting = {"clusters": 2, "heads": [(24, 64)], "centre": (124, 50), "sensors": 12}
        expect_setting(page, **setting)
        visit.swipe(share, 0, 0)
        expect_setting(page, **setting, pilot_share=0.5)
        assert visit.errors == []


@pytest.mark.slow
def test_a_challenge_names_what_to_put_back_and_outlasts_a_reload(browser, site_url):
    with Visit(browser, site_url, PAGE) as visit:
        page = visit.page
        card, verdict = page.locator(".pg-card"), page.locator(".pg-verdict")
        page.get_by_role("button", name="Pay for pilots").click()
        page.get_by_role("checkbox", name="Algorithm 2").check()
        expect(verdict).to_contain_text("That is Algorithm 2's share")

        page.get_by_role("button", name="Find the weak link").click()
        card.get_by_label("Sensor link").fill("25")
        card.get_by_label("Head link").fill("4.5")
        page.locator("[data-settled=true]").wait_for()
        assert float(reading(page, "mean").inner_text()) < 0.04
        expect(verdict).to_contain_text("“Sensor link at 10 m” back to 5 dB, or “Head link")
        assert page.locator(".pg-met").count() == 0
        card.get_by_label("Sensor link").fill("5")
        card.get_by_label("Head link").fill("13")
        expect(verdict).to_contain_text("Met", timeout=60_000)

        page.get_by_role("radio", name="Equal heads").check()
        page.get_by_role("button", name="Head 3,").press("ArrowUp")
        named = "Put “Scheme” back to Joint and head 3 back where it was,"
        expect(verdict).to_contain_text(named)
        page.wait_for_url("**heads=**")

        def leave_and_return():
            page.goto(site_url + "search.html")
            page.go_back()

        page.locator("#five-challenges .headerlink").dispatch_event("click")
        for move in page.reload, leave_and_return:
            move()
            expect(verdict).to_contain_text(named)
            expect(page.locator(".pg-met")).to_have_text("3 Find the weak link")

        visit.open_as_another_site(PAGE)
        expect(page.locator(".pg-choose")).to_be_visible()
        assert page.locator(".pg-met").count() == 0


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
        # JupyterLab would take these keys, or the focus, for itself.
        for role, name, keys in [
            ("slider", "Sensors in each", ["Left", "Down", "Up", "Left", "Left"]),
            ("radio", "Joint", ["Right", "Down"]),
            ("button", "Head 1,", ["Down", "Down"]),
        ]:
            page.get_by_role(role, name=name).focus()
            for key in keys:
                page.keyboard.press(f"Arrow{key}")
        setting = {"clusters": 3, "sensors": 2, "scheme": "equal_heads", "heads": [(24, 100)]}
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
