"""The face of a portfolio."""

from collections.abc import Hashable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._display.tables import Report
from .._results.forecast_tables import step_names
from .._risk import engine
from .._risk.horizon import Horizon, optional_horizon
from .._risk.measures import (
    EXPECTED_SHORTFALL,
    VALUE_AT_RISK,
    Figure,
    Measure,
    figures_at,
    read_level,
)
from .._risk.term_structure import annualised_volatility, read_periods_per_year
from .._typing import Array, Seed
from .._values import Value
from . import portfolio_summary
from .breakdown import Question, breakdown_table, read_figure, stand_alone, trade_table
from .contributions import loss_parts
from .groups import read_groups
from .past_period import PastPeriod
from .position_tables import read_quantities
from .positions import Positions
from .profit_and_loss import ProfitAndLoss, replayed, shocked
from .source import PortfolioSource
from .stress import FEWEST_STRESSED_PERIODS, StressedSource

if TYPE_CHECKING:
    from matplotlib.figure import Figure as MatplotlibFigure


class Portfolio(Value):
    """The risk of positions in several assets, with the conventions of one series.

    With shares or amounts, every figure is money. With weights, a figure is in their unit times
    that of the returns: a percentage of the portfolio, if they add up to 1 and returns are percent.

    If the unit of the returns is known, positions are held over a horizon and compound. If not,
    returns are added, which is to restore the weights each period.

    Figures within the sample apply each period's returns to today's amounts. An asset whose market
    is closed adds no return and no risk in that period. A period has NaN if a held asset has not
    yet listed, or has had no return for over ten periods.

    Parameters
    ----------
    source, index, positions
        Internal. A portfolio comes from `DCCResults.portfolio`.
    """

    _positions: Positions | None = None

    def __init__(
        self, source: PortfolioSource, index: pd.Index, positions: Positions | None = None
    ) -> None:
        self._source = source
        self._index = index
        self._positions = positions

    @property
    def weights(self) -> pd.Series | pd.DataFrame:
        """A Series by asset, or a frame with those in force in each period.

        For positions in money they are the amounts over the sum of their sizes.
        """
        source = self._source
        if source.weights.varying:
            return self._by_asset(source, source.weights.by_period[:-1], None)
        weights = source.next_weights
        if self._positions is not None:
            weights /= np.abs(weights).sum()
        return pd.Series(weights, source.joint.assets.names, name="weight")

    @property
    def positions(self) -> pd.DataFrame:
        """A row for each asset that is held in the next period.

        In money, the columns are "shares", "price", the "date" of that price, "amount", and any
        text columns of the positions file. Otherwise there is only "weight".
        """
        assets = self._source.joint.assets
        if self._positions is not None:
            return self._positions.table(assets)
        weights = self._source.next_weights
        return pd.DataFrame({"weight": weights}, assets.names)[weights != 0]

    @cached_property
    def returns(self) -> pd.Series:
        """The portfolio's return in each period; in money, the gain on today's amounts."""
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
            With the shape and the unit of `value_at_risk`. It is that of the returns' sum, without
            compounding.
        """
        ahead = optional_horizon(horizon, cumulative, 1, 0, exog, exog_vol)
        moments = engine.moments(self._source_for(ahead), ahead, suspects)
        return self._labelled(moments.volatility, ahead)[0].rename("volatility")

    def term_structure(
        self,
        horizon: int = 252,
        *,
        periods_per_year: float | None = None,
        exog: Any = None,
        exog_vol: Any = None,
        suspects: str | None = None,
    ) -> pd.Series:
        """The annualised volatility over the next 1, 2, ... periods.

        Parameters
        ----------
        horizon, periods_per_year, exog, exog_vol, suspects
            As for `GARCHResults.term_structure`.

        Returns
        -------
        pandas.Series
            On the horizons 1 to `horizon`, in the portfolio's unit.
        """
        ahead = Horizon.read(horizon, exog=exog, exog_vol=exog_vol)
        year = read_periods_per_year(periods_per_year, self._source.assets.index)
        return annualised_volatility(self._source.upcoming, ahead, year, suspects)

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
            With `horizon`, whether step k is the loss in k periods or in period k alone.
        simulations, seed, exog, exog_vol, suspects
            As for one series. Dropping a suspect keeps the other assets' returns of that period.

        Returns
        -------
        pandas.Series
            On the input's index, or with `horizon` on the steps h.1, h.2, ... It is in the
            portfolio's unit.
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
            With the shape and the unit of `value_at_risk`.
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
        groups: Any = None,
    ) -> pd.DataFrame:
        """Each asset's part of a figure. The parts add up to it, and a hedge's is negative.

        An asset's part of the volatility is ``w_i Cov(r_i, r) / volatility``. Its part of the value
        at risk is ``-mean_i + (VaR + mean) * volatility_i / volatility``. Its part of the shortfall
        is its mean loss in the portfolio's worst scenarios, so an asset that crashes with the
        others has more of it than of the volatility. With ``method="parametric"`` there are no
        scenarios, and the shortfall is shared like the value at risk.

        Parameters
        ----------
        measure : {"volatility", "value_at_risk", "expected_shortfall"}
            The figure to divide.
        level, method, horizon, cumulative, simulations, seed, exog, exog_vol, suspects
            As for `value_at_risk`.
        groups : dict, Series or str, optional
            ``{asset: group}``, ``{group: [assets]}``, or a column of the positions file.

        Returns
        -------
        pandas.DataFrame
            A column for each asset or group, and a row for each period or step.

        References
        ----------
        Tasche (2008), "Capital allocation to business units and sub-portfolios: the Euler
        principle".
        """
        ahead = optional_horizon(horizon, cumulative, simulations, seed, exog, exog_vol)
        source = self._source_for(ahead)
        figure = read_figure(measure, level)
        members = self._groups(source, groups)
        if figure is None:
            parts = engine.moments(source, ahead, suspects).volatility_parts
        else:
            (parts,) = loss_parts(source, [figure], method, ahead, suspects)
        if groups is None:
            return self._by_asset(source, parts, ahead)
        totals = np.column_stack([parts[:, columns].sum(axis=1) for columns in members.values()])
        return self._labelled(totals, ahead).set_axis(list(members), axis=1)

    def breakdown(
        self,
        measure: str = "value_at_risk",
        level: float = 0.01,
        method: str = "empirical",
        *,
        horizon: int = 1,
        groups: Any = None,
        **options: Any,
    ) -> pd.DataFrame:
        """The stand-alone, marginal and component risk of each position or group.

        Parameters
        ----------
        measure, level, method, horizon, groups
            As for `contributions`. The figures are over the whole horizon.
        **options
            `simulations`, `seed`, `exog`, `exog_vol` and `suspects`, as for `value_at_risk`.

        Returns
        -------
        pandas.DataFrame
            A row for each asset that is held, or for each group, and these columns:

            - "position": the net amount or weight;
            - "stand_alone": its figure, were nothing else held;
            - "marginal": the rise in the portfolio's figure for each unit added to the position,
              which is NaN for a group that is both long and short;
            - "component": position times marginal, as `contributions` gives it;
            - "share": the component as a share of the portfolio's figure.
        """
        source = self._source.upcoming
        question = Question.read(method, horizon, **options)
        members = self._groups(source, groups)
        figure = read_figure(measure, level)
        return breakdown_table(source, self._sizes(source), members, figure, question)

    def diversification(
        self,
        measure: str = "value_at_risk",
        level: float = 0.01,
        method: str = "empirical",
        *,
        horizon: int = 1,
        groups: Any = None,
        **options: Any,
    ) -> float:
        """The benefit of diversification: the sum of the stand-alone figures, less the portfolio's.

        Parameters
        ----------
        measure, level, method, horizon, groups, **options
            As for `breakdown`.

        Returns
        -------
        float
            In the portfolio's unit.
        """
        source = self._source.upcoming
        question = Question.read(method, horizon, **options)
        members = self._groups(source, groups)
        figure = read_figure(measure, level)
        together = question.total(source, figure)
        return float(stand_alone(source, members, figure, question).sum()) - together

    def what_if(
        self,
        weights: Any = None,
        *,
        shares: Any = None,
        amounts: Any = None,
        level: float = 0.01,
        method: str = "empirical",
        horizon: int = 1,
        **options: Any,
    ) -> pd.DataFrame:
        """The change in risk from a trade. Nothing is refitted, and this portfolio stays as it is.

        Parameters
        ----------
        weights, shares, amounts : dict, Series, DataFrame or path
            What is added to the positions; a sale is negative. Any asset of the model can be
            traded. A portfolio in money takes shares or amounts, and any other takes weights.
        level, method, horizon, **options
            As for `breakdown`. Both portfolios are simulated from the same random numbers.

        Returns
        -------
        pandas.DataFrame
            The rows "volatility", "value_at_risk" and "expected_shortfall", and the columns
            "before", "after" and "change", in the portfolio's unit.
        """
        before = self._source.upcoming
        question = Question.read(method, horizon, **options)
        figures = figures_at(read_level(level))
        after = before.holding(self._weights_after(weights, shares, amounts))
        after.check_overlap()
        return trade_table(before, after, figures, question)

    def shock(self, moves: Any) -> ProfitAndLoss:
        """The gain if some assets move as given, and the rest as is then to be expected.

        The rest move by their regression on the shocked assets, under the covariances of the next
        period. On a `stressed` portfolio they are those of the stress period.

        Parameters
        ----------
        moves : dict or Series
            The simple return of each shocked asset, which need not be held. It is in percent or a
            decimal as the data are: from prices, -10 is a fall of a tenth. So is "-10%".

        Returns
        -------
        ProfitAndLoss
        """
        return shocked(self._source.upcoming, moves, self._positions is not None)

    def stressed(self, start: Any, end: Any = None, *, proxies: Any = None) -> "Portfolio":
        """Today's positions under the volatilities, correlations and shocks of a past period.

        Each step ahead draws one day of that period, with all the assets' returns as they were.
        The one-period figures are therefore those of historical simulation over the period.

        Parameters
        ----------
        start, end : date or str
            The first and the last date. Text may name a year or a month, and without `end` the
            period is `start` alone, as in ``stressed("2008")``.
        proxies : dict, optional
            For an asset that did not trade throughout, another whose returns stand in for its own.

        Returns
        -------
        Portfolio
            With every method of this one. Its sample is the stress period.

        References
        ----------
        Basel Committee on Banking Supervision (2009), "Revisions to the Basel II market risk
        framework", on stressed value at risk.
        """
        today = self._source.upcoming
        assets = today.joint.assets
        period = PastPeriod.read(assets, start, end, proxies)
        dates = assets.index[period.rows]
        if len(dates) < FEWEST_STRESSED_PERIODS:
            raise ValueError(
                f"{period.label(assets)} has {len(dates)} period(s), and a stress period needs "
                f"{FEWEST_STRESSED_PERIODS} or more. For the loss in a short one, use replay."
            )
        constant = today.holding(today.next_weights)
        source = StressedSource(today.joint, constant.columns, constant.weights, period)
        source.check_overlap()
        return Portfolio(source, dates, self._positions)

    def replay(
        self, start: Any, end: Any = None, *, proxies: Any = None, suspects: str | None = None
    ) -> ProfitAndLoss:
        """The gain on today's positions, were a past period's returns to come again.

        Parameters
        ----------
        start, end, proxies
            As for `stressed`. The positions are held from before the first return to the last.
        suspects : {"keep", "drop"}, optional
            Whether likely errors in the period count. By default they do not under a cap.

        Returns
        -------
        ProfitAndLoss
        """
        today = self._source.upcoming
        period = PastPeriod.read(today.joint.assets, start, end, proxies)
        return replayed(today, period, suspects, self._positions is not None)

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
        question = Question.read(method, 1 if horizon is None else horizon, **options)
        return portfolio_summary.summary(
            self._source.upcoming, self._positions, read_level(level), question
        )

    def report(
        self,
        path: Any,
        level: float = 0.01,
        method: str = "empirical",
        *,
        horizon: int = 10,
        title: str | None = None,
        groups: Any = None,
        stress: Any = None,
        proxies: Any = None,
        **options: Any,
    ) -> Path:
        """Write a risk report, as one self-contained web page or as a workbook.

        It has what `GARCHResults.report` has, each position's contribution, and any stress tests.

        Parameters
        ----------
        path, level, method, horizon, title, **options
            As for `GARCHResults.report`.
        groups : dict, Series or str, optional
            As for `contributions`. It adds a table by group.
        stress : scenario, list of scenarios, or dict of them by name, optional
            A scenario is the moves of a `shock`, such as ``{"SPX": -10}``, or a past period, such
            as ``"2008"`` or ``("2008-09-01", "2008-11-30")``. A period is replayed, and if it has
            ``1 / level`` returns or more it gives `stressed` figures too.
        proxies : dict, optional
            As for `stressed`.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        # Imported here, so that a script without a report does not pay for these modules.
        from .._report.request import Request
        from .risk_report import write_report

        request = Request.read(path, level, method, horizon, title, options)
        return write_report(self._source, self._positions, request, groups, stress, proxies)

    def plot(
        self, level: float = 0.01, method: str = "empirical", ax: Any = None, **options: Any
    ) -> "MatplotlibFigure":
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
        in_money = self._positions is not None
        return portfolio_summary.plot_risk(
            self._source, in_money, read_level(level), method, ax, **options
        )

    def __repr__(self) -> str:
        return f"<{portfolio_summary.description(self._source, self._positions)}>"

    def _sizes(self, source: PortfolioSource) -> Array:
        """The held assets' amounts, or else their weights."""
        if self._positions is None:
            return source.weights.rows[0]
        return self._positions.amounts[source.columns]

    def _groups(self, source: PortfolioSource, groups: Any) -> dict[Hashable, Array]:
        labels = pd.DataFrame() if self._positions is None else self._positions.labels
        return read_groups(groups, source.assets.names, labels)

    def _weights_after(self, weights: Any, shares: Any, amounts: Any) -> Array:
        """The engine's weights after a trade, in all the assets."""
        assets = self._source.joint.assets
        in_money = shares is not None or amounts is not None
        if self._positions is not None:
            if weights is not None or not in_money:
                raise ValueError(
                    "This portfolio is in money. Give the trade as shares= or amounts=."
                )
            return self._positions.after_trade(assets, shares, amounts).weights(assets)
        if weights is None or in_money:
            raise ValueError("This portfolio has weights, not money. Give the trade as weights=.")
        trade = read_quantities(weights, "weights", assets.names)
        after = self._source.next_weights
        after[trade.columns] += trade.values
        return after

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
