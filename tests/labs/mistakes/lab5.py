from tests.labs.mistakes import Slip

MISTAKES = [
    Slip("share_pilots", "np.sqrt(head_link_var)", "head_link_var", "standard deviation"),
    Slip("share_pilots", "level >= floor.max()", "True", "negative pilot"),
    Slip("share_pilots", "level >= floor.max()", "False", "below Υ"),
    Slip("share_pilots", "/ fading_var", "/ fading_var**2", "already σ_h²"),
    Slip("objective", "total_power - pilot.sum()", "total_power", "paid for"),
    Slip("objective", "np.sqrt(mean_gain)", "mean_gain", "square root"),
    Slip("objective", ".information", ".mse", "not the MSE"),
    Slip(
        "objective",
        "hwsn.channel_estimate_var(network, pilot)",
        "2 * network.fading_var",
        "lower, by ζ²",
    ),
    Slip("golden_search", "at_left > at_right", "at_left < at_right", "higher probe"),
    Slip("golden_search", "at_left > at_right", "function(left) > function(right)", "Reuse"),
    Slip("golden_search", "> tol", "> 100 * tol", "no longer than tol"),
    Slip("golden_search", "return (lower + upper) / 2", "return at_left", "Return the point"),
    Slip("best_share", "if 0 < switch < 1", "if False", "both sides"),
    Slip("best_share", "max(peaks, key=function)", "max(peaks)", "compare their values"),
    Slip("best_share", "if 0 < switch < 1", "if 0 < switch", "only one side"),
    Slip("convergence_rate", "np.exp(fit[0])", "fit[0]", "Undo the logarithm"),
    Slip("convergence_rate", "np.log(", "np.log10(", "same base"),
    Slip("convergence_rate", "fit[0]", "fit[1]", "intercept"),
]
