"""The paper's formulas and Algorithm 1, word for word: dense matrices, one draw at a time.

Nothing here calls hwsn. The tests compare against it, and the benchmark times it.
"""

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import minimize

RECEIVERS = {"linear": (1, 2), "widely_linear": (0.5, 1), "printed": (1, 1)}


class DenseCluster:
    def __init__(self, cluster, source_var, pilot, estimate, receiver="linear"):
        scale = np.diag((cluster.size * (source_var + np.diag(cluster.observation_cov))) ** -0.5)
        self.source_var = source_var
        self.rho = np.diag(scale)
        self.delta = scale @ cluster.observation_cov @ scale
        self.pi = np.outer(self.rho, self.rho)
        self.omega = self.delta + source_var * self.pi
        self.sigma_q = np.diag(cluster.sensor_link_var)
        fading, link = cluster.fading_var, cluster.head_link_var
        self.gain = abs(estimate) ** 2
        self.error = RECEIVERS[receiver][0] * 2 * fading * link / (link + pilot * fading)
        self.noise = RECEIVERS[receiver][1] * link

    def covariance(self, power):
        return self.sigma_q + power * self.omega

    def tau_and_beta(self, power):
        tau = self.rho @ np.linalg.solve(self.covariance(power), self.rho)
        return tau, self.noise / (self.gain * (1 - self.source_var * power * tau) + self.error)

    def best_value(self, power, head_power):
        """Proposition 1."""
        tau, beta = self.tau_and_beta(power)
        return self.gain * beta * power * tau * head_power / (self.noise * (head_power + beta))

    def best_weights(self, power, head_power):
        direction = np.linalg.solve(self.covariance(power), self.rho)
        return np.sqrt(head_power / (self.rho @ direction)) * direction

    def lambda_1(self, power):
        own = self.sigma_q + power * self.delta
        return self.source_var * self.error * power * self.pi + (self.gain + self.error) * own

    def value(self, power, weights):
        """J, for any weights."""
        signal = power * self.gain * (weights @ self.rho) ** 2
        return signal / (self.noise + weights @ self.lambda_1(power) @ weights)

    def split_equation(self, power, total):
        """The left side of the paper's equation for P."""
        u = np.linalg.solve(self.covariance(power), self.rho)
        return (
            self.noise * (total - 2 * power) * (self.rho @ u)
            + (self.gain + self.error) * (total - power) ** 2 * (u @ self.sigma_q @ u)
            - power * self.noise * (total - power) * (u @ self.omega @ u)
        )

    def split(self, total, tol):
        """Golden-section search for P, with a dense solve in each step."""
        ratio = (np.sqrt(5) - 1) / 2
        lower, upper = 0.0, total
        left, right = (1 - ratio) * total, ratio * total
        at_left, at_right = (self.best_value(p, total - p) for p in (left, right))
        while upper - lower > tol * total:
            if at_left > at_right:
                upper, right, at_right = right, left, at_left
                left = upper - ratio * (upper - lower)
                at_left = self.best_value(left, total - left)
            else:
                lower, left, at_left = left, right, at_right
                right = lower + ratio * (upper - lower)
                at_right = self.best_value(right, total - right)
        return (lower + upper) / 2


def dense_clusters(network, pilots, estimate, receiver="linear"):
    return [
        DenseCluster(cluster, network.source_var, pilot, value, receiver)
        for cluster, pilot, value in zip(network.clusters, pilots, estimate, strict=True)
    ]


def to_mse(network, information):
    return 1 / (1 / network.source_var + information)


def moments(network, sensor_power, weights, pilots, estimate):
    """Return E θz, E zzᴴ and E zzᵀ from the stacked matrices."""
    parts = dense_clusters(network, pilots, estimate)
    big_w = block_diag(*weights)
    mu = big_w @ np.concatenate(
        [np.sqrt(p) * h * c.rho for c, p, h in zip(parts, sensor_power, estimate, strict=True)]
    )
    pairs = list(zip(parts, sensor_power, strict=True))
    lambda_1 = block_diag(*(c.lambda_1(p) for c, p in pairs))
    own = big_w @ block_diag(*(c.sigma_q + p * c.delta for c, p in pairs)) @ big_w.T
    s = network.source_var
    covariance = big_w @ lambda_1 @ big_w.T + s * np.outer(mu, mu.conj())
    covariance += np.diag(2 * network.head_link_var)
    return s * mu, covariance, np.diag(estimate**2) @ own + s * np.outer(mu, mu)


def algorithm_1(
    network, budget, pilots, estimate, receiver="linear", tol=1e-3, split_tol=1e-3, start=None
):
    """Return P, δ and the MSE after each iteration."""
    parts = dense_clusters(network, pilots, estimate, receiver)
    count = len(parts)
    total = budget * (np.full(count, 1 / count) if start is None else np.asarray(start))
    active, values = list(range(count)), []
    while True:
        power = np.zeros(count)
        power[active] = [parts[i].split(total[i], split_tol) for i in active]
        values.append(sum(parts[i].best_value(power[i], total[i] - power[i]) for i in active))
        if len(values) > 1 and abs(values[-1] - values[-2]) <= tol * values[-2]:
            return power, total - power, to_mse(network, np.array(values))
        merit, beta = np.zeros(count), np.zeros(count)
        for i in active:
            tau, beta[i] = parts[i].tau_and_beta(power[i])
            merit[i] = np.sqrt(parts[i].gain * power[i] * tau / parts[i].noise)
        active.sort(key=lambda i: -merit[i])
        while True:
            spare = budget - power[active].sum() + beta[active].sum()
            head = beta * (merit * spare / (beta * merit)[active].sum() - 1)
            if head[active[-1]] > 0:
                break
            active.pop()
        total = np.zeros(count)
        total[active] = (power + head)[active]


def slsqp(network, budget, pilots, estimate):
    """Return the MSE that SLSQP reaches on the raw problem, over every P and every weight."""
    parts = dense_clusters(network, pilots, estimate)
    cuts = np.cumsum([len(parts), *network.sizes])[:-1]

    def unpack(point):
        power, *weights = np.split(point, cuts)
        return zip(parts, power, weights, strict=True)

    def spent(point):
        return sum(p + w @ c.covariance(p) @ w for c, p, w in unpack(point))

    share = budget / (2 * len(parts))
    start = np.concatenate([[share] * len(parts), *(c.best_weights(share, share) for c in parts)])
    fit = minimize(
        lambda point: -sum(c.value(p, w) for c, p, w in unpack(point)),
        start,
        method="SLSQP",
        bounds=[(0, budget)] * len(parts) + [(None, None)] * sum(network.sizes),
        constraints={"type": "ineq", "fun": lambda point: budget - spent(point)},
        options={"maxiter": 500},
    )
    return to_mse(network, -fit.fun)


def best_on_grid(values):
    """Return the largest Σ values[l][i_l] with Σ i_l equal to the last index of the grid."""
    best = values[0]
    for row in values[1:]:
        best = np.array([np.max(best[: i + 1] + row[i::-1]) for i in range(len(row))])
    return best[-1]


def grid_values(part, sensor_power, head_power):
    """Return F for every P (rows) and δ (columns)."""
    return np.array([part.best_value(power, head_power) for power in sensor_power])


def brute_force(network, budget, pilots, estimate, receiver="linear", steps=150):
    """Return the least MSE when every P and δ is a multiple of budget / steps."""
    grid = np.linspace(0, budget, steps + 1)
    best = []
    for part in dense_clusters(network, pilots, estimate, receiver):
        flipped = np.fliplr(grid_values(part, grid, grid))
        best.append(np.array([flipped.diagonal(steps - i).max() for i in range(steps + 1)]))
    return to_mse(network, best_on_grid(best))
