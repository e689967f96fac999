"""Results with arch's attributes. What arch lacks is passed on to our own results."""

import math
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

import numpy as np
import pandas as pd
from scipy import optimize

from .._display.tables import Report
from .._fitting.filtered import Filtered
from .._fitting.problem import Problem
from .._inference.diagnostics import r_squared_on_lags
from .._input.options import WrongType, flag, whole_number
from .._input.sample import Sample
from .._processes.variance import VarianceModel
from .._results import fit_risk as risk
from .._results.forecast_tables import Forecast
from .._results.members import FitMembers
from .._results.results import GARCHResults, filtered_of
from .._values import Fresh, Versioned, assembled, lasting
from . import arguments, forecasts, overrides, plots, scaling, tail_measures
from .alerts import in_archs_classes
from .distributions import Distribution
from .hypothesis_tests import WaldTestStatistic
from .model_parts import Components, MeanMethods
from .pairing import paired

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Self = TypeVar("Self", bound="ARCHModelFixedResult")
# A bootstrap forecast needs this many residuals before its origin.
_BOOTSTRAP_WARM_UP = 100


class MeanModel(MeanMethods, Protocol):
    """What results need of the model that they hold a copy of."""

    scale: float

    @property
    def distribution(self) -> Distribution: ...

    @property
    def volatility(self) -> VarianceModel: ...

    def forecast(self, params: Any, *args: Any, **kwargs: Any) -> Forecast: ...

    def _data(self) -> Sample: ...

    def _snapshot(self, problem: Problem) -> "MeanModel": ...


Model = TypeVar("Model", bound=MeanModel)


class ARCHModelFixedResult(Versioned, FitMembers, Generic[Model]):
    """A model at given parameters, with arch's attributes and those of `GARCHResults`.

    Attributes
    ----------
    results : GARCHResults
        The same fit, with statsmodels' interface.
    model : ARCHModel
        A copy of the model.
    """

    # Results saved before risk figures ran on past `last_obs` keep the figures that they had.
    _risk_runs_on = False

    def __init__(self, results: GARCHResults, model: Model) -> None:
        self.results = results
        self.model = model
        self._risk_runs_on = True

    @Fresh
    def _filtered(self) -> Filtered:
        return filtered_of(self.results)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "results":
            raise AttributeError(name)
        return getattr(self.results, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *(name for name in dir(self.results) if name[0] != "_")})

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    @property
    def use_t(self) -> bool:
        """Whether tests and intervals take the t distribution, not the normal. It can be set."""
        return self.results.use_t

    @use_t.setter
    def use_t(self, value: bool) -> None:
        self.results.use_t = value

    @property
    def scale(self) -> float:
        """What the data were multiplied by. Everything here is in those units."""
        return self.model.scale

    @property
    def loglikelihood(self) -> float:
        """The log-likelihood over all observations."""
        return self.results.llf

    @property
    def num_params(self) -> int:
        """The number of parameters."""
        return len(self.results.params)

    @property
    def excess_kurtosis(self) -> float:
        """The kurtosis of the standardised residuals, less the normal's 3."""
        return tail_measures.excess_kurtosis(self._filtered.run.z)

    def hill_estimator(self, k: int | None = None) -> float:
        """Hill's tail index from the `k` largest absolute standardised residuals, uncensored."""
        return tail_measures.hill_estimator(self._filtered.run.z, k)

    def var_ratio(self, p: float | None = None) -> float:
        """The normal's quantile at `p`, 0.001 by default, over the fitted distribution's."""
        shape = self._filtered.law().shape
        return tail_measures.var_ratio(p, self.model.distribution, shape)

    def arch_lm_test(
        self, lags: int | None = None, standardized: bool = False
    ) -> WaldTestStatistic:
        """Engle's test as arch runs it: on the raw residuals unless `standardized`.

        For the form that needs no fourth moment, use ``results.arch_lm_test()``.

        Returns
        -------
        WaldTestStatistic
            It has arch's `stat`, `pval` and `critical_values`.
        """
        standardized = flag("standardized", standardized)
        values = self._filtered.run.z if standardized else self._filtered.run.resid
        if lags is None:
            lags = math.ceil(12 * (values.size / 100) ** 0.25)  # Schwert's rule
        lags = min(whole_number("lags", lags, 1), values.size // 2 - 1)
        subject = "Standardized residuals" if standardized else "Residuals"
        statistic = values.size * r_squared_on_lags(values**2, lags)
        return WaldTestStatistic("ARCH-LM Test", f"{subject} are homoskedastic.", statistic, lags)

    def summary(self) -> Report:
        """Our summary, with arch's separate tables for the mean, volatility and distribution."""
        report = self.results.summary()
        facts, estimates = report.tables
        process = self._filtered.process
        spans = {
            "Mean Model": (0, process.k_mean),
            "Volatility Model": (process.k_mean, process.k_params),
            "Distribution": (process.k_params, self.num_params),
        }
        sections = [
            estimates.section(start, stop, title)
            for title, (start, stop) in spans.items()
            if stop > start
        ]
        notes = report.notes
        if self.scale != 1:
            notes.append(f"The data were multiplied by {self.scale:g}.")
        return Report([facts, *sections], notes)

    def _at(self, params: Any) -> Filtered:
        if params is None:
            return self._filtered
        names = self._filtered.problem.names
        if np.ndim(params) == 0 and not isinstance(params, dict) and len(names) != 1:
            raise WrongType(f"The first argument is params, as in arch. Write horizon={params!r}.")
        return self._filtered.at(arguments.parameters("params", params, names))

    @cached_property
    def _whole(self) -> Filtered:
        return forecasts.through_end(self._filtered, self.model._data())

    @property
    def suspects(self) -> pd.Series:
        """The returns that look like errors in the data, by date, also after `last_obs`."""
        return GARCHResults(lambda _: self.results.model, self._whole).suspects

    def _at_risk(self, horizon: int | None) -> Filtered:
        overrides.refuse_overrides(self.model.distribution, overrides.TAILS)
        return self._whole if horizon is None and self._risk_runs_on else self._filtered

    def value_at_risk(
        self,
        level: float = 0.01,
        method: str = "empirical",
        *,
        horizon: int | None = None,
        suspects: str | None = None,
        **options: Any,
    ) -> pd.Series:
        """`GARCHResults.value_at_risk`, whose series here runs on past `last_obs`.

        Parameters
        ----------
        level, method, horizon
            As there. The shocks are those of the estimation sample, and a `horizon` counts from
            its end.
        suspects : {"keep", "drop"}, optional
            Whether the returns that look like errors stay among the shocks.
        **options
            `cumulative`, `simulations`, `seed`, `exog`, `exog_vol` and `position`, as there.

        Returns
        -------
        pandas.Series
            Positive losses in the data's units, on the input's index, or with `horizon` on the
            steps h.1, h.2, ... For input that was not pandas, the former is an array.
        """
        with in_archs_classes():
            return risk.value_at_risk(
                self._at_risk(horizon), level, method, horizon=horizon, suspects=suspects, **options
            )

    def expected_shortfall(
        self,
        level: float = 0.01,
        method: str = "empirical",
        *,
        horizon: int | None = None,
        suspects: str | None = None,
        **options: Any,
    ) -> pd.Series:
        """`GARCHResults.expected_shortfall`, over the same periods as `value_at_risk`."""
        with in_archs_classes():
            return risk.expected_shortfall(
                self._at_risk(horizon), level, method, horizon=horizon, suspects=suspects, **options
            )

    def report(
        self,
        path: Any,
        level: float = 0.01,
        method: str = "empirical",
        *,
        horizon: int = 10,
        title: str | None = None,
        position: str = "long",
        **options: Any,
    ) -> Path:
        """`GARCHResults.report`, as of the end of the data even if `last_obs` is earlier."""
        # Imported here, so that a script without a report does not pay for these modules.
        from .._results.risk_report import read_request, write_report

        request = read_request(path, level, method, horizon, title, options)
        with in_archs_classes():
            return write_report(self._at_risk(None), request, position, self.scale)

    def forecast(
        self,
        params: Any = None,
        horizon: int = 1,
        start: Any = None,
        align: str = "origin",
        method: str = "analytic",
        simulations: int = 1000,
        rng: Any = None,
        random_state: Any = None,
        **options: Any,
    ) -> Forecast:
        """Forecast from the end of the estimation sample on, through any later returns.

        Parameters
        ----------
        params, horizon, start, align, method, simulations, rng, random_state
            As for `GARCHResults.forecast`. For `align`, "horizon" is another name for "target".
        **options
            `reindex`, `x`, `exog_vol`, `seed` and `suspects`, as there.

        Returns
        -------
        ARCHModelForecast
            Its `mean`, `variance` and `residual_variance` are frames with a row for each origin
            and a column for each step, in the data's units or their square.
        """
        if "steps" in options:
            raise TypeError(
                "This forecast is arch's, and takes horizon=. For statsmodels', use "
                "get_forecast(steps) or results.forecast(steps=)."
            )
        model = self.model
        rest = (horizon, start, align, method, simulations, rng, random_state)
        if overrides.overridden(model, ["forecast"]):
            return model.forecast(self._at(params).fit.params.copy(), *rest, **options)
        components = Components(model, model.volatility, model.distribution)
        return forecasts.forecast(components, model._data(), self._at(params), *rest, **options)

    def _new_data(self, y: Any, x: Any, exog_vol: Any, news: Any) -> dict[str, Any]:
        """New data in arch's shapes and the original units, as the arguments of `results`."""
        x = arguments.one_period(x, y)
        y = arguments.series(y)
        return {
            "endog": scaling.times(y, self.scale),
            "exog": paired(x, y, "x"),
            "exog_vol": paired(exog_vol, y, "exog_vol"),
            "news": scaling.times(paired(news, y, "news"), self.scale**2),
        }

    def _around(self: Self, results: GARCHResults) -> Self:
        model = self.model._snapshot(filtered_of(results).problem)
        return assembled(type(self), lasting(self) | {"results": results, "model": model})

    def extend(
        self, y: Any, x: Any = None, *, exog_vol: Any = None, news: Any = None
    ) -> GARCHResults:
        """`GARCHResults.extend` on `y` in the original units. The results are statsmodels'."""
        return self.results.extend(**self._new_data(y, x, exog_vol, news))

    def append(
        self: Self, y: Any, x: Any = None, *, exog_vol: Any = None, news: Any = None
    ) -> Self:
        """New results: these parameters on the estimation sample and `y`, in the original units."""
        return self._around(self.results.append(**self._new_data(y, x, exog_vol, news)))

    def apply(self: Self, y: Any, x: Any = None, *, exog_vol: Any = None, news: Any = None) -> Self:
        """New results: these parameters on another series, in the original units."""
        return self._around(self.results.apply(**self._new_data(y, x, exog_vol, news)))

    def plot(self, annualize: str | None = None, scale: float | None = None) -> "Figure":
        """Draw the standardised residuals and the volatility.

        Parameters
        ----------
        annualize : {"D", "W", "M"}, optional
            The data's frequency, to annualise by 252, 52 or 12.
        scale : float, optional
            Periods in a year, in place of `annualize`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return plots.residuals_and_volatility(self._filtered, annualize, scale)

    def hedgehog_plot(
        self,
        params: Any = None,
        horizon: int = 10,
        step: int = 10,
        start: Any = None,
        plot_type: str = "volatility",
        method: str = "analytic",
        simulations: int = 1000,
    ) -> "Figure":
        """Draw forecasts from every `step`-th origin against the fitted series.

        Parameters
        ----------
        params, horizon, start, method, simulations
            As for `forecast`; by default from the start of the sample.
        step : int
            Periods between the origins.
        plot_type : {"volatility", "mean"}
            What to draw.

        Returns
        -------
        matplotlib.figure.Figure
        """
        filtered = forecasts.through_end(self._at(params), self.model._data())
        if start is None:
            lags = filtered.process.mean.max_lag
            warm_up = max(lags - 1, 0)
            if str(method).lower() == "bootstrap":
                warm_up = lags + _BOOTSTRAP_WARM_UP
            start = int(filtered.problem.sample.rows[min(warm_up, filtered.problem.nobs - 1)])
        forecast = self.forecast(
            params, horizon, start, method=method, simulations=simulations, reindex=True
        )
        return plots.hedgehog(filtered, forecast, whole_number("step", step, 1), plot_type)


class ARCHModelResult(ARCHModelFixedResult[Model]):
    """An estimated model, with arch's attributes and those of `GARCHResults`."""

    def __init__(self, results: GARCHResults, model: Model, cov_type: str) -> None:
        super().__init__(results, model)
        self.cov_type = cov_type

    @property
    def std_err(self) -> pd.Series:
        """The standard errors of `params`, by name."""
        return self.results.bse.rename("std_err")

    @property
    def param_cov(self) -> pd.DataFrame:
        """The covariance of the estimates, with a row and a column for each."""
        return self.results.cov_params()

    def conf_int(self, alpha: float = 0.05, cols: Any = None, **options: Any) -> pd.DataFrame:
        """Confidence intervals: a row for each parameter, and the columns "lower" and "upper"."""
        return self.results.conf_int(alpha, cols, **options).set_axis(["lower", "upper"], axis=1)

    @cached_property
    def _has_intercept(self) -> bool:
        """Whether the mean has a constant, or regressors that add up to one."""
        process = self._filtered.process
        design = self._filtered.run.data.design(process)
        if process.mean.constant or len(design) == 0:
            return process.mean.constant
        with_ones = np.vstack([design, np.ones(design.shape[1])])
        return bool(np.linalg.matrix_rank(with_ones) == len(design))

    @property
    def rsquared(self) -> float:
        """The share of the returns' variation that the mean explains."""
        if self._has_intercept and self._filtered.process.k_mean == 1:
            return 0.0
        y = self._filtered.run.data.y
        variation = y - y.mean() if self._has_intercept else y
        return float(1 - np.sum(self._filtered.run.resid**2) / np.sum(variation**2))

    @property
    def rsquared_adj(self) -> float:
        """`rsquared`, adjusted for the mean's parameters."""
        total_df = self.nobs - 1 if self._has_intercept else self.nobs
        residual_df = self.nobs - self._filtered.process.k_mean
        return 1 - (1 - self.rsquared) * total_df / residual_df

    @property
    def fit_start(self) -> int:
        """The position of the first observation in the likelihood."""
        return int(self._filtered.problem.sample.rows[self._filtered.process.mean.max_lag])

    @property
    def fit_stop(self) -> int:
        """The position after the last."""
        return int(self._filtered.problem.sample.rows[-1]) + 1

    @property
    def convergence_flag(self) -> int:
        """0 if the fit converged, else 1."""
        return int(not self.results.converged)

    @property
    def optimization_result(self) -> optimize.OptimizeResult:
        """How the search ended, in SciPy's form."""
        outcome = self._filtered.fit.outcome
        return optimize.OptimizeResult(
            x=self._filtered.fit.params.copy(),
            fun=-self.results.llf,
            success=outcome.converged,
            status=self.convergence_flag,
            message=outcome.message,
            nit=outcome.iterations,
            nfev=outcome.iterations + 1,
        )
