"""The playground's JavaScript against hwsn, in Chromium. These tests need no site."""

import json
import re
from dataclasses import asdict

import numpy as np
import pytest

import hwsn
from hwsn.display import Playground
from hwsn.display.playground import assets, vineyard
from hwsn.display.playground.assets import DESIGN
from hwsn.display.playground.setting import Setting
from tests.browser.site import ROOT

START = asdict(Setting())

RESULTS = """(setting) => {
  const network = js.buildNetwork(setting);
  const means = [...js.runningMeans(network, setting, setting.budget_db)].at(-1);
  return { ...js.runNight(network, setting), means, d3: js.mseCentralised(network) };
}"""


def random_setting(seed):
    """Draw every control over its whole range, and often at an end of it."""
    rng, values = np.random.default_rng(seed), {}
    for name, control in DESIGN["controls"].items():
        if "options" in control:
            values[name] = str(rng.choice(list(control["options"])))
        else:
            low, high = control["min"], control["max"]
            value = np.clip(low + (high - low) * rng.uniform(-0.1, 1.1), low, high)
            values[name] = round(value, 0 if control["step"] == 1 else 2)
    if rng.random() < 0.5:
        values["pilot_share"] = None
    centre, *anywhere = rng.integers(0, DESIGN["size"], (int(values["clusters"]) + 1, 2))
    heads = anywhere[: rng.integers(len(anywhere) + 1)]
    return asdict(Setting(**values, centre=centre, heads=heads))


@pytest.fixture
def page(browser):
    with browser.new_context() as context:
        yield context.new_page()


def load(page):
    """Put all that the modules export in the page's variable `js`."""
    page.evaluate(
        """async (source) => {
          const file = new Blob([source], { type: "text/javascript" });
          window.js = await import(URL.createObjectURL(file));
        }""",
        assets.module("page.js"),
    )


@pytest.mark.parametrize(
    "seeds",
    [range(10), pytest.param(range(10, 200), marks=pytest.mark.slow)],
    ids=["the first 10", "the rest"],
)
def test_two_hundred_random_settings(page, monkeypatch, seeds):
    monkeypatch.setitem(DESIGN, "nights", 4)
    load(page)
    for seed in seeds:
        setting = random_setting(seed)
        found, playground = page.evaluate(RESULTS, setting), Playground(**setting)
        plan = playground.plan
        with monkeypatch.context() as once:  # each attribute would search for the plan again
            once.setattr(vineyard, "plan", lambda *_, plan=plan: plan)
            tonight, errors = playground.allocation, playground.nightly_errors
            estimate = playground.channel_estimate
        means = [found["means"][name] for name in ("mse", "d1", "d2")]

        def agree(first, second, scale=0.0, setting=setting):
            np.testing.assert_allclose(first, second, 1e-5, 1e-5 * scale, err_msg=str(setting))

        agree(found["pilotPower"], plan.pilot_power, plan.total_power)
        agree(found["gain"], np.abs(estimate) ** 2)
        agree(found["sensorPower"], tonight.sensor_power, plan.data_power)
        agree(found["headPower"], tonight.head_power, plan.data_power)
        assert found["active"] == tonight.active.tolist(), setting
        # ΣF tests more than D does, which is close to 1 for any powers when the links are poor.
        agree(found["information"], tonight.information)
        agree(found["mse"], tonight.mse)
        # One night in these sits on Algorithm 1's stopping rule, and rounding adds an iteration.
        for mean, nightly in zip(means, errors, strict=True):
            expected = {"mean": nightly.mean(), "stderr": nightly.std(ddof=1) / 2}
            assert mean == pytest.approx(expected, abs=1e-3 * nightly.mean()), setting
        agree(found["d3"], hwsn.mse_centralised(playground.network))


@pytest.mark.parametrize(
    "seed", [2, 3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (0, 1, 4, 5))]
)
def test_the_python_text_prints_the_same_numbers(page, capsys, seed):
    load(page)
    setting = random_setting(seed)
    found = page.evaluate(RESULTS, setting)
    exec(page.evaluate("(setting) => js.asPython(setting)", setting), {})
    printed = [float(text) for text in re.findall(r"\b\d[\d.e-]*", capsys.readouterr().out)]

    expected = [round(100 * found["share"]), *(np.flatnonzero(found["active"]) + 1)]
    expected.append(float(f"{found['mse']:.3g}"))
    for mean in (found["means"][name] for name in ("mse", "d1", "d2")):
        expected += [float(f"{mean['mean']:.3g}"), float(f"{mean['stderr']:.1g}")]
    assert printed == [*expected, float(f"{found['d3']:.3g}")]


def read(page, queries):
    return page.evaluate(
        "([all, start]) => all.map((query) => js.readQuery(query, start))", [queries, START]
    )


def whole(*settings):
    return [{"setting": json.loads(json.dumps(one)), "refused": []} for one in settings]


def test_an_address_gives_back_its_setting_whatever_punctuation_follows_it(page):
    load(page)
    settings = [START, asdict(Setting(clusters=14)), *map(random_setting, range(50))]
    settings += [asdict(Setting(budget_db=17.5)), asdict(Setting(scheme="equal_heads"))]
    queries = page.evaluate(
        "([all, start]) => all.map((s) => js.writeQuery(s, start))", [settings, START]
    )
    assert queries[:2] == ["", "clusters=14"]
    for stray in "", ")", ".", ").", ",", "%29", "!", ">", "%E3%80%82":
        assert read(page, [query + stray for query in queries]) == whole(*settings), stray


def test_addresses_shared_from_earlier_releases_show_what_they_showed(page):
    """The file holds what the playground of release 58e9e75 wrote, read and computed."""
    load(page)
    shared = json.loads((ROOT / "tests" / "data" / "shared_addresses.json").read_text("utf-8"))
    found = read(page, [one["query"] for one in shared])
    assert found == whole(*(one["setting"] for one in shared))
    for one in shared:
        tonight = page.evaluate("(s) => js.runNight(js.buildNetwork(s), s).mse", one["setting"])
        assert tonight == pytest.approx(one["mse"], rel=1e-3)


def test_a_damaged_value_is_named_and_the_rest_is_kept(page):
    load(page)
    damaged = [
        *("clusters=0", "clusters=21", "clusters=2.5", "clusters=", "clusters=0x3", "night=1e3"),
        *("budget_db=NaN", "budget_db=auto", "pilot_share=0", "correlation=1", "sensors=%E0%A4"),
        *("scheme=constructor", "receiver=printed", "scheme=<b>joint</b>"),
        *("centre=1", "centre=1_2_3_4", "centre=10_131", "heads=1_2", "heads=1_x"),
    ]
    (rest,) = whole(asdict(Setting(head_link_snr_db=7)))
    found = read(page, [f"head_link_snr_db=7&{query}" for query in damaged])
    assert found == [rest | {"refused": [query.split("=")[0]]} for query in damaged]
    assert read(page, ["utm_source=mail&__proto__=1&head_link_snr_db=7"]) == [rest]
