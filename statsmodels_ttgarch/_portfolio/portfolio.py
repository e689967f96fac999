"""The face of a portfolio."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._display.tables import Report
from .._input.options import choose
from .._results.forecast_tables import step_names
from .._risk import engine
from .._risk.horizon import Horizon, optional_horizon
from .._risk.measures import (
    EXPECTED_SHORTFALL,
    MEASURES,
    VALUE_AT_RISK,
    Figure,
    Measure,
    read_level,
)
from .._typing import Array, Seed
from .._values import Value
from . import reports
from .source import PortfolioSource


class Portfolio(Value):
    """The risk of a weighted sum of the assets' returns, with the conventions of one series.

    The weights are used as given, so a figure is in their units times those of the returns. Over
    several periods the returns are added, not compounded, and the weights are restored each period.

    An asset whose market is closed adds no return and no risk in that period. A period has NaN
    if a held asset has not yet listed, or has had no return for over ten periods.

    Parameters
    ----------
    source, index
        Internal. A portfolio comes from `DCCResults.portfolio`.
    """

    def __init__(self, source: PortfolioSource, index: pd.Index) -> None:
        self._source = source
        self._index = index

    @property
    def weights(self) -> pd.Series | pd.DataFrame:
        """A Series by asset, or a frame with those in force in each period."""
        source = self._source
        if source.weights.varying:
            return self._by_asset(source, source.weights.by_period[:-1], None)
        held = pd.Series(source.weights.rows[0], source.assets.names, name="weight")
        return held.reindex(source.joint.assets.names, fill_value=0.0)

    @cached_property
    def returns(self) -> pd.Series:
        """The portfolio's return in each period."""
        return self._labelled(self._source.returns, None)[0].rename("return")

    @cached_property
    def conditional_volatility(self) -> pd.Series:
        """The standard deviation of each period, given the periods before it."""
        return self._labelled(self._source.moments().volatility, None)[0].rename("cond_vol")

    def volatility(
        self,
        horizon: int | None = None,
        *,
        cumulative: bool = True,
        exog: Any = None,
        exog_vol: Any = None,
        suspects: str | None = None,
    ) -> pd.Series:
        """The standard deviation of the return, in each period or at each step ahead.

        Parameters
        ----------
        horizon, cumulative, exog, exog_vol, suspects
            As for `value_at_risk`.

        Returns
        -------
        pandas.Series
        """
        options = {"cumulative": cumulative, "exog": exog, "exog_vol": exog_vol}
        parts = self.contributions("volatility", horizon=horizon, suspects=suspects, **options)
        return parts.sum(axis=1, skipna=False).rename("volatility")

    def value_at_risk(
        self,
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
    ) -> pd.Series:
        """The loss that is exceeded with probability `level`, as a positive number.

        Parameters
        ----------
        level : float
            The tail probability: 0.01 for 99% value at risk.
        method : {"empirical", "parametric", "tail"}
            The law of the portfolio's standardised returns: their history at these weights, the
            fit's distribution with its shape fitted to them, or a generalised Pareto lower tail.
        horizon : int, optional
            Look this many steps past the end of the sample. Steps after the first are simulated,
            each from all the residuals of one past period.
        cumulative : bool
            With `horizon`, whether step k is the loss in k periods, added and not compounded, or
            in period k alone.
        simulations, seed, exog, exog_vol, suspects
            As for one series. Dropping a suspect keeps the other assets' returns of that period.

        Returns
        -------
        pandas.Series
            On the input's index, or with `horizon` on the steps h.1, h.2, ...
        """
        ahead = optional_horizon(horizon, cumulative, simulations, seed, exog, exog_vol)
        return self._losses(VALUE_AT_RISK, level, method, ahead, suspects)

    def expected_shortfall(
        self,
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
    ) -> pd.Series:
        """The mean loss beyond the value at risk, as a positive number.

        Parameters
        ----------
        level, method, horizon, cumulative, simulations, seed, exog, exog_vol, suspects
            As for `value_at_risk`, whose conventions it shares.

        Returns
        -------
        pandas.Series
        """
        ahead = optional_horizon(horizon, cumulative, simulations, seed, exog, exog_vol)
        return self._losses(EXPECTED_SHORTFALL, level, method, ahead, suspects)

    def contributions(
        self,
        measure: str = "volatility",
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
    ) -> pd.DataFrame:
        """Each asset's part of a figure. The parts add up to it, and a hedge's is negative.

        A part of the volatility is the weight times the volatility's slope in that weight. A part
        of a loss is the asset's expected loss, plus the rest in the same proportion.

        Parameters
        ----------
        measure : {"volatility", "value_at_risk", "expected_shortfall"}
            The figure to divide.
        level, method, horizon, cumulative, simulations, seed, exog, exog_vol, suspects
            As for `value_at_risk`.

        Returns
        -------
        pandas.DataFrame
            A column for each asset, and a row for each period or step.
        """
        ahead = optional_horizon(horizon, cumulative, simulations, seed, exog, exog_vol)
        source = self._source_for(ahead)
        measure = choose("measure", measure, ("volatility", *MEASURES))
        if measure == "volatility":
            parts = engine.moments(source, ahead, suspects).volatility_parts
        else:
            figure = Figure(MEASURES[measure], read_level(level))
            (losses,) = engine.losses(source, [figure], method, ahead, suspects)
            parts = engine.plain_moments(source, ahead)[0].split(losses)
        return self._by_asset(source, parts, ahead)

    def summary(
        self, level: float = 0.01, method: str = "empirical", *, horizon: int = 1, **options: Any
    ) -> Report:
        """The risk of the coming periods, and the assets that bring most of it.

        Parameters
        ----------
        level, method, horizon
            As for `value_at_risk`.
        **options
            Its `simulations`, `seed`, `exog`, `exog_vol` and `suspects`.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        return reports.portfolio_summary(
            self._source.upcoming, read_level(level), method, horizon, **options
        )

    def plot(
        self, level: float = 0.01, method: str = "empirical", ax: Any = None, **options: Any
    ) -> Any:
        """Draw the returns against the value at risk and the shortfall, and return the figure.

        Parameters
        ----------
        level, method
            As for `value_at_risk`.
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        **options
            `suspects`, as for `value_at_risk`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return reports.plot_risk(self._source, read_level(level), method, ax, **options)

    def __repr__(self) -> str:
        held = len(self._source.columns)
        noun = "asset" if held == 1 else "assets"
        kind = "changing" if self._source.weights.varying else "constant"
        return f"<Portfolio of {held} {noun}, with {kind} weights>"

    def _source_for(self, horizon: Horizon | None) -> PortfolioSource:
        return self._source if horizon is None else self._source.upcoming

    def _losses(
        self, measure: Measure, level: float, method: str, horizon: Horizon | None, suspects: Any
    ) -> pd.Series:
        figure = Figure(measure, read_level(level))
        (losses,) = engine.losses(self._source_for(horizon), [figure], method, horizon, suspects)
        return self._labelled(losses, horizon)[0].rename(measure.name)

    def _labelled(self, values: Array, horizon: Horizon | None) -> pd.DataFrame:
        if horizon is not None:
            return pd.DataFrame(values, step_names(horizon.steps))
        return pd.DataFrame(values, self._source.assets.index).reindex(self._index)

    def _by_asset(
        self, source: PortfolioSource, values: Array, horizon: Horizon | None
    ) -> pd.DataFrame:
        """With a column for every asset of the model, held or not."""
        names = source.joint.assets.names
        table = np.where(np.isnan(values[:, :1]), np.nan, np.zeros(len(names)))
        table[:, source.columns] = values
        return self._labelled(table, horizon).set_axis(names, axis=1)
