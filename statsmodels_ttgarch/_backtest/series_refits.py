"""The fits of a backtest, and the forecasts that each gives until the next."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._estimators.spec import reason
from .._fitting.estimate import estimate, followed
from .._fitting.filtered import Filtered
from .._fitting.fit import Fit
from .._fitting.fit_options import FitOptions
from .._fitting.method import Method
from .._fitting.problem import Problem
from .._input.future import future_regressors
from .._input.sample import Regressors, Sample
from .._risk.caveats import UNSTABLE, drops_suspects
from .._risk.shock_laws import shock_law
from .._typing import Array
from .plausibility import Plausible, stand_in
from .rows import from_origin, row_from_paths, rows_from, summed_paths
from .schedule import Schedule

_FEWEST_TO_FILTER = 20
_ORDINARY = 4.0  # standard deviations
_MOST_NEW = 0.03  # the share of a window that may be new before the fit is tuned afresh
_LOOSE = 1e-2  # standard errors; a fraction of what one day changes


class Block(NamedTuple):
    """The rows that `predictions` describes, for the periods until the next refit.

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
    options: FitOptions
    design: Schedule

    def chain(self, origins: Sequence[int]) -> list[Refit]:
        """Refit at each origin in turn."""
        refits: list[Refit] = []
        start, tuned_at = None, origins[0]
        for origin in origins:
            try:
                if start is not None and (filtered := self._followed(origin, refits[-1], tuned_at)):
                    refits.append(Refit(filtered.fit, "", self._block(filtered, origin, False)))
                    start = filtered.fit.params
                    continue
                (filtered, why), tuned_at = self.fitted(origin, start), origin
                if start is not None and (why or filtered.fit.outcome.unidentified):
                    filtered, why = self.fitted(origin, None)
                fit = filtered.fit
                refits.append(Refit(fit, why, None if why else self._block(filtered, origin)))
                sound = not (why or fit.outcome.unidentified)
                start = fit.params if self.design.warm and sound else None
            except ValueError as error:
                refits.append(Refit(None, reason(error)))
        return refits

    def carried_on(
        self, origins: Sequence[int], refits: Sequence[Refit]
    ) -> Iterator[tuple[Fit | None, Refit]]:
        """The fit in use at each origin. A failed refit gets the block of the last good one."""
        last_good = None
        for origin, refit in zip(origins, refits):
            if not refit.reason:
                yield (last_good := refit.fit), refit
                continue
            fit = block = None
            with contextlib.suppress(ValueError):
                if last_good is not None:
                    filtered = self._with_old_parameters(last_good, origin)
                    fit, block = filtered.fit, self._block(filtered, origin)
            yield fit, refit._replace(block=block)

    def span(self, origin: int, ahead: int = 0) -> tuple[int, int]:
        """Where the window starts and stops in the sample, with this many later periods."""
        return self.design.first(origin), origin + ahead

    def window(self, origin: int, ahead: int = 0) -> Problem:
        """The problem on that span."""
        return self.problem.on(self.problem.sample.part(*self.span(origin, ahead))).bare()

    def fitted(self, origin: int, start: Array | None) -> tuple[Filtered, str]:
        """The fit of one window, and why it cannot be used."""
        problem = self.window(origin)
        filtered = Filtered(problem, estimate(problem, self.method, self.options, start))
        return filtered, filtered.fit.reason or UNSTABLE * (not filtered.forgets)

    def _followed(self, origin: int, last: Refit, tuned_at: int) -> Filtered | None:
        """The last fit carried forward, while its window is still nearly this one."""
        first, stop = self.span(origin)
        if last.fit is None or last.reason or origin - tuned_at > _MOST_NEW * (stop - first):
            return None
        problem = self.window(origin)
        tol = self.options.tol
        fit = followed(problem, last.fit, max(tol, _LOOSE) if tol >= FitOptions.tol else tol)
        return filtered if fit and (filtered := Filtered(problem, fit)).forgets else None

    def _with_old_parameters(self, fit: Fit, origin: int) -> Filtered:
        problem = self.window(origin)
        if problem.nobs < _FEWEST_TO_FILTER:
            raise ValueError("The window is all but empty.")
        filter_start = replace(fit.filter_start, linear_mean=problem.linear_mean)
        return Filtered(problem, Fit.given(fit.params, fit.method, filter_start, problem.nobs))

    def _block(self, filtered: Filtered, origin: int, fresh: bool = True) -> Block:
        """Unless the fit is `fresh`, the effect of its window's suspects has just been measured."""
        capped, suspects = filtered.process.cap is not None, self.design.suspects
        drop = drops_suspects(filtered.process.cap, suspects)
        with np.errstate(all="ignore"):
            longer = filtered.continued(self.window(origin, self.design.every))
            plausible = self._plausible(filtered.problem, longer)
            values, replaced = self._forecasts(filtered, longer, plausible, drop, origin)
            old, effect = filtered.suspects.positions, 1.0
            new = _new_suspects(filtered, longer)
            if ((old.size and fresh) or new.size) and not capped and suspects != "keep":
                calm = filtered.without_suspects if old.size else filtered
                later = calm.continued(longer.without_suspects.problem)
                others = self._forecasts(calm, later, plausible, True, origin)[0]
                effect = largest_ratio(values, others)
        offset = self.span(origin)[0] + filtered.process.mean.max_lag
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
        self, filtered: Filtered, longer: Filtered, plausible: Plausible, drop: bool, origin: int
    ) -> tuple[Array, int]:
        """A block's values, and how many of its volatilities had to be replaced."""
        window, new = filtered.problem, slice(filtered.problem.nobs, None)
        mean, volatility = longer.mean[new], longer.volatility[new]
        absurd = ~plausible.holds(volatility)
        volatility = np.where(absurd, plausible.fallback, volatility)
        if filtered.process.mean.premium is not None:
            mean = np.where(absurd, np.median(window.sample.y), mean)
        design, sd = self.design, volatility / filtered.scale
        law = shock_law(filtered, design.risk_method, drop)
        if not np.isfinite(filtered.shocks).all():
            raise ValueError("The variance is not positive and finite throughout the window.")
        later = self.problem.sample.y[self.span(origin)[1] :][: mean.size + design.horizon]
        y = design.summed(later)[: mean.size]
        if design.horizon == 1:
            return rows_from(law, design.levels, mean, volatility, sd, y), int(absurd.sum())
        state, shocks = (
            longer.forecast_state(window.nobs - 1, design.horizon),
            design.shocks(law, origin),
        )
        rows, steps = [], design.horizon
        for t in range(mean.size):
            totals, centre, variance, typical = summed_paths(from_origin(state, t), shocks)
            absurd[t] |= not plausible.holds(np.sqrt(typical) * filtered.scale)[t]
            if absurd[t]:  # the first period's volatility, held constant
                centre, variance = steps * mean[t], steps * sd[t] ** 2
                totals = centre + sd[t] * shocks.sum(axis=1)
            spread = np.sqrt(variance) * filtered.scale
            rows.append(row_from_paths(totals, design.levels, centre, spread, y[t]))
        return np.array(rows), int(absurd.sum())


def _new_suspects(filtered: Filtered, longer: Filtered) -> Array:
    """Those after the window. Most blocks have only ordinary returns, which need no judging."""
    nobs, spread = filtered.problem.nobs, filtered.problem.spread
    usual = np.minimum(longer.volatility[nobs:], spread)
    if (np.abs(longer.run.resid[nobs:]) < _ORDINARY * usual).all():
        return np.empty(0, dtype=np.intp)
    return longer.suspects.positions[longer.suspects.positions >= nobs]


def suspects_among(blocks: Sequence[Block | None], observations: int) -> Array:
    """The positions that any block found, short of the placeholder."""
    found = {t for block in blocks if block for t in block.suspects.tolist() if t < observations}
    return np.array(sorted(found), dtype=np.intp)


def largest_ratio(values: Array, others: Array) -> float:
    """Between the volatilities and risk figures of two blocks."""
    ratios = np.abs(values[:, 1:-1] / others[:, 1:-1])
    return float(np.nan_to_num(ratios, nan=1.0, posinf=1.0).max())


def with_placeholder(sample: Sample, upcoming: dict[str, Any]) -> tuple[Sample, bool]:
    """Add a period, whose return no forecast uses, and say whether its regressors are known."""
    blocks, known = {}, True
    for role, given in upcoming.items():
        block = sample.columns(role)
        if given is None:
            row, known = block.values[:, -1:], known and not block.names
        else:
            table = (
                given.to_frame().T
                if isinstance(given, pd.Series) and len(block.names) > 1
                else given
            )
            table = (
                table
                if isinstance(table, dict | pd.DataFrame)
                else np.reshape(np.asarray(table), (1, -1))
            )
            row = future_regressors(
                table, block.names, f"next_{role}", 1, np.zeros(1, dtype=int), 1
            )[:, 0]
        if block.names:
            blocks[role] = Regressors(np.hstack([block.values, row]), block.names)
    if "instruments" in sample.regressors:
        block = sample.regressors["instruments"]
        blocks["instruments"] = Regressors(np.pad(block.values, ((0, 0), (0, 1))), block.names)
    return replace(Sample.of(np.append(sample.y, 0.0)), regressors=blocks), known
