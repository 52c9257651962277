"""The package as a whole: what it imports, and how it refuses bad input."""

import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hwsn
from tests import cases

NETWORK = cases.load("three_clusters").network
POWER = [np.nan, -1, [1, 1], [1], "high", [1, 1j, 1], None]
CHANNEL = [[np.nan, 1, 1], [np.inf, 1, 1], [1, 1], 1j, "strong"]
VARIANCE = [np.nan, -1, 0, np.inf, [1, 2, 3]]

# One valid value for each argument name, and values that must be refused wherever it appears.
ARGUMENTS = {
    "network": (NETWORK, [None, NETWORK.clusters]),
    "clusters": (NETWORK.clusters, [[], [1], None]),
    "observation_cov": (
        np.eye(2),
        [[[1, 0.5], [0, 1]], [[1, 2], [2, 1]], [[0, 1e-12], [1e-12, 1]], [[-1]], [[np.nan]], []],
    ),
    "sensor_link_var": (1, VARIANCE),
    "fading_var": (1, VARIANCE),
    "head_link_var": (1, VARIANCE),
    "source_var": (1, VARIANCE),
    "sensor_power": ([1, 1, 1], [*POWER, np.inf]),
    "head_power": ([1, 1, 1], [*POWER, np.inf]),
    "cluster_power": ([1, 1, 1], POWER),
    "pilot_power": ([1, 1, 1], POWER),
    "data_power": (3, [np.nan, -1, np.inf]),
    "total_power": (3, [np.nan, -1, np.inf]),
    "training_power": (1, [np.nan, -1]),
    "target_mse": (0.5, [np.nan, -1]),
    "share": (0.5, [np.nan, -1, 25]),
    "channel": ([1, 1j, 1], CHANNEL),
    "channel_estimate": ([1, 1j, 1], CHANNEL),
    "received": ([1, 1j, 1], CHANNEL),
    "received_pilot": ([1, 1j, 1], CHANNEL),
    "fusion_weights": (
        [np.ones(size) for size in NETWORK.sizes],
        [1, [[1]], [[1]] * 3, [np.full(size, np.nan) for size in NETWORK.sizes]],
    ),
    "trials": (10, [1, 2.5, -3, None]),
    "rng": (0, [-1, "seed"]),
    "executor": (None, [4]),
    "receiver": ("linear", ["wide", None]),
    "scheme": ("joint", ["best"]),
    "method": ("paper", ["best"]),
    "planning": ("paper", ["best", 2]),
    "sampling": ("random", ["halton", None]),
    "tol": (1e-3, [0, np.nan]),
    "max_iterations": (100, [0]),
    "start": (None, ["equal", [0, 0, 0], [1, -1, 1], [1, 1]]),
}


def refusals():
    """Yield every bad value for every public function whose required arguments are listed."""
    for name in hwsn.__all__:
        function = getattr(hwsn, name)
        if not inspect.isfunction(function) and function not in (hwsn.Cluster, hwsn.Network):
            continue
        parameters = inspect.signature(function).parameters
        if all(key in ARGUMENTS or p.default is not p.empty for key, p in parameters.items()):
            yield pytest.param(function, [key for key in parameters if key in ARGUMENTS], id=name)


@pytest.mark.parametrize(("function", "names"), list(refusals()))
def test_bad_input_names_the_argument(function, names):
    valid = {name: ARGUMENTS[name][0] for name in names}
    if function.__name__ in ("sweep_power", "compare_schemes"):
        valid["total_power"] = [3]
    function(**valid)
    for name in names:
        default = inspect.signature(function).parameters[name].default
        for value in (value for value in ARGUMENTS[name][1] if value is not default):
            with pytest.raises(ValueError, match=rf"^{name}\b"):
                function(**valid | {name: value})


def test_draws_that_do_not_broadcast_are_named():
    with pytest.raises(ValueError, match=re.escape("sensor_power has (2,)")):
        hwsn.mse(NETWORK, np.ones((2, 3)), 1, 1, np.ones((5, 3)))


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"scheme": "equal_heads", "method": "global"}, "method"),
        ({"scheme": "equal_heads", "start": "random"}, "start"),
    ],
)
def test_options_that_do_not_combine(options, name):
    with pytest.raises(ValueError, match=f"^{name}"):
        hwsn.allocate(NETWORK, 1, 1, [1, 1, 1], **options)


def test_the_printed_form_has_no_estimator():
    weights = ARGUMENTS["fusion_weights"][0]
    with pytest.raises(ValueError, match=r"^receiver"):
        hwsn.estimator_weights(NETWORK, 1, weights, 1, [1, 1, 1], receiver="printed")


def test_importing_loads_no_display_library_and_no_slow_part_of_scipy():
    script = "import hwsn, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], encoding="utf-8").split()
    assert "numpy" in loaded
    assert not {"matplotlib", "ipywidgets", "IPython", "tqdm", "dask"} & set(loaded)
    # After a bare `import scipy`, each part loads on first use. These would triple the wait.
    assert not {"scipy.linalg", "scipy.optimize", "scipy.special", "scipy.stats"} & set(loaded)


# A module may import from its own layer and from earlier ones. Designs read a calibration, and
# `run_scheme` runs a design.
LAYERS = ["_checks", "options", "progress", "results", "model", "estimation", "bounds"]
LAYERS += ["crb", "allocation", "training", "experiments", "field", "design", "field.running"]
LAYERS += ["", "display", "labs"]  # "" is the package itself, with the names that it gathers


def layer(name):
    """Return the place of the most specific layer that holds a dotted name."""
    holding = [part for part in LAYERS if f"{name}.".startswith(f"hwsn.{part}.")]
    return LAYERS.index(max(holding, key=len, default=""))


def imported(source):
    """Yield the full name of all that the source takes from the package."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "a relative import hides its layer"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = (prefix + alias.name for alias in node.names)
            yield from (name for name in names if name.split(".")[0] == "hwsn")


@pytest.mark.parametrize(
    "line", ["from hwsn import crb", "from hwsn import mse", "import hwsn", "import hwsn.crb.bound"]
)
def test_every_form_of_import_is_seen(line):
    (name,) = imported(line)
    assert layer(name) > layer("hwsn.model.network")


def test_imports_run_one_way():
    root = Path(hwsn.__file__).parents[1]
    for path in (root / "hwsn").rglob("*.py"):
        own = layer(".".join(path.relative_to(root).with_suffix("").parts))
        for name in imported(path.read_text(encoding="utf-8")):
            assert layer(name) <= own, (path, name)
