"""Networks for these tests, and a slow Fisher information that shares no code with the library."""

from itertools import pairwise

import numpy as np

from hwsn import Cluster, Network

SENSOR_POWER = [1.0, 1.5, 0.7]
HEAD_POWER = [1.0, 0.8, 0.5]
PILOT_POWER = [0.6, 0.5, 0.4]
ESTIMATE = [1.0 + 0.4j, -0.3 + 0.6j, 0.2 - 0.9j]
SETTING = SENSOR_POWER, HEAD_POWER, PILOT_POWER, ESTIMATE


def chain(size):
    return 0.3 * 0.5 ** np.abs(np.subtract.outer(range(size), range(size)))


def three_clusters(source_var=1.0):
    rows = (3, 1.0, 0.3), (4, 0.5, 0.4), (2, 0.8, 0.2)
    return Network([Cluster(chain(size), 0.3, *link) for size, *link in rows], source_var)


def dense_fused_signal(network, sensor_power, head_power):
    """Return a and σ̄² of a one-cluster network, from the matrices."""
    (cluster,) = network.clusters
    noise, source_var = cluster.observation_cov, network.source_var
    amplitude = np.sqrt(sensor_power / (cluster.size * (source_var + np.diag(noise))))
    at_head = np.outer(amplitude, amplitude) * noise + np.diag(cluster.sensor_link_var)
    total = at_head + source_var * np.outer(amplitude, amplitude)
    weights = np.linalg.solve(total, amplitude)
    weights *= np.sqrt(head_power / (weights @ total @ weights))
    return weights @ amplitude, weights @ at_head @ weights


def panels(low, high, pieces, detail):
    """Gauss-Legendre on equal pieces, and on ever smaller ones down to `detail` near zero."""
    piece = (high - low) / pieces
    rings = detail * 2.0 ** np.arange(max(0, np.log2(piece / detail) + 1))
    edges = np.concatenate([np.linspace(low, high, pieces + 1), rings, -rings])
    edges = np.unique(np.clip(edges, low, high))
    x, w = np.polynomial.legendre.leggauss(4)
    parts = [((a + b + (b - a) * x) / 2, (b - a) * w / 2) for a, b in pairwise(edges)]
    return np.concatenate(parts, axis=1)


def normal(x, variance):
    return np.exp(np.maximum(-(x**2) / (2 * variance), -200)) / np.sqrt(2 * np.pi * variance)


def brute_information(network, sensor_power, head_power, pilot_power, magnitude):
    """Integrate the squared score of a one-cluster network, in the paper's own units."""
    (cluster,) = network.clusters
    fading, noise = cluster.fading_var, cluster.head_link_var
    error = 2 * fading * noise / (noise + pilot_power * fading)
    gain, variance = dense_fused_signal(network, sensor_power, head_power)
    deviation, source_sd, knee = variance**0.5, network.source_var**0.5, (noise / error) ** 0.5

    total = 0.0
    sources = panels(0, 6 * source_sd, 4, max(deviation, knee) / gain)
    for source, source_weight in sources.T:
        mean = gain * source
        nearest = max(0, mean - 5.5 * deviation)
        farthest = mean + 5.5 * deviation
        narrowest = np.sqrt(noise + error * nearest**2 / 2)
        widest = np.sqrt(noise + error * farthest**2 / 2)
        typical = np.sqrt(noise + error * (mean**2 + variance) / 2)
        pieces = int(10 + 14 * deviation * magnitude / typical)
        y, y_weight = panels(mean - 5.5 * deviation, farthest, pieces, narrowest / (magnitude + 1))
        reach = 5.5 * (magnitude * deviation + widest)
        real, real_weight = panels(
            magnitude * mean - reach, magnitude * mean + reach, 20, narrowest
        )
        imag, imag_weight = panels(0, 6 * widest, 5, narrowest)

        each = noise + error * y**2 / 2
        along = normal(real[:, None] - magnitude * y, each)
        across = normal(imag[:, None], each) * y_weight
        step = 1e-3 * deviation / gain
        below, above = (
            along @ (across * normal(y - gain * (source + shift), variance)).T
            for shift in (-step, step)
        )
        integrand = ((above - below) / (2 * step)) ** 2 / ((above + below) / 2)
        information = 2 * real_weight @ integrand @ imag_weight
        total += 2 * source_weight * normal(source, network.source_var) * information
    return total
