"""Facts in the model answers that no cell asserts, since a visible assertion would tell them."""

import numpy as np
import pytest

import hwsn
from hwsn.labs import lab2


def test_lab1_the_second_sensor_is_useless_at_correlation_one_half():
    pair = hwsn.Cluster([[0.25, 0.25], [0.25, 1.0]], 1.0, 1.0, 1.0)
    assert pair.observation_information == pytest.approx(1 / 0.25)


def test_lab2_the_mean_signal_to_noise_ratio_is_symmetric_in_the_two_powers():
    link, pilot, head = lab2.one_link(0.5, 0.5), 3.0, 7.0
    typical = np.sqrt(hwsn.channel_estimate_var(link, pilot))
    ratio = hwsn.delivered_information(link, 1.0, head, pilot, typical)[0]
    assert ratio == pytest.approx(pilot * head / (1 + pilot + head))


@pytest.mark.parametrize(("pilot_db", "sensor_db", "weakest"), [(-10, 15, 0), (20, -5, 1)])
def test_lab3_each_grower_gains_from_one_power_alone(pilot_db, sensor_db, weakest):
    network = hwsn.Network.from_snr_db(5, 5, [14, 8, 2])

    def mean_db(levels_db):
        pilot, sensors, heads = hwsn.from_db(levels_db)
        estimate = hwsn.draw_channel_estimate(network, pilot, 4000, rng=0)
        return hwsn.to_db(hwsn.mse(network, sensors, heads, pilot, estimate).mean())

    now = np.array([pilot_db, sensor_db, 20])
    gains = np.array([mean_db(now) - mean_db(now + step) for step in 10 * np.eye(3)])
    assert gains[weakest] > 3 and np.delete(gains, weakest).max() < 0.3
