from tests.labs.mistakes import Slip

MISTAKES = [
    Slip("complex_gaussian", "sqrt(variance)", "sqrt(variance / 2)", "factor of two"),
    Slip("complex_gaussian", "sqrt(variance)", "sqrt(2 * variance)", "comes by itself"),
    Slip("complex_gaussian", "np.sqrt(variance)", "variance", "standard deviation"),
    Slip("complex_gaussian", "1j * imaginary", "1j * real", "separately"),
    Slip("complex_gaussian", "1j * imaginary", "imaginary", "are real"),
    Slip("estimate_fading", "np.sqrt(pilot_power)", "pilot_power", "square root"),
    Slip("estimate_fading", " + head_link_var", "", "ignores the noise"),
    Slip("estimate_fading", "+ head_link_var", "+ 2 * head_link_var", "cancel"),
    Slip("estimate_fading", "* received", "* received.conj()", "conjugate"),
    Slip("error_variance", "2 * one_part", "one_part", "the channel is complex"),
    Slip("error_variance", "2 * one_part", "2 * (fading_var - one_part)", "of the estimate"),
    Slip("error_variance", "pilot_power /", "np.sqrt(pilot_power) /", "not its amplitude"),
    Slip("error_variance", "/ head_link_var", "/ (2 * head_link_var)", "two parts"),
    Slip("least_pilot", "max(needed, 0.0)", "needed", "cannot be negative"),
    Slip("least_pilot", "2 / target", "1 / target", "factor of two"),
    Slip("least_pilot", " - 1 / fading_var", "", "before any pilot"),
    Slip("link_mse", "2 * head_link_var", "head_link_var", "the noise is complex"),
    Slip("link_mse", "error_var * head_power + ", "", "true channel"),
    Slip("link_mse", "error_var * head_power", "error_var", "multiplies the signal"),
    Slip("link_mse", "np.abs(channel_estimate)", "channel_estimate", "complex result"),
]
