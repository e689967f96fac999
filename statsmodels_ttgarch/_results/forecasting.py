"""Forecasts of the mean and the variance."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._filtering.forecast_state import ForecastState
from .._fitting.filtered import Filtered
from .._fitting.suspects import Suspects
from .._input.dates import position_of
from .._input.messages import warn
from .._input.numbers import as_frame
from .._input.options import choose, flag, generator
from .._limits import read_horizon, require_memory, require_paths
from .._processes.shocks import PooledShocks
from .._processes.variance.base import Shocks
from .._risk.caveats import (
    check_trading,
    drops_suspects,
    explosion,
    is_capped,
    warn_if_failed,
    warn_of_suspects,
)
from .._risk.fit_source import FitSource, positive, simulated_paths
from .._typing import Array, Seed
from .forecast_tables import Forecast, Layout, Simulations

_FEWEST_TO_RESAMPLE = 100


def forecast(
    filtered: Filtered,
    params: Any = None,
    horizon: int = 1,
    start: Any = None,
    align: str = "origin",
    method: str = "analytic",
    simulations: int = 1000,
    rng: Callable[[tuple[int, int]], Any] | None = None,
    random_state: Seed = None,
    *,
    reindex: bool = False,
    x: Any = None,
    exog: Any = None,
    exog_vol: Any = None,
    seed: Seed = None,
    suspects: str | None = None,
) -> Forecast:
    """Forecast the mean and the variance. The arguments and layout are arch's.

    Parameters
    ----------
    params : array_like, optional
        Parameters to use in place of the estimates.
    horizon : int
        The number of steps ahead.
    start : int or date, optional
        The first origin. By default, only the last observation.
    align : {"origin", "target"}
        Whether a row is dated when the forecast is made, or when it falls due.
    method : {"analytic", "simulation", "bootstrap"}
        A formula; paths with shocks from the fitted distribution; or paths with shocks
        drawn from the standardised residuals up to the origin.
    simulations : int
        The number of paths.
    rng : callable, optional
        ``rng((simulations, horizon))`` gives the shocks for "simulation".
    random_state : int or random generator, optional
        arch's name for `seed`.
    reindex : bool
        Give a row for every period, NaN before `start`.
    x : array_like or mapping, optional
        arch's name for `exog`.
    exog, exog_vol : array_like, DataFrame or mapping, optional
        Future regressors, one row for each step; with several origins, an array of shape
        (regressors, origins, horizon). A formula fit takes one frame of raw columns.
    seed : int or random generator, optional
        Makes the paths reproducible.
    suspects : {"keep", "drop"}, optional
        As for `value_at_risk`. Only "bootstrap" draws on the residuals.
    steps : int or date, optional
        In place of arch's arguments, asks for ``get_forecast(steps).predicted_mean``, which is the
        `forecast` of statsmodels.

    Returns
    -------
    Forecast
        Its `mean`, `variance` and `residual_variance` have a row for each origin and a column for
        each step, in the data's units or their square. With `steps`, the result is a Series.
    """
    if params is not None:
        if np.ndim(params) == 0 and not isinstance(params, dict):
            raise TypeError(
                f"The first argument is params, as in arch. Write horizon={params!r} for arch's "
                f"tables, or steps={params!r} for statsmodels' forecast of the mean."
            )
        filtered = filtered.at(params)
    if filtered.restart is not None and filtered.forgets:
        filtered = replace(filtered, before=filtered.restart)
    horizon = read_horizon(horizon)
    method = choose("method", method, ("analytic", "simulation", "bootstrap"))
    if rng is not None and method != "simulation":
        raise ValueError("rng supplies the shocks of method='simulation' only.")
    if filtered.scale != 1:
        warn(
            "These variances are on the estimator's own scale. Multiply them by "
            f"{filtered.scale**2:.4g}, or fit with level='tail'.",
            UserWarning,
        )
    first, layout = _layout(filtered, start, align, reindex)
    require_memory(
        48.0 * len(layout.index) * horizon,
        "This forecast",
        "Use a shorter horizon or a later start.",
    )
    if method != "analytic":
        require_paths(simulations, horizon, len(layout.index))
    regressors = _either("exog", exog, "x", x), exog_vol
    state = filtered.forecast_state(first, horizon, *regressors)
    drop = drops_suspects(filtered.process.cap is not None, suspects)
    shocks = filtered.law()
    if method == "analytic":
        table, variance = _analytic(filtered, state, layout)
    else:
        seed = _either("seed", seed, "random_state", random_state)
        size = (len(layout.rows), simulations, horizon)
        if method == "bootstrap":
            draws = _resampled(filtered, first, size, seed, drop)
        elif rng is None:
            draws = shocks.draw(generator(seed), size)
        else:
            draws = np.empty(size)
            for block in draws:
                block[:] = np.reshape(shocks.draw(None, size[1:], rng), size[1:])
        table, variance = _from_paths(state, layout, draws)

    _qualify(filtered, first, horizon, regressors, method, suspects, variance)
    return table


def _qualify(
    filtered: Filtered,
    first: int,
    horizon: int,
    regressors: tuple[Any, Any],
    method: str,
    suspects: Any,
    variance: Array,
) -> None:
    """Say what must be said about a forecast of this residual variance."""
    last = filtered.problem.nobs - 1
    resampled = method == "bootstrap"
    source = FitSource(filtered)
    drop = drops_suspects(is_capped(source), suspects)

    def shocks(of: Filtered, drop: bool) -> Shocks:
        return PooledShocks(_pool(of, last, drop), of.process.cap) if resampled else of.law()

    def volatility(of: Filtered, drop: bool) -> Array:
        state = of.forecast_state(first, horizon, *regressors)
        if not of.process.vol.linear_forecasts:
            return np.sqrt(_mean_of_paths(state, shocks(of, drop).nodes()))
        return np.sqrt(state.expected_variance(shocks(of, drop)))

    check_trading(source)
    warn_if_failed(source)
    warn_of_suspects(
        source,
        suspects,
        resampled,
        lambda: volatility(filtered, drop),
        lambda: volatility(filtered.without_suspects, True),
    )
    blown_up = explosion(filtered, shocks(filtered, drop), variance)
    if blown_up:
        warn(blown_up, UserWarning)


def _mean_of_paths(state: ForecastState, nodes: Array) -> Array:
    """The first step from each origin, then each step from the last, using every node once."""
    following = replace(state, drive=state.drive[:, :1], offsets=state.offsets[:, :1])
    firsts = following.simulate(np.zeros((len(state.drive), 1, 1)))[1].ravel()
    ends = {key: getattr(state, key)[-1:] for key in ("carried", "drive", "offsets")}
    draws = np.random.default_rng(0).permuted(np.tile(nodes, (state.drive.shape[1], 1)), axis=1)
    paths = replace(state, **ends).simulate(np.ascontiguousarray(draws.T[None]))[1]
    return np.append(firsts, paths[0].mean(axis=0))


def _layout(filtered: Filtered, start: Any, align: str, reindex: bool) -> tuple[int, Layout]:
    sample = filtered.problem.sample
    lags = filtered.process.mean.max_lag
    last = int(sample.rows[-1])
    row = last if start is None else position_of(start, sample.full_index, "start")
    if row > last:
        raise ValueError(f"start={start!r} is after the last observation.")
    # Origins that lack the mean's lags stay NaN.
    origin = max(int(np.searchsorted(sample.rows, row)), lags - 1)
    stop = last + 1
    if flag("reindex", reindex):
        row = 0
        stop = sample.length
    target = choose("align", align, ("origin", "target")) == "target"
    return origin - lags, Layout(sample.full_index[row:stop], sample.rows[origin:] - row, target)


def _analytic(filtered: Filtered, state: ForecastState, layout: Layout) -> tuple[Forecast, Array]:
    if state.drive.shape[1] > 1 and not has_formula(filtered):
        raise ValueError(f"{_no_formula(filtered)} Use method='simulation' or method='bootstrap'.")
    expected = state.expected_variance(filtered.law())
    # An infinite given variance stands for an unknown one, which the recursion turns into NaN.
    variance = positive(np.where(np.isposinf(state.offsets), np.inf, expected))
    mean = state.known_mean() + state.premium(variance)
    total = state.return_variance(variance)
    return _tables(layout, mean, total, variance, Simulations(layout)), variance


def _no_formula(filtered: Filtered) -> str:
    name = filtered.process.vol.name
    return f"{name} with this mean and distribution has no formula beyond one step."


def has_formula(filtered: Filtered) -> bool:
    """Whether forecasts beyond one step need no simulation."""
    vol = filtered.process.vol
    symmetric = filtered.problem.distribution.symmetric
    linear = vol.linear_forecasts and (symmetric or not vol.forecasts_need_symmetry)
    return linear and filtered.process.mean.premium is None


def _seen(filtered: Filtered, first: int) -> tuple[Array, Suspects, Array]:
    """The residuals to draw from, their suspects, and how many each origin has seen."""
    nobs = filtered.problem.nobs
    seen = np.arange(first + 1, nobs + 1)
    if seen[0] >= _FEWEST_TO_RESAMPLE:
        return filtered.run.z, filtered.suspects, seen
    if filtered.fitted_shocks is None and first + 1 < nobs:
        raise ValueError(
            f"A bootstrap forecast needs {_FEWEST_TO_RESAMPLE} residuals up to its origin. "
            "Use a later start."
        )
    return filtered.shocks, filtered.suspect_shocks, np.full(seen.size, filtered.shocks.size)


def _pool(filtered: Filtered, first: int, drop_suspects: bool) -> Array:
    """The residuals that the last origin draws from."""
    pool, suspects, _ = _seen(filtered, first)
    return np.delete(pool, suspects.positions) if drop_suspects else pool


def _resampled(
    filtered: Filtered, first: int, size: tuple[int, int, int], seed: Seed, drop_suspects: bool
) -> Array:
    """Shocks for each origin, from the residuals up to it but for those suspect by then."""
    source = seed if isinstance(seed, np.random.RandomState) else generator(seed)
    pool, suspects, seen = _seen(filtered, first)
    draws = source.random(size)

    def drawn(origins: slice, dropped: Array) -> Array:
        available = seen[origins] - np.searchsorted(dropped, seen[origins])
        picks = (draws[origins] * available[:, None, None]).astype(np.intp)
        return np.delete(pool, dropped)[picks]

    if not drop_suspects:
        return drawn(slice(None), suspects.positions[:0])
    shocks = drawn(slice(None), suspects.positions)
    # An origin between a wrong price and its correction does not yet know that it is wrong.
    for position, known_at in zip(suspects.positions, suspects.known_at):
        for origin in np.flatnonzero((position < seen) & (seen <= min(known_at, pool.size - 1))):
            early = slice(origin, origin + 1)
            shocks[early] = drawn(early, suspects.positions[suspects.known_at < seen[origin]])
    return shocks


def predict(
    filtered: Filtered,
    exog: Any = None,
    *,
    exog_vol: Any = None,
    horizon: int | None = None,
    which: str = "mean",
    suspects: str | None = None,
) -> pd.Series:
    """Conditional means or variances, in sample or ahead.

    Parameters
    ----------
    exog, exog_vol : array_like, optional
        Future regressors, one row for each step ahead.
    horizon : int, optional
        Steps after the sample; by default the rows of the regressors. With neither, the
        prediction is in sample, each period from those before it.
    which : {"mean", "variance", "volatility"}
        What to predict.
    suspects : {"keep", "drop"}, optional
        As for `forecast`.

    Returns
    -------
    pandas.Series or numpy.ndarray
    """
    which = choose("which", which, ("mean", "variance", "volatility"))
    future = exog if exog is not None else exog_vol
    if horizon is None and future is None:
        sample = filtered.problem.sample
        if which == "mean":
            return sample.spread(sample.stretched(filtered.mean), "fittedvalues")
        volatility = sample.stretched(np.sqrt(filtered.run.variance))
        return sample.spread(volatility**2 if which == "variance" else volatility, "cond_vol")
    steps = len(pd.DataFrame(as_frame(future))) if horizon is None else horizon
    if read_horizon(steps) > 1 and not has_formula(filtered):
        raise ValueError(
            f"{_no_formula(filtered)} Use get_forecast({steps}), whose predicted_mean, "
            "var_pred_mean and se_mean need none."
        )
    ahead = forecast(filtered, horizon=steps, exog=exog, exog_vol=exog_vol, suspects=suspects)
    values = (ahead.mean if which == "mean" else ahead.variance).iloc[-1].rename(which)
    return np.sqrt(values) if which == "volatility" else values


def _either(name: str, value: Any, alias: str, other: Any) -> Any:
    if value is not None and other is not None:
        raise ValueError(f"{alias} is another name for {name}. Give one of them.")
    return other if value is None else value


def _from_paths(state: ForecastState, layout: Layout, shocks: Array) -> tuple[Forecast, Array]:
    errors, paths = simulated_paths(state, shocks)
    variance = np.einsum("oph->oh", paths) / paths.shape[1]
    mean = state.known_mean()
    total = state.return_variance(variance)
    if state.process.mean.premium is not None:
        premium = np.asarray(state.premium(paths))
        expected = premium.mean(axis=1)
        surprise = premium - expected[:, None]
        mean = mean + expected
        total = total + (surprise * (surprise + 2 * state.noise(errors))).mean(axis=1)
    simulations = Simulations(layout, (state, errors, paths))
    return _tables(layout, mean, total, variance, simulations), variance


def _tables(
    layout: Layout, mean: Array, total: Array, residual: Array, simulations: Simulations
) -> Forecast:
    return Forecast(layout.frame(mean), layout.frame(total), layout.frame(residual), simulations)


def news_impact(filtered: Filtered, shocks: Any = None) -> pd.Series:
    """Next period's variance as a function of this period's residual.

    The past is held at the median fitted variance, and variance regressors at their means.

    Parameters
    ----------
    shocks : array_like, optional
        Residuals, in the data's units. By default, six standard deviations either way.

    Returns
    -------
    pandas.Series
        Variances, indexed by the residual.
    """
    process = filtered.process
    variance = filtered.typical_variance
    params = filtered.fit.params
    e = (
        np.linspace(-6, 6, 241) * np.sqrt(variance)
        if shocks is None
        else np.array(shocks, dtype=float, ndmin=1)
    )
    offset = process.split(params)[2] @ filtered.regressor_mean
    following = process.news_impact(params, e, filtered.law(), variance, offset)
    return pd.Series(following, pd.Index(e, name="residual"), name="variance")
