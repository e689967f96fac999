"""What all of arch's mean classes do: fit, fix, simulate and forecast."""

import copy
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._estimators.base import Blueprint, announce, parts
from .._estimators.recipe import Recipe
from .._fitting.coordinates import Coordinates
from .._fitting.filtered import Filtered
from .._fitting.method import Method
from .._fitting.options import FIT_OPTIONS, Options, cov_types
from .._fitting.problem import Constraints, Problem, parameter_names
from .._fitting.resampling import fitted
from .._input.dates import position_of
from .._input.messages import warn
from .._input.options import choose, flag, number_between, parameter_vector, whole_number
from .._input.sample import Sample, read_sample
from .._processes.filtering import smoothed_backcast
from .._processes.mean import Mean
from .._processes.process import Process
from .._processes.simulation import future_block, simulate_frame
from .._processes.variance import ConstantVariance, VarianceModel
from .._results.forecast_tables import Forecast
from .._results.new_data import extended
from .._results.results import GARCHResults
from .._typing import Array
from .._values import Versioned, assembled
from .distributions import Distribution, Normal
from .results import ARCHModelFixedResult, ARCHModelResult
from .volatility import budget

_SET_ELSEWHERE = {"mean", "vol", "dist", "lags", "exog", "constraints", *FIT_OPTIONS}


class ARCHModel(Versioned):
    """A mean model with a `volatility` and a `distribution` that can be replaced."""

    name = "Mean"
    # arch calls the intercept "mu" in some classes and "Const" in the others.
    _intercept = "Const"

    def _setup(
        self,
        y: Any,
        x: Any,
        mean: Mean,
        hold_back: int | None,
        volatility: VarianceModel | None,
        distribution: Distribution | None,
        rescale: bool | None,
        options: dict[str, Any],
    ) -> None:
        self._y, self._x, self._mean, self._options = y, x, mean, dict(options)
        self._estimator = self._options.pop("estimator", "qmttl")
        self._stationary = flag("stationary", self._options.pop("stationary", True))
        blocks = {role: self._options.pop(role, None) for role in ("exog_vol", "instruments")}
        checked = Recipe.read(
            self._estimator, self._options | {k: v for k, v in blocks.items() if v is not None}
        )
        if misplaced := _SET_ELSEWHERE & set(self._options):
            raise TypeError(f"{type(self).__name__} has no option {min(misplaced)!r}.")
        self._estimator = checked.estimator
        self.volatility = ConstantVariance() if volatility is None else volatility
        self.distribution = Normal() if distribution is None else distribution
        self.hold_back = None if hold_back is None else whole_number("hold_back", hold_back)
        if self.hold_back is not None and self.hold_back < mean.max_lag:
            warn(
                f"hold_back={hold_back} is under the longest lag, so {mean.max_lag} is used.",
                RuntimeWarning,
            )
        self.rescale, self.scale = None if rescale is None else flag("rescale", rescale), 1.0
        missing = self._options.get("missing", "warn")
        self._sample = None if y is None else read_sample(y, missing, exog=x, **blocks)
        if self._sample is not None and isinstance(y, pd.Series) and y.name is None:
            self._sample = replace(self._sample, name="None")  # scripts read params["None[1]"]
        self._span: tuple[Any, Any] = (None, None)

    def __repr__(self) -> str:
        parts = f"volatility: {self.volatility}, distribution: {self.distribution}"
        return f"{self.name}({parts}, estimator: {self._estimator.__name__})"

    @property
    def y(self) -> Any:
        """The data as given."""
        return self._y

    @property
    def x(self) -> Any:
        """The regressors as given."""
        return self._x

    @property
    def volatility(self) -> VarianceModel:
        """The variance model."""
        return self._volatility

    @volatility.setter
    def volatility(self, value: VarianceModel) -> None:
        self._volatility = _ours("volatility", value, VarianceModel)

    @property
    def distribution(self) -> Distribution:
        """The error distribution."""
        return self._distribution

    @distribution.setter
    def distribution(self, value: Distribution) -> None:
        self._distribution = _ours("distribution", value, Distribution)

    @property
    def num_params(self) -> int:
        """The number of parameters in the mean."""
        return len(self.parameter_names())

    def parameter_names(self) -> list[str]:
        """Names of the parameters in the mean."""
        if self._sample is None:
            return self._mean.names("y", (), self._intercept, "theta")
        problem = self._parts(*self._span)[1]
        return list(problem.names[: problem.process.k_mean])

    def starting_values(self) -> Array:
        """Least-squares values of the mean's parameters."""
        start = self._parts(*self._span)[1].linear_mean
        return np.pad(start, (0, self.num_params - start.size))

    def resids(self, params: Any) -> Array:
        """Residuals of the estimation sample at these parameters of the mean."""
        if self._mean.premium is not None:
            raise NotImplementedError(
                "These residuals depend on the variance. Use fix(params).resid."
            )
        blank = Filtered.unfitted(*self._parts(*self._span)[1:])
        theta = Coordinates.of(blank.problem, blank.fit.method.density, blank.fit.footing).example()
        theta[: self.num_params] = parameter_vector("params", params, self.parameter_names())
        return blank.filter().run(theta).resid

    def append(self, y: Any, x: Any = None) -> None:
        """Add later observations, and their regressors, to this model in place."""
        self._adopt(extended(self._parts(None, None, as_given=True)[1], y, x, None, True), 1.0)

    def _adopt(self, problem: Problem, scale: float) -> None:
        """Take a problem's data, which have been multiplied by `scale`."""
        self._sample = sample = replace(problem.sample, y=problem.sample.y / scale)
        self._y, self._span = sample.spread(sample.y, sample.name), (None, None)
        self._x = sample.table("exog")
        self._intercept = problem.reader.intercept or self._intercept

    def _snapshot(self, problem: Problem | None = None) -> "ARCHModel":
        """A copy for results to hold, with the data of `problem` if given."""
        model = assembled(
            type(self), vars(self) | {"_distribution": copy.deepcopy(self.distribution)}
        )
        if problem is not None:
            model._adopt(problem, self.scale)
        return model

    def _data(self, as_given: bool = False) -> Sample:
        if self._sample is None:
            raise RuntimeError("This model has no data. It can only simulate.")
        return (
            self._sample
            if self.scale == 1 or as_given
            else replace(self._sample, y=self._sample.y * self.scale)
        )

    def _parts(
        self, first_obs: Any, last_obs: Any, as_given: bool = False
    ) -> tuple[Blueprint, Problem, Method]:
        """Our estimator up to but not including `last_obs`; `as_given`, unscaled and all kept."""
        sample, lags = self._data(as_given), self._mean.max_lag
        first, last = (
            default
            if when is None
            else int(np.searchsorted(sample.rows, position_of(when, sample.full_index, name)))
            for name, when, default in (
                ("first_obs", first_obs, 0),
                ("last_obs", last_obs, sample.y.size),
            )
        )
        if last <= first:
            raise ValueError("last_obs must come after first_obs.")
        first += 0 if as_given else max((self.hold_back or 0) - lags, 0)
        model = self._estimator(
            sample if last - first == sample.y.size else sample.part(first, last),
            mean=self._mean,
            vol=self.volatility,
            dist=self.distribution.law,
            **self._options,
        )
        blueprint, problem, method = parts(model)
        # arch's sum of coefficients is no persistence on a rival's own scale.
        weights = budget(self.volatility) if self._stationary and not method.has_own_scale else None
        reader = replace(problem.reader, intercept=problem.reader.intercept or self._intercept)
        names = parameter_names(
            problem.sample, problem.process, problem.distribution, reader.intercept
        )
        constraints = Constraints(self._stationary and weights is None, weights)
        return (
            blueprint,
            replace(problem, names=names, constraints=constraints, reader=reader),
            method,
        )

    def fit(
        self,
        update_freq: int = 1,
        disp: str | bool = "final",
        starting_values: Any = None,
        cov_type: str = "robust",
        show_warning: bool = True,
        first_obs: Any = None,
        last_obs: Any = None,
        tol: float | None = None,
        options: Mapping[str, Any] | None = None,
        backcast: float | str | None = None,
    ) -> ARCHModelResult:
        """Estimate the model. The arguments are arch's.

        Parameters
        ----------
        update_freq : int
            Accepted for compatibility. There is no iteration log.
        disp : {"final", "off"} or bool
            Whether to print a line on how the search ended.
        starting_values : array_like, optional
            Where the robust pilot fit starts.
        cov_type : str
            "robust" is the estimator's default. "classic" exists for ``estimator="qml"`` only.
        show_warning : bool
            Whether to warn if the fit does not converge. The summary says so regardless.
        first_obs, last_obs : int or date, optional
            The estimation sample, `last_obs` excluded.
        tol : float, optional
            The step, in standard errors, at which to stop.
        options : mapping, optional
            "maxiter", and "ftol" as another name for `tol`.
        backcast : float, optional
            The variance before the sample.

        Returns
        -------
        ARCHModelResult
        """
        whole_number("update_freq", update_freq)
        settings = dict(options or {})
        tol, disp = settings.pop("ftol", tol), settings.pop("disp", disp)
        maxiter = settings.pop("maxiter", 500)
        if settings:
            warn(
                f"The options {list(settings)} belong to arch's optimiser, and are ignored.",
                UserWarning,
            )
        if self.rescale:
            self.scale = 1.0
            self.scale = _power_of_ten(float(np.var(self._parts(first_obs, last_obs)[1].residuals)))
        blueprint, problem, method = self._parts(first_obs, last_obs)
        kinds = cov_types(method)
        if choose("cov_type", cov_type, {"classic": "", **kinds}) not in kinds:
            warn(
                "cov_type='classic' is for estimator='qml'. The robust covariance is used.",
                UserWarning,
            )
            cov_type = "robust"
        for message in problem.concerns.values():
            warn(message)
        tol = 1e-6 if tol is None else min(max(number_between("tol", tol, -1e-300), 1e-9), 1e-2)
        checked = Options.read(problem.process, method, backcast, cov_type, None, maxiter, tol)
        if starting_values is not None:
            starting_values = parameter_vector("starting_values", starting_values, problem.names)
        filtered = fitted(problem, method, checked, starting_values)
        self._span = (first_obs, last_obs)
        announce(filtered, disp, flag("show_warning", show_warning))
        return ARCHModelResult(GARCHResults(blueprint, filtered), self._snapshot(), cov_type)

    def fix(self, params: Any, first_obs: Any = None, last_obs: Any = None) -> ARCHModelFixedResult:
        """Results at given parameters.

        Parameters
        ----------
        params : array_like
            The mean's, the variance model's and the distribution's.
        first_obs, last_obs : int or date, optional
            The sample, `last_obs` excluded.

        Returns
        -------
        ARCHModelFixedResult
        """
        results = self._at(params, first_obs, last_obs)
        self._span = (first_obs, last_obs)
        return ARCHModelFixedResult(results, self._snapshot())

    def _at(self, params: Any, first_obs: Any, last_obs: Any) -> GARCHResults:
        blueprint, problem, method = self._parts(first_obs, last_obs)
        given = Filtered.unfitted(problem, method).given(params)
        second = smoothed_backcast(
            given.run.resid, problem.process.vol.backcast_power, problem.robust
        )
        return GARCHResults(blueprint, replace(given, restart=second / given.scale**2))

    def forecast(self, params: Any, *args: Any, **kwargs: Any) -> Forecast:
        """Forecast at given parameters, with the arguments of the results' `forecast`."""
        fixed = ARCHModelFixedResult(self._at(params, *self._span), self)
        return fixed.forecast(None, *args, **kwargs)

    def simulate(
        self,
        params: Any,
        nobs: int,
        burn: int = 500,
        initial_value: Any = None,
        x: Any = None,
        initial_value_vol: float | None = None,
        *,
        exog_vol: Any = None,
    ) -> pd.DataFrame:
        """Simulate from given parameters, seeded by the distribution.

        Parameters
        ----------
        params : array_like
            The mean's, the variance model's and the distribution's.
        nobs, burn : int
            Periods kept, and periods discarded before them.
        initial_value : float or array_like, optional
            The values before the first, for a mean with lags.
        x : array_like, optional
            Regressors, with ``nobs + burn`` rows.
        initial_value_vol : float, optional
            The starting variance, on the model's own scale: its power or its log.
        exog_vol : array_like, optional
            Regressors in the variance.

        Returns
        -------
        pandas.DataFrame
            Columns "data", "volatility" and "errors".
        """
        exog = future_block(x, "x", "x")
        loaded = future_block(exog_vol, "exog_vol", "v")
        law = self.distribution.law
        if initial_value is not None and not self._mean.max_lag:
            raise ValueError("initial_value needs a mean with lags.")
        process = Process.checked(
            self._mean,
            self.volatility,
            len(exog.names),
            len(loaded.names),
            self._options.get("cap"),
        )
        vector = parameter_vector(
            "params",
            np.asarray(params),
            process.names("y", exog.names, loaded.names, None, law.names),
        )
        variance, scale = None, 1.0
        if self._sample is not None and (method := self._parts(*self._span)[2]).has_own_scale:
            footing = Filtered.unfitted(self._parts(*self._span)[1], method).fit.footing
            process, scale = footing.process(process), footing.scale
        if initial_value_vol is not None:
            variance = float(
                self.volatility.to_variance(process.split(vector)[1], np.mean(initial_value_vol))
            )
        # arch burns in twice; skipping the first draws makes a seed give its series.
        draw = self.distribution.simulate(vector[process.k_params :])
        return simulate_frame(
            process, law, vector, nobs, burn, exog.values, loaded.values, None,
            lambda _, size: draw(burn + size)[burn:],
            shock_scale=scale, first_variance=variance, first_values=initial_value,
        )  # fmt: skip


def _ours(name: str, value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise TypeError(
            f"{name} must be an instance from statsmodels_ttgarch.univariate, not "
            f"{type(value).__module__}.{type(value).__name__}. Change the import."
        )
    return value


def _power_of_ten(variance: float) -> float:
    """arch's factor: the nearest power of ten that brings the variance into [0.1, 10000)."""
    if variance < 0.1:
        return 10.0 ** math.ceil(math.log10(0.1 / variance) / 2)
    return 10.0 ** -(math.floor(math.log10(variance / 1e4) / 2) + 1) if variance >= 1e4 else 1.0
