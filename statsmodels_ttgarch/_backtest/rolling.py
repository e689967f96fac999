"""Refitting through time, to forecast out of sample."""

from collections.abc import Sequence
from typing import Any

from .._correlation.kinds import DYNAMIC, read_kind
from .._estimators.spec import EstimatorSpec
from .._typing import Seed
from .backtest import Backtest
from .holding_spec import HoldingSpec
from .of_portfolio import backtest_portfolio
from .of_series import backtest_series
from .schedule import Schedule


def rolling_forecast(
    endog: Any,
    window: int = 1000,
    refit_every: int = 20,
    *,
    expanding: bool = False,
    estimator: Any = "qmttl",
    levels: float | Sequence[float] = (0.01, 0.05),
    method: str = "empirical",
    suspects: str | None = None,
    horizon: int = 1,
    simulations: int = 10_000,
    seed: Seed = 0,
    position: str = "long",
    weights: Any = None,
    shares: Any = None,
    amounts: Any = None,
    correlation: str | None = None,
    warm_start: bool = True,
    next_exog: Any = None,
    next_exog_vol: Any = None,
    n_jobs: int | None = None,
    progress: bool = True,
    **options: Any,
) -> Backtest:
    """Forecast each period from the ones before it, refitting as time passes.

    After a failed refit the last good parameters carry on. An implausible volatility is replaced
    by a plainer model's. `Backtest.status` counts both, and a warning says so.

    Parameters
    ----------
    endog : array_like or Prices
        Returns or prices; for a portfolio, a column for each asset.
    window : int
        Observations in each fit; with `expanding`, in the first.
    refit_every : int
        Periods between fits. In between, new returns are filtered with the last estimates.
    expanding : bool
        Keep the start of the sample, so that the window grows.
    estimator : str or class
        As for `fit_many`.
    levels : float or sequence of float
        Tail probabilities for value at risk and expected shortfall.
    method : {"empirical", "parametric", "tail"}
        As for `GARCHResults.value_at_risk`, from each window's own residuals.
    suspects : {"keep", "drop"}, optional
        Whether likely errors in the data stay among those residuals. By default they do only
        without a cap.
    horizon : int
        Forecast the return over this many periods: compounded if the unit is known, else added.
    simulations, seed
        For the paths behind each forecast of more than one period.
    position : {"long", "short"}
        For a short position in one series, each "return" is the position's, with its sign turned.
    weights : Series, dict, array_like or DataFrame, optional
        Backtest this portfolio under a `DCC`; see its results' `portfolio`. A period has no
        forecast while a held asset has under 250 returns in the window, or under half of it.
    shares, amounts : dict, Series, DataFrame, path or float, optional
        Backtest these positions, in money. Shares are valued at each period's previous close, and
        so need `Prices`. Amounts are restored each period. A frame with a column for each asset
        has the positions from each row's date on. For one series, pass a number.
    correlation : {"dynamic", "asymmetric", "constant"}, optional
        As for `DCC`.
    warm_start : bool
        Start a fit from the one before.
    next_exog, next_exog_vol : array_like, optional
        The regressors of the period after the sample. Without them its row is NaN.
    n_jobs, progress, **options
        As for `fit_many`.

    Returns
    -------
    Backtest
        A row for each period after the first window, and one for the period after the data.
    """
    if isinstance(options.get("level"), float):
        raise ValueError(
            "level is the estimator's level rule. For the value at risk, write levels=."
        )
    spec = EstimatorSpec.read(estimator, options)
    schedule = Schedule.read(
        window=window,
        refit_every=refit_every,
        expanding=expanding,
        warm_start=warm_start,
        levels=levels,
        method=method,
        suspects=suspects,
        horizon=horizon,
        simulations=simulations,
        seed=seed,
    )
    upcoming = {"exog": next_exog, "exog_vol": next_exog_vol}
    holding = HoldingSpec.read(position, weights, shares, amounts)
    if holding.is_portfolio:
        kind = DYNAMIC if correlation is None else read_kind(correlation)
        return backtest_portfolio(endog, holding, spec, schedule, kind, upcoming, n_jobs, progress)
    if correlation is not None:
        raise ValueError("correlation is for a portfolio. Pass its weights too.")
    return backtest_series(endog, holding, spec, schedule, upcoming, n_jobs, progress)
