"""Our variance models under arch's names, and arch's own objects read as ours."""

import dataclasses
import math
from typing import Any

import numpy as np
from statsmodels.tools.sm_exceptions import ValueWarning

from .._input.options import WrongType
from .._processes import variance as models
from .._processes.variance import VarianceModel
from .._processes.variance.base import Bounds
from .._typing import Array
from .._values import assembled
from . import arguments, overrides
from .alerts import alert
from .building_blocks import VolatilityProcess
from .simulation import NO_SIMULATION


class ConstantVariance(VolatilityProcess, models.ConstantVariance):
    """A variance that does not change."""

    def backcast(self, resids: Any) -> float:
        return float(arguments.residuals(resids).var())

    def starting_values(self, resids: Any) -> Array:
        return arguments.residuals(resids).var(keepdims=True)


class GARCH(VolatilityProcess, models.GARCH):
    """`statsmodels_ttgarch.GARCH` with arch's methods."""


class ARCH(GARCH, models.ARCH):
    """`statsmodels_ttgarch.ARCH` with arch's methods."""


class GJR(GARCH, models.GJR):
    """`statsmodels_ttgarch.GJR` with arch's methods."""


class TARCH(GARCH, models.TARCH):
    """`statsmodels_ttgarch.TARCH` with arch's methods."""


class EGARCH(VolatilityProcess, models.EGARCH):
    """`statsmodels_ttgarch.EGARCH` with arch's methods."""


class APARCH(VolatilityProcess, models.APARCH):
    """`statsmodels_ttgarch.APARCH` with arch's methods."""


class NGARCH(VolatilityProcess, models.NAGARCH):
    """`statsmodels_ttgarch.NAGARCH` with arch's methods."""

    def __init__(self, p: int = 1, o: int = 1, q: int = 1) -> None:
        super().__init__(p, o, q)
        if not self.o:
            alert("With o=0 no shock is shifted, so this is plain GARCH. Use o=1.", ValueWarning)


class FIGARCH(VolatilityProcess, models.FIGARCH):
    """`statsmodels_ttgarch.FIGARCH` with arch's methods."""


class FIAPARCH(VolatilityProcess, models.FIAPARCH):
    """`statsmodels_ttgarch.FIAPARCH` with arch's methods."""


class HARCH(VolatilityProcess, models.HARCH):
    """`statsmodels_ttgarch.HARCH` with arch's methods."""


class MIDASHyperbolic(VolatilityProcess, models.MIDASHyperbolic):
    """`statsmodels_ttgarch.MIDASHyperbolic` with arch's methods."""


class EWMAVariance(VolatilityProcess, models.EWMAVariance):
    """`statsmodels_ttgarch.EWMAVariance` with arch's methods."""

    def starting_values(self, resids: Any) -> Array:
        arguments.residuals(resids)
        return np.array(self.starts()[0])


class RiskMetrics2006(VolatilityProcess, models.RiskMetrics2006):
    """`statsmodels_ttgarch.RiskMetrics2006` with arch's methods."""


class FixedVariance(VolatilityProcess, models.FixedVariance):
    """`statsmodels_ttgarch.FixedVariance` with arch's methods, which use it from `start` on."""

    def _over(self, resids: Array) -> VarianceModel:
        return models.FixedVariance(self.variance[self.start :], self.unit_scale)

    def _standardised(self, resids: Any) -> Array:
        resids = arguments.residuals(resids)
        return resids / np.sqrt(self.covering(self.variance[self.start :], resids.size))

    def _within(self, variance: Array, var_bounds: Any) -> Array:
        return variance  # as in arch, since there is no recursion to run away

    def simulate(self, *args: Any, **options: Any) -> tuple[Array, Array]:
        raise NotImplementedError(NO_SIMULATION)

    def backcast(self, resids: Any) -> float:
        return 1.0

    def bounds(self, resids: Any = None) -> Bounds:
        return super().bounds(None if resids is None else self._standardised(resids))

    def starting_values(self, resids: Any) -> Array:
        return self._standardised(resids).var(keepdims=True)[: self.num_params]


_FACES: tuple[Any, ...] = (
    *(ConstantVariance, GARCH, ARCH, GJR, TARCH, EGARCH, APARCH, NGARCH, FIGARCH, FIAPARCH),
    *(HARCH, MIDASHyperbolic, EWMAVariance, RiskMetrics2006, FixedVariance),
)
_BY_MODEL = {face.__bases__[-1]: face for face in _FACES}
_BY_NAME = {face.__name__: face for face in _FACES}


def with_blocks(vol: Any) -> VarianceModel:
    """What a model holds as its `volatility`: ours with arch's methods, or arch's own."""
    if type(vol) in _BY_MODEL:
        fields = {field.name: getattr(vol, field.name) for field in dataclasses.fields(vol)}
        return assembled(_BY_MODEL[type(vol)], fields)
    if isinstance(vol, VarianceModel) or overrides.archs_class(vol) in _BY_NAME:
        return vol
    if overrides.archs_class(vol) == VolatilityProcess.__name__:
        raise NotImplementedError(
            f"{type(vol).__name__} has a recursion of its own, which cannot be differentiated "
            "here. State it with CustomVariance or statsmodels_ttgarch.extending."
        )
    raise WrongType(f"volatility must be a variance model, such as GARCH(), not {vol!r}.")


def as_ours(vol: Any) -> VarianceModel:
    """Our model with the settings of one of arch's objects; any other as it is."""
    if isinstance(vol, VarianceModel):
        return vol
    face = _BY_NAME[overrides.archs_class(vol)]
    if face is FixedVariance:  # arch has no public name for the values
        return FixedVariance(vars(vol)["_variance"], not vol.num_params)
    if face is MIDASHyperbolic:
        return MIDASHyperbolic(vol.m, "gamma" in vol.parameter_names())
    names = ["p"] if face is ARCH else [field.name for field in dataclasses.fields(face)]
    settings = {name: getattr(vol, name) for name in names if hasattr(vol, name)}
    if math.isnan(settings.get("delta") or 0):
        settings["delta"] = None
    return face(**settings)


def recursion_of(vol: Any) -> VarianceModel:
    """The model to filter with. Overrides that it would pass by are refused."""
    ours = as_ours(vol)
    if ours is not vol or isinstance(ours, VolatilityProcess):
        overrides.refuse_overrides(
            vol,
            overrides.FILTERING,
            "State a recursion of your own with CustomVariance or statsmodels_ttgarch.extending.",
        )
    return ours.recursion() if isinstance(ours, VolatilityProcess) else ours
