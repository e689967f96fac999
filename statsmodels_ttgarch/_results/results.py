"""The results class: statsmodels' face on a filtered fit."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from statsmodels.base.model import LikelihoodModelResults, Model

from .. import _files as files
from .._fitting.filtered import Filtered
from .._inference import bootstrap, diagnostics, robust_criterion, score_tests, sensitivity
from .._inference import estimates as inference
from .._risk.caveats import warn_if_unsound
from .._values import Fresh, Value
from . import bands, forecasting, plots, summary
from . import fit_risk as risk
from .new_data import simulated, with_new_data

P = ParamSpec("P")
T = TypeVar("T")


def _method(
    function: Callable[Concatenate[Filtered, P], T],
) -> Callable[Concatenate["GARCHResults", P], T]:
    """A function of a filtered fit as a method, with the same signature and docstring."""

    @wraps(function)
    def method(self: "GARCHResults", /, *args: P.args, **options: P.kwargs) -> T:
        return function(self._filtered, *args, **options)

    signature = inspect.signature(function)
    first, *rest = signature.parameters.values()
    parameters = [inspect.Parameter("self", first.kind), *rest]
    vars(method)["__signature__"] = signature.replace(parameters=parameters)
    return method


def _attribute(function: Callable[[Filtered], T]) -> "cached_property[T]":
    return cached_property(_method(function))


class GARCHResults(Value, LikelihoodModelResults):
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
        self._make_model, self._filtered = make_model, filtered

    params = Fresh(_method(inference.params))
    bse = Fresh(_method(inference.bse))
    tvalues = _attribute(inference.tvalues)
    pvalues = property(_method(inference.pvalues))
    df_resid = _attribute(inference.df_resid)
    llf = _attribute(inference.llf)
    aic = _attribute(inference.aic)
    bic = _attribute(inference.bic)
    robust_bic = _attribute(robust_criterion.robust_bic)
    notes = _attribute(summary.notes)

    cov_params = _method(inference.cov_params)
    conf_int = _method(inference.conf_int)
    t_test = _method(inference.t_test)
    wald_test = _method(inference.wald_test)
    wald_test_terms = _method(inference.wald_test_terms)
    derived = _method(inference.derived)
    score_test = _method(score_tests.score_test)
    jtest = _method(score_tests.jtest)
    bootstrap = _method(bootstrap.bootstrap)
    trimming_sensitivity = _method(sensitivity.trimming_sensitivity)
    summary = _method(summary.summary)

    tail_estimate = _method(diagnostics.tail_estimate)
    ljung_box = _method(diagnostics.ljung_box)
    arch_lm_test = _method(diagnostics.arch_lm_test)
    sign_bias_test = _method(diagnostics.sign_bias_test)
    diagnostics = _method(diagnostics.diagnostics)

    forecast = _method(forecasting.forecast)
    predict = _method(forecasting.predict)
    news_impact = _method(forecasting.news_impact)
    value_at_risk = _method(risk.value_at_risk)
    expected_shortfall = _method(risk.expected_shortfall)
    forecast_bands = _method(bands.forecast_bands)

    plot_volatility = _method(plots.plot_volatility)
    plot_diagnostics = _method(plots.plot_diagnostics)
    plot_hill = _method(plots.plot_hill)
    plot_news_impact = _method(plots.plot_news_impact)
    plot_forecast = _method(plots.plot_forecast)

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
    def converged(self) -> bool:
        """Whether the equations were solved and the solution is usable."""
        return self._filtered.fit.outcome.converged

    @property
    def mle_retvals(self) -> dict[str, Any]:
        """How the solver ended; "remaining" is its next step, in standard errors."""
        keys = ("converged", "iterations", "message", "remaining")
        return {key: getattr(self._filtered.fit.outcome, key) for key in keys}

    @property
    def cov_type(self) -> str:
        """The kind of covariance behind the standard errors."""
        return self._filtered.fit.options.cov_type

    @property
    def normalized_cov_params(self) -> pd.DataFrame:
        """The same as ``cov_params()``."""
        return self.cov_params()

    @property
    def nobs(self) -> int:
        """Observations in the likelihood, after any lags of the mean."""
        return self._filtered.problem.nobs

    @property
    def k_constant(self) -> int:
        """1 if the mean has an intercept."""
        return int(self._filtered.process.mean.constant)

    @property
    def df_model(self) -> int:
        """The number of free parameters."""
        return self._filtered.free_parameters

    @cached_property
    def trimmed_llf(self) -> float:
        """The log-likelihood over the terms that were not trimmed."""
        return float(np.delete(self._filtered.loglikeobs, self._filtered.fit.trimmed).sum())

    @cached_property
    def resid(self) -> Any:
        """Returns less their conditional mean, on the input's index; NaN where there is none."""
        return self._filtered.problem.sample.spread(self._filtered.run.resid, "resid")

    @cached_property
    def std_resid(self) -> Any:
        """Residuals over their conditional volatility."""
        return self._filtered.problem.sample.spread(self._filtered.run.z, "std_resid")

    @cached_property
    def conditional_volatility(self) -> Any:
        """The standard deviation of each period, given the periods before it."""
        return forecasting.predict(self._filtered, which="volatility")

    @cached_property
    def fittedvalues(self) -> Any:
        """The mean of each period, given the periods before it."""
        return forecasting.predict(self._filtered)

    @cached_property
    def trimmed(self) -> Any:
        """True for each period whose term was left out of the variance equations."""
        marks = np.isin(np.arange(self.nobs), self._filtered.fit.trimmed)
        return self._filtered.problem.sample.spread(marks, "trimmed")

    @cached_property
    def suspects(self) -> pd.Series:
        """The returns that look like errors in the data, by date. A real crash looks the same."""
        sample = self._filtered.problem.sample
        at = self._filtered.suspects.positions + self._filtered.process.mean.max_lag
        return pd.Series(sample.y[at], sample.index[at], name="suspects")

    @cached_property
    def persistence(self) -> float:
        """The share of a rise in variance that remains a period later; alpha + beta in GARCH."""
        return self._filtered.persistence(self._filtered.fit.params)

    @property
    def half_life(self) -> float:
        """Periods until half of a rise in variance is gone; infinite from a persistence of 1.

        It is NaN for FIGARCH, FIAPARCH, HARCH and MIDAS, whose shocks fade at no single rate.
        """
        return inference.half_life(self._filtered, self.persistence)

    @cached_property
    def long_run_variance(self) -> float:
        """The variance that forecasts settle at; infinite from a persistence of 1.

        For a model in a power or the log of the variance, it is the variance at the long-run
        mean of that quantity. Variance regressors are held at their sample means.
        """
        return self._filtered.long_run_variance(self._filtered.fit.params)

    @property
    def tail_index(self) -> float:
        """Hill's tail index of the standardised residuals. Below 4, QML's errors are not normal."""
        return self.tail_estimate().estimate

    def append(self, endog: Any, exog: Any = None, *, exog_vol: Any = None) -> "GARCHResults":
        """Extend the sample with later observations, keeping the parameters.

        Parameters
        ----------
        endog : array_like
            The new returns; for a formula fit, a frame with the formula's columns.
        exog, exog_vol : array_like, optional
            Their regressors.

        Returns
        -------
        GARCHResults
            The old periods are unchanged, and the new ones use nothing from their future.
        """
        longer = with_new_data(self._filtered, endog, exog, exog_vol, continuing=True)
        return type(self)(self._make_model, longer)

    def apply(self, endog: Any, exog: Any = None, *, exog_vol: Any = None) -> "GARCHResults":
        """Filter another series with these parameters.

        Parameters
        ----------
        endog : array_like
            Returns in the same units; for a formula fit, a frame with the formula's columns.
        exog, exog_vol : array_like, optional
            Their regressors.

        Returns
        -------
        GARCHResults
            The recursion starts from the new series' own backcast. Nothing is marked trimmed.
        """
        other = with_new_data(self._filtered, endog, exog, exog_vol, continuing=False)
        return type(self)(self._make_model, other)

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
            Columns "data", "volatility" and "errors".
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
    def load(cls, fname: Any) -> Any:
        """Open what `save` wrote, in this release or an earlier one. Open only files you trust.

        Parameters
        ----------
        fname : path or open binary file
            Where to read.

        Returns
        -------
        GARCHResults or arch-style results
        """
        found = files.read(fname)
        if not isinstance(getattr(found, "results", found), GARCHResults):
            raise ValueError(
                f"{fname!s} holds a {type(found).__name__}, not a fit. Open it with pickle.load."
            )
        return found

    def __repr__(self) -> str:
        label, vol = self._filtered.fit.method.label, self._filtered.process.vol.name
        state = "" if self.converged else ", NOT CONVERGED"
        head = f"<{label} results: {vol}, {self.nobs} observations{state}>"
        return f"{head}\n{self.params.to_string()}"

    def t_test_pairwise(self, *args: Any, **kwargs: Any) -> Any:
        """Not available: the fit keeps no factor codings. Use `t_test` with the contrasts."""
        raise NotImplementedError("The fit keeps no factor codings. Use t_test with the contrasts.")

    def initialize(self, model: Any, params: Any, **kwargs: Any) -> None:
        """Not available: results do not change. Use ``model.filter(params)``."""
        raise NotImplementedError("Results do not change once made. Use model.filter(params).")

    def remove_data(self) -> None:
        """Not available: the volatility, forecasts and summary are computed from the data."""
        raise NotImplementedError(
            "The volatility, forecasts and summary are computed from the data, so they cannot be "
            "removed. To keep the estimates alone, store params and cov_params()."
        )


def filtered_of(results: GARCHResults) -> Filtered:
    """The value behind the face."""
    return results._filtered
