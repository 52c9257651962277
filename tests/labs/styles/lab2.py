import numpy as np
from scipy.optimize import brentq

error_variance = None  # the lab's own


def complex_gaussian__list(variance, samples, rng):
    return [complex(*pair) for pair in rng.normal(0, variance**0.5, (samples, 2)).tolist()]


def complex_gaussian__polar(variance, samples, rng):
    return rng.rayleigh(np.sqrt(variance), samples) * np.exp(2j * np.pi * rng.random(samples))


def estimate_fading__parts(received, pilot_power, fading_var, head_link_var):
    weight = pilot_power**0.5 * fading_var / (pilot_power * fading_var + head_link_var)
    return [complex(weight * z.real, weight * z.imag) for z in received]


def estimate_fading__shrunk(received, pilot_power, fading_var, head_link_var):
    if pilot_power == 0:
        return np.zeros(len(received))
    ratio = pilot_power * fading_var / head_link_var
    return ratio / (1 + ratio) * received / np.sqrt(pilot_power)


def error_variance__difference(pilot_power, fading_var, head_link_var):
    learnt = pilot_power * fading_var**2 / (pilot_power * fading_var + head_link_var)
    return 2 * (fading_var - learnt)


def error_variance__ratio(pilot_power, fading_var, head_link_var):
    return np.divide(2 * fading_var, 1 + pilot_power * fading_var / head_link_var)


def least_pilot__where(target, fading_var, head_link_var):
    needed = head_link_var / fading_var * (2 * fading_var / target - 1)
    return np.where(needed > 0, needed, 0)


def least_pilot__root(target, fading_var, head_link_var):
    if target >= 2 * fading_var:
        return 0
    return brentq(lambda power: error_variance(power, fading_var, head_link_var) - target, 0, 1e9)


def least_pilot__bisection(target, fading_var, head_link_var):
    low, high = 0, 1e6
    while high - low > 1e-7:
        middle = (low + high) / 2
        enough = error_variance(middle, fading_var, head_link_var) <= target
        low, high = (low, middle) if enough else (middle, high)
    return high


def link_mse__list(head_power, channel_estimate, error_var, head_link_var):
    noise = error_var * head_power + 2 * head_link_var
    return [1 / (1 + head_power * abs(h) ** 2 / noise) for h in channel_estimate]


def link_mse__conjugate(head_power, channel_estimate, error_var, head_link_var):
    signal = head_power * (channel_estimate * channel_estimate.conj()).real
    return 1 - signal / (signal + error_var * head_power + 2 * head_link_var)
