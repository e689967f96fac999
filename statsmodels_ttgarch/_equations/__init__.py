"""The estimating equations of each estimator, the likelihood, and the sandwich covariance."""
