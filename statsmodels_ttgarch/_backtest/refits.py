"""The one refit loop, which fits a series at each origin of a schedule."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from .._estimators.spec import reason
from .._fitting.estimate import estimate, followed
from .._fitting.filtered import Filtered
from .._fitting.fit import Fit
from .._fitting.fit_options import FitOptions
from .._fitting.method import Method
from .._fitting.problem import Problem
from .._risk.caveats import why_unusable
from .._typing import Array
from .plausibility import Plausible, stand_in
from .schedule import Schedule
from .window import WindowFit

Result = TypeVar("Result")

_FEWEST_TO_FILTER = 20
_MOST_NEW = 0.03  # the share of a window that may be new before the fit is tuned afresh
_LOOSE = 1e-2  # standard errors; a fraction of what one day changes


@dataclass(frozen=True, eq=False)
class Refit(Generic[Result]):
    """The fit at one origin, the `reason` if it failed, and what was made of the fit in use.

    `suspects` are positions among the series' observations.
    """

    fit: Fit | None
    reason: str
    result: Result | None = None
    suspects: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class RollingSeries:
    """A series and its model. The sample ends with a placeholder for the period after the data.

    In a panel, `rows` places the observations among the panel's periods, and a window needs
    `fewest` of them.
    """

    problem: Problem
    method: Method
    options: FitOptions
    schedule: Schedule
    rows: Array | None = None
    fewest: int = 0

    def chain(
        self, use: Callable[[WindowFit, int], Result], origins: Sequence[int]
    ) -> list[Refit[Result]]:
        """Refit at each origin in turn, and call ``use(window_fit, origin)`` on each sound fit."""
        refits: list[Refit[Result]] = []
        last = None  # the fit to start from
        tuned_at = origins[0]
        for origin in origins:
            try:
                filtered = self._followed(origin, last, tuned_at)
                fresh = filtered is None
                if filtered is None:
                    filtered = self._fitted(origin, last)
                    tuned_at = origin
                why = why_unusable(filtered)
                refit: Refit[Result] = Refit(filtered.fit, why)
                if not why:
                    refit = self._used(use, filtered, origin, fresh)
            except ValueError as error:
                refit = Refit(None, reason(error))
            refits.append(refit)
            last = refit.fit if self._can_start_from(refit) else None
        return refits

    def carried_on(
        self,
        use: Callable[[WindowFit, int], Result],
        origins: Sequence[int],
        refits: Sequence[Refit[Result]],
    ) -> list[Refit[Result]]:
        """The same refits, where a failed one has the result of the last good parameters."""
        last_good = None
        mended = []
        for origin, refit in zip(origins, refits):
            if not refit.reason:
                last_good = refit.fit
            elif last_good is not None:
                with contextlib.suppress(ValueError):
                    old = self._used(use, self._with_old_parameters(last_good, origin), origin)
                    refit = replace(refit, result=old.result, suspects=old.suspects)
            mended.append(refit)
        return mended

    def span(self, origin: int, ahead: int = 0) -> tuple[int, int]:
        """Where the window starts and stops in the sample, with this many later periods."""
        start = self.schedule.first(origin)
        stop = origin + ahead
        if self.rows is None:
            return start, stop
        return int(self.rows.searchsorted(start)), int(self.rows.searchsorted(stop))

    def window(self, origin: int, ahead: int = 0) -> Problem:
        """The problem on that span."""
        return self.problem.on(self.problem.sample.part(*self.span(origin, ahead))).bare()

    def extended(self, fitted: Filtered, origin: int) -> Filtered:
        """A window's fit, run on until the next refit."""
        return fitted.continued(self.window(origin, self.schedule.every))

    def _can_start_from(self, refit: Refit[Result]) -> bool:
        if refit.fit is None or refit.reason:
            return False
        return self.schedule.warm_start and not refit.fit.outcome.unidentified

    def _fitted(self, origin: int, last: Fit | None) -> Filtered:
        """A warm start that ends badly is followed by a cold one."""
        problem = self.window(origin)
        count = problem.sample.y.size
        if count < self.fewest:
            raise ValueError(f"It has {count} returns in the window, and needs {self.fewest}.")
        if last is not None:
            warm = Filtered(problem, estimate(problem, self.method, self.options, last.params))
            if not (why_unusable(warm) or warm.fit.outcome.unidentified):
                return warm
        return Filtered(problem, estimate(problem, self.method, self.options))

    def _followed(self, origin: int, last: Fit | None, tuned_at: int) -> Filtered | None:
        """The last fit carried forward, while its window is still nearly this one."""
        start, stop = self.span(origin)
        if last is None or origin - tuned_at > _MOST_NEW * (stop - start):
            return None
        problem = self.window(origin)
        tol = self.options.tol
        fit = followed(problem, last, max(tol, _LOOSE) if tol >= FitOptions.tol else tol)
        if fit is None:
            return None
        filtered = Filtered(problem, fit)
        return filtered if filtered.forgets else None

    def _with_old_parameters(self, fit: Fit, origin: int) -> Filtered:
        problem = self.window(origin)
        if problem.nobs < _FEWEST_TO_FILTER:
            raise ValueError("The window is all but empty.")
        start = replace(fit.filter_start, linear_mean=problem.linear_mean)
        return Filtered(problem, Fit.given(fit.params, fit.method, start, problem.nobs))

    def _used(
        self,
        use: Callable[[WindowFit, int], Result],
        fitted: Filtered,
        origin: int,
        fresh: bool = True,
    ) -> Refit[Result]:
        with np.errstate(all="ignore"):
            if not np.isfinite(fitted.shocks).all():
                raise ValueError("The variance is not positive and finite throughout the window.")
            extended = self.extended(fitted, origin)
            window = WindowFit(fitted, extended, self._plausible(fitted.problem, extended), fresh)
            suspects = window.suspects + self.span(origin)[0]
            return Refit(fitted.fit, "", use(window, origin), tuple(suspects.tolist()))

    def _plausible(self, window: Problem, extended: Filtered) -> Plausible:
        plausible = Plausible.from_average(window, extended)
        plain = stand_in(window)
        if plain is None:
            return plausible
        try:
            fit = estimate(plain, self.method, self.options)
        except ValueError:
            return plausible
        if fit.reason:
            return plausible
        volatility = Filtered(plain, fit).continued(plain.on(extended.problem.sample)).volatility
        return plausible.near(volatility[window.nobs :])


def suspects_among(refits: Sequence[Refit[Result]], observations: int) -> Array:
    """The positions that any refit found, short of the placeholder."""
    found = {t for refit in refits for t in refit.suspects if t < observations}
    return np.array(sorted(found), dtype=np.intp)
