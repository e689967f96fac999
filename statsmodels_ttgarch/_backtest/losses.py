"""The losses by which forecasts are ranked. Each is least, on average, at the true figures."""

import numpy as np

from .._typing import Array


def qlike(returns: Array, mean: Array, volatility: Array) -> Array:
    """ln h + e^2 / h, for the variance h and the error e."""
    variance = volatility**2
    return np.log(variance) + (returns - mean) ** 2 / variance


def quantile_loss(returns: Array, value_at_risk: Array, level: float) -> Array:
    """The pinball loss, in the unit of the returns."""
    margin = returns + value_at_risk
    return np.where(margin < 0, level - 1, level) * margin


def fissler_ziegel(returns: Array, value_at_risk: Array, shortfall: Array, level: float) -> Array:
    """((loss - VaR)^+ / level + VaR) / ES + ln ES - 1. It is NaN where the shortfall is a gain."""
    shortfall = np.where(shortfall > 0, shortfall, np.nan)
    beyond = np.maximum(-returns - value_at_risk, 0) / level
    return (beyond + value_at_risk) / shortfall + np.log(shortfall) - 1
