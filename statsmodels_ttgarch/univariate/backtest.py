"""Tests of value at risk, in place of ``arch.univariate.backtest``."""

from .._arch.coverage import (
    TrafficLightResult,
    christoffersen_conditional_coverage,
    christoffersen_independence,
    kupiec_pof,
    traffic_light,
    var_exceptions,
)

__all__ = [
    "TrafficLightResult",
    "christoffersen_conditional_coverage",
    "christoffersen_independence",
    "kupiec_pof",
    "traffic_light",
    "var_exceptions",
]
