"""Everything that a reader can set in the playground."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn.display.playground.assets import DESIGN
from hwsn.options import Receiver, Scheme

Point: TypeAlias = tuple[float, float]


@dataclass
class Setting:
    """The controls' values and the map, checked. `Playground` says what each one means."""

    clusters: int = 10
    sensors: int = 5
    observation_snr_db: float = 3
    correlation: float = 0.3
    sensor_link_snr_db: float = 5
    head_link_snr_db: float = 3
    budget_db: float = 20
    pilot_share: float | None = None
    scheme: Scheme = "joint"
    receiver: Receiver = "linear"
    night: int = 1
    centre: Point = (74, 60)
    heads: tuple[Point, ...] = ()

    def __post_init__(self) -> None:
        for name, control in DESIGN["controls"].items():
            value = getattr(self, name)
            if "options" in control:
                _checks.option(name, value, tuple(control["options"]))
            elif name != "pilot_share" or value is not None:
                setattr(self, name, _number(name, value, control))
        given = _checks.real("heads", self.heads)
        heads = _points("heads", given) if given.size else []
        if len(heads) > self.clusters:
            raise ValueError(f"heads has {len(heads)} points, but clusters is {self.clusters}")
        self.heads = tuple(_points("heads", heads + DESIGN["sites"][len(heads) : self.clusters]))
        self.centre = _points("centre", [self.centre])[0]


def _number(name: str, value: ArrayLike, control: dict[str, Any]) -> float:
    number = _checks.single(name, _checks.real(name, value))
    if not control["min"] <= number <= control["max"]:
        raise ValueError(
            f"{name} must be from {control['min']} to {control['max']}, got {number:.12g}"
        )
    return _checks.count(name, number) if control["step"] == 1 else number


def _points(name: str, value: ArrayLike) -> list[Point]:
    points = _checks.real(name, value)
    if points.shape[1:] != (2,) or np.any(points < 0) or np.any(points > DESIGN["size"]):
        raise ValueError(
            f"{name} must be given as (x, y), from (0, 0) to {tuple(DESIGN['size'])}, "
            f"got {points.tolist()!r:.80}"
        )
    return [(x, y) for x, y in points.tolist()]
