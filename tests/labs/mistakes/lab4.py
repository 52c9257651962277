from tests.labs.mistakes import Slip

MISTAKES = [
    Slip("power_at_level", "np.sqrt(slope)", "slope", "square root"),
    Slip("power_at_level", "scale * ", "", "Multiply by the scale"),
    Slip("power_at_level", "- 1, 0)", "- 1, -np.inf)", "cannot be negative"),
    Slip("water_fill", " - fee[wet].sum()", "", "come out of the budget"),
    Slip("water_fill", "fee[wet].sum()", "fee.sum()", "Only the vessels"),
    Slip("water_fill", "np.argsort(slope)[::-1]", "np.arange(len(slope))", "steepest first"),
    Slip("water_fill", "if share[-1] > 0:", "if True:", "wet ones alone"),
    Slip(
        "water_fill",
        "power[wet] = share",
        "power = power_at_level(slope, scale, level)",
        "sent away",
    ),
    Slip("head_return", "gain + error * spread", "gain", "channel error"),
    Slip("head_return", "source_var * held", "held", "source variance of 1"),
    Slip("head_return", "held / (noise * spread)", "held / noise", "still multiplied"),
    Slip("best_split", "return hwsn.delivered", "return -hwsn.delivered", "finds a maximum"),
    Slip("best_split", "tol=1e-6", "tol=1e-2", "within 1e-6"),
    Slip(
        "best_split", "return sensors, total - sensors", "return total - sensors, sensors", "swap"
    ),
    Slip("algorithm_1", "2 * network.head_link_var", "network.head_link_var", "noise is complex"),
    Slip("algorithm_1", "abs(estimate) ** 2", "abs(estimate)", "g is |ĥ|²"),
    Slip("algorithm_1", " * (poured > 0)", "", "dry cluster"),
    Slip("algorithm_1", "data_power / len(network)", "data_power", "equal totals"),
    Slip("algorithm_1", "<= tol * history[-2]", "<= 1e-9", "fraction tol"),
]
