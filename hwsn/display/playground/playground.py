"""`Playground`: the page's map and controls, with their network in Python's hands."""

import sys
from dataclasses import asdict, fields, replace
from typing import TYPE_CHECKING, Any

from IPython.display import display

import hwsn
from hwsn import _checks
from hwsn._checks import Complexes, Floats
from hwsn.display.playground import vineyard
from hwsn.display.playground.setting import Setting

if TYPE_CHECKING:
    import ipywidgets


class Playground:
    """A network on a map, with a control for everything. Make it a cell's last line.

    The browser does the computing, so the map follows a drag at once. The attributes follow
    the reader, and `hwsn` computes them when they are read.

    Parameters
    ----------
    clusters, sensors : int
        The number of clusters (up to 20), and of sensors in each (up to 12).
    observation_snr_db, correlation : float
        As for `hwsn.Network.from_snr_db`. The source has variance 1.
    sensor_link_snr_db, head_link_snr_db : float
        γᶜ at 10 m and γᵈ at 50 m. Beyond 10 m they fall as the square and the cube of distance.
    budget_db : float
        P_tot, from 0 to 40 dB.
    pilot_share : float or None
        The part of the budget that `hwsn.pilot_rule` shares out. None lets Algorithm 2 choose.
    scheme, receiver : str
        As for `hwsn.allocate`, but for the ``"printed"`` formula, which is no receiver's.
    night : int
        The seed of the fading and of the pilots' noise, from 1.
    centre, heads : array_like
        A point (x, y) on the map of 180 by 130 m, and a list of them. A head that the list
        does not reach stands among its sensors.
    compact : bool
        Show only the map, the budget and tonight's score.

    Examples
    --------
    >>> playground = Playground(clusters=3, sensors=2)
    >>> playground.network
    <Network of 3 clusters and 6 sensors, source_var=1>
    >>> playground.update(budget_db=10)
    >>> round(playground.plan.total_power)
    10
    """

    def __init__(self, *, compact: bool = False, **setting: Any) -> None:
        if not isinstance(compact, bool):
            raise ValueError(f"compact must be True or False, got {compact!r:.80}")
        self._compact = compact
        self._setting = self._start = _changed(Setting(), setting)
        self._widget: Any = None

    @property
    def setting(self) -> dict[str, Any]:
        """The present value of each parameter. ``Playground(**setting)`` makes a copy."""
        return asdict(self._setting)

    def update(self, **changes: Any) -> None:
        """Change some parameters, here and on the screen."""
        self._setting = _changed(self._setting, changes)
        if self._widget is not None:
            self._widget.setting = self.setting

    @property
    def network(self) -> hwsn.Network:
        """The `hwsn.Network` that is on the map."""
        return vineyard.build_network(self._setting)

    @property
    def plan(self) -> hwsn.TrainingPlan:
        """The pilots, and the data power that they leave."""
        return vineyard.plan(self.network, self._setting)

    @property
    def channel_estimate(self) -> Complexes:
        """Tonight's ĥ."""
        return vineyard.channel_estimate(self.network, self.plan.pilot_power, self._setting.night)

    @property
    def allocation(self) -> hwsn.Allocation:
        """Tonight's powers and MSE."""
        plan, estimate = self.plan, self.channel_estimate
        options = {name: self.setting[name] for name in ("scheme", "receiver")}
        return hwsn.allocate(self.network, plan.data_power, plan.pilot_power, estimate, **options)

    @property
    def nightly_errors(self) -> Floats:
        """D, D₁ and D₂ on the nights behind the means on the screen, with shape (3, nights)."""
        return vineyard.nightly_errors(self.network, self._setting)

    @property
    def widget(self) -> "ipywidgets.DOMWidget":
        """The ipywidget, to put in a layout. Observe its trait ``setting`` to hear of a change."""
        if self._widget is None:
            from hwsn.display.playground.widget import PlaygroundWidget

            self._widget = PlaygroundWidget(
                start=asdict(self._start), setting=self.setting, compact=self._compact
            )
            self._widget.observe(self._follow, names="setting")
        return self._widget

    def _follow(self, change: dict[str, Any]) -> None:
        self._setting = Setting(**change["new"])

    def _ipython_display_(self) -> None:
        if sys.platform == "emscripten":  # in a browser, the still would fetch Matplotlib
            display(self.widget)
        else:
            from hwsn.display.playground.still import show_still

            show_still(self, self._compact)


def _changed(setting: Setting, changes: dict[str, Any]) -> Setting:
    for name in changes:
        _checks.option("each parameter's name", name, [field.name for field in fields(Setting)])
    if "heads" in changes:
        return replace(setting, **changes)
    # The heads that remain stay where they are.
    bare = replace(setting, heads=(), **changes)
    return replace(bare, heads=setting.heads[: bare.clusters])
