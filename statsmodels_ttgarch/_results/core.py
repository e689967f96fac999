"""Estimates and fitted series, which everything else on the results builds on."""

import math
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.base.model import LikelihoodModelResults

from .._criteria.tail_index import TailIndex, tail_index
from .._input.options import number_between
from .._processes.filtering import Filter
from .._processes.process import Process
from .._processes.shocks import CappedShocks
from .._typing import Array
from .record import Record

# In conditional standard deviations: a residual this large is more likely an error than news.
WILD_SHOCK = 10.0


class ResultsCore(LikelihoodModelResults):
    """A record and the model, with its data, that it is applied to.

    `dropped` are the positions of the trimmed terms. `fit_shocks` are the standardised
    residuals of the estimation sample, given when the model's data are no longer that sample.
    """

    scale = 1.0

    def __init__(
        self, model: Any, record: Record, dropped: Array, fit_shocks: Array | None = None
    ) -> None:
        self.model, self._record, self._dropped, self._fit_shocks = (
            model,
            record,
            dropped,
            fit_shocks,
        )
        self._process: Process = model._process
        self._names: list[str] = model.param_names
        self._use_t = False

    def _series(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, index=self._name_index, name=name, copy=True)

    @cached_property
    def _name_index(self) -> pd.Index:
        return _index_of(tuple(self._names)).view()

    @cached_property
    def _run(self) -> Filter:
        return self.model._filter().run(self._record.params).without_slopes()

    @property
    def _mean(self) -> Array:
        return self._run.conditional_mean(self._record.params)

    @property
    def _shocks(self) -> Array:
        return self._run.z if self._fit_shocks is None else self._fit_shocks

    def _law(self, params: Array) -> CappedShocks:
        shape = tuple(params[self._process.k_params :].tolist())
        return CappedShocks(
            self.model._distribution, shape, self._process.cap, self.model._shock_scale
        )

    @cached_property
    def _typical_variance(self) -> float:
        return float(np.median(self._run.variance))

    @cached_property
    def params(self) -> pd.Series:
        """The estimates, in the data's units."""
        return self._series(self._record.params, "params")

    @property
    def converged(self) -> bool:
        """Whether the equations were solved and the solution is usable."""
        return self._record.converged

    @property
    def mle_retvals(self) -> dict[str, Any]:
        """How the solver ended; "remaining" is its next step, in standard errors."""
        keys = ("converged", "iterations", "message", "remaining")
        return {key: getattr(self._record, key) for key in keys}

    @property
    def cov_type(self) -> str:
        """The kind of covariance behind the standard errors."""
        return self._record.cov_type

    @property
    def nobs(self) -> int:
        """Observations in the likelihood, after any lags of the mean."""
        return self.model.nobs

    @property
    def df_model(self) -> int:
        """The number of free parameters."""
        restriction = self._record.restriction
        return len(self._names) - (0 if restriction is None else len(restriction[0]))

    @property
    def df_resid(self) -> int:
        """Observations less free parameters."""
        return self.nobs - self.df_model

    @cached_property
    def llf(self) -> float:
        """The log-likelihood over all observations, trimmed or not, as arch computes it."""
        return self.model.loglike(self._record.params)

    @property
    def aic(self) -> float:
        """Akaike's criterion, from `llf`."""
        return 2 * self.df_model - 2 * self.llf

    @property
    def bic(self) -> float:
        """Schwarz's criterion, from `llf`."""
        return math.log(self.nobs) * self.df_model - 2 * self.llf

    @cached_property
    def trimmed_llf(self) -> float:
        """The log-likelihood over the terms that were not trimmed."""
        return float(np.delete(self.model.loglikeobs(self._record.params), self._dropped).sum())

    @cached_property
    def resid(self) -> Any:
        """Returns less their conditional mean, on the input's index; NaN where there is none."""
        return self.model._sample.spread(self._run.resid, "resid")

    @cached_property
    def std_resid(self) -> Any:
        """Residuals over their conditional volatility."""
        return self.model._sample.spread(self._run.z, "std_resid")

    @cached_property
    def conditional_volatility(self) -> Any:
        """The standard deviation of each period, given the periods before it."""
        return self.model._sample.spread(np.sqrt(self._run.variance), "cond_vol")

    @cached_property
    def fittedvalues(self) -> Any:
        """The mean of each period, given the periods before it."""
        return self.model._sample.spread(self._mean, "fittedvalues")

    @cached_property
    def trimmed(self) -> Any:
        """True for each period whose term was left out of the variance equations."""
        marks = np.zeros(self.nobs, dtype=bool)
        marks[self._dropped] = True
        return self.model._sample.spread(marks, "trimmed")

    def _persistence(self, params: Array) -> float:
        return self._process.persistence(params, self._law(params), self._typical_variance)

    def _long_run_variance(self, params: Array) -> float:
        offset = self._process.split(params)[2] @ self._run.data.exog_vol.mean(axis=1)
        law = self._law(params)
        with np.errstate(over="ignore"):
            settled = self._process.long_run_variance(params, law, self._typical_variance, offset)
        return settled * law.scale**2

    @cached_property
    def persistence(self) -> float:
        """The share of a rise in variance that remains a period later; alpha + beta in GARCH."""
        return self._persistence(self._record.params)

    @property
    def half_life(self) -> float:
        """Periods until half of a rise in variance is gone; infinite from a persistence of 1."""
        return half_life(self.persistence)

    @cached_property
    def long_run_variance(self) -> float:
        """The variance that forecasts settle at; infinite from a persistence of 1.

        For a model in a power or the log of the variance, it is the variance at the long-run
        mean of that quantity. Variance regressors are held at their sample means.
        """
        return self._long_run_variance(self._record.params)

    @property
    def tail_index(self) -> float:
        """Hill's tail index of the standardised residuals. Below 4, QML's errors are not normal."""
        return self.tail_estimate().estimate

    def tail_estimate(self, alpha: float = 0.05, tail_size: int | None = None) -> TailIndex:
        """The residuals' tail index with an interval. Print it to read what it implies.

        Parameters
        ----------
        alpha : float
            One minus the interval's coverage.
        tail_size : int, optional
            How many of the largest residuals to use. By default, as many as the level rule.

        Returns
        -------
        TailIndex
        """
        return tail_index(self._shocks, number_between("alpha", alpha, 0, 1), tail_size)


@lru_cache(maxsize=64)
def _index_of(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(list(names))


def half_life(persistence: float) -> float:
    """Periods for a geometric decay to halve."""
    if persistence >= 1 - 1e-9:
        return math.inf
    return math.log(0.5) / math.log(persistence) if persistence > 0 else 0.0
