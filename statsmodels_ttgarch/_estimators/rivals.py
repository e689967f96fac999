"""The robust estimators that the paper compares with. Each fixes the level in its own way."""

from dataclasses import replace
from typing import Any, ClassVar

from .._criteria.densities import Laplace, LogDeviation, PowerLaw
from .._criteria.trimming import Trimming, read_trim, settled
from .._fitting.method import Method
from .._input.options import choose, number_between
from .likelihood_model import LikelihoodEstimator

_PQMTTL_RATIOS = {"strong": 9, "weak": 5, "symmetric": 1}


class _Rival(LikelihoodEstimator):
    _own_options: ClassVar[tuple[str, ...]] = ("level",)

    def __init__(
        self, endog: Any, exog: Any = None, *, level: str | None = None, **options: Any
    ) -> None:
        self.level = _read_level(level)
        self._specify(endog, exog, options)
        problem = self._problem
        if problem.constraints.variance_targeting or not problem.process.vol.scales_freely:
            self.level = self.level or "tail"  # its parameters could not absorb another level
        if self._problem.distribution.names:
            label = self._method().label
            raise ValueError(f"{label} has a criterion of its own, so dist must be 'normal'.")


def _read_level(level: Any) -> str | None:
    return None if level is None else choose("level", level, ("tail", "mean"))


class LogLAD(_Rival):
    """Peng and Yao's (2003) least absolute deviations of ln z^2.

    Its own level condition is that the median of z^2 is 1. A mean is fitted as a median.

    Parameters
    ----------
    endog, exog, **options
        As for `QMTTL`, without `trim`.
    level : {"tail", "mean"}, optional
        Put the fit on the unit-variance scale by this rule.
    """

    def _own_method(self) -> Method:
        return Method("LogLAD", LogDeviation(), self.level)


class WLQML(_Rival):
    """Zhu and Ling's (2011) weighted Laplace QML.

    Its own level condition is ``E|z| = 1``. A mean is fitted as a median.

    Parameters
    ----------
    endog, exog, **options
        As for `QMTTL`, without `trim`.
    level : {"tail", "mean"}, optional
        Put the fit on the unit-variance scale by this rule.
    """

    def _own_method(self) -> Method:
        return Method("WLQML", Laplace(), self.level, self_weighted=True)


class PQML(_Rival):
    """Berkes and Horvath's (2004) power-law QML; with `trim`, the paper's PQMTTL.

    Its own level condition is ``E[|z| / (1 + |z|)] = 1 / index``. A mean is fitted as a
    weighted median.

    Parameters
    ----------
    endog, exog, **options
        As for `QMTTL`.
    index : float
        The quasi-density is ``(1 + |z|) ** -index``. It must be above 1.
    trim : {"strong", "weak", "symmetric", "auto"} or Trimming, optional
        The presets trim 9, 5 and 1 small terms for each large one. By default none are trimmed.
    level : {"tail", "mean"}, optional
        Put the fit on the unit-variance scale by this rule.
    """

    _own_options = ("index", "trim", "level")

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        index: float = 3.5,
        trim: str | Trimming | None = None,
        level: str | None = None,
        **options: Any,
    ) -> None:
        self.index = number_between("index", index, 1)
        self.trim = read_trim(trim, _read_level(level))
        super().__init__(endog, exog, level=level, **options)

    def _own_method(self) -> Method:
        trimming = settled(self.trim, _PQMTTL_RATIOS)
        trims = self.trim is not None
        # The paper's PQMTTL has no trimming by the lagged return.
        trimming = replace(trimming, k_lag=trimming.k_lag or 0)
        label = "PQMTTL" if trims else "PQML"
        density = PowerLaw(self.index)
        return Method(label, density, self.level, trimming, trims, self.trim == "auto")
