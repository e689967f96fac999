"""The results of a fitted DCC."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from .. import _files as files
from .._batch.many import ManyResults
from .._correlation.assets import by_asset_and_date
from .._correlation.constancy import constancy_test
from .._correlation.joint import JointModel
from .._display.tables import Report
from .._inference.hypothesis import HypothesisTest
from .._input.options import number_between
from .._portfolio.asset_names import UnknownAssets
from .._portfolio.holdings import Holdings, read_weights
from .._portfolio.portfolio import Portfolio
from .._portfolio.positions import Positions, warn_if_weights_are_money
from .._portfolio.scenarios import scenario_table
from .._portfolio.source import PortfolioSource
from .._risk.horizon import Horizon
from .._typing import Array, Seed
from .._values import Value
from . import dcc_summary, matrices
from .first_step import FirstStep
from .forecast import DCCForecast, forecast_of, trading_assets
from .moments import return_moments

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class DCCResults(Value):
    """A fitted `DCC`. Each table comes as a copy, and the results pickle as versioned state.

    Parameters
    ----------
    first_step, joint
        Internal. Results come from `DCC.fit`.
    """

    def __init__(self, first_step: FirstStep, joint: JointModel) -> None:
        self._first = first_step
        self._joint = joint

    @property
    def params(self) -> pd.Series:
        """How much the latest period moves the correlations, "a", and how much stays, "b".

        An asymmetric model also has "g": how much more a joint fall moves them.
        """
        return pd.Series(self._joint.fit.params, name="params")

    @property
    def bse(self) -> pd.Series:
        """Standard errors, which allow for the univariate fits and the target."""
        return pd.Series(np.sqrt(self._joint.fit.cov.diagonal()), self._names, name="bse")

    @property
    def tvalues(self) -> pd.Series:
        """The estimates over their standard errors."""
        return (self.params / self.bse).rename("tvalues")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided and normal. For whether "a" is 0, see `test_constant_correlation`."""
        return pd.Series(2 * special.ndtr(-self.tvalues.abs()), self._names, name="pvalues")

    def cov_params(self) -> pd.DataFrame:
        """The covariance of the estimates."""
        return pd.DataFrame(self._joint.fit.cov, self._names, self._names, copy=True)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Normal intervals that cover with probability ``1 - alpha``."""
        reach = special.ndtri(1 - number_between("alpha", alpha, 0, 1) / 2) * self.bse
        return pd.DataFrame({0: self.params - reach, 1: self.params + reach})

    @property
    def converged(self) -> bool:
        """Whether the search for a and b ended at a maximum."""
        return not self._joint.fit.reason

    @property
    def persistence(self) -> float:
        """a + b + g / 2: the share of a change in correlation that remains a period later."""
        return self._joint.fit.recursion.persistence

    @property
    def nobs(self) -> int:
        """The periods in which some asset has a return."""
        return len(self._joint.assets.index)

    @property
    def assets(self) -> pd.Index:
        """The series in the model: all but the `excluded`."""
        return self._joint.assets.names.copy()

    @property
    def excluded(self) -> pd.Series:
        """The reason for each series that was left out."""
        return self._first.excluded.copy()

    @property
    def stopped(self) -> pd.Index:
        """The assets with no return in the last 11 periods, or none but zeros in the last 20."""
        return self.assets[self._joint.assets.stopped]

    @property
    def univariate(self) -> ManyResults:
        """The first step, as `fit_many` gives it."""
        return self._first.many

    @cached_property
    def suspects(self) -> pd.Series:
        """The returns that look like errors in the data, by asset and date."""
        return by_asset_and_date({name: self.univariate[name].suspects for name in self.assets})

    @cached_property
    def conditional_volatility(self) -> pd.DataFrame:
        """Each asset's standard deviation in each period, given the periods before it."""
        return self._over_time(self._joint.assets.volatility)

    @cached_property
    def std_resid(self) -> pd.DataFrame:
        """Residuals over their conditional volatility."""
        return self._over_time(self._joint.assets.z)

    @property
    def long_run_correlation(self) -> pd.DataFrame:
        """The matrix that the correlations return to, with NaN for a pair that nothing links."""
        fit = self._joint.fit
        target = fit.where_linked(fit.recursion.target, np.arange(len(self.assets)))
        return pd.DataFrame(target, self.assets, self.assets, copy=True)

    def test_constant_correlation(self, lags: int = 5) -> HypothesisTest:
        """Test whether the correlations of the estimation sample are constant.

        It uses only the univariate fits' residuals, so every kind of `correlation` gives the same.

        Parameters
        ----------
        lags : int
            How many past products of whitened residuals may predict the next. One alone has little
            power against slow changes.

        Returns
        -------
        HypothesisTest
            Chi-square with `lags` degrees of freedom. It unpacks as ``statistic, pvalue, df``.

        References
        ----------
        Engle and Sheppard (2001), "Theoretical and empirical properties of dynamic conditional
        correlation multivariate GARCH".
        """
        fit = self._joint.fit
        return constancy_test(self._joint.path.news[: fit.periods], fit.twins, lags)

    def conditional_correlation(self, date: Any = None, assets: Any = None) -> pd.DataFrame:
        """The correlations in a period, given the periods before it.

        Parameters
        ----------
        date : date or int, optional
            One period: the first on or after a date, or a position. By default, all of them.
        assets : sequence, optional
            Only these assets.

        Returns
        -------
        pandas.DataFrame
            One matrix, of the assets that were listed then. Or, as from pandas' rolling `corr`, a
            row for each period and asset, with NaN for those that were not.
        """
        return matrices.conditional(self._joint, self._first, date, assets, covariance=False)

    def conditional_covariance(self, date: Any = None, assets: Any = None) -> pd.DataFrame:
        """The covariances in a period, given the periods before it.

        Parameters
        ----------
        date, assets
            As for `conditional_correlation`.

        Returns
        -------
        pandas.DataFrame
            On a holiday, an asset has the variance of its next return.
        """
        return matrices.conditional(self._joint, self._first, date, assets, covariance=True)

    def forecast(
        self,
        horizon: int = 1,
        *,
        exog: Any = None,
        exog_vol: Any = None,
        suspects: str | None = None,
    ) -> DCCForecast:
        """Forecast the means and covariances. Assets that have `stopped` are left out.

        Parameters
        ----------
        horizon : int
            The number of steps ahead.
        exog, exog_vol : array_like, optional
            Future regressors, one row for each step.
        suspects : {"keep", "drop"}, optional
            "keep" says that they are real, and silences the warning of their effect.

        Returns
        -------
        DCCForecast
        """
        ahead = Horizon.read(1 if horizon is None else horizon, exog=exog, exog_vol=exog_vol)
        return forecast_of(self._joint, ahead, suspects)

    def covariance(
        self,
        horizon: int = 1,
        *,
        unit: str | None = None,
        per: str | float | None = None,
        exog: Any = None,
        exog_vol: Any = None,
        suspects: str | None = None,
    ) -> pd.DataFrame:
        """The covariance of the coming returns, in the unit and for the period of your choice.

        Parameters
        ----------
        horizon : int
            The number of periods that the forecast looks ahead, such as those to the next
            rebalancing. Their returns are added, not compounded.
        unit : {"percent", "decimal", "log percent", "log"}, optional
            The unit of the returns whose covariance this is. By default, that of the data.
        per : {"week", "month", "quarter", "year"} or float, optional
            Scale the horizon's average period to this time, or to this many periods. An asset
            counts only the weekdays on which it trades. By default, the horizon is not scaled.
        exog, exog_vol, suspects
            As for `forecast`.

        Returns
        -------
        pandas.DataFrame
            (assets, assets), without those that have `stopped`. PyPortfolioOpt expects
            ``unit="decimal", per="year"``.
        """
        ahead = Horizon.read(horizon, exog=exog, exog_vol=exog_vol)
        return return_moments(self._joint, ahead, unit, per, suspects).covariance

    def expected_returns(
        self,
        horizon: int = 1,
        *,
        unit: str | None = None,
        per: str | float | None = None,
        exog: Any = None,
        exog_vol: Any = None,
        suspects: str | None = None,
    ) -> pd.Series:
        """The means of the coming returns, in the unit and for the period of your choice.

        Parameters
        ----------
        horizon, unit, per, exog, exog_vol, suspects
            As for `covariance`. A simple return's mean is the log return's plus half its variance.

        Returns
        -------
        pandas.Series
            By asset. These are the fitted mean equations' forecasts, without compounding. A
            constant mean is far less certain than a covariance.
        """
        ahead = Horizon.read(horizon, exog=exog, exog_vol=exog_vol)
        return return_moments(self._joint, ahead, unit, per, suspects).mean

    def scenarios(
        self,
        horizon: int = 1,
        simulations: int = 10_000,
        seed: Seed = 0,
        *,
        unit: str | None = None,
        exog: Any = None,
        exog_vol: Any = None,
        suspects: str | None = None,
    ) -> pd.DataFrame:
        """Simulate the assets' returns together. Those that have `stopped` are left out.

        Each step takes all the residuals of one past period, so joint crashes survive. It moves
        them to the correlations expected at that step, and runs each asset's variance on them.

        Parameters
        ----------
        horizon : int
            The number of periods that each return spans.
        simulations : int
            The number of scenarios.
        seed : int or random generator
            Fixed by default, so that a run can be repeated.
        unit : {"percent", "decimal", "log percent", "log"}, optional
            The unit of the scenarios, if that of the data is known. Optimisers take "decimal".
        exog, exog_vol, suspects
            As for `Portfolio.value_at_risk`.

        Returns
        -------
        pandas.DataFrame
            A row for each scenario, all equally likely, and a column for each asset. By default
            they are compounded simple returns, in percent or decimals as the data are. If the unit
            of the data is unknown, they are sums of returns.
        """
        ahead = Horizon.read(horizon, True, simulations, seed, exog, exog_vol)
        return scenario_table(trading_assets(self._joint), ahead, unit, suspects)

    def portfolio(
        self, weights: Any = None, *, shares: Any = None, amounts: Any = None, prices: Any = None
    ) -> Portfolio:
        """The risk of positions in the assets, given as weights or in money.

        Parameters
        ----------
        weights : Series, dict, array_like or DataFrame, optional
            Fractions of the portfolio, of either sign, for every asset that has not stopped. A
            frame's row is held from the period that it is dated until the next row, so it must be
            known before that period's return.
        shares, amounts : dict, Series, DataFrame or path, optional
            Numbers of shares, or amounts of money, in the assets that are held. A short position
            is negative. A table or a file has a column of names and one of quantities. All prices
            and amounts must be in one currency, and every figure is then in that money.
        prices : dict or Series, optional
            The prices at which to value shares, in place of the last closes.

        Returns
        -------
        Portfolio
        """
        first = self._first
        if (weights is None) == (shares is None and amounts is None):
            raise ValueError("Give the portfolio either as weights, or as shares= or amounts=.")
        if weights is None:
            return self._in_money(shares, amounts, prices)
        if prices is not None:
            raise ValueError("prices= values shares, and has no effect on weights. Leave it out.")
        names = first.many.status.index
        optional = {*first.excluded.index, *self.stopped}
        holdings = read_weights(weights, names, optional, self._joint.assets.index, first.index)
        first.require_fitted(names[holdings.rows.any(axis=0)])
        holdings = replace(holdings, rows=holdings.rows[:, names.get_indexer(self.assets)])
        assets = self._joint.assets
        warn_if_weights_are_money(assets.fits[0].problem.sample, assets.unit, holdings.rows)
        source = PortfolioSource.of(self._joint, holdings)
        source.check_overlap()
        return Portfolio(source, first.index)

    def append(
        self, data: Any, exog: Any = None, *, exog_vol: Any = None, news: Any = None
    ) -> "DCCResults":
        """Extend the sample with later returns, keeping all the estimates.

        Parameters
        ----------
        data : DataFrame, mapping, Series or Prices
            The new returns, with NaN where an asset has none. A Series is one row of a frame.
            Prices may overlap the sample.
        exog, exog_vol : array_like, optional
            Their regressors.
        news : DataFrame, optional
            Their realised variances, for models that were fitted with those.

        Returns
        -------
        DCCResults
            The old periods are unchanged, and the new ones use nothing from their future.
        """
        first = self._first.appended(self._joint.assets, data, exog, exog_vol, news)
        return type(self)(first, self._joint.continued(first.assets))

    def summary(self, alpha: float = 0.05) -> Report:
        """The model, the estimates, and anything that should give you pause.

        Parameters
        ----------
        alpha : float
            One minus the coverage of the intervals.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        columns = [self.params, self.bse, self.tvalues, self.pvalues, self.conf_int(alpha)]
        return dcc_summary.dcc_summary(self._joint, self._first, np.column_stack(columns), alpha)

    def plot(self, assets: Any = None, ax: "Axes | None" = None) -> "Figure":
        """Draw the correlations over time: each pair of up to four assets, or else their range.

        Parameters
        ----------
        assets : sequence, optional
            Only these assets.
        ax : matplotlib.axes.Axes, optional
            Where to draw.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return dcc_summary.plot_correlations(self._joint, self._first.columns(assets), ax)

    def save(self, fname: Any) -> None:
        """Write the results to a file. An old one is replaced only once the new one is whole.

        Parameters
        ----------
        fname : path or open binary file
            Where to write.
        """
        files.write(self, fname)

    @classmethod
    def load(cls, fname: Any) -> "DCCResults":
        """Open what `save` wrote. Open only files you trust.

        Parameters
        ----------
        fname : path or open binary file
            Where to read.

        Returns
        -------
        DCCResults
        """
        found = files.read(fname)
        if not isinstance(found, DCCResults):
            raise ValueError(
                f"{fname!s} holds a {type(found).__name__}, not a DCC. Open it with pickle.load."
            )
        return found

    def __repr__(self) -> str:
        state = "" if self.converged else ", NOT CONVERGED"
        head = f"<DCC results: {len(self.assets)} assets, {self.nobs} periods{state}>"
        return f"{head}\n{self.params.to_string()}"

    @property
    def _names(self) -> list[str]:
        return self._joint.fit.kind.parameters

    def _in_money(self, shares: Any, amounts: Any, prices: Any) -> Portfolio:
        assets = self._joint.assets
        try:
            positions = Positions.none(assets, prices).after_trade(assets, shares, amounts)
        except UnknownAssets as error:
            self._first.require_fitted(error.names)
            raise
        if not positions.amounts.any():
            raise ValueError("The positions are all zero. Hold at least one asset.")
        holdings = Holdings.constant(positions.weights(assets), len(assets.index))
        source = PortfolioSource.of(self._joint, holdings)
        source.check_overlap()
        return Portfolio(source, self._first.index, positions)

    def _over_time(self, values: Array) -> pd.DataFrame:
        frame = pd.DataFrame(values, self._joint.assets.index, self.assets, copy=True)
        return frame.reindex(self._first.index)
