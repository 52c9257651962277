"""The estimator at the fusion centre and its mean squared error."""
