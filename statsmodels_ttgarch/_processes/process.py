"""A mean, a variance model and a cap together: the process that generates the returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .._compiler.symbolic import Value, clip, sqrt, where
from .._input.options import number_between
from .._limits import MAX_REGRESSORS, within_limit
from .._typing import Array
from .mean import Mean
from .variance.base import LaggedModel, Params, Shocks, VarianceModel
from .variance.component import Component, SizeAndFall


@dataclass(frozen=True)
class Process:
    """Parameters are the mean's, the variance model's, then those of the variance regressors.

    `carried` is the variance model's state between periods. `news` says what enters the recursion
    in place of the residual: the "range", the whole of the "bars", or a "realised" variance.
    """

    mean: Mean
    vol: VarianceModel
    k_exog: int = 0
    k_exog_vol: int = 0
    cap: float | None = None
    news: str | None = None

    @classmethod
    def checked(
        cls,
        mean: Mean,
        vol: VarianceModel,
        k_exog: int,
        k_exog_vol: int,
        cap: Any,
        news: str | None = None,
    ) -> "Process":
        """A process from the user's options."""
        within_limit("The number of regressors", k_exog + k_exog_vol, MAX_REGRESSORS)
        if mean.premium == 0 and not mean.constant:
            raise ValueError(
                "InMean('log') depends on the data's units unless the mean has a constant."
            )
        cap = None if cap is None else number_between("cap", cap, 1)
        if news is not None and not vol.takes_news:
            raise ValueError(f"{vol.name} does not respond to news. Use vol='garch' or 'gjr'.")
        if news is not None and type(vol) is Component:
            vol = SizeAndFall()
        process = cls(mean, vol, k_exog, k_exog_vol, cap, news)
        # These hold no data of the user's, and equal ones behave alike.
        ours = type(vol).__module__.startswith(__package__)
        return _shared(process) if ours and isinstance(vol, LaggedModel | Component) else process

    def names(
        self,
        series: str,
        exog: Sequence[str],
        exog_vol: Sequence[str],
        intercept: str | None,
        shape: Sequence[str],
    ) -> list[str]:
        """All parameter names. Where two models would share one, the later is told apart."""
        own = self._own_names
        names = (
            self.mean.names(series, exog, intercept, "ma" if "theta[1]" in own else "theta") + own
        )
        names += [f"{name}_vol" if name in names else name for name in exog_vol] + list(shape)
        if len(set(names)) < len(names):
            repeated = next(name for name in names if names.count(name) > 1)
            raise ValueError(f"Two parameters would be called {repeated!r}. Rename that column.")
        return names

    @cached_property
    def _own_names(self) -> list[str]:
        return self.vol.parameter_names()

    @cached_property
    def k_regressors(self) -> int:
        """Lag and exog columns."""
        return len(self.mean.windows) + self.k_exog

    @cached_property
    def k_linear(self) -> int:
        """The leading parameters, in which the mean is linear."""
        return self.mean.constant + self.k_regressors

    @cached_property
    def k_mean(self) -> int:
        return self.k_linear + self.mean.ma + self.mean.k_premium

    @cached_property
    def k_params(self) -> int:
        return self.k_mean + self.vol.num_params + self.k_exog_vol

    @cached_property
    def k_location(self) -> int:
        """The leading parameters, which move the conditional mean."""
        return self.k_mean if self.mean.premium is None else self.k_params

    @cached_property
    def k_news(self) -> int:
        """How many series of news there are: none, one with a sign, or the size and the fall."""
        if self.news is None:
            return 0
        return 2 if isinstance(self.vol, SizeAndFall) else 1

    @cached_property
    def k_backcasts(self) -> int:
        return len(self.vol.backcast_decays())

    @cached_property
    def vol_slice(self) -> slice:
        return slice(self.k_mean, self.k_mean + self.vol.num_params)

    def settings(self, unit: float) -> list[float]:
        """Known numbers of the recursion, for data divided by `unit`. The cap comes last."""
        return [*self.vol.settings(unit), *([] if self.cap is None else [self.cap])]

    def split(
        self, params: Any, settings: Sequence[Value] | None = None
    ) -> tuple[Any, list[Value], Any]:
        """Mean parameters, the variance model's with its settings, and regressor loadings."""
        known = self.settings(1.0) if settings is None else settings
        own = [*params[self.vol_slice], *known]
        return params[: self.k_mean], own, params[self.vol_slice.stop : self.k_params]

    def capped(
        self, p: list[Value], residual: Value, variance: Value, news: Sequence[Value] = ()
    ) -> Value:
        """What enters the recursion: the residual or the news, or a list of size and fall.

        Where a process with news is given none, the residual stands in for it.
        """
        if self.k_news == 2 and not len(news):
            news = [abs(residual), where(residual < 0, -residual, 0.0)]
        entering = list(news) if len(news) else [residual]
        if self.cap is not None:
            limit = p[-1] * sqrt(variance)
            entering = [clip(value, -limit, limit) for value in entering]
        return entering if self.k_news == 2 else entering[0]

    def advance(
        self,
        p: list[Value],
        carried: list[Value],
        residual: Value,
        variance: Value,
        level: Value,
        news: Sequence[Value] = (),
    ) -> list[Value]:
        """The state after one more period."""
        e = self.capped(p, residual, variance, news)
        return list(self.vol.next_state(p, carried, e, variance, level))

    def presample(self, p: list[Value], backcasts: Params | None) -> list[Value]:
        """The state before the first period; with no backcasts, a past that adds nothing."""
        if backcasts is None:
            return [self.vol.empty_past(p)] * self.vol.order
        return list(self.vol.first_state(p, backcasts))

    def news_impact(
        self, params: Array, residuals: Array, shocks: Shocks, variance: float, offset: float
    ) -> Array:
        """The variance that follows each residual, when the past is at `variance`."""
        p = self.split(params)[1]
        level = self.vol.level_after(p, self.capped(p, residuals, variance), variance, shocks)
        return self.vol.to_variance(p, level + offset + np.zeros_like(residuals))

    def persistence(self, params: Array, shocks: Shocks, variance: float) -> float:
        """The share of a rise in the level that is expected to last."""
        with np.errstate(all="ignore"):
            slope = self.vol.persistence(self.split(params)[1], shocks, variance)
        return np.inf if np.isnan(slope) else slope  # the shocks lack a moment that the model needs

    def long_run_variance(
        self, params: Array, shocks: Shocks, variance: float, offset: float
    ) -> float:
        """The variance at which the expected level stays put, searching from `variance`."""
        p = self.split(params)[1]
        vol = self.vol
        for _ in range(50):  # one Newton step is exact for all but a custom model
            level = vol.to_level(p, variance)
            slope = self.persistence(params, shocks, variance)
            if not slope < 1 - 1e-9:
                return np.inf
            if not (vol.has_floor or offset):
                return 0.0
            settled = vol.settled_level(p, shocks, variance, offset, slope)
            if not vol.logarithmic and settled <= 0:
                settled = 0.1 * level
            previous = variance
            variance = float(vol.to_variance(p, settled))
            if not 0 < variance < np.inf or abs(variance - previous) <= 1e-10 * variance:
                break
        return variance

    def rescale(self, params: Array, factor: float) -> Array:
        """The parameters for the data times `factor`. Distribution parameters pass through."""
        scaled = params.copy()
        own = params[self.vol_slice]
        scaled[: self.k_mean] = self.mean.rescale(params[: self.k_mean], factor)
        scaled[self.vol_slice] = self.vol.rescale(own, factor)
        scaled[self.vol_slice.stop : self.k_params] *= factor ** self.vol.level_power(own)
        return scaled

    @cached_property
    def unit_powers(self) -> Array | None:
        """Each parameter's power of the data's unit, if `rescale` is no more than that."""
        trials = 0.3 + np.arange(self.k_params) / self.k_params + np.array([[0.0], [0.4]])
        with np.errstate(invalid="ignore"):
            one, other = (
                np.log(self.rescale(p, f) / p) / np.log(f) for p, f in zip(trials, (0.5, 0.9))
            )
        return one.round(12) if np.abs(one - other).max(initial=0) < 1e-12 else None

    @cached_property
    def starts(self) -> Array:
        """The variance model's starts, a row each, with the other parameters at zero."""
        own = self.vol.all_starts()
        starts = np.zeros((len(own), self.k_params))
        starts[:, self.vol_slice] = own
        return starts

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """Lower and upper bounds, for data of unit scale."""
        free = (-np.inf, np.inf)
        pairs = [free] * self.k_mean + self.vol.bounds()
        pairs += [free if self.vol.logarithmic else (0.0, np.inf)] * self.k_exog_vol
        if self.mean.ma == 1:
            pairs[self.k_linear] = (-0.9999, 0.9999)
        lower, upper = np.array(pairs).reshape(-1, 2).T.copy()
        return lower, upper


@lru_cache(maxsize=64)
def _shared(process: Process) -> Process:
    """One object for each specification, so that what it caches serves every fit."""
    return process
