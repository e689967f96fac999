"""The pieces for writing a variance model. The functions take floats, arrays or symbols alike."""

from ._compiler.symbolic import clip, exp, log, sqrt, tanh, where
from ._processes.variance.base import FREE, POSITIVE, UNIT, LaggedModel, VarianceModel
from ._processes.variance.state import StateModel

__all__ = [
    "FREE",
    "POSITIVE",
    "UNIT",
    "LaggedModel",
    "StateModel",
    "VarianceModel",
    "clip",
    "exp",
    "log",
    "sqrt",
    "tanh",
    "where",
]
