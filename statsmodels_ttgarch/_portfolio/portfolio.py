"""The face of a portfolio."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._display.tables import Report
from .._input.options import choose
from .._results.fit_risk import Ahead, read_level
from .._results.forecast_tables import step_names
from .._typing import Array, Seed
from .._values import Value
from . import figures, reports
from .source import PortfolioSource

_MEASURES = ("volatility", "value_at_risk", "expected_shortfall")


class Portfolio(Value):
    """The risk of a weighted sum of the assets' returns, with the conventions of one series.

    The weights are used as given, so a figure is in their units times those of the returns. Over
    several periods the returns are added, not compounded, and the weights are restored each period.

    An asset whose market is closed adds no return and no risk in that period. A period has NaN
    if a held asset has not yet listed, or has had no return for over ten periods.

    Parameters
    ----------
    book, index
        Internal. A portfolio comes from `DCCResults.portfolio`.
    """

    def __init__(self, book: PortfolioSource, index: pd.Index) -> None:
        self._book, self._index = book, index

    @property
    def weights(self) -> Any:
        """A Series by asset, or a frame with those in force in each period."""
        book, holdings = self._book, self._book.holdings
        if holdings.varying:
            return self._by_asset(book, holdings.by_period[:-1], None)
        return self._by_asset(book, holdings.rows, 1).iloc[0].rename("weight")

    @cached_property
    def returns(self) -> pd.Series:
        """The portfolio's return in each period."""
        return self._labelled(self._book.returns, None)[0].rename("return")

    @cached_property
    def conditional_volatility(self) -> pd.Series:
        """The standard deviation of each period, given the periods before it."""
        return self._labelled(self._book.parts.volatility.sum(axis=1), None)[0].rename("cond_vol")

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
        ahead = Ahead.read(horizon, cumulative, simulations, seed, exog, exog_vol)
        return self._losses("value_at_risk", level, method, ahead, suspects)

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
        ahead = Ahead.read(horizon, cumulative, simulations, seed, exog, exog_vol)
        return self._losses("expected_shortfall", level, method, ahead, suspects)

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
        ahead = Ahead.read(horizon, cumulative, simulations, seed, exog, exog_vol)
        book = self._book if ahead is None else self._book.upcoming
        if (measure := choose("measure", measure, _MEASURES)) == "volatility":
            values = figures.qualified_parts(book, ahead, suspects).volatility
        else:
            tails = [(read_level(level), measure == "expected_shortfall")]
            losses = figures.losses(book, tails, method, ahead, suspects)[0]
            values = figures.parts(book, ahead).of_loss(losses)
        return self._by_asset(book, values, horizon)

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
            self._book.upcoming, read_level(level), method, horizon, **options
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
        return reports.plot_risk(self._book, read_level(level), method, ax, **options)

    def __repr__(self) -> str:
        held = len(self._book.columns)
        kind = "changing" if self._book.holdings.varying else "constant"
        return f"<Portfolio of {held} asset{'s' * (held > 1)}, with {kind} weights>"

    def _losses(
        self, measure: str, level: float, method: str, ahead: Ahead | None, suspects: Any
    ) -> pd.Series:
        book = self._book if ahead is None else self._book.upcoming
        tails = [(read_level(level), measure == "expected_shortfall")]
        losses = figures.losses(book, tails, method, ahead, suspects)[0]
        return self._labelled(losses, None if ahead is None else ahead.horizon)[0].rename(measure)

    def _labelled(self, values: Array, horizon: int | None) -> pd.DataFrame:
        if horizon is not None:
            return pd.DataFrame(values, step_names(horizon))
        return pd.DataFrame(values, self._book.assets.index).reindex(self._index)

    def _by_asset(self, book: PortfolioSource, values: Array, horizon: int | None) -> pd.DataFrame:
        names = book.joint.assets.names
        table = np.where(np.isnan(values[:, :1]), np.nan, np.zeros(len(names)))
        table[:, book.columns] = values
        return self._labelled(table, horizon).set_axis(names, axis=1)
