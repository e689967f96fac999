"""The statsmodels model classes, and their names."""

from typing import Any

from .._input.options import choose
from .automatic import Auto
from .base import Estimator
from .mnwm import MNWM
from .qml import QML
from .qmttl import QMTTL
from .rivals import PQML, WLQML, LogLAD

__all__ = ["MNWM", "PQML", "QML", "QMTTL", "WLQML", "Auto", "LogLAD", "read_estimator"]

_BY_NAME = {cls.__name__.lower(): cls for cls in (QMTTL, MNWM, QML, LogLAD, WLQML, PQML, Auto)}


def read_estimator(estimator: Any) -> type[Estimator]:
    """An estimator class from its name or itself."""
    if isinstance(estimator, type) and issubclass(estimator, Estimator):
        return estimator
    return _BY_NAME[choose("estimator", estimator, _BY_NAME)]
