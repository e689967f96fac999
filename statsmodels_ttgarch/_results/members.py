"""The members that our own results and arch-style results share."""

import math
from functools import cached_property
from typing import Any, TypeVar, overload

import numpy as np
import pandas as pd
from statsmodels.tools import eval_measures

from .. import _files as files
from .._fitting.filtered import Filtered
from .._inference import (
    bootstrap,
    derived_quantities,
    diagnostics,
    estimates,
    robust_criterion,
    score_tests,
    sensitivity,
    statespace_tests,
    wald_tests,
)
from .._inference.diagnostics import Residuals
from .._input.options import choose
from .._risk.caveats import warn_if_unsound
from .._typing import Array, Seed
from .._values import Fresh
from . import bands, forecasting, plots, predictions, summary
from .binding import as_figure, as_method, as_residual_test, as_table
from .new_data import simulated
from .predictions import Prediction

T = TypeVar("T")


class FitMembers:
    """The members that mean the same on `GARCHResults` and on arch-style results.

    The annotations are those for pandas input. For other input, a series over time is an array.
    """

    _filtered: Filtered
    # After `extend`, the rows before this one are only history, and the results leave them out.
    _first_row = 0

    @property
    def _first_period(self) -> int:
        """The first filtered period that the results show."""
        rows = self._filtered.problem.sample.rows[self._filtered.process.mean.max_lag :]
        return int(rows.searchsorted(self._first_row)) if self._first_row else 0

    @property
    def _residuals(self) -> Residuals:
        return Residuals.of(self._filtered, self._first_period)

    def _shown(self, values: pd.Series) -> pd.Series:
        """A value for each row of the sample, cut to the rows that the results show."""
        if not self._first_row:
            return values
        rows = values.iloc if isinstance(values, pd.Series) else values
        return rows[self._first_row :]

    def _on_rows(self, values: Array, name: str) -> pd.Series:
        """A value for each filtered period, on the rows that the results show."""
        return self._shown(self._filtered.problem.sample.spread(values, name))

    params = as_table(estimates.params)
    bse = as_table(estimates.bse)
    tvalues = as_table(estimates.tvalues)
    pvalues = as_table(estimates.pvalues)
    df_resid = as_figure(estimates.df_resid)
    robust_bic = as_figure(robust_criterion.robust_bic)
    notes = as_table(summary.notes)

    conf_int = as_method(estimates.conf_int)
    t_test = as_method(wald_tests.t_test)
    wald_test = as_method(wald_tests.wald_test)
    wald_test_terms = as_method(wald_tests.wald_test_terms)
    score_test = as_method(score_tests.score_test)
    jtest = as_method(score_tests.jtest)
    bootstrap = as_method(bootstrap.bootstrap)
    trimming_sensitivity = as_method(sensitivity.trimming_sensitivity)
    derived = as_method(derived_quantities.derived)

    tail_estimate = as_method(diagnostics.tail_estimate)
    ljung_box = as_residual_test(diagnostics.ljung_box)
    sign_bias_test = as_residual_test(diagnostics.sign_bias_test)
    diagnostics = as_residual_test(diagnostics.diagnostics)
    test_normality = as_residual_test(statespace_tests.normality)
    test_serial_correlation = as_residual_test(statespace_tests.serial_correlation)
    test_heteroskedasticity = as_residual_test(statespace_tests.heteroskedasticity)

    news_impact = as_method(forecasting.news_impact)
    forecast_bands = as_method(bands.forecast_bands)

    plot_volatility = as_method(plots.plot_volatility)
    plot_diagnostics = as_method(plots.plot_diagnostics)
    plot_hill = as_method(plots.plot_hill)
    plot_news_impact = as_method(plots.plot_news_impact)
    plot_forecast = as_method(plots.plot_forecast)

    @overload
    def cov_params(
        self,
        r_matrix: None = None,
        column: list[str] | list[int] | None = None,
        scale: float | None = None,
        cov_p: Any = None,
        other: None = None,
    ) -> pd.DataFrame: ...

    @overload
    def cov_params(
        self,
        r_matrix: Any = None,
        column: Any = None,
        scale: float | None = None,
        cov_p: Any = None,
        other: Any = None,
    ) -> pd.DataFrame | Array | float: ...

    def cov_params(
        self,
        r_matrix: Any = None,
        column: Any = None,
        scale: float | None = None,
        cov_p: Any = None,
        other: Any = None,
    ) -> pd.DataFrame | Array | float:
        """The covariance of the estimates.

        Parameters
        ----------
        r_matrix, other : array_like, optional
            Return ``r_matrix @ cov @ other.T``; `other` defaults to `r_matrix`.
        column : int, str or sequence, optional
            Return the block of these parameters.
        scale : float, optional
            Multiplies the covariance.
        cov_p : array_like, optional
            A covariance to use in place of the fit's.

        Returns
        -------
        pandas.DataFrame, numpy.ndarray or float
            A frame with a row and a column for each parameter, in the units of `params`. With
            `r_matrix` it is an array, and with one `column` a number. The variance of an
            unidentified parameter is infinite.

        References
        ----------
        Hill, J. B. (2015). Robust estimation and inference for heavy tailed GARCH. Bernoulli 21,
        1629-1669.
        """
        return estimates.cov_params(self._filtered, r_matrix, column, scale, cov_p, other)

    @property
    def converged(self) -> bool:
        """Whether the equations were solved and the solution is usable."""
        return self._filtered.fit.outcome.converged

    @property
    def mle_retvals(self) -> dict[str, Any]:
        """How the solver ended; "remaining" is its next step, in standard errors."""
        keys = ("converged", "iterations", "message", "remaining")
        return {key: getattr(self._filtered.fit.outcome, key) for key in keys}

    @property
    def normalized_cov_params(self) -> pd.DataFrame:
        """The same frame as ``cov_params()``."""
        return self.cov_params()

    @property
    def nobs(self) -> int:
        """The number of observations in the likelihood, after any lags of the mean."""
        return self._filtered.problem.nobs - self._first_period

    @property
    def k_constant(self) -> int:
        """1 if the mean has an intercept, else 0."""
        return int(self._filtered.process.mean.constant)

    @property
    def df_model(self) -> int:
        """The number of free parameters."""
        return self._filtered.free_parameters

    @cached_property
    def llf(self) -> float:
        """The log-likelihood over all observations, trimmed or not, as arch computes it."""
        return float(self._filtered.loglikeobs[self._first_period :].sum())

    @cached_property
    def trimmed_llf(self) -> float:
        """The log-likelihood over the terms that were not trimmed."""
        shown = slice(self._first_period, None)
        return float(self._filtered.loglikeobs[shown][~self._is_trimmed[shown]].sum())

    @cached_property
    def aic(self) -> float:
        """Akaike's criterion, ``2 k - 2 llf`` for k free parameters. Lower is better."""
        return float(eval_measures.aic(self.llf, self.nobs, self.df_model))

    @cached_property
    def aicc(self) -> float:
        """Akaike's criterion for small samples, ``aic + 2 k (k + 1) / (nobs - k - 1)``."""
        if self.nobs <= self.df_model + 1:
            return math.inf
        return float(eval_measures.aicc(self.llf, self.nobs, self.df_model))

    @cached_property
    def bic(self) -> float:
        """Schwarz's criterion, ``k ln(nobs) - 2 llf``."""
        return float(eval_measures.bic(self.llf, self.nobs, self.df_model))

    @cached_property
    def hqic(self) -> float:
        """Hannan and Quinn's criterion, ``2 k ln(ln(nobs)) - 2 llf``."""
        if self.nobs < 2:
            return math.nan
        return float(eval_measures.hqic(self.llf, self.nobs, self.df_model))

    @property
    def _is_trimmed(self) -> Array:
        return np.isin(np.arange(self._filtered.problem.nobs), self._filtered.fit.trimmed)

    @Fresh
    def resid(self) -> pd.Series:
        """Each return less its conditional mean, in the data's units; NaN where there is none."""
        sample = self._filtered.problem.sample
        return self._on_rows(sample.stretched(self._filtered.run.resid), "resid")

    @Fresh
    def std_resid(self) -> pd.Series:
        """Each residual over its conditional volatility, which leaves it without a unit."""
        return self._on_rows(self._filtered.run.z, "std_resid")

    @Fresh
    def conditional_volatility(self) -> pd.Series:
        """The standard deviation of each period's return, given the periods before it.

        It is in the data's units, for one period: it is not annualised.
        """
        return self.predict(which="volatility")

    @Fresh
    def fittedvalues(self) -> pd.Series:
        """The mean of each period's return, given the periods before it, in the data's units."""
        return self.predict()

    @Fresh
    def trimmed(self) -> pd.Series:
        """True for each period whose term was left out of the variance equations."""
        return self._on_rows(self._is_trimmed, "trimmed")

    @cached_property
    def persistence(self) -> float:
        """The share of a rise in variance that remains a period later; alpha + beta in GARCH."""
        return self._filtered.persistence(self._filtered.fit.params)

    @property
    def half_life(self) -> float:
        """The periods until half of a rise in variance is gone; infinite from a persistence of 1.

        It is NaN for FIGARCH, FIAPARCH, HARCH and MIDAS, whose shocks fade at no single rate.
        """
        return derived_quantities.half_life(self._filtered, self.persistence)

    @cached_property
    def long_run_variance(self) -> float:
        """The variance of one period that forecasts settle at, in the data's units squared.

        It is infinite from a persistence of 1. For a model in a power or the log of the variance,
        it is the variance at the long-run mean of that quantity. Variance regressors are held at
        their sample means.
        """
        return self._filtered.long_run_variance(self._filtered.fit.params)

    @property
    def tail_index(self) -> float:
        """Hill's tail index of the standardised residuals. Below 4, QML's errors are not normal."""
        return self.tail_estimate().estimate

    def get_prediction(
        self,
        start: Any = None,
        end: Any = None,
        dynamic: Any = False,
        exog: Any = None,
        *,
        exog_vol: Any = None,
        index: Any = None,
        method: str | None = None,
        simulations: int | None = None,
        seed: Seed = 0,
        suspects: str | None = None,
    ) -> Prediction:
        """Predict returns within the sample and after it, with intervals, as statsmodels does.

        Parameters
        ----------
        start, end : int or date, optional
            The first and the last period, both included; by default those of the data. A whole
            number is a position among the rows. Dates after the data keep the data's weekdays and
            hours, and skip no holiday.
        dynamic : bool, int or date
            By default each period of the sample is predicted from all the returns before it. From
            this date on, or this many periods after `start`, no further return is used. True is 0.
        exog, exog_vol : array_like, optional
            Regressors, with a row for each period from the end of the data to `end`.
        index : pandas.Index, optional
            A label for each predicted period, such as the days on which an exchange will be open.
        method : {"empirical", "parametric", "tail"}, optional
            The law of the shocks behind the intervals, as for `value_at_risk`. By default it is
            the fitted t, skewed t or GED. With ``dist="normal"`` it is that of the residuals,
            unless the variance is constant or given: then the intervals are statsmodels' own.
        simulations : int, optional
            The paths behind intervals of two steps or more; 100,000, and fewer past 50 steps.
        seed : int or random generator
            Fixed by default, so that a report does not change when it is run again.
        suspects : {"keep", "drop"}, optional
            As for `value_at_risk`.

        Returns
        -------
        Prediction
            Its `predicted_mean`, `se_mean`, `conf_int()` and `summary_frame()` have a row for each
            period, in the data's units.

        References
        ----------
        Baillie, R. T. and Bollerslev, T. (1992). Prediction in dynamic models with time-dependent
        conditional variances. Journal of Econometrics 52, 91-113.
        """
        options = predictions.read_options(method, simulations, seed, suspects)
        return predictions.prediction(
            self._filtered, self._first_row, start, end, dynamic, exog, exog_vol, options, index
        )

    def get_forecast(self, steps: Any = 1, exog: Any = None, **options: Any) -> Prediction:
        """Predict the returns after the data, with intervals, as statsmodels does.

        Parameters
        ----------
        steps : int or date
            The number of periods, or the date of the last.
        exog : array_like, optional
            Regressors, with a row for each step.
        **options
            The keyword arguments of `get_prediction`, such as `exog_vol`, `index` and `method`.

        Returns
        -------
        Prediction
            Its `predicted_mean`, `se_mean`, `conf_int()` and `summary_frame()` have a row for each
            step. A row is the return of that period alone, in the data's units.
        """
        start, end = predictions.span_ahead(self._filtered, self._first_row, steps)
        return self.get_prediction(start, end, False, exog, **options)

    def predict(
        self,
        exog: Any = None,
        end: Any = None,
        dynamic: Any = False,
        *,
        start: Any = None,
        exog_vol: Any = None,
        horizon: int | None = None,
        which: str = "mean",
        suspects: str | None = None,
    ) -> pd.Series:
        """Conditional means or variances, in sample or ahead.

        With no arguments, each period of the sample is predicted from those before it.

        Parameters
        ----------
        exog, exog_vol : array_like, optional
            Future regressors, one row for each step ahead. A position or a date in the place of
            `exog` is taken as `start`, so statsmodels' ``predict(start, end)`` works.
        start, end, dynamic : optional
            The periods, as for `get_prediction`.
        horizon : int, optional
            In place of those, a number of steps after the sample; by default the rows of the
            regressors.
        which : {"mean", "variance", "volatility"}
            What to predict.
        suspects : {"keep", "drop"}, optional
            As for `value_at_risk`.

        Returns
        -------
        pandas.Series
            A value for each period, in the data's units or their square. Without `start` or `end`,
            steps ahead are labelled h.1, h.2, ...
        """
        if start is None and horizon is None and predictions.is_position_or_date(exog):
            start = exog
            exog = None
        if start is None and end is None and dynamic is False:
            values = forecasting.predict(
                self._filtered,
                exog,
                exog_vol=exog_vol,
                horizon=horizon,
                which=which,
                suspects=suspects,
            )
            is_ahead = any(given is not None for given in (exog, exog_vol, horizon))
            return values if is_ahead else self._shown(values)
        if horizon is not None:
            raise ValueError("Give either horizon, or start and end.")
        which = choose("which", which, ("mean", "variance", "volatility"))
        made = self.get_prediction(start, end, dynamic, exog, exog_vol=exog_vol, suspects=suspects)
        if which == "mean":
            return made.predicted_mean
        return made.var_pred_mean if which == "variance" else made.se_mean

    def simulate(self, nobs: int, **options: Any) -> pd.DataFrame:
        """Simulate a new series from the fitted model.

        Parameters
        ----------
        nobs : int
            Its length.
        **options
            `seed`, `burn`, `exog`, `exog_vol` and `errors`, as for `statsmodels_ttgarch.simulate`.

        Returns
        -------
        pandas.DataFrame
            `nobs` rows, and the columns "data", "volatility" and "errors", in the data's units.
        """
        warn_if_unsound(self._filtered)
        return simulated(self._filtered, self._filtered.fit.params, nobs, **options)

    def save(self, fname: Any, remove_data: bool = False) -> None:
        """Write the results to a file. An old one is replaced only once the new one is whole.

        Parameters
        ----------
        fname : path or open binary file
            Where to write.
        remove_data : bool
            Must be False; see `remove_data`.
        """
        if remove_data:
            self.remove_data()
        files.write(self, fname)

    @classmethod
    def load(cls: type[T], fname: Any) -> T:
        """Open what `save` wrote, in this release or an earlier one. Open only files you trust.

        Parameters
        ----------
        fname : path or open binary file
            Where to read.

        Returns
        -------
        GARCHResults or arch-style results
            Whichever was saved.
        """
        found = files.read(fname)
        if not issubclass(type(found), FitMembers):
            raise ValueError(
                f"{fname!s} holds a {type(found).__name__}, not a fit. Open it with pickle.load."
            )
        return found

    def remove_data(self) -> None:
        """Not available: the volatility, forecasts and summary are computed from the data."""
        raise NotImplementedError(
            "The volatility, forecasts and summary are computed from the data, so they cannot be "
            "removed. To keep the estimates alone, store params and cov_params()."
        )
