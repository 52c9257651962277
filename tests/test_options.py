"""Every function that takes an option passes it on."""

import inspect
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hwsn
from hwsn.allocation import schemes

# Algorithm 1 stalls on these close links at low power, so that `method` and `tol` matter.
NETWORK = hwsn.Network.from_snr_db([5, 8, 2], [5, 2, 8], [9, 8, 8])
CHANNEL = hwsn.draw_channel(NETWORK, 40, rng=0)
PLAN = hwsn.TrainingPlan([0.5, 0.5, 0.5], 2)
DRAWS = {"trials": 40, "rng": 0}
OTHER = {
    "scheme": "equal_heads",
    "method": "global",
    "receiver": "widely_linear",
    "planning": "direct",
    "sampling": "sobol",
    "tol": 0.3,
    "rng": 1,
}
# The arguments, the options, and the part of the result that each option must change.
CALLS = {
    "allocate": ((2, 0.5, CHANNEL), {}, lambda result: result.mse),
    "allocate_known_channel": ((2, CHANNEL), {}, lambda result: result.mse),
    "allocate_clean_sensor_links": ((2, CHANNEL), {}, lambda result: result.head_power),
    "split_power": ((2, 0.5, CHANNEL), {}, lambda result: result.sensor_power),
    "training_objective": ((3, np.linspace(0.5, 2, 4)), {}, np.asarray),
    "plan_training": ((3,), {}, lambda result: result.pilot_power),
    "average_mse": ((2, 0.5), DRAWS, lambda result: result.mean),
    "average_bounds": ((2,), DRAWS, lambda result: result.known_channel.mean),
    "average_crb": ((2, np.inf), DRAWS, lambda result: result.mse.mean),
    "average_difference": ((PLAN, hwsn.TrainingPlan(1, 1)), DRAWS, lambda result: result.mean),
    "sweep_power": (([3],), DRAWS, lambda result: result.mean),
    "compare_schemes": (([3],), DRAWS | {"trials": 4}, lambda result: result.joint.mean),
    "least_power": ((0.5,), DRAWS, lambda result: result.total_power),
    "run_scheme": ((PLAN,), DRAWS, lambda result: result.estimate),
}
CASES = [
    pytest.param(name, option, marks=[pytest.mark.slow] if option == "planning" else [])
    for name, (_, options, _) in CALLS.items()
    for option in inspect.signature(getattr(hwsn, name)).parameters
    if option in OTHER and (option != "rng" or option in options)
]


@cache
def outcome(name, **chosen):
    arguments, options, part = CALLS[name]
    return part(getattr(hwsn, name)(NETWORK, *arguments, **options | chosen))


@pytest.mark.parametrize(("name", "option"), CASES)
def test_an_option_changes_the_result(name, option):
    other = "direct" if (name, option) == ("plan_training", "method") else OTHER[option]
    assert not np.allclose(outcome(name), outcome(name, **{option: other}), rtol=1e-7, atol=0)


@pytest.mark.parametrize(
    "name", sorted(CALLS.keys() - {"allocate_clean_sensor_links", "split_power"})
)
def test_a_warning_advises_only_options_that_exist(name, monkeypatch):
    def cut_short(problem):
        return schemes.algorithm_1(replace(problem, max_iterations=1))

    monkeypatch.setitem(schemes._SOLVERS["joint"], "paper", cut_short)
    arguments, options, _ = CALLS[name]
    with pytest.warns(hwsn.ConvergenceWarning) as caught:
        getattr(hwsn, name)(NETWORK, *arguments, **options)
    for warning in caught:
        advice = str(warning.message).partition("cases.")[2]
        function = "average_mse" if "average_mse" in advice else name
        advised = set(re.findall(r"\b(?:max_iterations|tol)\b", advice))
        assert advised <= inspect.signature(getattr(hwsn, function)).parameters.keys()


@pytest.mark.parametrize("options", [{"method": "global"}, {"scheme": "equal_sensors"}])
def test_run_scheme_spends_as_allocate_does(options):
    options = options | {"receiver": "widely_linear"}
    rng, pilots = np.random.default_rng(0), PLAN.pilot_power
    received = hwsn.send_pilots(NETWORK, pilots, hwsn.draw_channel(NETWORK, 40, rng=rng), rng=rng)
    estimate = hwsn.estimate_channel(NETWORK, pilots, received)
    run = hwsn.run_scheme(NETWORK, PLAN, np.zeros((40, 18)), rng=0, **options)
    assert_allclose(run.mse, hwsn.allocate(NETWORK, 2, pilots, estimate, **options).mse)
