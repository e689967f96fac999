"""Measures of heavy tails, in place of ``arch.univariate.diagnostics``."""

from .._arch.tail_measures import excess_kurtosis, hill_estimator, var_ratio

__all__ = ["excess_kurtosis", "hill_estimator", "var_ratio"]
