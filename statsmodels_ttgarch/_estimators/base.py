"""What every estimator's class shares: statsmodels' face on a problem and a method."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
import patsy
from statsmodels.base.model import Model
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._equations.penalty import Penalty
from .._filtering.simulation import Errors
from .._fitting.estimate import pilot_fit
from .._fitting.filtered import Filtered
from .._fitting.fit_options import FIT_OPTIONS, FitOptions
from .._fitting.method import Method
from .._fitting.problem import Constraints, Problem, Restriction, parameter_names
from .._fitting.resampling import fitted
from .._input.formula import Formula
from .._input.messages import warn
from .._input.options import choose, flag, parameter_vector, refuse_unknown
from .._input.price_data import Prices
from .._input.reader import Reader, without_constant
from .._input.restrictions import read_constraints
from .._input.sample import Sample, read_sample
from .._input.screening import SHORT_WITH_A_PENALTY
from .._input.units import doubt_stated_unit, read_unit
from .._processes.distributions import read_distribution
from .._processes.mean import read_mean
from .._processes.process import Process
from .._processes.variance import VarianceModel, read_variance
from .._results.new_data import simulated
from .._results.news_notes import news_concerns
from .._results.results import GARCHResults
from .._risk.caveats import UNSTABLE
from .._typing import Array, Seed
from .._values import Versioned, assembled, lasting
from .news_option import kind_of_news

Self = TypeVar("Self", bound="Estimator")
_SHARED_OPTIONS = (
    "mean",
    "vol",
    "dist",
    "cap",
    "missing",
    "lags",
    "exog_vol",
    "news",
    "stationary",
    "variance_targeting",
    "penalty",
    "unit",
)
_FIT_OPTIONS = ("start_params", *FIT_OPTIONS, "disp")


def _read_level_options(vol: VarianceModel, options: dict[str, Any]) -> Constraints:
    """`stationary` and `variance_targeting`, which not every variance model can meet."""
    stationary = flag("stationary", options.get("stationary", False))
    targeting = flag("variance_targeting", options.get("variance_targeting", False))
    if stationary and not vol.has_floor:
        raise ValueError(f"{vol.name} has no intercept, so it cannot be stationary. Use 'garch'.")
    if targeting and not vol.takes_target:
        raise ValueError(
            f"{vol.name} has no formula for its long-run variance, so variance_targeting cannot "
            "tie it. Use a model with an intercept that is written in the variance itself, such "
            "as 'garch', 'gjr' or 'component'."
        )
    return Constraints(stationary, variance_targeting=targeting)


class Estimator(Versioned, Model):
    """A subclass reads its own options and says what its `_own_method` is.

    statsmodels' constructor is not called: its data handling costs as much as a fit, and is built
    on demand as `data`.
    """

    _own_options: ClassVar[tuple[str, ...]] = ()
    # The fit whose `model` this is, if any.
    _source: Filtered | None = None
    _penalty: Penalty | None = None

    def _own_method(self) -> Method:
        raise NotImplementedError

    def _method(self) -> Method:
        method = self._own_method()
        return method if self._penalty is None else replace(method, penalty=self._penalty)

    def _specify(self, endog: Any, exog: Any, options: dict[str, Any], robust: bool = True) -> None:
        """Read the data and the shared options, once the estimator's own are set."""
        refuse_unknown(type(self).__name__, options, _SHARED_OPTIONS + self._own_options)
        mean = read_mean(options.get("mean", "constant"), options.get("lags"))
        vol = read_variance(options.get("vol", "garch"))
        distribution = read_distribution(options.get("dist", "normal"))
        constraints = _read_level_options(vol, options)
        missing = choose("missing", options.get("missing", "warn"), ("warn", "drop", "raise"))
        blocks = {role: options.get(role) for role in ("exog_vol", "instruments")}
        news = options.get("news")
        if news is not None and not isinstance(news, str):
            blocks["news"] = news
        # A `Sample` comes from inside the package, which checks it and reports in its own way.
        raw = not isinstance(endog, Sample)
        unit = read_unit(options.get("unit"))
        sample = endog
        if raw:
            sample = read_sample(endog, missing, unit=unit, halts=True, exog=exog, **blocks)
        elif unit is not None:
            sample = replace(sample, unit=unit)
        if raw and unit is not None and not isinstance(endog, Prices):
            doubt_stated_unit(sample.y, sample.observed_index, unit)
        sample, intercept = without_constant(sample) if mean.constant else (sample, None)
        k_exog, k_exog_vol = (len(sample.columns(role).names) for role in ("exog", "exog_vol"))
        kind = self._kind_of_news(news, sample)
        process = Process.checked(mean, vol, k_exog, k_exog_vol, options.get("cap"), kind)
        names = parameter_names(sample, process, distribution, intercept)
        reader = Reader(missing, intercept=intercept)
        self._problem = Problem(sample, process, distribution, names, constraints, reader, robust)
        if flag("penalty", options.get("penalty", False)):
            self._penalty = Penalty.of(process.vol, sample.observed_index)
            self._problem = replace(self._problem, short=SHORT_WITH_A_PENALTY)
        if raw:
            for message in self._problem.concerns.values():
                warn(message)
            for message in news_concerns(self._problem):
                warn(message)
            self._method().criterion(self.nobs)  # refuses too much trimming

    def _kind_of_news(self, news: Any, sample: Sample) -> str | None:
        """The `Process.news` that the option asks for."""
        return kind_of_news(news, sample)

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
        scope = patsy.EvalEnvironment.capture(options.pop("eval_env", 0), reference=1).namespace
        variance = options.pop("exog_vol") if isinstance(options.get("exog_vol"), str) else None
        parsed = Formula.read(
            formula, variance, data if subset is None else data.loc[subset], scope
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
        model = cls(endog, exog, **options)
        model._adopt(parsed)
        return model

    def _adopt(self, formula: Formula) -> None:
        self._problem = replace(
            self._problem, reader=replace(self._problem.reader, formula=formula)
        )

    @property
    def formula(self) -> str | None:
        """The formula, if the model came from one."""
        formula = self._problem.reader.formula
        return None if formula is None else formula.text

    @property
    def param_names(self) -> list[str]:
        """Names of the parameters, in order."""
        return list(self._problem.names)

    @param_names.setter
    def param_names(self, names: list[str]) -> None:
        if len(set(names)) != self.df_model:
            raise ValueError(f"Give {self.df_model} different names, for {self.param_names}.")
        self._problem = replace(self._problem, names=tuple(names))

    @property
    def nobs(self) -> int:
        """Observations in the likelihood, after any lags of the mean."""
        return self._problem.nobs

    @property
    def endog(self) -> Array:
        """A copy of the clean returns."""
        return self._problem.sample.returns.copy()

    @property
    def exog(self) -> Array | None:
        """A copy of the mean's regressors, without the intercept and lags."""
        return self._problem.sample.table("exog")

    @property
    def k_constant(self) -> int:
        """1 if the mean has an intercept."""
        return int(self._problem.process.mean.constant)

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

        sample = self._problem.sample
        data = handle_data(
            pd.Series(self.endog, sample.index, name=sample.name), None, "none", None
        )
        data.xnames = self.param_names
        return data

    @cached_property
    def _reference(self) -> Filtered:
        """What given parameters are filtered like."""
        if self._source is None:
            return Filtered.unfitted(self._problem, self._method())
        return replace(self._source, problem=self._problem)

    @property
    def start_params(self) -> Array:
        """The pilot estimate that `fit` starts from: a Student-t fit with 4 degrees of freedom."""
        return pilot_fit(self._problem, self._method(), self._reference.fit.filter_start)[1]

    def fit(
        self,
        start_params: Any = None,
        *,
        backcast: str | float | None = None,
        cov_type: str | None = None,
        cov_kwds: dict[str, Any] | None = None,
        maxiter: int = 500,
        tol: float = 1e-6,
        disp: bool | str = False,
        **unknown: Any,
    ) -> GARCHResults:
        """Estimate the parameters.

        Parameters
        ----------
        start_params : array_like or mapping, optional
            Where the robust pilot fit starts, in place of a small grid.
        backcast : {"smoothed", "sample", "omega"} or float, optional
            The variance before the sample. "smoothed", the default, is arch's weighted average
            of the first 75 squared residuals, with wild values clipped except under `QML`.
            "sample" is the mean squared residual, "omega" is the paper's ``h[1] = omega``, and
            a number is a variance in the data's units.
        cov_type : str, optional
            "self-normalised" (the default) or "bootstrap". `QML` has "robust" (its default, the
            sandwich), "hessian", "opg" and "bootstrap".
        cov_kwds : dict, optional
            ``{"use_correction": False}`` gives the paper's equation (25). The bootstrap takes
            `nrep`, `seed`, `n_jobs` and `progress`.
        maxiter : int
            The most steps after the pilot.
        tol : float
            Stop when the next step is this many standard errors.
        disp : bool
            Print how the search ended.
        **unknown
            Refused, with the nearest known option.

        Returns
        -------
        GARCHResults

        Warns
        -----
        statsmodels.tools.sm_exceptions.ConvergenceWarning
            If the fit did not converge.
        """
        refuse_unknown("fit", unknown, _FIT_OPTIONS)
        options = dict(zip(FIT_OPTIONS, (backcast, cov_type, cov_kwds, maxiter, tol)))
        return self._fit(None, start_params, disp, **options)

    def fit_constrained(
        self, constraints: Any, start_params: Any = None, **options: Any
    ) -> GARCHResults:
        """Estimate with some parameters fixed, or under linear restrictions.

        Parameters
        ----------
        constraints : mapping, str or (R, q)
            Such as ``{"mu": 0}``, or ``"alpha[1] + beta[1] = 1"`` for IGARCH.
        start_params : array_like or mapping, optional
            As for `fit`.
        **options
            The other options of `fit`.

        Returns
        -------
        GARCHResults
            Its `score_test` tests the restrictions.
        """
        refuse_unknown("fit_constrained", options, _FIT_OPTIONS)
        return self._fit(read_constraints(constraints, self.param_names), start_params, **options)

    def _fit(
        self, restriction: Restriction | None, start: Any, disp: bool | str = False, **given: Any
    ) -> GARCHResults:
        template, problem, method = parts(self)
        options = FitOptions.read(problem.process, method, **given)
        start = None if start is None else parameter_vector("start_params", start, problem.names)
        filtered = fitted(problem.under(restriction), method, options, start, given.get("cov_kwds"))
        announce(filtered, disp)
        return GARCHResults(template, filtered)

    def filter(self, params: Any, *, backcast: str | float | None = None) -> GARCHResults:
        """Results at given parameters, with nothing estimated and no standard errors.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.
        backcast : str or float, optional
            As for `fit`.

        Returns
        -------
        GARCHResults
        """
        return GARCHResults(parts(self)[0], self._reference.given(params, backcast))

    def simulate(
        self,
        params: Any,
        nobs: int,
        *,
        exog: Any = None,
        exog_vol: Any = None,
        errors: Errors | None = None,
        burn: int = 500,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """Simulate from this model's mean, variance, distribution and cap.

        Parameters
        ----------
        params, nobs, exog, exog_vol, errors, burn, seed
            As for `statsmodels_ttgarch.simulate`.

        Returns
        -------
        pandas.DataFrame
            Columns "data", "volatility" and "errors".
        """
        options = {"exog": exog, "exog_vol": exog_vol}
        return simulated(
            self._reference, params, nobs, errors=errors, burn=burn, seed=seed, **options
        )

    def loglikeobs(self, params: Any) -> Array:
        """Each observation's log-likelihood under `dist`, untrimmed.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.

        Returns
        -------
        numpy.ndarray
        """
        return self._reference.likelihood().terms(self._reference.vector(params))

    def loglike(self, params: Any) -> float:
        """The log-likelihood of all observations. A trimmed fit does not maximise it.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.

        Returns
        -------
        float
        """
        return float(self.loglikeobs(params).sum())

    def predict(self, params: Any, exog: Any = None, **options: Any) -> Any:
        """Conditional means at given parameters.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.
        exog, **options
            As for the results' `predict`.

        Returns
        -------
        pandas.Series or numpy.ndarray
        """
        return self.filter(params).predict(exog, **options)

    def estimating_equations(self, params: Any) -> Array:
        """Each observation's part of the equations that `fit` solves.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.

        Returns
        -------
        numpy.ndarray
            (observations, parameters). At an interior estimate the columns sum to zero.
        """
        equations, coordinates = self._reference.equations(unit=1.0)
        theta = coordinates.from_user(self._reference.vector(params))
        with np.errstate(all="ignore"):
            return equations.contributions(theta).T / coordinates.jacobian(theta).diagonal()

    def __repr__(self) -> str:
        label = self._method().label
        process = self._problem.process
        mean = process.mean.describe(process.k_exog)
        return f"<{label}: {mean} mean, {process.vol.name}, {self.nobs} observations>"


@dataclass(frozen=True, eq=False)
class ModelTemplate:
    """A model's class and attributes without its data, from which results make their `model`."""

    cls: type[Estimator]
    attributes: dict[str, Any]

    def on(self, problem: Problem, source: Filtered | None = None) -> Estimator:
        """The model of this problem; with a `source`, as that fit's own."""
        return assembled(self.cls, self.attributes | {"_problem": problem, "_source": source})

    def __call__(self, filtered: Filtered) -> Estimator:
        return self.on(filtered.problem.under(None), filtered)


def parts(model: Estimator) -> tuple[ModelTemplate, Problem, Method]:
    """The values behind the face."""
    attributes = lasting(model)
    attributes.pop("_source", None)
    problem = attributes.pop("_problem")
    return ModelTemplate(type(model), attributes), problem, model._method()


def announce(filtered: Filtered, disp: bool | str, show_warning: bool = True) -> None:
    """Print the outcome if asked to, and warn if the fit failed or is unstable."""
    fit = filtered.fit
    if isinstance(disp, str):
        disp = choose("disp", disp, ("final", "off")) == "final"
    if flag("disp", disp):
        print(f"{fit.method.label}: {fit.outcome.message} Iterations: {fit.outcome.iterations}.")
    if show_warning and fit.reason:
        warn(f"The fit did not converge. {fit.reason}", ConvergenceWarning)
    elif show_warning and not filtered.forgets:
        warn(UNSTABLE, ConvergenceWarning)


def refusal(name: str, reason: str) -> Any:
    """An inherited method that has no meaning here."""

    def refuse(self: Any, *args: Any, **kwargs: Any) -> Any:
        raise NotImplementedError(f"{name} is not available: {reason}")

    refuse.__name__ = name
    refuse.__doc__ = f"Not available: {reason}"
    return refuse
