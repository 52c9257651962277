"""Distributed estimation in hierarchical, power-constrained wireless sensor networks.

Powers are linear unless a name ends in ``_db``. Per-cluster arrays have shape (..., L), and
leading axes are independent draws. Figures and explorers live apart, in `hwsn.display`.
"""

from hwsn.allocation.ideal import (
    HeadAllocation,
    allocate_clean_sensor_links,
    allocate_known_channel,
)
from hwsn.allocation.result import Allocation, History
from hwsn.allocation.schemes import allocate
from hwsn.allocation.search import Search, golden_section
from hwsn.allocation.split import Split, split_power
from hwsn.allocation.water_filling import WaterFilling, water_fill
from hwsn.bounds import mse_centralised, mse_clean_sensor_links, mse_known_channel
from hwsn.crb.bound import bayesian_crb, fisher_information, fixed_power_crb
from hwsn.crb.density import received_density
from hwsn.crb.posterior import posterior_mean
from hwsn.crb.series import complex_model_density, complex_model_information, product_density
from hwsn.design.fixed_plan import FixedPlan, plan_fixed
from hwsn.design.least_power import PowerRequirement, least_power
from hwsn.estimation.error import delivered_information, mse
from hwsn.estimation.estimator import (
    estimate_source,
    estimator_weights,
    mse_with_weights,
    simulate_mse,
)
from hwsn.estimation.fusion import (
    best_fusion_weights,
    cluster_information,
    cluster_information_slope,
)
from hwsn.experiments.averages import (
    AverageBounds,
    AverageCRB,
    average_bounds,
    average_crb,
    average_difference,
    average_mse,
)
from hwsn.experiments.comparison import Comparison, Curve, compare_schemes
from hwsn.experiments.sweep import Sweep, sweep_power
from hwsn.field.calibration import Calibration, calibrate
from hwsn.field.running import SchemeRun, run_scheme
from hwsn.field.stations import load_temperatures
from hwsn.model.channel import (
    channel_error_var,
    channel_estimate_var,
    draw_channel,
    draw_channel_estimate,
    estimate_channel,
    send_pilots,
)
from hwsn.model.cluster import Cluster
from hwsn.model.layouts import cluster_order, nearest_head
from hwsn.model.network import Network
from hwsn.model.power import amplification, fused_signal, head_power_used, total_power_used
from hwsn.model.simulation import Signals, draw_channel_given_estimate, transmit
from hwsn.model.spectrum import Spectrum
from hwsn.model.units import from_db, to_db
from hwsn.results import (
    Average,
    CalibrationWarning,
    ConvergenceWarning,
    ReadingsWarning,
    SharedNoiseWarning,
    UnitWarning,
)
from hwsn.training.pilots import TrainingPlan, pilot_rule, pilot_threshold, plan_equal_pilots
from hwsn.training.planning import plan_training
from hwsn.training.surrogate import training_objective

__version__ = "0.4.0"

__all__ = [
    "Allocation",
    "Average",
    "AverageBounds",
    "AverageCRB",
    "Calibration",
    "CalibrationWarning",
    "Cluster",
    "Comparison",
    "ConvergenceWarning",
    "Curve",
    "FixedPlan",
    "HeadAllocation",
    "History",
    "Network",
    "PowerRequirement",
    "ReadingsWarning",
    "SchemeRun",
    "Search",
    "SharedNoiseWarning",
    "Signals",
    "Spectrum",
    "Split",
    "Sweep",
    "TrainingPlan",
    "UnitWarning",
    "WaterFilling",
    "allocate",
    "allocate_clean_sensor_links",
    "allocate_known_channel",
    "amplification",
    "average_bounds",
    "average_crb",
    "average_difference",
    "average_mse",
    "bayesian_crb",
    "best_fusion_weights",
    "calibrate",
    "channel_error_var",
    "channel_estimate_var",
    "cluster_information",
    "cluster_information_slope",
    "cluster_order",
    "compare_schemes",
    "complex_model_density",
    "complex_model_information",
    "delivered_information",
    "draw_channel",
    "draw_channel_estimate",
    "draw_channel_given_estimate",
    "estimate_channel",
    "estimate_source",
    "estimator_weights",
    "fisher_information",
    "fixed_power_crb",
    "from_db",
    "fused_signal",
    "golden_section",
    "head_power_used",
    "least_power",
    "load_temperatures",
    "mse",
    "mse_centralised",
    "mse_clean_sensor_links",
    "mse_known_channel",
    "mse_with_weights",
    "nearest_head",
    "pilot_rule",
    "pilot_threshold",
    "plan_equal_pilots",
    "plan_fixed",
    "plan_training",
    "posterior_mean",
    "product_density",
    "received_density",
    "run_scheme",
    "send_pilots",
    "simulate_mse",
    "split_power",
    "sweep_power",
    "to_db",
    "total_power_used",
    "training_objective",
    "transmit",
    "water_fill",
]
