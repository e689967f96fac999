"""Value at risk and expected shortfall, as methods of one fit."""

from typing import Any

import numpy as np
import pandas as pd

from .._fitting.filtered import Filtered
from .._risk import engine
from .._risk.fit_source import FitSource, read_position
from .._risk.horizon import Horizon, optional_horizon
from .._risk.measures import EXPECTED_SHORTFALL, VALUE_AT_RISK, Figure, Measure, read_level
from .._risk.term_structure import annualised_volatility, read_periods_per_year
from .._typing import Array, Seed
from .forecast_tables import step_names


def value_at_risk(
    filtered: Filtered,
    level: float = 0.01,
    method: str = "empirical",
    *,
    horizon: int | None = None,
    cumulative: bool = True,
    simulations: int = 100_000,
    seed: Seed = 0,
    exog: Any = None,
    exog_vol: Any = None,
    suspects: str | None = None,
    position: str = "long",
) -> pd.Series:
    """The loss that is exceeded with probability `level`, as a positive number.

    In sample, the figure dated t is for period t and uses the returns before t. The
    parameters, the backcast and the law of the shocks come from the estimation sample;
    after `append` they are all in the past.

    Parameters
    ----------
    level : float
        The tail probability: 0.01 for 99% value at risk.
    method : {"empirical", "parametric", "tail"}
        The law of the shocks: the standardised residuals, the fitted distribution, or the
        residuals with a generalised Pareto lower tail, for far quantiles.
    horizon : int, optional
        Look this many steps past the end of the sample. Steps after the first are simulated.
    cumulative : bool
        With `horizon`, whether step k is the loss over k periods or in period k alone. Returns are
        compounded if their unit is known, and otherwise added.
    simulations : int
        The number of paths.
    seed : int or random generator
        Fixed by default, so that a report does not change when it is run again.
    exog, exog_vol : array_like, optional
        Future regressors, as for `forecast`.
    suspects : {"keep", "drop"}, optional
        Whether the returns that look like errors stay among the shocks. By default they are
        dropped under a cap, with a warning, and otherwise kept, with a warning if they matter.
    position : {"long", "short"}
        A short position loses when the price rises, so its risk is in the upper tail.

    Returns
    -------
    pandas.Series
        On the input's index (an array if the input had none), or with `horizon` on the steps h.1,
        h.2, ... It is in the unit of the returns. If that is known to be logarithmic, the loss is
        turned into a share of the position, in percent or as a decimal.

    References
    ----------
    Barone-Adesi, Giannopoulos and Vosper (1999), "VaR without correlations for portfolios of
    derivative securities", Journal of Futures Markets 19, for "empirical". McNeil and Frey (2000),
    Journal of Empirical Finance 7, for "tail".
    """
    ahead = optional_horizon(horizon, cumulative, simulations, seed, exog, exog_vol)
    return _losses(filtered, VALUE_AT_RISK, level, method, ahead, suspects, position)


def expected_shortfall(
    filtered: Filtered,
    level: float = 0.01,
    method: str = "empirical",
    *,
    horizon: int | None = None,
    cumulative: bool = True,
    simulations: int = 100_000,
    seed: Seed = 0,
    exog: Any = None,
    exog_vol: Any = None,
    suspects: str | None = None,
    position: str = "long",
) -> pd.Series:
    """The mean loss beyond the value at risk, as a positive number.

    Parameters
    ----------
    level, method, horizon, cumulative, simulations, seed, exog, exog_vol, suspects, position
        As for `value_at_risk`, whose conventions it shares.

    Returns
    -------
    pandas.Series
        With the shape and the unit of `value_at_risk`.
    """
    ahead = optional_horizon(horizon, cumulative, simulations, seed, exog, exog_vol)
    return _losses(filtered, EXPECTED_SHORTFALL, level, method, ahead, suspects, position)


def term_structure(
    filtered: Filtered,
    horizon: int = 252,
    *,
    periods_per_year: float | None = None,
    exog: Any = None,
    exog_vol: Any = None,
    suspects: str | None = None,
) -> pd.Series:
    """The annualised volatility of the return over the next 1, 2, ... periods.

    Over k periods it is ``sqrt(Var(r_1 + ... + r_k) * periods_per_year / k)``, which is what an
    option's implied volatility is compared with.

    Parameters
    ----------
    horizon : int
        The largest number of periods.
    periods_per_year : float, optional
        By default it is read off the dates: 252 for a stock's days, 365 for a coin's, 52 for weeks.
    exog, exog_vol, suspects
        As for `value_at_risk`.

    Returns
    -------
    pandas.Series
        On the horizons 1 to `horizon`, in the unit of the returns.
    """
    ahead = Horizon.read(horizon, exog=exog, exog_vol=exog_vol)
    year = read_periods_per_year(periods_per_year, filtered.problem.sample.observed_index)
    return annualised_volatility(FitSource(filtered), ahead, year, suspects)


def _losses(
    filtered: Filtered,
    measure: Measure,
    level: float,
    method: str,
    horizon: Horizon | None,
    suspects: Any,
    position: str,
) -> pd.Series:
    figure = Figure(measure, read_level(level))
    source = FitSource(filtered, weight=read_position(position))
    (losses,) = engine.losses(source, [figure], method, horizon, suspects)
    if horizon is None:
        return filtered.problem.sample.spread(losses, measure.name)
    return pd.Series(losses, step_names(horizon.steps), name=measure.name)


def volatility_paths(filtered: Filtered, method: str, horizon: Horizon, suspects: Any) -> Array:
    """Simulated standard deviations of the residuals, as (paths, steps)."""
    simulated = []

    def compute(of: FitSource, drop_suspects: bool, ahead: Horizon | None) -> engine.Computed:
        ahead = ahead or horizon
        draws = engine.draw_paths(of, of.shocks(0, method, drop_suspects), ahead)
        series = of.project(engine.next_period(of), ahead).series
        variance = series.simulate(draws.values)[1]
        simulated.append(series.deviation(variance))
        top_of_the_fan = np.quantile(simulated[-1], 0.975, axis=0)
        return engine.Computed(top_of_the_fan, [variance.mean(axis=0)])

    engine.with_warnings(FitSource(filtered), compute, horizon, suspects, method != "parametric")
    return simulated[0]
