"""The variance models, in place of ``arch.univariate.volatility``."""

from .._arch.building_blocks import VarianceForecast, VolatilityProcess
from .._arch.volatility import (
    APARCH,
    ARCH,
    EGARCH,
    FIAPARCH,
    FIGARCH,
    GARCH,
    HARCH,
    NGARCH,
    ConstantVariance,
    EWMAVariance,
    FixedVariance,
    MIDASHyperbolic,
    RiskMetrics2006,
)

__all__ = [
    "APARCH",
    "ARCH",
    "EGARCH",
    "FIAPARCH",
    "FIGARCH",
    "GARCH",
    "HARCH",
    "NGARCH",
    "ConstantVariance",
    "EWMAVariance",
    "FixedVariance",
    "MIDASHyperbolic",
    "RiskMetrics2006",
    "VarianceForecast",
    "VolatilityProcess",
]
