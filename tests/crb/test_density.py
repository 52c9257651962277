import numpy as np
import pytest
from numpy.testing import assert_allclose

import hwsn
from hwsn import Cluster, Network
from hwsn.results import ConvergenceWarning
from tests.crb.cases import chain, dense_fused_signal, normal

LINK = {
    "fused_mean": -0.9,
    "fused_var": 0.5,
    "channel_estimate": 0.8 + 0.6j,
    "error_var": 0.4,
    "head_link_var": 0.15,
}


def complex_draws(rng, mean, variance, size=200_000):
    return mean + np.sqrt(variance / 2) * (rng.normal(size=size) + 1j * rng.normal(size=size))


def misfit(density, samples):
    """Return χ² per cell between samples and a density, over 8 by 8 cells. 1 is a good fit."""
    x, w = np.polynomial.legendre.leggauss(5)
    # The edges meet at zero, where the density of a product is infinite.
    edges = np.linspace(-2.4, 2.4, 9)
    axis = (edges[:-1, None] + 0.3 * (x + 1)).ravel()
    values = density(axis[:, None] + 1j * axis).reshape(8, 5, 8, 5)
    expected = samples.size * 0.3**2 * np.einsum("aibj,i,j->ab", values, w, w)
    counts = np.histogram2d(samples.real, samples.imag, [edges, edges])[0]
    busy = expected > 10
    return np.mean((counts - expected)[busy] ** 2 / expected[busy])


def test_each_density_describes_its_own_kind_of_signal_and_not_the_other():
    rng = np.random.default_rng(0)
    channel, noise = complex_draws(rng, 0.8 + 0.6j, 0.4), complex_draws(rng, 0, 0.3)
    from_real = channel * rng.normal(-0.9, np.sqrt(0.5), channel.size) + noise
    from_complex = channel * complex_draws(rng, -0.9, 0.5) + noise

    def true(z):
        return hwsn.received_density(z, **LINK)

    def printed(z):
        return hwsn.complex_model_density(z, **LINK)

    assert misfit(true, from_real) < 1.7
    assert misfit(printed, from_complex) < 1.7
    assert misfit(printed, from_real) > 50
    assert misfit(true, from_complex) > 50


def test_true_density_matches_a_fine_grid_even_far_in_its_tails():
    rng = np.random.default_rng(1)
    standard = np.linspace(-25, 25, 60_001)
    for _ in range(60):
        mean, (magnitude, error, noise) = 4 * rng.normal(), 10 ** rng.uniform(-2, 1, 3)
        estimate = magnitude * np.exp(1j * rng.uniform(0, 7))
        # z comes from a signal that is about three deviations from where it should be.
        sent = mean + 3 * rng.normal()
        z = complex_draws(rng, estimate * sent, error * sent**2 + 2 * noise, 1)[0]
        y = mean + standard
        miss, each = z - estimate * y, noise + error * y**2 / 2
        integrand = normal(standard, 1) * normal(miss.real, each) * normal(miss.imag, each)
        found = hwsn.received_density(
            z,
            fused_mean=mean,
            fused_var=1,
            channel_estimate=estimate,
            error_var=error,
            head_link_var=noise,
        )
        assert found == pytest.approx(integrand.sum() * 50 / 60_000, rel=3e-4, abs=0)


@pytest.mark.parametrize("noise", [1.0, 1e-4, 1e-10])
def test_true_density_of_a_known_channel_is_gaussian(noise):
    z = np.linspace(-3, 1, 9) + 1j * np.sqrt(noise)
    link = LINK | {"channel_estimate": 1, "error_var": 0, "head_link_var": noise}
    expected = normal(z.real + 0.9, 0.5 + noise) * normal(z.imag, noise)
    assert_allclose(hwsn.received_density(z, **link), expected, rtol=1e-4)


@pytest.mark.parametrize(
    "factors", [(0.8 + 0.6j, 0.4, -0.5j, 0.9), (0, 1, 1, 0.5), (0, 1, 0, 2), (1, 0.06, 1j, 0.1)]
)
def test_product_density_matches_simulated_products(factors):
    rng = np.random.default_rng(2)
    samples = complex_draws(rng, *factors[:2]) * complex_draws(rng, *factors[2:])
    assert misfit(lambda z: hwsn.product_density(z, *factors), samples) < 1.9


def test_product_density_matches_conditioning_on_one_factor():
    z = np.array([0.3 + 0.2j, -1.0, 2j, 1.5 - 1j])
    axis = np.linspace(-6, 6, 500)
    first = (axis[:, None] + 1j * axis).ravel()
    weight = normal(first.real - 0.8, 0.2) * normal(first.imag - 0.6, 0.2) * (12 / 499) ** 2
    miss, each = z[:, None] + 0.5j * first, 0.45 * np.abs(first) ** 2
    expected = (normal(miss.real, each) * normal(miss.imag, each)) @ weight
    assert_allclose(hwsn.product_density(z, 0.8 + 0.6j, 0.4, -0.5j, 0.9), expected, rtol=1e-6)


def test_series_can_be_cut_short_and_says_when_it_fails():
    partial = [hwsn.product_density(1, 1, 1, 1, 1, terms=terms) for terms in (1, 3, 6, 30)]
    assert np.all(np.diff(partial) > 0)
    assert partial[-1] == pytest.approx(hwsn.product_density(1, 1, 1, 1, 1), rel=1e-9)
    assert hwsn.product_density(0, 1, 1, 1, 1) == np.inf
    with pytest.warns(ConvergenceWarning):
        hwsn.product_density(100, 10, 1, 10, 1)


def test_complex_model_information_is_that_of_the_series_as_the_error_fades():
    network = Network([Cluster(chain(2), 0.3, 1.0, 0.3)])
    gain, variance = dense_fused_signal(network, 1.0, 1.0)
    axis = np.arange(-4, 4, 0.25)
    link = {"fused_var": variance, "channel_estimate": 1, "error_var": 0.02, "head_link_var": 0.3}
    below, above = (
        hwsn.complex_model_density(axis[:, None] + 1j * axis, fused_mean=gain * shift, **link)
        for shift in (-0.01, 0.01)
    )
    numerical = np.sum(((above - below) / 0.02) ** 2 / ((above + below) / 2)) * 0.25**2
    assert_allclose(hwsn.complex_model_information(network, 1, 1, [1]), numerical, rtol=0.02)
    limit = hwsn.complex_model_information(network, 1, 1e9, [1])
    assert_allclose(limit, 2 * hwsn.cluster_information(network, 1), rtol=1e-6)


@pytest.mark.parametrize("density", [hwsn.received_density, hwsn.complex_model_density])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("received", np.nan),
        ("fused_mean", 1j),
        ("fused_mean", [1, 2]),
        ("fused_var", 0),
        ("channel_estimate", "one"),
        ("error_var", -1),
        ("head_link_var", 0),
    ],
)
def test_bad_input_is_named(density, name, value):
    with pytest.raises(ValueError, match=name):
        density(**{"received": np.ones(3)} | LINK | {name: value})


def test_impossible_requests_are_refused():
    with pytest.raises(ValueError, match="terms"):
        hwsn.product_density(1, 1, 1, 1, 1, terms=1000)
    with pytest.raises(ValueError, match="head_link_var"):
        hwsn.complex_model_density(1, **LINK | {"head_link_var": 1e-9})
