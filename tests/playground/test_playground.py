"""The playground's Python side. Its JavaScript is tested in tests/browser."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hwsn
from hwsn.display import Playground, output
from hwsn.display.playground import assets
from hwsn.display.playground.still import draw_still


def test_links_at_their_reference_lengths_have_the_stated_snr():
    ratios = {"observation_snr_db": 4, "sensor_link_snr_db": -3, "head_link_snr_db": 7}
    shared = {"sensors": 3, "correlation": 0.6, **ratios}
    (found,) = Playground(clusters=1, centre=(54, 64), **shared).network.clusters
    (expected,) = hwsn.Network.from_snr_db(**shared).clusters
    for name in "observation_cov", "sensor_link_var", "fading_var", "head_link_var":
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name))
    twice_as_far = Playground(clusters=1, centre=(104, 44), **shared).network
    assert twice_as_far.fading_var == pytest.approx(expected.fading_var / 8)


def test_heads_stay_put_as_clusters_come_and_go():
    playground = Playground(clusters=2, heads=[(1, 2), (3, 4)])
    playground.update(clusters=1)
    playground.update(clusters=2)
    assert playground.setting["heads"] == ((1, 2), Playground().setting["heads"][1])
    assert Playground(**playground.setting).network == playground.network


def test_the_widget_and_the_playground_follow_each_other():
    playground = Playground(clusters=3)
    playground.widget.set_state({"setting": playground.setting | {"sensors": 2}})
    assert playground.network.sizes == (2, 2, 2)
    playground.update(night=4)
    assert playground.widget.setting == Playground(clusters=3, sensors=2, night=4).setting
    assert playground.widget.start == Playground(clusters=3).setting


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"clusters": 21}, "clusters must be from 1 to 20"),
        ({"sensors": 2.5}, "sensors"),
        ({"budget_db": float("nan")}, "budget_db"),
        ({"budget_db": None}, "budget_db"),
        ({"pilot_share": 30}, "pilot_share must be from 0.01 to 0.99"),
        ({"receiver": "printed"}, "widely_linear"),
        ({"centre": (200, 0)}, r"centre .* \(180, 130\)"),
        ({"heads": [1, 2]}, "heads"),
        ({"heads": [(1, 2), (3,)]}, "heads"),
        ({"clusters": 1, "heads": [(1, 2), (3, 4)]}, "heads has 2 points"),
        ({"budget": 3}, "budget_db"),
    ],
)
def test_a_bad_setting_is_named_and_changes_nothing(setting, message):
    playground = Playground()
    with pytest.raises(ValueError, match=message):
        playground.update(**setting)
    assert playground.setting == Playground().setting


def test_the_still_shows_the_setting(monkeypatch):
    monkeypatch.setitem(assets.DESIGN, "nights", 4)
    playground = Playground(clusters=2, pilot_share=0.2)
    field, spending, _ = draw_still(playground, compact=False).axes
    assert f"{playground.allocation.mse:#.3g}" in field.get_title()
    totals = [sum(bars.datavalues) for bars in spending.containers]
    assert (totals[0], sum(totals)) == pytest.approx((20, 100))


@pytest.mark.parametrize(("target", "key"), [("latex", "pdf"), ("html", "frames"), ("", None)])
def test_each_target_gets_a_picture_and_only_jupyter_a_widget(monkeypatch, target, key):
    shown = []
    monkeypatch.setitem(assets.DESIGN, "budgets_db", [20])
    monkeypatch.setenv("HWSN_BUILD", target)
    monkeypatch.setattr(
        output, "display", lambda data, metadata, raw: shown.append((data, metadata))
    )
    Playground(clusters=1, pilot_share=0.3)._ipython_display_()
    data, metadata = shown[0]
    assert data["image/png"]
    assert ("application/vnd.jupyter.widget-view+json" in data) == (not target)
    assert {"pdf", "frames"} & set(metadata["hwsn"]) == {key} - {None}


def test_the_compact_form_is_the_map_alone():
    playground = Playground(compact=True, clusters=2)
    assert len(draw_still(playground, compact=True).axes) == 1
    assert playground.widget.compact and not Playground().widget.compact
    with pytest.raises(ValueError, match="compact must be True or False"):
        Playground(compact="no")


def test_the_page_explains_each_challenge_and_states_its_target():
    page = (Path(__file__).parents[2] / "book" / "playground.ipynb").read_text(encoding="utf-8")
    for number, challenge in enumerate(assets.CHALLENGES, 1):
        (line,) = (line for line in page.splitlines() if f"**{number}. " in line)
        assert challenge["title"] in line
        if target := challenge["at_most"].get("mean"):
            assert all(f"below {target}" in text for text in (line, challenge["task"]))


def test_the_module_can_stand_inside_a_page():
    source = assets.module("page.js").lower()
    assert not any(text in source for text in ("</script", "<!--", 'from "./', "innerhtml"))


def test_only_the_widget_needs_anywidget_and_a_browser_needs_no_matplotlib_or_scipy():
    program = """
import sys
sys.modules.update(anywidget=None, matplotlib=None, scipy=None, PIL=None)
from hwsn.display import Playground
playground = Playground(clusters=2)
print(playground.allocation.active.shape, playground.nightly_errors.shape)
del sys.modules["anywidget"]
playground.widget
sys.platform = "emscripten"
playground._ipython_display_()
"""
    shapes, shown = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()
    assert shapes == "(2,) (3, 400)" and "PlaygroundWidget" in shown
