"""A model's data and process: everything about it that does not depend on the estimator."""

import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
import patsy

from .._input import screening
from .._input.formula import Formula
from .._input.messages import warn
from .._input.options import choose, flag, number_between, refuse_unknown
from .._input.sample import Regressors, Sample, read_sample
from .._processes.distributions import read_distribution
from .._processes.filtering import (
    Backcast,
    Data,
    Filter,
    least_squares,
    robust_scale,
    smoothed_backcast,
)
from .._processes.mean import read_mean
from .._processes.process import Process
from .._processes.variance import read_variance
from .._typing import Array

Self = TypeVar("Self", bound="Specification")
SHARED_OPTIONS = ("mean", "vol", "dist", "cap", "missing", "lags", "exog_vol", "stationary")


class Specification:
    """Reads the data and the options once. Copies with other data are made by `_on`.

    statsmodels' own constructor is not called: its data handling costs as much as a fit, and
    is built on demand as `data`.
    """

    _label: str
    _own_options: ClassVar[tuple[str, ...]] = ()
    # Whether wild values are clipped in the backcast.
    _robust: ClassVar[bool] = True

    _formula: Formula | None = None
    _intercept: str | None = None
    # None is the default rule, worked out from `_start_mean`'s residuals.
    _backcast: Backcast | None = None
    _shock_scale: float = 1.0
    # h over the variance, for an estimator with a level of its own. It scales the default backcast.
    _backcast_factor: float = 1.0

    def _specify(
        self,
        endog: Any,
        exog: Any,
        mean: Any = "constant",
        vol: Any = "garch",
        dist: Any = "normal",
        cap: Any = None,
        missing: str = "warn",
        options: dict[str, Any] | None = None,
        instruments: Any = None,
    ) -> None:
        options = options or {}
        refuse_unknown(type(self).__name__, options, SHARED_OPTIONS + self._own_options)
        mean_model, variance = read_mean(mean, options.get("lags")), read_variance(vol)
        self._distribution = read_distribution(dist)
        self._stationary = flag("stationary", options.get("stationary", False))
        self._missing = choose("missing", missing, ("warn", "drop", "raise"))
        # A `Sample` comes from inside the package, which reports concerns in its own way.
        sample = endog
        if not isinstance(endog, Sample):
            sample = read_sample(
                endog, missing, exog=exog, exog_vol=options.get("exog_vol"), instruments=instruments
            )
        if mean_model.constant and not sample.unchecked:
            sample, self._intercept = without_constant(sample)
        self._sample: Sample = sample
        k_exog, k_exog_vol = (len(sample.columns(role).names) for role in ("exog", "exog_vol"))
        self._process = Process.checked(mean_model, variance, k_exog, k_exog_vol, cap)
        if not sample.unchecked:
            self._check_sample()
        if not isinstance(endog, Sample):
            self._warn_concerns()

    def _check_sample(self) -> None:
        sample, process, names = self._sample, self._process, self.param_names
        screening.require_enough(self.nobs, len(names))
        screening.require_variation(sample.y)
        if process.k_regressors:
            screening.require_independent(self._user_data.design(process), names, "regressors")
            if robust_scale(self._start_residuals) <= 1e-10 * np.abs(sample.y).max():
                raise ValueError(
                    "The regressors explain endog exactly. Is endog itself among them?"
                )
        for role, noun in (("exog_vol", "variance regressors"), ("instruments", "instruments")):
            if role in sample.regressors:
                block = sample.regressors[role]
                with_constant = np.vstack([np.ones(sample.y.size), block.values])
                screening.require_independent(
                    with_constant, ["the built-in constant", *block.names], noun
                )
        self._check_variance_regressors()

    def _check_variance_regressors(self) -> None:
        if self._process.k_exog_vol and not self._process.vol.logarithmic:
            block = self._sample.regressors["exog_vol"]
            screening.require_nonnegative(block.values, block.names, self._sample.label)

    def _warn_concerns(self) -> None:
        for message in self._concerns.values():
            warn(message)

    @classmethod
    def from_formula(
        cls: type[Self],
        formula: str,
        data: Any,
        subset: Any = None,
        drop_cols: Any = None,
        **options: Any,
    ) -> Self:
        """Build the model from a formula for the mean.

        Parameters
        ----------
        formula : str
            Such as ``"ret ~ mkt"``. ``"ret ~ 1"`` is a constant mean and ``"ret ~ 0"`` a zero one.
        data : DataFrame
            The columns that the formula names.
        subset : array_like, optional
            Labels or a mask of the rows to use.
        drop_cols : None
            Not supported: leave the terms out of the formula.
        **options
            The model's options. `exog_vol` may be a formula, such as ``"vix + I(oil ** 2)"``.

        Returns
        -------
        model
        """
        if drop_cols is not None:
            raise ValueError("drop_cols is not supported. Leave those terms out of the formula.")
        scope = options.pop("eval_env", 0)
        environment = patsy.EvalEnvironment.capture(scope, reference=1)
        environment = environment.with_outer_namespace({"np": np, "pd": pd})
        variance = options.pop("exog_vol") if isinstance(options.get("exog_vol"), str) else None
        parsed = Formula.read(
            formula, variance, data if subset is None else data.loc[subset], environment
        )
        endog, exog, exog_vol = parsed.evaluate()
        mean = read_mean(options.pop("mean", "constant"), options.pop("lags", None))
        if "Intercept" in exog.columns and not mean.constant:
            raise ValueError(
                "The formula has an intercept but the mean has none. Write 'y ~ 0 + ...'."
            )
        options["mean"] = replace(mean, constant="Intercept" in exog.columns)
        if exog_vol is not None:
            options["exog_vol"] = exog_vol
        model = cls(endog, exog, **options)  # type: ignore[call-arg]
        model._formula = parsed
        return model

    @property
    def formula(self) -> str | None:
        """The formula, if the model came from one."""
        return None if self._formula is None else self._formula.text

    @cached_property
    def param_names(self) -> list[str]:
        """Names of the parameters, in order."""
        return self._names_for(self._sample.name)

    def _names_for(self, series: str) -> list[str]:
        exog, exog_vol = (self._sample.columns(role).names for role in ("exog", "exog_vol"))
        return self._process.names(
            series, exog, exog_vol, self._intercept, self._distribution.names
        )

    @property
    def nobs(self) -> int:
        """Observations in the likelihood, after any lags of the mean."""
        return self._sample.y.size - self._process.mean.max_lag

    @property
    def endog(self) -> Array:
        """A copy of the clean returns."""
        return self._sample.y.copy()

    @property
    def exog(self) -> Array | None:
        """A copy of the mean's regressors, without the intercept and lags."""
        return self._sample.columns("exog").values.T.copy() if self._process.k_exog else None

    @property
    def k_constant(self) -> int:
        """1 if the mean has an intercept."""
        return int(self._process.mean.constant)

    @property
    def df_model(self) -> int:
        """The number of parameters."""
        return len(self.param_names)

    @property
    def df_resid(self) -> int:
        """Observations less parameters."""
        return self.nobs - self.df_model

    @cached_property
    def data(self) -> Any:
        """statsmodels' description of the data."""
        from statsmodels.base.data import handle_data

        sample = self._sample
        data = handle_data(
            pd.Series(self.endog, sample.index, name=sample.name), None, "none", None
        )
        data.xnames = list(self.param_names)
        return data

    def _data(self, unit: float) -> Data:
        sample = self._sample
        return Data.of(
            self._process,
            sample.y,
            sample.columns("exog").values,
            sample.columns("exog_vol").values,
            unit,
        )

    @cached_property
    def _user_data(self) -> Data:
        return self._data(1.0)

    @cached_property
    def _start_mean(self) -> Array:
        return least_squares(
            self._process, self._sample.y, self._sample.columns("exog").values, self._robust
        )

    @cached_property
    def _start_residuals(self) -> Array:
        return self._user_data.linear_residuals(self._process, self._start_mean)

    @cached_property
    def _scale(self) -> float:
        return robust_scale(self._start_residuals)

    @cached_property
    def _concerns(self) -> dict[str, str]:
        return screening.concerns(self._sample.y, self._start_residuals)

    def _read_backcast(self, backcast: Any) -> Backcast | None:
        if not isinstance(backcast, str):
            return None if backcast is None else number_between("backcast", backcast, 0)
        rule = choose("backcast", backcast, ("smoothed", "sample", "omega"))
        if rule == "omega" and self._process.vol.logarithmic:
            raise ValueError("backcast='omega' has no meaning for a model of the log variance.")
        return None if rule == "smoothed" else rule

    def _filter(self, unit: float = 1.0) -> Filter:
        """A new filter over the data divided by `unit`."""
        backcast = self._backcast
        if backcast is None:
            backcast = smoothed_backcast(
                self._start_residuals, self._process.vol.backcast_power, self._robust
            )
            backcast = backcast or self._scale**2  # the sample may open with nothing but zeros
            backcast *= self._backcast_factor
        data = self._user_data if unit == 1 else self._data(unit)
        return Filter(
            self._process, data, backcast if isinstance(backcast, str) else backcast / unit**2
        )

    def _on(self: Self, sample: Sample, keep_fit: bool = False) -> Self:
        """The same model on another sample, unchecked; with `keep_fit`, also as it was fitted."""
        if keep_fit:
            self._start_mean  # noqa: B018  (cached now, so that the copy does not fit its own)
        model = copy.copy(self)
        stale = ["_user_data", "_start_residuals", "_scale", "_concerns", "data"]
        for name in stale + (
            []
            if keep_fit
            else ["_start_mean", "_tuned", "_backcast", "_shock_scale", "_backcast_factor"]
        ):
            vars(model).pop(name, None)
        model._sample = replace(sample, unchecked=keep_fit)
        return model


def without_constant(sample: Sample) -> tuple[Sample, str | None]:
    """Take a column of ones out of exog, to be the intercept, and give its name."""
    block = sample.regressors.get("exog")
    if block is None or not (ones := np.flatnonzero((block.values == 1).all(axis=1))).size:
        return sample, None
    rest = Regressors(
        np.delete(block.values, ones[0], axis=0),
        block.names[: ones[0]] + block.names[ones[0] + 1 :],
    )
    regressors = {role: b for role, b in (sample.regressors | {"exog": rest}).items() if b.names}
    return replace(sample, regressors=regressors), block.names[ones[0]]
