"""Networks with independently computed values, and random problems for property tests.

The values in data/ come from dense algebra, exhaustive search and quadrature on plain grids.
"""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import hwsn


def load(name, source_var=1.0):
    path = Path(__file__).with_name("data") / f"{name}.json"
    values = json.loads(path.read_text(encoding="utf-8"))
    clusters = [hwsn.Cluster(**cluster) for cluster in values.pop("clusters")]
    if "channel_estimate" in values:
        values["channel_estimate"] = np.array(values["channel_estimate"]) @ [1, 1j]
    return SimpleNamespace(network=hwsn.Network(clusters, source_var), **values)


def random_problem(seed, clusters=None, draws=None, level_db=None):
    """Return the four positional arguments of `allocate`."""
    rng = np.random.default_rng(seed)
    network = hwsn.Network.random(
        clusters or int(rng.integers(1, 7)),
        rng=rng,
        correlation=rng.uniform(-0.5, 0.9),
        source_var=10 ** rng.uniform(-0.5, 0.5),
    )
    total = hwsn.from_db(rng.uniform(-10, 35) if level_db is None else level_db)
    pilots = total / 4 * rng.dirichlet(np.full(len(network), 3))
    estimate = hwsn.draw_channel_estimate(network, pilots, draws, rng=rng)
    return network, 0.75 * total, pilots, estimate


def wild_problem(seed, draws=None):
    """As `random_problem`, with every variance between 1e-8 and 1e8 and -40 to 60 dB."""
    rng = np.random.default_rng(seed)

    def variance(size=None):
        return 10 ** rng.uniform(-8, 8, size)

    clusters = []
    for size in rng.integers(1, 5, rng.integers(1, 5)):
        deviation = np.sqrt(variance(size))
        lag = np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
        covariance = np.outer(deviation, deviation) * rng.uniform(0, 0.9) ** lag
        clusters.append(hwsn.Cluster(covariance, variance(size), variance(), variance()))
    network = hwsn.Network(clusters, variance())
    total = hwsn.from_db(rng.uniform(-40, 60))
    pilots = total / 4 * rng.dirichlet(np.ones(len(network)))
    return network, total, pilots, hwsn.draw_channel_estimate(network, pilots, draws, rng=rng)
