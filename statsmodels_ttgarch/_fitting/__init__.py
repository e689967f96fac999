"""Criteria, the solver and the covariance: arrays in, arrays out."""
