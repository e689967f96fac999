"""The forecast of a fitted DCC, as tables."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._correlation.joint import JointModel
from .._correlation.joint_forecast import JointForecast
from .._correlation.target import unit_diagonal
from .._input.messages import names_of, warn
from .._portfolio.holdings import Holdings
from .._portfolio.source import PortfolioSource
from .._results.forecast_tables import step_names
from .._risk import engine
from .._risk.horizon import Horizon
from .._typing import Array
from .._values import Value


@dataclass(frozen=True, eq=False, repr=False)
class DCCForecast(Value):
    """The returns of the periods after the sample. They are in the unit of the data.

    Every matrix is positive definite, but for an asset whose market is closed at every step in
    question: it has no return and no variance.

    Attributes
    ----------
    mean, variance : pandas.DataFrame
        A row for each step, and a column for each asset.
    covariance, correlation : pandas.DataFrame
        Of the returns in the last step alone.
    cumulative_covariance : pandas.DataFrame
        Of the returns added over all the steps, without compounding. It allows for markets that
        close at different hours.
    """

    mean: pd.DataFrame
    variance: pd.DataFrame
    covariance: pd.DataFrame
    correlation: pd.DataFrame
    cumulative_covariance: pd.DataFrame

    @property
    def cumulative_correlation(self) -> pd.DataFrame:
        """The correlations of the returns added over all the steps, as (assets, assets)."""
        covariance = self.cumulative_covariance
        deviations = np.sqrt(np.diag(covariance))
        return covariance / np.outer(deviations, deviations)

    def __repr__(self) -> str:
        return f"<DCC forecast; the covariance at {self.mean.index[-1]}>\n{self.covariance}"


def trading_assets(joint: JointModel) -> PortfolioSource:
    """One unit of each asset that has not stopped, after a warning of those that have."""
    assets = joint.assets
    if assets.stopped.all():
        raise ValueError("Every asset has stopped trading. End the data earlier.")
    if assets.stopped.any():
        stopped = names_of(assets.names[assets.stopped])
        warn(f"The forecast leaves out {stopped}, which stopped trading.")
    weights = np.where(assets.stopped, 0.0, 1.0)
    return PortfolioSource.of(joint, Holdings.constant(weights, len(assets.index)))


def joint_forecast(source: PortfolioSource, horizon: Horizon, suspects: Any) -> JointForecast:
    """The means and covariances of a source's assets, after their warnings."""
    forecasts = []

    def compute(of: PortfolioSource, drop_suspects: bool, ahead: Horizon | None) -> engine.Computed:
        projection = of.project(engine.next_period(of), horizon)
        variances = projection.expected_variances()
        forecasts.append(projection.forecast(variances))
        return engine.Computed(forecasts[-1].deviation, variances)

    engine.with_warnings(source, compute, horizon, suspects, resampled=False)
    return forecasts[0]


def forecast_of(joint: JointModel, horizon: Horizon, suspects: Any) -> DCCForecast:
    """The forecast of every asset that still trades."""
    source = trading_assets(joint)
    forecast = joint_forecast(source, horizon, suspects)
    names = source.assets.names
    steps = step_names(horizon.steps)
    # Within one period, markets that close apart have their same-day correlation.
    single = replace(horizon, cumulative=False)
    same_day = source.project(engine.next_period(source), single).correlations
    covariance = replace(forecast, correlations=same_day).covariance
    correlation = same_day.at(horizon.steps - 1)
    if covariance.diagonal().all():
        correlation = unit_diagonal(covariance)

    def square(matrix: Array) -> pd.DataFrame:
        return pd.DataFrame(joint.fit.where_linked(matrix, source.columns), names, names, copy=True)

    return DCCForecast(
        mean=pd.DataFrame(forecast.mean, steps, names),
        variance=pd.DataFrame(forecast.variance, steps, names),
        covariance=square(covariance),
        correlation=square(correlation),
        cumulative_covariance=square(forecast.summed.covariance),
    )
