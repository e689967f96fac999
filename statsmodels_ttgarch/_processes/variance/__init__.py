"""The variance models, and their names."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from ..._input.options import choose
from .aparch import APARCH
from .base import VarianceModel
from .component import Component
from .custom import CustomVariance
from .egarch import EGARCH
from .ewma import EWMAVariance, RiskMetrics2006
from .fixed import FixedVariance
from .fractional import FIAPARCH, FIGARCH
from .garch import ARCH, GARCH, GJR, TARCH, ConstantVariance
from .quadratic import AGARCH, NAGARCH, QGARCH, VGARCH
from .smooth_transition import STGARCH
from .state import StateModel
from .weighted import WeightedModel
from .windows import HARCH, MIDASHyperbolic

__all__ = [
    "AGARCH",
    "APARCH",
    "ARCH",
    "BY_NAME",
    "EGARCH",
    "FIAPARCH",
    "FIGARCH",
    "GARCH",
    "GJR",
    "HARCH",
    "NAGARCH",
    "QGARCH",
    "STGARCH",
    "TARCH",
    "VGARCH",
    "Component",
    "ConstantVariance",
    "CustomVariance",
    "EWMAVariance",
    "FixedVariance",
    "MIDASHyperbolic",
    "RiskMetrics2006",
    "StateModel",
    "VarianceModel",
    "WeightedModel",
    "read_variance",
]

BY_NAME: dict[str, Callable[..., VarianceModel]] = {
    "garch": GARCH,
    "arch": ARCH,
    "gjr": GJR,
    "tarch": TARCH,
    "aparch": APARCH,
    "egarch": EGARCH,
    "agarch": AGARCH,
    "qgarch": QGARCH,
    "nagarch": NAGARCH,
    "ngarch": NAGARCH,
    "vgarch": VGARCH,
    "stgarch": STGARCH,
    "component": Component,
    "figarch": FIGARCH,
    "fiaparch": FIAPARCH,
    "harch": partial(HARCH, (1, 5, 22)),  # the class's own default, arch's, is just ARCH(1)
    "midas": MIDASHyperbolic,
    "ewma": EWMAVariance,
    "riskmetrics2006": RiskMetrics2006,
    "constant": ConstantVariance,
}


def read_variance(vol: Any) -> VarianceModel:
    """A variance model from its name or itself."""
    if isinstance(vol, type):
        raise TypeError(f"vol needs an instance: write {vol.__name__}().")
    if isinstance(vol, VarianceModel):
        return vol.unwrapped()
    return _named(choose("vol", vol, BY_NAME))


@cache
def _named(name: str) -> VarianceModel:
    return BY_NAME[name]()
