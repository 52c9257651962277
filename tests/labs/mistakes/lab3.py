from tests.labs.mistakes import Slip

MISTAKES = [
    Slip(
        "centralised_mse", "total = 1 / source_var", "total = 0", "prior's information is missing"
    ),
    Slip("centralised_mse", "1 / source_var", "source_var", "reciprocal of its variance"),
    Slip("centralised_mse", "np.linalg.inv(cov)", "(1 / cov)", "matrix inverse"),
    Slip("centralised_mse", "np.linalg.inv(cov)", "(1 / np.diag(cov))", "correlation"),
    Slip("centralised_mse", "1 / source_var", "len(observation_covs) / source_var", "one prior"),
    Slip("centralised_mse", "1 / source_var", "1", "Use `source_var`"),
    Slip("centralised_mse", ".sum()", ".trace()", "only its diagonal"),
    Slip("network_mse", "2 * head_link_var", "head_link_var", "the noise is complex"),
    Slip("network_mse", "error_var * head_power + ", "", "error is missing"),
    Slip("network_mse", "axis=-1", "axis=0", "its axis"),
    Slip("network_mse", "source_var * information", "information", "appears twice"),
    Slip("ideal_mses", "np.abs(channel) ** 2", "np.abs(channel)", "squared size"),
    Slip("ideal_mses", "return known, clean", "return clean, known", "That is D2"),
    Slip("ideal_mses", "network_mse(raw", "network_mse(held", "D1 again"),
    Slip("fisher_information", "source), grid)", "source))", "spacing"),
    Slip("fisher_information", "score**2", "score", "Square it"),
    Slip("fisher_information", "np.log(above / below)", "(above - below)", "logarithm"),
    Slip("fisher_information", "(2 * step)", "step", "two steps"),
    Slip("fisher_information", " * density(grid, source)", "", "weight the result"),
    Slip("bayesian_bound", " / weights.sum()", "", "add up to 1"),
    Slip("bayesian_bound", "np.sqrt(source_var)", "source_var", "not the variance"),
    Slip("bayesian_bound", "information(node)", "information(0.0)", "average it"),
    Slip("bayesian_bound", "hermite_e.hermegauss", "hermite.hermgauss", "unit Gaussian"),
    Slip(
        "bayesian_bound",
        "[information(node) for node in np.sqrt(source_var) * nodes]",
        "information(np.sqrt(source_var) * nodes)",
        "one number at a time",
    ),
    Slip("bayesian_bound", "1 / source_var + ", "", "prior's information is missing"),
]
