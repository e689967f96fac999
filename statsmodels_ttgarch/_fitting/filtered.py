"""A fit run over data: the only source of variances and forecast states."""

import contextlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._criteria.outliers import suspect_limit
from .._equations.equations import Equations
from .._equations.likelihood import Likelihood
from .._filtering.filter import Backcast, Filter
from .._filtering.forecast_state import ForecastState, forecast_state_of
from .._input.future import future_regressors
from .._input.options import parameter_vector
from .._input.reader import ROLES
from .._processes.news_law import NewsLaw
from .._processes.process import Process
from .._processes.shocks import CappedShocks
from .._processes.variance.base import Shocks
from .._typing import Array
from .coordinates import Coordinates
from .estimate import estimate, pilot_fit
from .fit import FilterStart, Fit
from .fit_options import FitOptions, read_backcast
from .future_news import future_news
from .method import Method
from .problem import Problem
from .stability import always_forgets, forgets
from .suspects import Suspects
from .targeting import VarianceTarget


@dataclass(frozen=True, eq=False)
class Filtered:
    """A problem, a fit and a starting state.

    `before` is h before the sample, where that is not what the fit's own rule gives. When the
    data are no longer those of the fit, `fitted_shocks`, `fitted_suspects` and `fitted_news` are
    the fit's.
    At given parameters arch forecasts from a second backcast, which `restart` then holds.
    Results saved before format 3 have `earlier_quantiles`, until they are given new data.
    """

    problem: Problem
    fit: Fit
    before: Backcast | None = None
    fitted_shocks: Array | None = None
    restart: Backcast | None = None
    fitted_suspects: Suspects | None = None
    fitted_news: NewsLaw | None = None
    earlier_quantiles: bool = False

    @classmethod
    def unfitted(cls, problem: Problem, method: Method) -> "Filtered":
        """A start for parameters yet to be `given`. A rival's scale takes a fit to find."""
        if method.has_own_scale:
            return cls(problem, estimate(problem, method, FitOptions()))
        problem.require_filterable()
        blank = np.full(len(problem.names), np.nan)
        return cls(problem, Fit.given(blank, method, FilterStart.of(problem), problem.nobs))

    @cached_property
    def process(self) -> Process:
        """The process as it is filtered."""
        return self.fit.filter_start.process(self.problem.process)

    @property
    def scale(self) -> float:
        """The standard deviation of the shocks: 1, except on a rival's own scale."""
        return self.fit.filter_start.scale

    @property
    def free_parameters(self) -> int:
        """How many were not restricted."""
        restriction = self.problem.constraints.restriction
        return self.fit.params.size - (0 if restriction is None else len(restriction[0]))

    def require_own_fit(self, what: str) -> None:
        """Refuse `what` unless the parameters were estimated, and from these very data."""
        if self.fitted_shocks is not None or not self.fit.outcome.estimated:
            raise ValueError(f"{what} needs the results of a fit, not of append, apply or filter.")

    def filter(self, unit: float = 1.0) -> Filter:
        """A new filter over the data divided by `unit`."""
        return self.fit.filter_start.filter(self.problem, unit, self.before)

    @cached_property
    def run(self) -> Filter:
        """Residuals, h and standardised residuals at the fit's parameters."""
        return self.filter().run(self.fit.params).without_slopes()

    @property
    def starting_state(self) -> Backcast:
        """The backcast that this run began from, whatever rule gave it."""
        return self.run.start

    @property
    def mean(self) -> Array:
        """The conditional mean of each period."""
        return self.run.conditional_mean(self.fit.params)

    @property
    def volatility(self) -> Array:
        """The conditional standard deviation of each period, whatever the scale of h."""
        return np.sqrt(self.run.variance) * self.scale

    @property
    def shocks(self) -> Array:
        """The standardised residuals of the estimation sample."""
        return self.run.z if self.fitted_shocks is None else self.fitted_shocks

    @cached_property
    def suspects(self) -> Suspects:
        """Those of the present data. New data are judged by the estimation sample's limit."""
        earlier = None if self.fitted_shocks is None else self.suspect_shocks
        return Suspects.of(self.problem, self.fit, self.run, earlier)

    @property
    def suspect_shocks(self) -> Suspects:
        """Those among `shocks`."""
        if self.fitted_shocks is None:
            return self.suspects
        if self.fitted_suspects is not None:
            return self.fitted_suspects
        # Saved before suspects were kept.
        sizes = np.abs(self.fitted_shocks) / self.scale
        limit = suspect_limit(sizes)
        positions = np.flatnonzero(sizes > limit)
        named = tuple(f"period {t} of the fit" for t in positions)
        return Suspects.without_evidence(positions, limit, named)

    @cached_property
    def without_suspects(self) -> "Filtered":
        """What would have come out, had each suspect been an ordinary day with no news."""
        at = self.suspects.positions
        problem = self.problem.with_returns(at + self.process.mean.max_lag, self.mean[at])
        fit = self.fit
        if self.fitted_shocks is not None:
            return replace(self, problem=problem)
        with contextlib.suppress(ValueError):
            fit = estimate(problem, fit.method, fit.options) if fit.outcome.estimated else fit
        return Filtered(problem, fit if fit.outcome.converged else self.fit)

    @cached_property
    def forgets(self) -> bool:
        """Whether the filter forgets its starting state."""
        return always_forgets(self.process) or forgets(self.run, self.fit.params)

    @cached_property
    def typical_variance(self) -> float:
        """The median of h."""
        return float(np.median(self.run.variance))

    def law(self, params: Array | None = None) -> CappedShocks:
        """The fitted distribution of the shocks, or that at other parameters."""
        shape = (self.fit.params if params is None else params)[self.process.k_params :]
        law = self.problem.distribution
        cap = self.process.cap
        return CappedShocks(law, tuple(shape.tolist()), cap, self.scale)

    @cached_property
    def news_law(self) -> NewsLaw | None:
        """The news to expect of future periods, from the estimation sample. None without news."""
        has_news = self.process.news is not None or self.fit.method.residuals_as_news
        if self.fitted_news is not None or not has_news:
            return self.fitted_news
        targeted = self.problem.constraints.variance_targeting
        target = VarianceTarget.of(self.problem, 1.0) if targeted else None
        # As from the shocks behind risk figures, errors are left out under a cap.
        capped = self.process.cap is not None
        errors = self.suspects.positions if capped else np.empty(0, dtype=np.intp)
        return future_news(self.run, self.fit.params, self.law(), target, errors)

    def driving(self, shocks: Shocks) -> Shocks:
        """The law of what enters the recursion, when the returns have these shocks."""
        return self.news_law or shocks

    def likelihood(self) -> Likelihood:
        """The untrimmed likelihood of these data, at any parameters."""
        stretch = self.problem.sample.stretched(np.ones(self.problem.nobs))
        return Likelihood(self.filter(), self.problem.distribution, self.scale, stretch)

    @cached_property
    def loglikeobs(self) -> Array:
        """Each period's log-likelihood."""
        return self.likelihood().terms(self.fit.params)

    def persistence(self, params: Array) -> float:
        """The share of a rise in variance that lasts a period, at these parameters."""
        shocks = self.driving(self.law(params))
        return self.process.persistence(params, shocks, self.typical_variance)

    @property
    def regressor_mean(self) -> Array:
        """Of each variance regressor."""
        return self.run.data.exog_vol.mean(axis=1)

    def long_run_variance(self, params: Array) -> float:
        """Where forecasts settle at these parameters, with regressors at their means."""
        process = self.process
        typical = self.typical_variance
        offset = process.split(params)[2] @ self.regressor_mean
        shocks = self.driving(self.law(params))
        with np.errstate(over="ignore"):
            settled = process.long_run_variance(params, shocks, typical, offset)
        return settled * self.scale**2

    def forecast_state(
        self, first: int, horizon: int, exog: Any = None, exog_vol: Any = None
    ) -> ForecastState:
        """From filtered period `first` on; -1 is the start of the sample."""
        sample = self.problem.sample
        origins = sample.rows[first + self.process.mean.max_lag :]
        x, v = (
            future_regressors(data, sample.columns(r).names, r, horizon, origins, sample.length)
            for r, data in zip(ROLES, self.problem.reader.future(sample, exog, exog_vol))
        )
        if not self.process.vol.logarithmic and (v < 0).any():
            raise ValueError(
                "exog_vol has negative values, which could make the variance negative."
            )
        return forecast_state_of(self.run, self.fit.params, sample.y, first, x, v, self.news_law)

    @cached_property
    def tuned_method(self) -> Method:
        """The fit's method, tuned at the pilot if nothing was estimated."""
        method = self.fit.method
        return (
            method if method.tuning else pilot_fit(self.problem, method, self.fit.filter_start)[0]
        )

    def equations(self, unit: float | None = None) -> tuple[Equations, Coordinates]:
        """The estimating equations over these data, and the coordinates that they take."""
        method = self.tuned_method
        coordinates = Coordinates.of(self.problem, method.density, self.fit.filter_start, unit)
        return method.equations(self.problem, self.filter(coordinates.unit)), coordinates

    def vector(self, params: Any) -> Array:
        """The user's parameters, in order and with a valid distribution."""
        vector = parameter_vector("params", params, self.problem.names)
        self.problem.distribution.check(vector[self.process.k_params :])
        return vector

    def at(self, params: Any) -> "Filtered":
        """The same, with other parameters in place of the estimates."""
        fit = replace(self.fit, params=self.vector(params))
        return replace(self, fit=fit, restart=None).checked()

    def given(self, params: Any, backcast: Any = None) -> "Filtered":
        """These data at parameters that count as not estimated, with another backcast if given."""
        filter_start = self.fit.filter_start
        before = self.before
        if backcast is not None:
            filter_start = replace(filter_start, backcast=read_backcast(backcast, self.process))
            before = None
        fit = Fit.given(self.vector(params), self.fit.method, filter_start, self.problem.nobs)
        return Filtered(self.problem, fit, before).checked()

    def continued(self, problem: Problem) -> "Filtered":
        """The fit over a sample that begins with this one."""
        return self._on_other_data(problem, self.fit, self.starting_state)

    def applied(self, problem: Problem) -> "Filtered":
        """The fit over another sample, from that one's own backcast."""
        fit = replace(self.fit, trimmed=self.fit.trimmed[:0])
        return self._on_other_data(problem, fit, None)

    def _on_other_data(self, problem: Problem, fit: Fit, before: Backcast | None) -> "Filtered":
        return Filtered(
            problem,
            fit,
            before,
            fitted_shocks=self.shocks,
            fitted_suspects=self.suspect_shocks,
            fitted_news=self.news_law,
        )

    def checked(self) -> "Filtered":
        """Refuse parameters and data that give no positive, finite variance."""
        self.problem.require_filterable()
        broken = ~((self.run.variance > 0) & np.isfinite(self.run.variance + self.run.z))
        if broken.any():
            raise ValueError(
                f"The variance is not positive and finite at "
                f"{self.problem.label(int(broken.argmax()))}. Check the parameters, and the units "
                "and wild values of the data; cap=5 limits the effect of those."
            )
        return self
