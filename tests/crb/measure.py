"""Print the figures of docs/crb.md: ``python -m tests.crb.measure``."""

import time

import numpy as np

import hwsn
from tests.crb.cases import SETTING, brute_information, three_clusters


def seconds(function, *arguments, **options):
    start = time.process_time()
    result = function(*arguments, **options)
    return time.process_time() - start, result


def accuracy(rng):
    for power_db in range(-10, 51, 10):
        errors = []
        for case in range(24):
            network = hwsn.Network.random(1, rng=rng)
            sensors, head, pilot = hwsn.from_db(power_db) * rng.dirichlet([2, 2, 2])
            pilot = (pilot, 1.0, 0.0)[case % 3]
            estimate = hwsn.draw_channel_estimate(network, pilot, rng=rng)
            found = hwsn.fisher_information(network, sensors, head, pilot, estimate)[0]
            exact = brute_information(network, sensors, head, pilot, abs(estimate[0]))
            errors.append(abs(found / exact - 1))
        print(f"{power_db:3} dB: median error {np.median(errors):.0e}, worst {max(errors):.0e}")


def speed(rng):
    network = hwsn.Network.random(10, rng=rng)
    for power_db in (0, 10, 30, 50):
        data, pilot = 0.75 * hwsn.from_db(power_db), 0.025 * hwsn.from_db(power_db)
        estimate = hwsn.draw_channel_estimate(network, pilot, rng=rng)
        one, _ = seconds(hwsn.bayesian_crb, network, data / 20, data / 20, pilot, estimate)
        many, bounds = seconds(hwsn.average_crb, network, data, pilot, trials=500, rng=rng)
        print(
            f"{power_db:3} dB: bayesian_crb {1e3 * one:.0f} ms, average_crb {many:.2f} s "
            f"with a standard error of {bounds.tight.stderr / bounds.tight.mean:.1%}"
        )
    network = three_clusters()
    channel = hwsn.draw_channel_given_estimate(network, *SETTING[2:], 10_000, rng=rng)
    weights = hwsn.best_fusion_weights(network, *SETTING[:2])
    received = hwsn.transmit(network, SETTING[0], weights, channel, rng=rng).received
    print(f"posterior_mean: {seconds(hwsn.posterior_mean, network, *SETTING, received)[0]:.1f} s")


if __name__ == "__main__":
    accuracy(np.random.default_rng(0))
    speed(np.random.default_rng(0))
