"""What all of arch's mean classes do: fit, fix, simulate and forecast."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from .._estimators.base import ModelTemplate, announce, parts
from .._estimators.spec import EstimatorSpec
from .._filtering.filter import Data, Filter, default_backcast
from .._filtering.simulation import future_block
from .._fitting.filtered import Filtered
from .._fitting.fit_options import FIT_OPTIONS
from .._fitting.method import Method
from .._fitting.problem import Constraints, Problem, parameter_names
from .._input.messages import warn
from .._input.options import flag, real_array, whole_number
from .._input.price_data import Prices
from .._input.reader import NewData
from .._input.sample import Sample, read_sample
from .._input.units import Unit, doubt_stated_unit, read_unit
from .._input.updates import NothingNew
from .._processes.mean import Mean
from .._processes.process import Process
from .._processes.variance import ConstantVariance, VarianceModel
from .._processes.variance.base import Bounds
from .._results.forecast_tables import Forecast
from .._results.new_data import extended
from .._results.news_notes import news_concerns
from .._results.results import GARCHResults
from .._typing import Array
from .._values import Versioned
from . import arguments, forecasts, long_run, overrides, scaling, simulation, spaces
from . import fit_arguments as estimation
from .alerts import in_archs_classes
from .distributions import Distribution, Normal, law_of
from .growth import grown
from .model_parts import Components
from .pairing import paired
from .results import ARCHModelFixedResult, ARCHModelResult
from .volatility import with_blocks

Self = TypeVar("Self", bound="ARCHModel")
_SET_ELSEWHERE = {"mean", "vol", "dist", "lags", "exog", "constraints", *FIT_OPTIONS}


class _Parts(NamedTuple):
    """The values behind one of our own estimators, set up as this model asks."""

    template: ModelTemplate
    problem: Problem
    method: Method


class ARCHModel(Versioned):
    """A mean model with a `volatility` and a `distribution` that can be replaced."""

    name = "Mean"
    # arch calls the intercept "mu" in some classes and "Const" in the others.
    _intercept = "Const"
    # That of the latest fit, if the user gave one.
    _given_backcast: Any = None
    # Whether the user wrote stationary=True, where the default is arch's weaker rule for QML.
    _asked_stationary = False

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
        self._y = y
        self._x = x
        self._mean = mean
        self._options = dict(options)
        blocks = {role: self._options.pop(role, None) for role in ("exog_vol", "instruments")}
        self._read_options(blocks)
        # These describe the data, so the sample keeps them, and they are rescaled with it.
        unit = read_unit(self._options.pop("unit", None))
        if not isinstance(self._options.get("news"), str):
            blocks["news"] = self._options.pop("news", None)
        self.volatility = ConstantVariance() if volatility is None else volatility
        self.distribution = Normal() if distribution is None else distribution
        self.hold_back = None if hold_back is None else whole_number("hold_back", hold_back)
        if self.hold_back is not None and self.hold_back < mean.max_lag:
            warn(
                f"hold_back={hold_back} is under the longest lag, so {mean.max_lag} is used.",
                RuntimeWarning,
            )
        self.rescale = None if rescale is None else flag("rescale", rescale)
        self.scale = 1.0
        self._sample = None if y is None else self._read_data(arguments.series(y), x, blocks, unit)
        if self._sample is not None and isinstance(y, Prices):
            self._y = self._sample.spread(self._sample.returns, self._sample.name)
        # The first_obs and last_obs of the latest fit.
        self._span: tuple[Any, Any] = (None, None)

    def _read_options(self, blocks: dict[str, Any]) -> None:
        """Take this class's own options out of `_options`, and check the estimator's."""
        estimator = self._options.pop("estimator", "qmttl")
        self._asked_stationary = flag("stationary", self._options.get("stationary", False))
        self._stationary = flag("stationary", self._options.pop("stationary", True))
        if self._options.get("variance_targeting", False) is None:
            del self._options["variance_targeting"]  # the default: only where it is needed
        given = {role: block for role, block in blocks.items() if block is not None}
        if "penalty" in self._options:
            # The variance model may yet be replaced, so `fit` settles whether it has a penalty.
            given["vol"] = "component"
        self._estimator = EstimatorSpec.read(estimator, self._options | given).estimator
        misplaced = _SET_ELSEWHERE & set(self._options)
        if misplaced:
            raise TypeError(f"{type(self).__name__} has no option {min(misplaced)!r}.")

    def _read_data(self, y: Any, x: Any, blocks: dict[str, Any], unit: Unit | None) -> Sample:
        regressors = {"exog": paired(x, y, "x")}
        regressors |= {role: paired(block, y, role) for role, block in blocks.items()}
        missing = self._options.get("missing", "warn")
        from_prices = isinstance(y, Prices)
        # arch takes each return for one period's, and bare returns must give its figures.
        sample = read_sample(y, missing, unit=unit, halts=from_prices, **regressors)
        if unit is not None and not from_prices:
            doubt_stated_unit(sample.y, sample.observed_index, unit)
        if isinstance(y, pd.Series) and y.name is None:
            return replace(sample, name="None")  # scripts read params["None[1]"]
        return sample

    def __repr__(self) -> str:
        parts = f"volatility: {self.volatility}, distribution: {self.distribution}"
        return f"{self.name}({parts}, estimator: {self._estimator.__name__})"

    @property
    def y(self) -> Any:
        """The data as given, or the returns of `Prices`."""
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
        self._volatility = with_blocks(value)

    @property
    def distribution(self) -> Distribution:
        """The error distribution."""
        return self._distribution

    @distribution.setter
    def distribution(self, value: Distribution) -> None:
        law_of(value)
        self._distribution = value

    @property
    def constant(self) -> bool:
        """Whether the mean has an intercept."""
        return self._mean.constant

    @property
    def num_params(self) -> int:
        """The number of parameters in the mean."""
        return len(self._mean_names())

    def parameter_names(self) -> list[str]:
        """Names of the parameters in the mean."""
        return self._mean_names()

    def _mean_names(self) -> list[str]:
        if self._sample is None:
            exog = future_block(self._x, "x", "x").names
            return self._mean.names("y", exog, self._intercept, "theta")
        problem = self._whole.problem
        return list(problem.names[: problem.process.k_mean])

    @property
    def regressors(self) -> Array:
        """The intercept, lags and `x`, with a row for each observation. Earlier lags are zero."""
        if self._sample is None:
            columns = len(self._mean.windows)
            return np.empty((0, columns + 1 if self._mean.constant else columns))
        problem = self._whole.problem
        lags = self._mean.max_lag
        y = np.pad(problem.sample.y * self.scale, (lags, 0))
        exog = np.pad(problem.sample.columns("exog").values, ((0, 0), (lags, 0)))
        return Data.of(problem.process, y, exog, exog[:0]).design(problem.process).T.copy()

    def bounds(self) -> Bounds:
        """Bounds of the mean's parameters. Override it to set your own."""
        return spaces.mean_bounds(self._mean, self.num_params)

    def constraints(self) -> spaces.Inequalities:
        """(a, b) such that the mean's parameters have ``a @ params >= b``. It can be overridden."""
        return spaces.mean_constraints(self._mean, self.num_params)

    def starting_values(self) -> Array:
        """Least-squares values of the mean's parameters."""
        start = self._latest.problem.linear_mean
        return np.pad(start, (0, self.num_params - start.size))

    def resids(self, params: Any, y: Any = None, regressors: Any = None) -> Array:
        """Residuals at these parameters of the mean.

        Parameters
        ----------
        params : array_like
            The mean's alone. An in-mean model's kappa must be 0, as there is no variance here.
        y, regressors : array_like, optional
            Other data than the estimation sample, with rows like those of `regressors`.

        Returns
        -------
        numpy.ndarray
            A residual for each observation of the latest estimation sample, or of `y`.
        """
        values = arguments.parameters("params", params, self._mean_names())
        mean = self._mean
        if mean.premium is not None:
            if values[-1]:
                raise NotImplementedError(
                    "These residuals depend on the variance. Use fix(params).resid."
                )
            values = values[:-1]
        linear, moving_average = np.split(values, [values.size - mean.ma])
        if y is None and regressors is not None:
            raise ValueError("regressors go with y. Pass both, or neither.")
        if y is None:
            problem = self._latest.problem
            errors = problem.data.linear_residuals(problem.process, linear).copy()
        else:
            errors = arguments.less_regression(y, regressors, linear, mean.constant)
        if not mean.ma:
            return errors
        process = Process(Mean(False, ma=mean.ma), ConstantVariance())
        no_regressors = np.empty((0, errors.size))
        run = Filter(process, Data(errors, no_regressors, no_regressors), 1.0)
        return run.run(np.append(moving_average, 1.0)).resid

    def compute_param_cov(self, params: Any, backcast: Any = None, robust: bool = True) -> Array:
        """The estimator's covariance at given parameters, on the latest estimation sample.

        Parameters
        ----------
        params : array_like
            The mean's, the variance model's and the distribution's.
        backcast : float, optional
            The variance before the sample, on the scale of ``volatility.backcast``. By default,
            that of the latest fit.
        robust : bool
            False gives the inverse Hessian, for ``estimator="qml"``.

        Returns
        -------
        numpy.ndarray
            Of shape (parameters, parameters).
        """
        _, problem, method = self._to_fit(*self._span)
        kind = estimation.covariance_kind("robust" if flag("robust", robust) else "classic", method)
        before = self._components.backcast(problem, backcast)
        if before is None:
            before = self._given_backcast
        options = estimation.read_options(problem, method, before, kind)
        vector = arguments.parameters("params", params, problem.names)
        fit = estimation.standing_at(problem, method, options, vector).fit
        cov = fit.cov.copy()
        np.fill_diagonal(cov, fit.errors**2)
        return cov

    def append(self, y: Any, x: Any = None, *, news: Any = None) -> None:
        """Add later observations, with any regressors and realised variances, in place."""
        x = arguments.one_period(x, y)
        y = arguments.series(y)
        data = NewData(y, paired(x, y, "x"), news=paired(news, y, "news"))
        try:
            longer = extended(self._whole.problem, data, continuing=True)
        except NothingNew as nothing:
            warn(f"{nothing} Nothing was appended.")
            return
        grown_y = grown(self._y, y, longer.sample.length, one_series=True)
        grown_x = grown(self._x, x, longer.sample.length)
        self._adopt(longer, 1.0)
        if grown_y is not None:
            self._y = grown_y
        if grown_x is not None:
            self._x = grown_x

    def _adopt(self, problem: Problem, scale: float) -> None:
        """Take a problem's data, which have been multiplied by `scale`."""
        sample = scaling.divided(problem.sample, scale)
        self._sample = sample
        self._y = sample.spread(sample.returns, sample.name)
        self._x = sample.table("exog")
        self._span = (None, None)
        self._given_backcast = None
        self._intercept = problem.reader.intercept or self._intercept

    def _snapshot(self: Self, problem: Problem | None = None) -> Self:
        """A copy for results to hold, with the data of `problem` if given."""
        # The clean sample and the estimator's options never change, so they are shared.
        shared = (self._y, self._x, self._sample, self._options)
        model = copy.deepcopy(self, memo={id(item): item for item in shared})
        if problem is not None:
            model._adopt(problem, self.scale)
        return model

    def _given_data(self) -> Sample:
        if self._sample is None:
            raise RuntimeError("This model has no data. It can only simulate.")
        return self._sample

    def _data(self) -> Sample:
        """All the data, times `scale`."""
        return scaling.multiplied(self._given_data(), self.scale)

    @property
    def _components(self) -> Components:
        return Components(self, self.volatility, self.distribution)

    @property
    def _whole(self) -> _Parts:
        """Our estimator on all the data as given: unscaled, and with none held back."""
        sample = self._given_data()
        return self._parts_on(sample, 0, sample.y.size)

    @property
    def _latest(self) -> _Parts:
        """Our estimator on the latest estimation sample."""
        return self._parts(*self._span)

    def _parts(self, first_obs: Any, last_obs: Any) -> _Parts:
        """Our estimator from `first_obs` up to but not including `last_obs`."""
        sample = self._data()

        def observation(when: Any, name: str) -> int:
            row = arguments.position(when, sample.full_index, name)
            return int(np.searchsorted(sample.rows, row))

        first = 0 if first_obs is None else observation(first_obs, "first_obs")
        last = sample.y.size if last_obs is None else observation(last_obs, "last_obs")
        if last <= first:
            raise ValueError("last_obs must come after first_obs.")
        lags = self._mean.max_lag
        held_back = max(self.hold_back or 0, lags)
        if last - first <= held_back:
            raise ValueError(
                f"No observation is left to fit after the first {held_back}. "
                "Use fewer lags, a smaller hold_back or a longer sample."
            )
        # The last of those held back stay, as the lags of the first that is fitted.
        return self._parts_on(sample, first + held_back - lags, last)

    def _parts_on(self, sample: Sample, first: int, last: int) -> _Parts:
        model = self._estimator(
            sample if last - first == sample.y.size else sample.part(first, last),
            mean=self._mean,
            vol=self._components.recursion(sample),
            dist=law_of(self.distribution),
            stationary=self._asked_stationary,
            **self._options,
        )
        template, problem, method = parts(model)
        reader = replace(problem.reader, intercept=problem.reader.intercept or self._intercept)
        names = parameter_names(
            problem.sample, problem.process, problem.distribution, reader.intercept
        )
        constraints = self._constraints(problem, method)
        problem = replace(
            problem, names=names, constraints=constraints, reader=reader, takes_short=True
        )
        return _Parts(template, problem, method)

    def _constraints(self, problem: Problem, method: Method) -> Constraints:
        """The estimator's own constraints, with arch's rule of stationarity or ours, or both."""
        vol = problem.process.vol
        if not self._stationary or isinstance(vol, spaces.WITHOUT_RULE):
            return replace(problem.constraints, stationary=False)
        # arch's sum of coefficients is no persistence on a rival's own scale, or where the
        # coefficients weigh news that is smaller or larger than the variance.
        has_no_sum = method.has_own_scale or problem.process.news is not None
        budget = None if has_no_sum else spaces.budget(vol)
        # That sum lets an explosive fit through, which only QML keeps, to give arch's estimates.
        stationary = budget is None or problem.robust or self._asked_stationary
        return replace(problem.constraints, stationary=stationary, budget=budget)

    def _to_filter(self, first_obs: Any, last_obs: Any) -> _Parts:
        """`_parts` under the user's names, unless an override would be passed by."""
        found = self._parts(first_obs, last_obs)
        return found._replace(problem=self._components.named(found.problem))

    def _to_fit(self, first_obs: Any, last_obs: Any) -> _Parts:
        """`_to_filter` under the user's bounds and constraints. The sample becomes the latest."""
        template, problem, method = self._to_filter(first_obs, last_obs)
        if problem.nobs < len(problem.names):
            raise ValueError(
                f"Too few observations: {problem.nobs} are usable, for {len(problem.names)} "
                "parameters. Use a longer sample or a smaller model."
            )
        self._settle_on(problem, first_obs, last_obs)
        return _Parts(template, self._components.limited(problem, self._asked_stationary), method)

    def _settle_on(self, problem: Problem, first_obs: Any, last_obs: Any) -> None:
        self._span = (first_obs, last_obs)
        self._components.mark_sample(problem)

    def fit(
        self: Self,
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
    ) -> ARCHModelResult[Self]:
        """Estimate the model. The arguments are arch's.

        Parameters
        ----------
        update_freq : int
            Accepted for compatibility. There is no iteration log.
        disp : {"final", "off"} or bool
            Whether to print a line on how the search ended.
        starting_values : array_like, optional
            Where the robust pilot fit starts. With ``maxiter=0`` they are the result.
        cov_type : str
            "robust" is the estimator's default. "classic" exists for ``estimator="qml"`` only.
        show_warning : bool
            Whether to warn if the fit does not converge, or has no sound long-run variance. The
            summary says so regardless.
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
            The estimates and what follows from them, in the data's units times `scale`.
        """
        whole_number("update_freq", update_freq)
        maxiter, tol, disp = estimation.optimiser_settings(options, tol, disp)
        show_warning = flag("show_warning", show_warning)
        if self.rescale:
            self.scale = 1.0  # so that the residuals are those of the data as given
            self.scale = scaling.scale_for(self._parts(first_obs, last_obs).problem)
        template, problem, method = self._to_fit(first_obs, last_obs)
        cov_type = estimation.covariance_kind(cov_type, method)
        components = self._components
        for message in [*problem.concerns.values(), *news_concerns(problem)]:
            warn(message)
        before = components.backcast(problem) if backcast is None else backcast
        checked = estimation.read_options(problem, method, before, cov_type, maxiter, tol)
        start = components.start(problem) if starting_values is None else starting_values
        if start is not None:
            start = arguments.parameters("starting_values", start, problem.names)
            start = estimation.usable_start(
                problem, method, start, components.allow(problem, start)
            )
        filtered = estimation.searched(problem, method, checked, start)
        if "variance_targeting" not in self._options and maxiter and long_run.is_guarded(filtered):
            filtered = long_run.with_sound_level(
                filtered,
                lambda tied: estimation.searched(tied, method, checked, None),
                show_warning,
            )
        elif show_warning and self._stationary:
            long_run.warn_if_explosive(filtered)
        self._given_backcast = backcast
        with in_archs_classes():
            announce(filtered, disp, show_warning)
        return ARCHModelResult(GARCHResults(template, filtered), self._snapshot(), cov_type)

    def fix(
        self: Self, params: Any, first_obs: Any = None, last_obs: Any = None
    ) -> ARCHModelFixedResult[Self]:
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
            The volatility, forecasts and risk figures, without standard errors.
        """
        template, filtered = self._at(params, first_obs, last_obs)
        self._settle_on(filtered.problem, first_obs, last_obs)
        self._given_backcast = None
        return ARCHModelFixedResult(GARCHResults(template, filtered), self._snapshot())

    def _at(self, params: Any, first_obs: Any, last_obs: Any) -> tuple[ModelTemplate, Filtered]:
        template, problem, method = self._to_filter(first_obs, last_obs)
        options = estimation.read_options(
            problem, method, self._components.backcast(problem), "robust"
        )
        vector = arguments.parameters("params", params, problem.names)
        given = estimation.unfitted(problem, method, options).given(vector)
        if options.backcast is not None:
            return template, given
        # arch's forecasts filter again, from the backcast of the residuals at these parameters.
        second = default_backcast(problem.process.vol, given.run.resid, problem.robust)
        return template, replace(given, restart=second / given.scale**2)

    def forecast(self, params: Any, *args: Any, **kwargs: Any) -> Forecast:
        """Forecast at given parameters, with the arguments of the results' `forecast`."""
        _, filtered = self._at(params, *self._span)
        return forecasts.forecast(self._components, self._data(), filtered, *args, **kwargs)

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
            `nobs` rows, and the columns "data", "volatility" and "errors", in the data's units.
        """
        if self._sample is not None and self._whole.problem.process.news is not None:
            raise ValueError(
                "A model with news can simulate only once it is known how the news goes with the "
                "returns. Use fit().simulate(nobs) or fix(params).simulate(nobs)."
            )
        overrides.refuse_overrides(self, ["_simulate_mean"])
        overrides.refuse_overrides(self.volatility, ["simulate"])
        if isinstance(self.distribution, Distribution):
            overrides.refuse_overrides(self.distribution, ["_simulator"])
        in_mean = future_block(x, "x", "x")
        in_variance = future_block(exog_vol, "exog_vol", "v")
        process = Process.checked(
            self._mean,
            self._components.recursion(None),
            len(in_mean.names),
            len(in_variance.names),
            self._options.get("cap"),
        )
        shape_names = law_of(self.distribution).names
        names = process.names("y", in_mean.names, in_variance.names, None, shape_names)
        vector = arguments.parameters("params", real_array("params", params), names)
        shock_scale = 1.0
        if self._sample is not None and self._whole.method.has_own_scale:
            _, problem, method = self._latest
            filter_start = Filtered.unfitted(problem, method).fit.filter_start
            process = filter_start.process(process)
            shock_scale = filter_start.scale

        draw = self.distribution.simulate(vector[process.k_params :])
        total = simulation.periods(nobs, burn)
        # arch burns in twice, and a seed gives its series only if we do too.
        errors, variance = simulation.innovations(
            process,
            vector,
            lambda size: shock_scale * draw(size),
            total,
            burn,
            initial_value_vol,
            simulation.with_burn(in_variance.values, nobs, total, "exog_vol"),
        )
        regressors = simulation.with_burn(in_mean.values, nobs, total, "x")
        y = simulation.returns(process, vector, errors, variance, regressors, initial_value)
        columns = {"data": y, "volatility": np.sqrt(variance) * shock_scale, "errors": errors}
        return pd.DataFrame({name: values[burn:] for name, values in columns.items()})
