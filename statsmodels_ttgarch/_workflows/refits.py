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
from .._results.caveats import UNSTABLE, drops_suspects
from .._results.shock_laws import shock_law
from .._typing import Array
from .plausibility import Plausible, stand_in


class Block(NamedTuple):
    """Mean, volatility, then VaR and ES at each level, for the periods until the next refit.

    `suspects` are positions in the whole sample. `effect` is the largest ratio by which they
    change a figure, where that was asked.
    """

    values: Array
    replaced: int
    suspects: Array
    effect: float


class Refit(NamedTuple):
    """One fit, why it cannot be used, and otherwise its forecasts."""

    fit: Fit | None
    reason: str
    block: Block | None = None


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
    suspects: str | None

    def chain(self, origins: Sequence[int]) -> list[Refit]:
        """Refit at each origin in turn."""
        refits, start = [], None
        for origin in origins:
            try:
                filtered, why = self._fitted(origin, start)
                if start is not None and (why or filtered.fit.outcome.unidentified):
                    filtered, why = self._fitted(origin, None)
                fit = filtered.fit
                refits.append(Refit(fit, why, None if why else self._block(filtered, origin)))
                start = fit.params if self.warm and not (why or fit.outcome.unidentified) else None
            except ValueError as error:
                refits.append(Refit(None, reason(error)))
        return refits

    def with_old_parameters(self, fit: Fit | None, origin: int) -> Block | None:
        """The forecasts of an earlier fit, run over the window that ends at `origin`."""
        if fit is None:
            return None
        problem = self._problem(origin)
        footing = replace(fit.footing, linear_mean=problem.linear_mean)
        given = Fit.given(fit.params, fit.method, footing, problem.nobs)
        try:
            return self._block(Filtered(problem, given), origin)
        except ValueError:
            return None

    def _first(self, origin: int) -> int:
        return 0 if self.expanding else origin - self.window

    def _problem(self, origin: int, ahead: int = 0) -> Problem:
        return self.problem.on(self.problem.sample.part(self._first(origin), origin + ahead)).bare()

    def _fitted(self, origin: int, start: Array | None) -> tuple[Filtered, str]:
        problem = self._problem(origin)
        filtered = Filtered(problem, estimate(problem, self.method, self.options, start))
        return filtered, filtered.fit.reason or UNSTABLE * (not filtered.forgets)

    def _block(self, filtered: Filtered, origin: int) -> Block:
        capped = filtered.process.cap is not None
        drop = drops_suspects(filtered.process.cap, self.suspects)
        with np.errstate(all="ignore"):
            longer = filtered.continued(self._problem(origin, self.every))
            plausible = self._plausible(filtered.problem, longer)
            values, replaced = self._forecasts(filtered, longer, plausible, drop)
            old, effect = filtered.suspects.positions, 1.0
            new = longer.suspects.positions[longer.suspects.positions >= filtered.problem.nobs]
            if (old.size or new.size) and not capped and self.suspects != "keep":
                calm = filtered.without_suspects if old.size else filtered
                later = calm.continued(longer.without_suspects.problem)
                ratios = values / self._forecasts(calm, later, plausible, True)[0]
                effect = float(np.nan_to_num(np.abs(ratios[:, 1:]), nan=1.0, posinf=1.0).max())
        offset = self._first(origin) + filtered.process.mean.max_lag
        return Block(values, replaced, np.append(old, new) + offset, effect)

    def _plausible(self, window: Problem, longer: Filtered) -> Plausible:
        plausible = Plausible.from_average(window, longer)
        if (plain := stand_in(window)) is None:
            return plausible
        try:
            fit = estimate(plain, self.method, self.options)
        except ValueError:
            return plausible
        volatility = Filtered(plain, fit).continued(plain.on(longer.problem.sample)).volatility
        return plausible if fit.reason else plausible.near(volatility[window.nobs :])

    def _forecasts(
        self, filtered: Filtered, longer: Filtered, plausible: Plausible, drop: bool
    ) -> tuple[Array, int]:
        """A block's values, and how many of its volatilities had to be replaced."""
        window, new = filtered.problem, slice(filtered.problem.nobs, None)
        mean, volatility = longer.mean[new], longer.volatility[new]
        absurd = ~plausible.holds(volatility)
        volatility = np.where(absurd, plausible.fallback, volatility)
        if filtered.process.mean.premium is not None:
            mean = np.where(absurd, np.median(window.sample.y), mean)
        law, sd = shock_law(filtered, self.risk_method, drop), volatility / filtered.scale
        if not np.isfinite(filtered.shocks).all():
            raise ValueError("The variance is not positive and finite throughout the window.")
        losses = [-mean - shock * sd for level in self.levels for shock in law.lower_tail(level)]
        return np.column_stack([mean, volatility, *losses]), int(absurd.sum())
