"""The fits of a backtest, and the forecasts that each gives until the next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._estimators.recipe import reason
from .._fitting.estimate import estimate
from .._fitting.filtered import Filtered
from .._fitting.fit import Fit
from .._fitting.method import Method
from .._fitting.options import Options
from .._fitting.problem import Problem
from .._results.shock_laws import shock_law
from .._typing import Array


class Refit(NamedTuple):
    fit: Fit | None
    reason: str
    forecasts: Array | None = None


@dataclass(frozen=True, eq=False)
class Plan:
    """The problem's sample ends with a placeholder for the period after the data."""

    problem: Problem
    method: Method
    options: Options
    window: int
    every: int
    expanding: bool
    warm: bool
    levels: tuple[float, ...]
    risk_method: str

    def _problem(self, origin: int, ahead: int = 0) -> Problem:
        start = 0 if self.expanding else origin - self.window
        return self.problem.on(self.problem.sample.part(start, origin + ahead)).bare()

    def _forecasts(self, filtered: Filtered, origin: int) -> Array:
        """Mean, volatility, then VaR and ES at each level, for the periods from `origin` on."""
        longer = filtered.continued(self._problem(origin, self.every)).checked()
        law, new = shock_law(filtered, self.risk_method), slice(filtered.problem.nobs, None)
        mean, sd = longer.mean[new], np.sqrt(longer.run.variance[new])
        losses = [-mean - shock * sd for level in self.levels for shock in law.lower_tail(level)]
        return np.column_stack([mean, longer.volatility[new], *losses])

    def chain(self, origins: Sequence[int]) -> list[Refit]:
        refits, start = [], None
        for origin in origins:
            try:
                problem = self._problem(origin)
                fit = estimate(problem, self.method, self.options, start)
                if start is not None and (fit.reason or fit.outcome.unidentified):
                    fit = estimate(problem, self.method, self.options)
                forecasts = None if fit.reason else self._forecasts(Filtered(problem, fit), origin)
                refits.append(Refit(fit, fit.reason, forecasts))
                sound = not (fit.reason or fit.outcome.unidentified)
                start = fit.params if self.warm and sound else None
            except ValueError as error:
                refits.append(Refit(None, reason(error)))
        return refits

    def with_old_parameters(self, fit: Fit | None, origin: int) -> Array | None:
        if fit is None:
            return None
        problem = self._problem(origin)
        footing = replace(fit.footing, linear_mean=problem.linear_mean)
        try:
            return self._forecasts(Filtered(problem, replace(fit, footing=footing)), origin)
        except ValueError:
            return None
