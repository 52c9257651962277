"""A task that leaves its work to the library passes, and both student and marker are told."""

import inspect

import pytest

import hwsn
from hwsn.labs import calls
from tests.labs import helpers

# For each task: the function that is named, and the body of an answer that calls it.
BORROWED = {
    "simulate": (
        "transmit",
        """net = hwsn.Network([hwsn.Cluster(noise_cov, 1, 1, 1)], source_var)
    sent = hwsn.transmit(net, 1, [gains], np.ones((samples, 1)), rng=rng)
    return sent.source, sent.readings[0] + np.outer(sent.source, gains - 1)""",
    ),
    "at_head": (
        "amplification",
        """net = hwsn.Network([hwsn.Cluster(observation_cov, sensor_link_var, 1, 1)], source_var)
    a = hwsn.amplification(net, sensor_power)[0] ** 0.5
    return a, np.outer(a, a) * observation_cov + np.diag(sensor_link_var)""",
    ),
    "complex_gaussian": (
        "draw_channel",
        "return hwsn.draw_channel(lab2.one_link(variance, 1), samples, rng=rng)[:, 0]",
    ),
    "estimate_fading": (
        "estimate_channel",
        """link = lab2.one_link(fading_var, head_link_var)
    return hwsn.estimate_channel(link, pilot_power, received[:, None])[:, 0]""",
    ),
    "error_variance": (
        "channel_error_var",
        "return hwsn.channel_error_var(lab2.one_link(fading_var, head_link_var), pilot_power)[0]",
    ),
    "link_mse": (
        "mse",
        """link = lab2.one_link(1, head_link_var + error_var * head_power / 2)
    return hwsn.mse(link, 1, head_power, np.inf, channel_estimate[:, None])""",
    ),
    "centralised_mse": (
        "model.cluster.Cluster.observation_information",
        """held = [hwsn.Cluster(cov, 1, 1, 1).observation_information for cov in observation_covs]
    return 1 / (1 / source_var + sum(held))""",
    ),
    "water_fill": (
        "water_fill",
        "return hwsn.water_fill(slope, scale, budget, entry_cost=fee).power",
    ),
    "head_return": (
        "estimation.links.Links.head_utility",
        """links = hwsn.estimation.links.Links(gain, error, noise, source_var)
    m, inverse = links.head_utility(held)
    return m, 1 / inverse""",
    ),
    "best_split": (
        "split_power",
        """best = hwsn.split_power(network, total, pilot, estimate)
    return best.sensor_power, best.head_power""",
    ),
    "algorithm_1": (
        "allocate",
        """run = hwsn.allocate(network, data_power, pilot, estimate, tol=tol, history=True)
    return run.sensor_power, run.head_power, 1 / run.history.mse - 1 / network.source_var""",
    ),
    "share_pilots": (
        "pilot_rule",
        """clusters = [hwsn.Cluster(1, 1, *link) for link in zip(fading_var, head_link_var)]
    return hwsn.pilot_rule(hwsn.Network(clusters), training_power)""",
    ),
    "objective": (
        "training_objective",
        "return hwsn.training_objective(network, total_power, share * total_power)",
    ),
    "golden_search": (
        "golden_section",
        "return hwsn.golden_section(function, lower, upper, tol=tol).point",
    ),
    "design": (
        "least_power",
        """least = hwsn.least_power(network, target, receiver="widely_linear", trials=200, rng=0)
    return least.plan.pilot_power, least.plan.data_power""",
    ),
}
FILL = "(slope, scale, budget, entry_cost=fee).power"


def said(task, body, before="", step="verify"):
    """Answer a task with this body. Return what its hidden test, or its check, prints."""
    source = next(source for source in helpers.SOURCES if task in helpers.solutions(source))
    code = before + "\n" + helpers.SOLUTION.sub(body, helpers.solutions(source)[task])
    namespace = helpers.answered(source, **{task: code})
    return helpers.execute(f"lab.{step}({task})", namespace)


@pytest.mark.parametrize(
    "task", [pytest.param(t, marks=pytest.mark.slow) if t == "design" else t for t in BORROWED]
)
def test_the_librarys_own_answer_passes_and_is_named(task):
    name, body = BORROWED[task]
    assert said(task, body) == f"[borrowed] {task} calls hwsn.{name}"


def test_the_check_tells_the_student():
    check = said("water_fill", f"return hwsn.water_fill{FILL}", step="check")
    assert check.startswith("[passed] water_fill: But it calls hwsn.water_fill,")


@pytest.mark.parametrize(
    ("before", "body"),
    [
        ("from hwsn import water_fill as mine", f"return mine{FILL}"),
        ("", f"from hwsn import water_fill as mine; return mine{FILL}"),
        ("mine = lambda *a, **k: getattr(hwsn, 'water_fill')(*a, **k)", f"return mine{FILL}"),
        ("class Mine: fill = staticmethod(hwsn.water_fill)", f"return Mine().fill{FILL}"),
    ],
)
def test_no_alias_or_helper_hides_it(before, body):
    assert said("water_fill", body, before) == "[borrowed] water_fill calls hwsn.water_fill"


def test_a_comparison_with_the_library_outside_the_answer_is_not_borrowing():
    source = helpers.SOURCES[3]
    code = helpers.solutions(source)["water_fill"] + "\nhwsn.water_fill([1], [1], 1)"
    assert (
        helpers.execute("lab.verify(water_fill)", helpers.answered(source, water_fill=code)) == ""
    )


def test_every_listed_task_and_answer_exists():
    tasks = {task for source in helpers.SOURCES for task in helpers.solutions(source)}
    helpers.answered(helpers.SOURCES[0])  # imports lab 1, which holds one of them
    names, modules = set(), [hwsn]
    for module in modules:
        for value in vars(module).values():
            if inspect.ismodule(value) and value.__name__.startswith(module.__name__ + "."):
                modules.append(value)
            elif inspect.isclass(value):
                names |= {f"{value.__name__}.{member}" for member in vars(value)}
            elif inspect.isfunction(value):
                names.add(value.__qualname__)
    assert set(calls._ANSWERS) <= tasks
    assert {name for answers in calls._ANSWERS.values() for name in answers} <= names
