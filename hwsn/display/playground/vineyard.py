"""From a setting to its network, its night and its means. vineyard.js does the same."""

import numpy as np

import hwsn
from hwsn._checks import Complexes, Floats
from hwsn.display.playground.assets import DESIGN
from hwsn.display.playground.setting import Point, Setting
from hwsn.model.layouts import chain_covariance


def sensor_positions(cluster: int, sensors: int) -> Floats:
    """Return the ring in which a cluster's sensors stand, wherever the head goes."""
    angle = 2 * np.pi * np.arange(sensors) / sensors + cluster
    ring = DESIGN["ring"] * np.column_stack([np.cos(angle), np.sin(angle)])
    return np.add(DESIGN["sites"][cluster], ring)


def _path_gain(points: Floats | Point, end: Point, reference: float, exponent: float) -> Floats:
    distance = np.linalg.norm(np.subtract(points, end), axis=-1)
    return (np.maximum(distance, DESIGN["ring"]) / reference) ** -exponent


def build_network(setting: Setting) -> hwsn.Network:
    """Return the network on the map."""
    variances = np.ones(setting.sensors) / hwsn.from_db(setting.observation_snr_db)
    observation_cov = chain_covariance(variances, setting.correlation)
    clusters = []
    for index, head in enumerate(setting.heads):
        near = _path_gain(sensor_positions(index, setting.sensors), head, **DESIGN["sensor_path"])
        far = _path_gain(head, setting.centre, **DESIGN["head_path"])
        link_var = 1 / (hwsn.from_db(setting.sensor_link_snr_db) * near)
        fading_var = hwsn.from_db(setting.head_link_snr_db) * far
        clusters.append(hwsn.Cluster(observation_cov, link_var, float(fading_var), 1.0))
    return hwsn.Network(clusters)


def plan(network: hwsn.Network, setting: Setting) -> hwsn.TrainingPlan:
    """Return Algorithm 2's plan, or the paper's pilots for the reader's own share."""
    total = float(hwsn.from_db(setting.budget_db))
    if setting.pilot_share is None:
        return hwsn.plan_training(network, total, scheme=setting.scheme, receiver=setting.receiver)
    training = setting.pilot_share * total
    return hwsn.TrainingPlan(hwsn.pilot_rule(network, training), total - training)


def channel_estimate(network: hwsn.Network, pilot_power: Floats, night: int) -> Complexes:
    """Return ĥ on a night. RandomState, unlike a Generator, is short to write in JavaScript."""
    normal = np.random.RandomState(night).standard_normal((len(network), 2, 2))
    fading, noise = (normal[:, 0] + 1j * normal[:, 1]).T
    received = np.sqrt(network.fading_var * pilot_power) * fading + noise
    return hwsn.estimate_channel(network, pilot_power, received)


def nightly_errors(network: hwsn.Network, setting: Setting) -> Floats:
    """Return D, D₁ and D₂ on the nights that the page averages over, with shape (3, nights)."""
    fades = np.random.RandomState(0).standard_exponential((DESIGN["nights"], len(network)))
    chosen = plan(network, setting)
    estimate = np.sqrt(hwsn.channel_estimate_var(network, chosen.pilot_power) * fades)
    channel = np.sqrt(2 * network.fading_var * fades)
    data, pilots, scheme = chosen.data_power, chosen.pilot_power, setting.scheme
    d = hwsn.allocate(network, data, pilots, estimate, scheme=scheme, receiver=setting.receiver)
    # The real part is one widely linear estimate among many, so it has that receiver's bounds.
    receiver = "widely_linear" if setting.receiver == "real_part" else setting.receiver
    d1 = hwsn.allocate_known_channel(network, chosen.total_power, channel, receiver=receiver)
    d2 = hwsn.allocate_clean_sensor_links(network, chosen.total_power, channel, receiver=receiver)
    return np.array([d.mse, d1.mse, d2.mse])
