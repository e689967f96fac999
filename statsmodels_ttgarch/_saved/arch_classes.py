"""The classes of arch's interface that saved state may name."""

from typing import Any

from .._arch import base as arch_base
from .._arch import distributions as arch_laws
from .._arch import models, results, volatility

ARCH_HOMES: dict[Any, str] = {
    arch_base: "ARCHModel",
    arch_laws: "Distribution Normal StudentsT SkewStudent GeneralizedError",
    models: "ZeroMean ConstantMean HARX ARX LS ARCHInMean MAMean",
    results: "ARCHModelFixedResult ARCHModelResult",
    volatility: "APARCH ARCH EGARCH FIAPARCH FIGARCH GARCH GJR HARCH NGARCH TARCH ConstantVariance "
    "EWMAVariance FixedVariance MIDASHyperbolic RiskMetrics2006 VolatilityProcess",
}
