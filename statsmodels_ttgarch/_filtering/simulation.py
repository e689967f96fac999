"""Simulated returns from given parameters."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._input.numbers import split_columns
from .._input.options import generator, parameter_vector, whole_number
from .._input.sample import Regressors
from .._limits import require_memory
from .._processes.distributions import Distribution, read_distribution
from .._processes.mean import Mean, read_mean
from .._processes.news_law import NewsLaw
from .._processes.process import Process
from .._processes.shocks import CappedShocks
from .._processes.variance import FixedVariance, VarianceModel, read_variance
from .._typing import Array, Seed
from .forecast_state import arma_coefficients, generate

Errors = Callable[[np.random.Generator, int], Any]


def simulate(
    params: Any,
    nobs: int,
    *,
    mean: str | Mean = "constant",
    vol: str | VarianceModel = "garch",
    dist: str = "normal",
    cap: float | None = None,
    exog: Any = None,
    exog_vol: Any = None,
    errors: Errors | None = None,
    burn: int = 500,
    seed: Seed = None,
) -> pd.DataFrame:
    """Simulate returns from given parameters.

    Parameters
    ----------
    params : sequence or mapping
        In the order of a fit's `params`, or by name, ending with the distribution's.
    nobs : int
        The length of the series.
    mean, vol, cap
        As for `QMTTL`.
    dist : {"normal", "t", "skewt", "ged", "pareto"}
        The law of the errors, with variance 1. "pareto" is the paper's, and has the parameter
        `tail_index`, which is 2.5 there.
    exog, exog_vol : array_like, optional
        Regressors in the mean and the variance, with `nobs` or ``burn + nobs`` rows.
    errors : callable, optional
        ``errors(rng, size)`` draws standardised errors, in place of `dist`.
    burn : int
        Periods discarded at the start.
    seed : int or numpy.random.Generator, optional
        Makes the series reproducible.

    Returns
    -------
    pandas.DataFrame
        Columns "data", "volatility" and "errors", the last being the data less their mean.

    Examples
    --------
    >>> simulate([0.05, 0.05, 0.90, 2.5], 800, mean="zero", dist="pareto", seed=1).shape
    (800, 3)
    """
    x = future_block(exog, "exog", "x")
    v = future_block(exog_vol, "exog_vol", "v")
    process = Process.checked(read_mean(mean), read_variance(vol), len(x.names), len(v.names), cap)
    law = read_distribution(dist, simulating=True)
    if errors is not None and law.names:
        raise ValueError("Give dist or errors, not both.")
    names = process.names("y", x.names, v.names, None, law.names)
    vector = parameter_vector("params", params, names)
    return simulate_frame(process, law, vector, nobs, burn, x.values, v.values, seed, errors)


def future_block(data: Any, role: str, prefix: str) -> Regressors:
    """Regressors for periods that have no returns yet."""
    if data is None:
        return Regressors(np.empty((0, 0)))
    source = split_columns(data, role)
    values = source.to_floats(role)
    if np.isnan(values).any():
        raise ValueError(f"{role} has missing values. Give a value for every period.")
    return Regressors(values, tuple(name or f"{prefix}{i}" for i, name in enumerate(source.names)))


def _with_burn(values: Array, columns: int, nobs: int, burn: int, role: str) -> Array:
    if columns == 0 and len(values) == 0:
        return np.empty((0, nobs + burn))
    if len(values) != columns or values.shape[1] not in (nobs, nobs + burn):
        raise ValueError(
            f"{role} must have {columns} column(s) and {nobs} or {nobs + burn} rows, not "
            f"{len(values)} and {values.shape[1]}."
        )
    return np.pad(values, ((0, 0), (nobs + burn - values.shape[1], 0)), mode="mean")


def simulate_frame(
    process: Process,
    law: Distribution,
    params: Array,
    nobs: int,
    burn: int,
    exog: Array,
    exog_vol: Array,
    seed: Seed,
    errors: Errors | None = None,
    *,
    shock_scale: float = 1.0,
    first_variance: float | None = None,
    first_values: Any = None,
    news: NewsLaw | None = None,
) -> pd.DataFrame:
    """Simulate from a process, starting at its long-run values where it has them.

    A process with news needs its law, and the frame then has the news too, as a variance.
    """
    total = whole_number("nobs", nobs, 1) + whole_number("burn", burn)
    require_memory(80 * total, f"Simulating {total:,} periods", "Simulate fewer at a time.")
    shape = tuple(params[process.k_params :])
    law.check(shape)
    shocks = CappedShocks(law, shape, process.cap, shock_scale)
    rng = generator(seed)
    exog = _with_burn(exog, process.k_exog, nobs, burn, "exog")
    exog_vol = _with_burn(exog_vol, process.k_exog_vol, nobs, burn, "exog_vol")
    _, p, loadings = process.split(params)
    with np.errstate(all="ignore"):
        if first_variance is None:
            floor = process.vol.to_variance(
                p, np.float64(process.vol.intercept(p) + process.vol.empty_past(p))
            )
            guess = float(floor) if 0 < floor < np.inf else 1.0
            settled = process.long_run_variance(
                params, news or shocks, guess, loadings @ exog_vol.mean(axis=1)
            )
            first_variance = settled if 0 < settled < np.inf else guess
    if first_values is None:
        pull = 1 - arma_coefficients(process, params)[0].sum()
        first_values = params[0] / pull if process.mean.constant and pull > 0 else 0.0
    z = shocks.draw(rng, total, errors and partial(errors, rng))
    if z.shape != (total,):
        raise ValueError(f"errors(rng, size) must return {total} values, not shape {z.shape}.")
    past = np.broadcast_to(np.asarray(first_values, dtype=float), (process.mean.max_lag,))
    given = None
    if isinstance(process.vol, FixedVariance):
        given = np.pad(process.vol.covering(process.vol.variance, nobs), (burn, 0), mode="edge")
    y, residuals, variance = generate(
        process, params, z, first_variance, past, exog, exog_vol, given, news
    )
    if not (np.isfinite(y).all() and variance.min() > 0):
        raise ValueError(
            "With these parameters the variance turns negative or the series explodes. Check "
            "their order and signs, and that variance regressors are not negative."
        )
    columns = {"data": y, "volatility": np.sqrt(variance) * shock_scale, "errors": residuals}
    if news is not None:
        columns["news"] = news.news_of(z)[0] ** 2 * variance
    return pd.DataFrame({name: values[burn:] for name, values in columns.items()})
