"""The variance models, and their names."""

from collections.abc import Callable
from typing import Any

from ..._input.options import choose
from .aparch import APARCH
from .base import VarianceModel
from .custom import CustomVariance
from .egarch import EGARCH
from .fixed import FixedVariance
from .garch import ARCH, GARCH, GJR, TARCH, ConstantVariance
from .quadratic import AGARCH, NAGARCH, QGARCH, VGARCH
from .smooth_transition import STGARCH
from .state import StateModel
from .weighted import WeightedModel

__all__ = [
    "AGARCH",
    "APARCH",
    "ARCH",
    "BY_NAME",
    "EGARCH",
    "GARCH",
    "GJR",
    "NAGARCH",
    "QGARCH",
    "STGARCH",
    "TARCH",
    "VGARCH",
    "ConstantVariance",
    "CustomVariance",
    "FixedVariance",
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
    "constant": ConstantVariance,
}


def read_variance(vol: Any) -> VarianceModel:
    """A variance model from its name or itself."""
    if isinstance(vol, type):
        raise TypeError(f"vol needs an instance: write {vol.__name__}().")
    return vol if isinstance(vol, VarianceModel) else BY_NAME[choose("vol", vol, BY_NAME)]()
