"""arch's class interface: import from here in place of ``arch.univariate``."""

from typing import Any

from .._arch import volatility as _volatility
from .._arch.distributions import (
    Distribution,
    GeneralizedError,
    Normal,
    SkewStudent,
    StudentsT,
)
from .._arch.models import (
    ARX,
    HARX,
    LS,
    ARCHInMean,
    ConstantMean,
    MAMean,
    ZeroMean,
    arch_model,
)
from .._arch.volatility import APARCH
from .._processes.variance import ARCH, EGARCH, GARCH, ConstantVariance
from .._processes.variance import NAGARCH as NGARCH

__all__ = [
    "APARCH",
    "ARCH",
    "ARX",
    "EGARCH",
    "GARCH",
    "HARX",
    "LS",
    "NGARCH",
    "ARCHInMean",
    "ConstantMean",
    "ConstantVariance",
    "Distribution",
    "GeneralizedError",
    "MAMean",
    "Normal",
    "SkewStudent",
    "StudentsT",
    "ZeroMean",
    "arch_model",
]


def __getattr__(name: str) -> Any:
    """A model that only arch has can be imported, and is refused by name when it is used."""
    if name not in _volatility.LACKING:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def refuse(*args: Any, **kwargs: Any) -> Any:
        raise _volatility.lacking(name)

    return refuse
