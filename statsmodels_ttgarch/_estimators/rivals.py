"""The robust estimators that the paper compares with. Each fixes the level in its own way."""

from typing import Any, ClassVar

from .._criteria.densities import Laplace, LogDeviation, PowerLaw, self_weights
from .._criteria.level_rule import unit_variance_scale
from .._criteria.terms import Criterion, Terms
from .._criteria.trimming import Fractiles, Trimming
from .._fitting.equations import Equations
from .._fitting.estimate import Method
from .._input.options import choose, number_between
from .._processes.distributions import Density
from .._typing import Array
from .likelihood_model import LikelihoodEstimator
from .trimming_options import TrimmedEstimator


class _Rival(LikelihoodEstimator):
    _own_options: ClassVar[tuple[str, ...]] = ("level",)
    _condition: str
    _density: Density

    def __init__(
        self, endog: Any, exog: Any = None, *, level: str | None = None, **options: Any
    ) -> None:
        self.level = None if level is None else choose("level", level, ("tail", "mean"))
        named = {
            key: options.pop(key)
            for key in ("mean", "vol", "dist", "cap", "missing")
            if key in options
        }
        self._specify(endog, exog, options=options, **named)
        if self._distribution.names:
            raise ValueError(f"{self._label} has a criterion of its own, so dist must be 'normal'.")

    def _method(self) -> Method:
        fractiles = (
            Fractiles(k_level=Trimming().fractiles(self.nobs).k2) if self.level else Fractiles()
        )
        return Method(Criterion(self._density, self.level, fractiles, trims=False))

    def _own_level_factor(self) -> float:
        if self.level is not None or self._backcast is not None:
            return 1.0
        equations = self._pilot()[0]
        z = equations.filter.z
        own = Terms(equations.criterion, z, ()).balancing_scale()
        return (own / unit_variance_scale(z)) ** 2

    def _shock_scale_of(self, z: Array) -> float:
        return unit_variance_scale(z) if self.level is None else 1.0

    def _notes(self, equations: Equations) -> list[str]:
        if self.level is not None:
            return []
        return [
            f"The level is set by {self._condition}, so h is not the variance: that is "
            f"{self._shock_scale**2:.3g} times h. level='tail' puts the fit on the "
            "variance's scale."
        ]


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

    _label, _condition, _density = "LogLAD", "median z^2 = 1", LogDeviation()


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

    _label, _condition, _density = "WLQML", "E|z| = 1", Laplace()

    def _method(self) -> Method:
        return Method(
            super()._method().criterion,
            observation_weights=self_weights(self._sample.y)[-self.nobs :],
        )


class PQML(TrimmedEstimator, _Rival):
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
    _ratios = {"strong": 9, "weak": 5, "symmetric": 1}  # noqa: RUF012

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
        self._label = "PQML" if trim is None else "PQMTTL"
        self._condition, self._density = (
            f"E|z| / (1 + |z|) = 1 / {self.index:g}",
            PowerLaw(self.index),
        )
        super().__init__(endog, exog, level=level, **options)
        self._read_trim(trim)

    def _method(self) -> Method:
        if self.trim is None:
            return _Rival._method(self)
        fractiles = self._fractiles()
        if self._trimming.k_lag is None:  # the paper's PQMTTL has no trimming by the lagged return
            fractiles = fractiles._replace(k_lag=0)
        return Method(Criterion(self._density, self.level, fractiles), self.trim == "auto")

    def _settings(self) -> list[tuple[str, str]]:
        return [("Index:", f"{self.index:g}"), *super()._settings()]
