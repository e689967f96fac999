"""arch's class interface: import from here in place of ``arch.univariate``."""

from . import base as base
from .distribution import Distribution, GeneralizedError, Normal, SkewStudent, StudentsT
from .mean import ARX, HARX, LS, ARCHInMean, ConstantMean, MAMean, ZeroMean, arch_model
from .volatility import (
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
    "ARX",
    "EGARCH",
    "FIAPARCH",
    "FIGARCH",
    "GARCH",
    "HARCH",
    "HARX",
    "LS",
    "NGARCH",
    "ARCHInMean",
    "ConstantMean",
    "ConstantVariance",
    "Distribution",
    "EWMAVariance",
    "FixedVariance",
    "GeneralizedError",
    "MAMean",
    "MIDASHyperbolic",
    "Normal",
    "RiskMetrics2006",
    "SkewStudent",
    "StudentsT",
    "ZeroMean",
    "arch_model",
]
