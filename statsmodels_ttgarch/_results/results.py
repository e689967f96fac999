"""The results class: statsmodels' face on a filtered fit."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import pandas as pd
from statsmodels.base.model import Model

from .._fitting.filtered import Filtered
from .._inference import diagnostics
from .._input.messages import warn
from .._input.options import flag
from .._input.reader import NewData
from .._values import Value
from . import fit_risk as risk
from . import forecasting, report_method, summary
from .binding import as_method, as_residual_test, as_risk_figure, with_steps_keyword
from .forecast_tables import Forecast
from .members import FitMembers
from .new_data import appended, with_new_data

if TYPE_CHECKING:
    # statsmodels has no annotations, and pyright would put its guesses at them before ours.
    class LikelihoodModelResults:
        def __getattr__(self, name: str) -> Any: ...

else:
    from statsmodels.base.model import LikelihoodModelResults

# What statsmodels' `forecast` takes beside `steps`.
_WITH_STEPS = {"exog", "exog_vol", "index", "suspects"}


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

    summary = as_method(summary.summary)
    arch_lm_test = as_residual_test(diagnostics.arch_lm_test)
    report = as_method(report_method.report)
    term_structure = as_method(risk.term_structure)
    value_at_risk = as_risk_figure(risk.value_at_risk)
    expected_shortfall = as_risk_figure(risk.expected_shortfall)

    @overload
    def forecast(
        self, *, steps: int | str | dt.date | pd.Period, exog: Any = None, **options: Any
    ) -> pd.Series:
        """The expected return of each step after the data, as statsmodels' results give it."""

    @overload
    def forecast(
        self, params: Any = None, horizon: int = 1, *args: Any, steps: None = None, **options: Any
    ) -> Forecast:
        """The mean and the variance by origin and step, with arch's arguments and layout."""

    @with_steps_keyword(forecasting.forecast)
    def forecast(self, *args: Any, steps: Any = None, **options: Any) -> Forecast | pd.Series:
        if steps is None:
            return forecasting.forecast(self._filtered, *args, **options)
        others = ["params"] if args else sorted(options.keys() - _WITH_STEPS)
        if others:
            raise TypeError(
                f"steps= gives statsmodels' forecast of the mean, which takes no {others[0]}. "
                "For arch's tables, write horizon= in place of steps=."
            )
        return self.get_forecast(steps, **options).predicted_mean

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
        at = at[sample.rows[at] >= self._first_row]
        return pd.Series(sample.returns[at], sample.index[at], name="suspects")

    def append(
        self,
        endog: Any,
        exog: Any = None,
        *,
        exog_vol: Any = None,
        news: Any = None,
        refit: bool = False,
        fit_kwargs: Mapping[str, Any] | None = None,
    ) -> "GARCHResults":
        """Extend the sample with later observations, by default keeping the parameters.

        Parameters
        ----------
        endog : array_like or Prices
            The new returns; for a formula fit, a frame with the formula's columns. Prices may
            overlap the sample: only their later dates are added, and a warning tells of any old
            return that they revise. Returns need their dates, unless the sample's index has a
            frequency.
        exog, exog_vol : array_like, optional
            Their regressors.
        news : array_like, optional
            Their realised variances, for a model that was fitted with those.
        refit : bool
            Estimate the parameters again on the longer sample, under the same restrictions.
        fit_kwargs : mapping, optional
            The arguments of that `fit`. As in statsmodels, those of the first are not remembered.

        Returns
        -------
        GARCHResults
            Unless `refit`, the old periods are unchanged, and the new ones use nothing from their
            future.
        """
        longer = appended(self._filtered, NewData(endog, exog, exog_vol, news))
        return refiltered(self, longer)._refitted_if(refit, fit_kwargs)._from_row(self._first_row)

    def _refitted_if(self, refit: bool, fit_kwargs: Mapping[str, Any] | None) -> "GARCHResults":
        if not flag("refit", refit):
            if fit_kwargs:
                raise ValueError(
                    "fit_kwargs are for a new fit. Pass refit=True, or leave them out."
                )
            return self
        problem = self._filtered.problem
        if self._filtered.fit.method.instruments:
            raise ValueError(
                "The new data have no instruments, so they cannot be refitted. Build a new model "
                "from all the data."
            )
        for message in problem.concerns.values():
            warn(message)
        restriction = problem.constraints.restriction
        if restriction is None:
            return self.model.fit(**fit_kwargs or {})
        return self.model.fit_constrained(restriction, **fit_kwargs or {})

    def extend(
        self, endog: Any, exog: Any = None, *, exog_vol: Any = None, news: Any = None
    ) -> "GARCHResults":
        """Results for later observations alone, which carry on from the end of these.

        Parameters
        ----------
        endog, exog, exog_vol, news
            As for `append`.

        Returns
        -------
        GARCHResults
            The series, predictions, residual tests, `nobs`, `llf`, `aic`, `aicc`, `bic` and `hqic`
            are those of the new periods, and forecasts are those that `append` gives. The summary,
            the plots, `robust_bic` and the `start` of `forecast` take in the earlier periods too.
        """
        after_the_last = int(self._filtered.problem.sample.rows[-1]) + 1
        data = NewData(endog, exog, exog_vol, news)
        longer = with_new_data(self._filtered, data, continuing=True)
        return refiltered(self, longer)._from_row(after_the_last)

    def _from_row(self, first_row: int) -> "GARCHResults":
        if first_row:
            self._first_row = first_row
        return self

    def apply(
        self,
        endog: Any,
        exog: Any = None,
        *,
        exog_vol: Any = None,
        news: Any = None,
        refit: bool = False,
        fit_kwargs: Mapping[str, Any] | None = None,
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
        refit, fit_kwargs
            As for `append`.

        Returns
        -------
        GARCHResults
            The recursion starts from the new series' own backcast. Unless `refit`, nothing is
            marked trimmed.
        """
        other = with_new_data(
            self._filtered, NewData(endog, exog, exog_vol, news), continuing=False
        )
        return refiltered(self, other)._refitted_if(refit, fit_kwargs)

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
