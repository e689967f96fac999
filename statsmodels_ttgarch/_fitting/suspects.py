"""The returns that look like errors in the data."""

from dataclasses import dataclass, replace

import numpy as np

from .._criteria.outliers import suspect_limit, suspect_positions
from .._filtering.filter import Data, Filter, on_trading_days, robust_scale
from .._processes.mean import read_mean
from .._processes.process import Process
from .._processes.variance import Component
from .._typing import Array
from .fit import Fit
from .problem import Problem

_JUDGING_CAP = 5.0
# In overall standard deviations: a return this large may have inflated its own variance.
_WILD_RESIDUAL = 12.0
# A turbulent period excuses a far residual only up to this multiple of the usual volatility.
# Without that, one tick in forty planted in stocks was missed.
_MOST_EXCUSED = 1.2
_USUAL = Process(read_mean("constant", None), Component(), cap=_JUDGING_CAP)


@dataclass(frozen=True, eq=False)
class Suspects:
    """The filtered periods whose standardised residual passes `limit`, and each as text.

    `spread` is the robust standard deviation of the residuals that the limit came from.
    """

    positions: Array
    limit: float
    named: tuple[str, ...]
    spread: float | None = None

    @classmethod
    def of(
        cls, problem: Problem, fit: Fit, run: Filter, earlier: "Suspects | None" = None
    ) -> "Suspects":
        """Those of a finished run.

        New data are judged by the limit and the spread of the `earlier` sample, so that no
        return's verdict depends on the returns after it.
        """
        capped = _capped(problem, fit, run, always=earlier is not None)
        spread = None if earlier is None else earlier.spread
        if spread is None:
            spread = robust_scale(capped.resid, capped.data.y)
        sizes = _sizes(capped, fit.filter_start.scale, spread)
        limit = suspect_limit(on_trading_days(sizes, run)) if earlier is None else earlier.limit
        positions = (sizes > limit).nonzero()[0]
        named = (f"{problem.label(t)} ({run.data.y[t]:.4g})" for t in positions.tolist())
        return cls(positions, limit, tuple(named), spread)

    @property
    def outliers(self) -> Array:
        """The periods that are too far out to say anything about a correlation."""
        return self.positions


def suspects_of_series(y: Array) -> Array:
    """Their positions by a filter with the usual dynamics, so whatever model is to be fitted."""
    residuals, nothing = y - np.median(y), np.empty((0, y.size))
    if not (unit := robust_scale(residuals, y)):
        return np.empty(0, dtype=np.intp)
    data = Data.of(_USUAL, y, nothing, nothing, unit)
    run = Filter(_USUAL, data, 1.0).run(np.array([np.median(y) / unit, *_USUAL.vol.starts()[0]]))
    sizes = _sizes(run, 1.0, robust_scale(run.resid, run.data.y))
    return np.flatnonzero(sizes > suspect_limit(on_trading_days(sizes, run)))


def _sizes(run: Filter, scale: float, spread: float) -> Array:
    """The size of each residual, in standard deviations."""
    sizes = np.abs(run.z) / scale
    if (far := (sizes > _JUDGING_CAP).nonzero()[0]).size:
        usual = _MOST_EXCUSED * spread or np.inf
        sizes[far] = np.maximum(sizes[far], np.abs(run.resid[far]) / usual)
    return sizes


def _capped(problem: Problem, fit: Fit, run: Filter, always: bool) -> Filter:
    """The run under a cap, without which one error would hide those soon after it."""
    cap = problem.process.cap or np.inf
    if cap <= _JUDGING_CAP and problem.robust:
        return run
    wild = np.abs(run.resid).max() > _WILD_RESIDUAL * problem.spread
    if not (always or wild or suspect_positions(run.z).size):
        return run
    process = replace(problem.process, cap=min(cap, _JUDGING_CAP))
    filter_start = replace(fit.filter_start, backcast=None)
    capped = filter_start.filter(replace(problem, process=process, robust=True)).run(fit.params)
    return capped if np.isfinite(capped.z).all() else run
