"""The far returns of a sample: suspects, which look like errors in the data, and crashes."""

from dataclasses import dataclass, field, replace

import numpy as np

from .._criteria.evidence import Bar, Evidence, FarReturns, possible_units
from .._criteria.outliers import suspect_limit, suspect_positions
from .._filtering.filter import Data, Filter, on_trading_days, robust_scale
from .._input.sample import Sample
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
# The only reason that the fits of release 0.1.0 had, and so have when they are opened.
_FAR_OUT = "is far out"


def _no_periods() -> Array:
    return np.empty(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Suspects:
    """The filtered periods whose standardised residual passes `limit`, in two kinds.

    `positions` are those with evidence of an error. For each of them, `reasons` has that evidence,
    `named` has the date, the return and the reason as text, and `known_at` has the last period that
    the verdict rests on. `crashes` are the rest, and `named_crashes` their dates and returns.

    `spread` is the robust standard deviation of the residuals that the limit came from.
    """

    positions: Array
    limit: float
    named: tuple[str, ...]
    spread: float | None = None
    reasons: tuple[str, ...] = ()
    known_at: Array = field(default_factory=_no_periods)
    crashes: Array = field(default_factory=_no_periods)
    named_crashes: tuple[str, ...] = ()

    @classmethod
    def without_evidence(
        cls, positions: Array, limit: float, named: tuple[str, ...], spread: float | None = None
    ) -> "Suspects":
        """Every far return as a suspect, as release 0.1.0 had it."""
        return cls(positions, limit, named, spread, (_FAR_OUT,) * len(named), positions)

    @classmethod
    def of(
        cls, problem: Problem, fit: Fit, run: Filter, earlier: "Suspects | None" = None
    ) -> "Suspects":
        """Those of a finished run.

        New data are judged by the limit and the spread of the `earlier` sample, so that whether a
        return is far out does not depend on the returns after it.
        """
        capped = _capped(problem, fit, run, always=earlier is not None)
        spread = None if earlier is None else earlier.spread
        if spread is None:
            spread = robust_scale(capped.resid, capped.data.y)
        sizes = _sizes(capped, fit.filter_start.scale, spread)
        limit = suspect_limit(on_trading_days(sizes, run)) if earlier is None else earlier.limit
        far = (sizes > limit).nonzero()[0]
        if far.size == 0:
            return cls(far, limit, (), spread)

        returns = problem.sample.stretched(run.data.y)
        names = {t: f"{problem.label(t)} ({returns[t]:.4g})" for t in far.tolist()}
        if fit.drops_crashes:
            return cls.without_evidence(far, limit, tuple(names.values()), spread)
        volatility = np.sqrt(capped.variance[far]) * fit.filter_start.scale
        errors = _errors(problem, far, volatility, spread)
        crashes = [t for t in names if t not in errors]
        return cls(
            positions=np.array(list(errors), dtype=np.intp),
            limit=limit,
            named=tuple(f"{names[t]} {evidence.reason}" for t, evidence in errors.items()),
            spread=spread,
            reasons=tuple(evidence.reason for evidence in errors.values()),
            known_at=np.array([evidence.known_at for evidence in errors.values()], dtype=np.intp),
            crashes=np.array(crashes, dtype=np.intp),
            named_crashes=tuple(names[t] for t in crashes),
        )

    @property
    def outliers(self) -> Array:
        """Suspects and crashes: the periods too far out to say anything about a correlation."""
        return np.union1d(self.positions, self.crashes) if self.crashes.size else self.positions

    def among_first(self, nobs: int) -> "Suspects":
        """Those of the first `nobs` periods, as judged with the returns after them."""
        errors = int(np.searchsorted(self.positions, nobs))
        crashes = int(np.searchsorted(self.crashes, nobs))
        return replace(
            self,
            positions=self.positions[:errors],
            named=self.named[:errors],
            reasons=self.reasons[:errors],
            known_at=self.known_at[:errors],
            crashes=self.crashes[:crashes],
            named_crashes=self.named_crashes[:crashes],
        )


def _errors(problem: Problem, far: Array, volatility: Array, spread: float) -> dict[int, Evidence]:
    """The evidence against each of the `far` periods that has any. `volatility` is theirs."""
    sample = problem.sample
    lags = problem.process.mean.max_lag  # the observations before the first filtered period
    spread = spread or float(volatility.max())
    units = possible_units(sample.unit, spread)
    returns = FarReturns(sample.returns, set((far + lags).tolist()), spread, units)
    errors = {}
    for t, own_volatility in zip(far.tolist(), volatility.tolist()):
        span = float(sample.all_spans[t + lags])
        evidence = returns.evidence(t + lags, own_volatility, _bar(sample, t + lags), span)
        if evidence is not None:
            errors[t] = evidence._replace(known_at=evidence.known_at - lags)
    return errors


def _bar(sample: Sample, observation: int) -> Bar | None:
    bars = sample.columns("bars").named(Bar._fields)
    return None if bars is None else Bar(*bars.values[:, observation].tolist())


def suspects_of_series(y: Array) -> Array:
    """The positions of the far returns, crashes too, whatever model is to be fitted.

    They are judged by a filter with the usual dynamics.
    """
    median = np.median(y)
    unit = robust_scale(y - median, y)
    if unit == 0:
        return _no_periods()
    no_regressors = np.empty((0, y.size))
    data = Data.of(_USUAL, y, no_regressors, no_regressors, unit)
    run = Filter(_USUAL, data, 1.0).run(np.array([median / unit, *_USUAL.vol.starts()[0]]))
    sizes = _sizes(run, 1.0, robust_scale(run.resid, run.data.y))
    return np.flatnonzero(sizes > suspect_limit(on_trading_days(sizes, run)))


def _sizes(run: Filter, scale: float, spread: float) -> Array:
    """The size of each residual, in standard deviations."""
    sizes = np.abs(run.z) / scale
    far = (sizes > _JUDGING_CAP).nonzero()[0]
    if far.size and spread > 0:
        sizes[far] = np.maximum(sizes[far], np.abs(run.resid[far]) / (_MOST_EXCUSED * spread))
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
