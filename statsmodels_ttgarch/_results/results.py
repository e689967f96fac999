"""The results class: statsmodels' face on a filtered fit."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar, overload

import numpy as np
import pandas as pd
from statsmodels.base.model import Model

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
from .._input.reader import NewData
from .._risk.caveats import warn_if_unsound
from .._typing import Array
from .._values import Fresh, Value
from . import bands, forecasting, plots, summary
from . import fit_risk as risk
from .new_data import appended, simulated, with_new_data

if TYPE_CHECKING:
    # statsmodels has no annotations, and pyright would put its guesses at them before ours.
    class LikelihoodModelResults:
        def __getattr__(self, name: str) -> Any: ...

else:
    from statsmodels.base.model import LikelihoodModelResults

P = ParamSpec("P")
T = TypeVar("T")


def _method(
    function: Callable[Concatenate[Filtered, P], T],
) -> Callable[Concatenate["FitMembers", P], T]:
    """A function of a filtered fit as a method, with the same signature and docstring."""

    @wraps(function)
    def method(self: "FitMembers", /, *args: P.args, **options: P.kwargs) -> T:
        return function(self._filtered, *args, **options)

    signature = inspect.signature(function)
    first, *rest = signature.parameters.values()
    parameters = [inspect.Parameter("self", first.kind), *rest]
    vars(method)["__signature__"] = signature.replace(parameters=parameters)
    return method


def _figure(function: Callable[[Filtered], T]) -> "cached_property[T]":
    """A function of a filtered fit as an attribute that is computed once."""
    return cached_property(_method(function))


def _table(function: Callable[[Filtered], T]) -> Fresh[T]:
    """A function of a filtered fit as an attribute that the user may edit without effect."""
    return Fresh(_method(function))


class FitMembers:
    """The members that mean the same on `GARCHResults` and on arch-style results.

    The annotations are those for pandas input. For other input, a series over time is an array.
    """

    _filtered: Filtered

    params = _table(estimates.params)
    bse = _table(estimates.bse)
    tvalues = _table(estimates.tvalues)
    pvalues = _table(estimates.pvalues)
    df_resid = _figure(estimates.df_resid)
    llf = _figure(estimates.llf)
    aic = _figure(estimates.aic)
    bic = _figure(estimates.bic)
    hqic = _figure(estimates.hqic)
    aicc = _figure(estimates.aicc)
    robust_bic = _figure(robust_criterion.robust_bic)
    notes = _table(summary.notes)

    conf_int = _method(estimates.conf_int)
    t_test = _method(wald_tests.t_test)
    wald_test = _method(wald_tests.wald_test)
    wald_test_terms = _method(wald_tests.wald_test_terms)
    score_test = _method(score_tests.score_test)
    jtest = _method(score_tests.jtest)
    bootstrap = _method(bootstrap.bootstrap)
    trimming_sensitivity = _method(sensitivity.trimming_sensitivity)
    derived = _method(derived_quantities.derived)

    tail_estimate = _method(diagnostics.tail_estimate)
    ljung_box = _method(diagnostics.ljung_box)
    sign_bias_test = _method(diagnostics.sign_bias_test)
    diagnostics = _method(diagnostics.diagnostics)
    test_normality = _method(statespace_tests.normality)
    test_serial_correlation = _method(statespace_tests.serial_correlation)
    test_heteroskedasticity = _method(statespace_tests.heteroskedasticity)

    predict = _method(forecasting.predict)
    news_impact = _method(forecasting.news_impact)
    forecast_bands = _method(bands.forecast_bands)

    plot_volatility = _method(plots.plot_volatility)
    plot_diagnostics = _method(plots.plot_diagnostics)
    plot_hill = _method(plots.plot_hill)
    plot_news_impact = _method(plots.plot_news_impact)
    plot_forecast = _method(plots.plot_forecast)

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
        return self._filtered.problem.nobs

    @property
    def k_constant(self) -> int:
        """1 if the mean has an intercept, else 0."""
        return int(self._filtered.process.mean.constant)

    @property
    def df_model(self) -> int:
        """The number of free parameters."""
        return self._filtered.free_parameters

    @cached_property
    def trimmed_llf(self) -> float:
        """The log-likelihood over the terms that were not trimmed."""
        return float(np.delete(self._filtered.loglikeobs, self._filtered.fit.trimmed).sum())

    @Fresh
    def resid(self) -> pd.Series:
        """Each return less its conditional mean, in the data's units; NaN where there is none."""
        sample = self._filtered.problem.sample
        return sample.spread(sample.stretched(self._filtered.run.resid), "resid")

    @Fresh
    def std_resid(self) -> pd.Series:
        """Each residual over its conditional volatility, which leaves it without a unit."""
        return self._filtered.problem.sample.spread(self._filtered.run.z, "std_resid")

    @Fresh
    def conditional_volatility(self) -> pd.Series:
        """The standard deviation of each period's return, given the periods before it.

        It is in the data's units, for one period: it is not annualised.
        """
        return forecasting.predict(self._filtered, which="volatility")

    @Fresh
    def fittedvalues(self) -> pd.Series:
        """The mean of each period's return, given the periods before it, in the data's units."""
        return forecasting.predict(self._filtered)

    @Fresh
    def trimmed(self) -> pd.Series:
        """True for each period whose term was left out of the variance equations."""
        marks = np.isin(np.arange(self.nobs), self._filtered.fit.trimmed)
        return self._filtered.problem.sample.spread(marks, "trimmed")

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


class GARCHResults(Value, FitMembers, LikelihoodModelResults):
    """The results of any estimator here: statsmodels results, in the data's units.

    Parameter-shaped values are pandas objects. Series are on the input's index, in time order,
    or are arrays as long as the input if that was not pandas. Each comes as a copy, so editing
    it changes nothing. The results pickle as plain, versioned state.

    Parameters
    ----------
    make_model, filtered
        Internal. Results come from a model's `fit`, `fit_constrained` or `filter`.
    """

    scale = 1.0

    def __init__(self, make_model: Callable[[Filtered], Model], filtered: Filtered) -> None:
        self._make_model = make_model
        self._filtered = filtered

    summary = _method(summary.summary)
    arch_lm_test = _method(diagnostics.arch_lm_test)
    forecast = _method(forecasting.forecast)
    value_at_risk = _method(risk.value_at_risk)
    expected_shortfall = _method(risk.expected_shortfall)

    @cached_property
    def model(self) -> Model:
        """A model of its own, on these data and with the fit's backcast and tuning."""
        return self._make_model(self._filtered)

    @property
    def use_t(self) -> bool:
        """Whether tests and intervals take the t distribution, not the normal. It can be set."""
        return self._filtered.fit.use_t

    @use_t.setter
    def use_t(self, value: bool) -> None:
        self._filtered = replace(self._filtered, fit=replace(self._filtered.fit, use_t=bool(value)))

    @property
    def cov_type(self) -> str:
        """The kind of covariance behind the standard errors."""
        return self._filtered.fit.options.cov_type

    @cached_property
    def suspects(self) -> pd.Series:
        """The returns that look like errors in the data, by date. The summary says why."""
        sample = self._filtered.problem.sample
        at = self._filtered.suspects.positions + self._filtered.process.mean.max_lag
        return pd.Series(sample.returns[at], sample.index[at], name="suspects")

    def append(
        self, endog: Any, exog: Any = None, *, exog_vol: Any = None, news: Any = None
    ) -> "GARCHResults":
        """Extend the sample with later observations, keeping the parameters.

        Parameters
        ----------
        endog : array_like or Prices
            The new returns; for a formula fit, a frame with the formula's columns. Prices may
            overlap the sample: only their later dates are added, and a warning tells of any old
            return that they revise.
        exog, exog_vol : array_like, optional
            Their regressors.
        news : array_like, optional
            Their realised variances, for a model that was fitted with those.

        Returns
        -------
        GARCHResults
            The old periods are unchanged, and the new ones use nothing from their future.
        """
        longer = appended(self._filtered, NewData(endog, exog, exog_vol, news))
        return refiltered(self, longer)

    def apply(
        self, endog: Any, exog: Any = None, *, exog_vol: Any = None, news: Any = None
    ) -> "GARCHResults":
        """Filter another series with these parameters.

        Parameters
        ----------
        endog : array_like
            Returns in the same units; for a formula fit, a frame with the formula's columns.
        exog, exog_vol : array_like, optional
            Their regressors.
        news : array_like, optional
            Their realised variances, for a model that was fitted with those.

        Returns
        -------
        GARCHResults
            The recursion starts from the new series' own backcast. Nothing is marked trimmed.
        """
        other = with_new_data(
            self._filtered, NewData(endog, exog, exog_vol, news), continuing=False
        )
        return refiltered(self, other)

    def __repr__(self) -> str:
        label = self._filtered.fit.method.label
        vol = self._filtered.process.vol.name
        state = "" if self.converged else ", NOT CONVERGED"
        head = f"<{label} results: {vol}, {self.nobs} observations{state}>"
        return f"{head}\n{self.params.to_string()}"

    def t_test_pairwise(self, *args: Any, **kwargs: Any) -> Any:
        """Not available: the fit keeps no factor codings. Use `t_test` with the contrasts."""
        raise NotImplementedError("The fit keeps no factor codings. Use t_test with the contrasts.")

    def initialize(self, model: Any, params: Any, **kwargs: Any) -> None:
        """Not available: results do not change. Use ``model.filter(params)``."""
        raise NotImplementedError("Results do not change once made. Use model.filter(params).")


def filtered_of(results: GARCHResults) -> Filtered:
    """The value behind the face."""
    return results._filtered


def refiltered(results: GARCHResults, filtered: Filtered) -> GARCHResults:
    """Results of the same model, for the same fit over other data."""
    return type(results)(results._make_model, filtered)
