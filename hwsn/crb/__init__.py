"""The Bayesian Cramér-Rao bound, the density behind it, and the estimator that it bounds."""
