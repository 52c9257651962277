import math

import numpy as np
from scipy import linalg, stats


def simulate__multivariate(gains, noise_cov, source_var, samples, rng):
    noise = rng.multivariate_normal(np.zeros(len(gains)), noise_cov, samples)
    source = math.sqrt(source_var) * rng.standard_normal(samples)
    return source, source[:, None] * gains + noise


def simulate__lists(gains, noise_cov, source_var, samples, rng):
    source = rng.normal(scale=source_var**0.5, size=samples).tolist()
    noise = rng.normal(size=(samples, len(gains))) @ linalg.sqrtm(noise_cov)
    data = (np.outer(source, gains) + noise).tolist()
    return [source, data]


def simulate__scipy(gains, noise_cov, source_var, samples, rng):
    joint = stats.multivariate_normal(cov=linalg.block_diag(source_var, noise_cov))
    draws = joint.rvs(samples, random_state=rng)
    return draws[:, 0], draws[:, :1] * gains + draws[:, 1:]


def lmmse_weights__inverse(gains, noise_cov, source_var):
    column = gains.reshape(-1, 1)
    return (source_var * np.linalg.inv(source_var * column @ column.T + noise_cov) @ column).ravel()


def lmmse_weights__information(gains, noise_cov, source_var):
    whitened = np.linalg.solve(noise_cov, gains)
    return list(whitened / (1 / source_var + gains @ whitened))


def lmmse_weights__slightly_off(gains, noise_cov, source_var):
    data_cov = source_var * np.outer(gains, gains) + noise_cov
    return np.linalg.pinv(data_cov) @ gains * source_var * (1 + 5e-7)


def predicted_mse__expanded(weights, gains, noise_cov, source_var):
    data_cov = source_var * np.outer(gains, gains) + noise_cov
    return float(source_var - 2 * source_var * weights @ gains + weights @ data_cov @ weights)


def predicted_mse__loops(weights, gains, noise_cov, source_var):
    sensors = range(len(gains))
    noise = sum(weights[j] * weights[k] * noise_cov[j][k] for j in sensors for k in sensors)
    return noise + source_var * (1 - sum(weights[k] * gains[k] for k in sensors)) ** 2


def measured_mse__array(source, estimate):
    squared = np.square(estimate - source)
    return np.array([squared.mean(), squared.std() / squared.size**0.5])


def measured_mse__scipy(source, estimate):
    squared = [(a - b) ** 2 for a, b in zip(source, estimate, strict=True)]
    return [sum(squared) / len(squared), stats.sem(squared)]


def at_head__matrices(sensor_power, observation_cov, sensor_link_var, source_var):
    alpha = sensor_power / sensor_link_var.size / (observation_cov.diagonal() + source_var)
    scale = np.diag(alpha**0.5)
    return scale.diagonal(), scale @ observation_cov @ scale.T + np.diag(sensor_link_var)


def at_head__lists(sensor_power, observation_cov, sensor_link_var, source_var):
    sensors = range(len(sensor_link_var))
    share = sensor_power / len(sensors)
    a = [math.sqrt(share / (source_var + observation_cov[k, k])) for k in sensors]
    return a, [
        [a[j] * a[k] * observation_cov[j, k] + (j == k) * sensor_link_var[k] for k in sensors]
        for j in sensors
    ]
