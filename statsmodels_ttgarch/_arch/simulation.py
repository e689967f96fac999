"""Simulations that start as arch's do, so that a seed gives its series."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._filtering.filter import Data, Filter
from .._filtering.forecast_state import ForecastState, forecast_state_of, initial_state
from .._input.options import real_array, whole_number
from .._limits import require_memory
from .._processes import variance as models
from .._processes.distributions import Normal
from .._processes.mean import Mean
from .._processes.process import Process
from .._processes.shocks import CappedShocks
from .._typing import Array
from . import spaces
from .alerts import InitialValueWarning, alert

# arch opens these with residuals of one standard deviation, whatever was drawn.
_FLAT_OPENING = models.HARCH | models.MIDASHyperbolic | models.EWMAVariance | models.RiskMetrics2006
NO_SIMULATION = "FixedVariance has no recursion to simulate."
_BROKEN = (
    "With these parameters the variance turns negative or the series explodes. Check their order "
    "and signs, and that variance regressors are not negative."
)


def periods(nobs: Any, burn: Any) -> int:
    """The number of periods to simulate, the burn-in included."""
    total = whole_number("nobs", nobs, 1) + whole_number("burn", burn)
    require_memory(80 * total, f"Simulating {total:,} periods", "Simulate fewer at a time.")
    return total


def with_burn(values: Array, nobs: int, total: int, name: str) -> Array:
    """Regressors over `total` periods; if only the last `nobs` are given, their means before."""
    if not len(values):
        return np.empty((0, total))
    if values.shape[1] not in (nobs, total):
        raise ValueError(f"{name} must have {nobs} or {total} rows, not {values.shape[1]}.")
    return np.pad(values, ((0, 0), (total - values.shape[1], 0)), mode="mean")


def _long_run_level(process: Process, params: Array, offset: float) -> float:
    vol = process.vol
    p = process.split(params)[1]
    if not vol.has_floor:
        return 1.0
    floor = float(vol.intercept(p) + vol.empty_past(p) + offset)
    weights = None if isinstance(vol, models.NAGARCH) else spaces.budget(vol)
    if weights is None:
        guess = floor if floor > 0 else 1.0
        shocks = CappedShocks(Normal())
        settled = process.long_run_variance(params, shocks, guess, offset)
        if 0 < settled < np.inf:
            return float(vol.to_level(p, settled))
    else:
        lasting = (
            vol.weights(p).sum()
            if isinstance(vol, spaces.FRACTIONAL)
            else weights @ p[: weights.size]
        )
        if lasting < 1:
            return floor / (1 - lasting)
    alert(
        "These parameters have no long-run variance, so the simulation starts from the intercept.",
        InitialValueWarning,
    )
    return floor if floor > 0 or vol.logarithmic else 1.0


def _opening_levels(process: Process, params: Array, initial: Any, offset: float) -> Array:
    """The levels of the periods that open the series."""
    vol = process.vol
    count = 1 if isinstance(vol, models.StateModel) else vol.order
    if isinstance(vol, models.ConstantVariance | models.FixedVariance):
        return np.empty(0)
    if initial is None:
        return np.full(count, _long_run_level(process, params, offset))
    levels = real_array("The initial value", initial).ravel()
    if (
        not np.isfinite(levels).all()
        or not levels.size
        or (levels.min() < 0 and not vol.logarithmic)
    ):
        raise ValueError(f"The initial value of the variance cannot be {initial!r}.")
    return levels if levels.size == count else np.full(count, levels.mean())


def _state_after(process: Process, params: Array, errors: Array, variance: Array) -> Array:
    if isinstance(process.vol, models.WeightedModel):
        none = np.empty((0, errors.size))
        run = Filter(process, Data(errors, none, none), variance[0])
        # MIDAS opens with residuals of no sign, which is what lies before a sample.
        count = 0 if isinstance(process.vol, models.MIDASHyperbolic) else errors.size
        ahead = np.empty((0, errors.size - count + 1, process.vol.order))
        states = forecast_state_of(run.run(params), params, errors, count - 1, ahead, ahead)
        return states.carried[:1]
    p = process.split(params)[1]
    state = list(initial_state(process, params, variance[0] if variance.size else 1.0))
    for e, h in zip(errors, variance):
        state = process.advance(p, state, e, h, process.vol.to_level(p, h))
    return np.array([state], dtype=float)


def innovations(
    process: Process,
    params: Array,
    draw: Callable[[int], Any],
    nobs: int,
    burn: int,
    initial: Any = None,
    exog_vol: Array | None = None,
) -> tuple[Array, Array]:
    """`nobs` residuals and variances, after `burn` more. `initial` is on the model's own scale."""
    _, p, loadings = process.split(params)
    vol = process.vol
    total = periods(nobs, burn)
    # The opening is discarded besides the burn-in for long memory, and as a part of it for MIDAS.
    if isinstance(vol, spaces.FRACTIONAL):
        total += vol.order
    if isinstance(vol, models.MIDASHyperbolic):
        total = max(total, nobs + vol.order)
    offsets = np.zeros(total)
    if exog_vol is not None and len(exog_vol):
        offsets += loadings @ with_burn(exog_vol, nobs, total, "exog_vol")
    if isinstance(vol, models.FixedVariance):
        raise NotImplementedError(NO_SIMULATION)
    params = params[process.vol_slice]
    process = Process(Mean(False), vol, cap=process.cap)
    z = real_array("rng(size)", draw(total))
    if z.shape != (total,):
        raise ValueError(f"rng({total}) must return {total} values, not shape {z.shape}.")
    with np.errstate(all="ignore"):
        levels = _opening_levels(process, params, initial, offsets.mean())[:total]
        variance = np.asarray(vol.to_variance(p, levels))
        count = levels.size
        errors = np.sqrt(variance) * (1.0 if isinstance(vol, _FLAT_OPENING) else z[:count])
        if count < total:
            later = offsets[None, count:]
            state = _state_after(process, params, errors, variance)
            start = ForecastState(process, params, state, np.zeros_like(later), later)
            later_errors, later_variance = start.simulate(z[None, None, count:])
            errors = np.append(errors, later_errors)
            variance = np.append(variance, later_variance)
    if not (np.isfinite(errors).all() and variance.min() >= 0):
        raise ValueError(_BROKEN)
    return errors[-nobs:], variance[-nobs:]


def returns(
    process: Process, params: Array, errors: Array, variance: Array, exog: Array, initial: Any
) -> Array:
    """The returns with these residuals and variances. The mean's lags open at `initial`."""
    lags = process.mean.max_lag
    if initial is not None and not lags:
        raise ValueError("initial_value needs a mean with lags.")
    first = real_array("initial_value", 0.0 if initial is None else initial).ravel()
    if first.size not in (1, lags) or not np.isfinite(first).all():
        raise ValueError(f"initial_value must be one finite number, or {lags} of them.")
    y = np.resize(first, lags)
    if errors.size > lags:
        mean = replace(process, vol=models.ConstantVariance(), k_exog_vol=0)
        own = np.append(params[: mean.k_mean], 1.0)
        later = exog[:, None, lags:]
        past_returns = y[None, ::-1]
        past_errors = np.zeros((1, mean.mean.ma))
        state = ForecastState.build(
            mean, own, np.zeros((1, 1)), past_returns, past_errors, later, later[:0]
        )
        y = np.append(y, state.returns(errors[None, None, lags:], variance[None, None, lags:]))
    if not np.isfinite(y).all():
        raise ValueError(_BROKEN)
    return y[: errors.size]
