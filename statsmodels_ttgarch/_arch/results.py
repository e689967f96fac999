"""Results with arch's attributes. What arch lacks is passed on to our own results."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from .. import _saved
from .._input.dates import position_of
from .._input.options import choose, flag, number_between, parameter_vector, whole_number
from .._processes.filtering import smoothed_backcast
from .._results.diagnostics import on_own_lags
from .._results.forecast_tables import Forecast
from .._results.hypothesis import HypothesisTest
from .._results.results import GARCHResults
from .._results.tables import Report
from .._saved.plain import encode
from . import plots


class WaldTestStatistic(HypothesisTest):
    """A chi-square test under arch's attribute names."""

    alternative = "The residuals are conditionally heteroskedastic."

    @property
    def stat(self) -> float:
        """The statistic."""
        return self.statistic

    @property
    def pval(self) -> float:
        """The p-value."""
        return self.pvalue

    @property
    def critical_values(self) -> dict[str, float]:
        """At 10%, 5% and 1%."""
        return {f"{level}%": float(special.chdtri(self.df, level / 100)) for level in (10, 5, 1)}


class ARCHModelFixedResult:
    """A model at given parameters, with arch's attributes and those of `GARCHResults`.

    Attributes
    ----------
    results : GARCHResults
        The same fit, with statsmodels' interface.
    model : ARCHModel
        A copy of the model.
    """

    def __init__(self, results: GARCHResults, model: Any) -> None:
        self.results, self.model = results, model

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

    def __reduce__(self) -> tuple[Any, ...]:
        model, rows = self.model, self.results.model._sample.rows
        keys = ("name", "lags", "form", "hold_back", "rescale", "scale")
        first = (
            0
            if model._span[0] is None
            else position_of(model._span[0], model._sample.full_index, "first_obs")
        )
        state = {
            "class": type(model).__name__,
            "attributes": {key: getattr(model, key) for key in keys if hasattr(model, key)},
            "sample": _saved.sample_state(model._sample),
            "span": (first, rows[-1] + 1),
            "cov_type": vars(self).get("cov_type"),
        }
        return _saved.restore_arch_results, (
            _saved.results_state(self.results) | {"arch": encode(state)},
        )

    save, load = GARCHResults.save, GARCHResults.load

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
        """Of the standardised residuals."""
        return float(stats.kurtosis(self.results._run.z))

    def hill_estimator(self, k: int | None = None) -> float:
        """Hill's tail index from the `k` largest absolute standardised residuals, uncensored."""
        sizes = np.sort(np.abs(self.results._run.z))
        k = math.isqrt(sizes.size) if k is None else whole_number("k", k, 1)
        if k >= np.count_nonzero(sizes):
            raise ValueError(f"k must be below the {np.count_nonzero(sizes)} nonzero residuals.")
        return float(1 / np.log(sizes[-k:] / sizes[-k - 1]).mean())

    def var_ratio(self, p: float | None = None) -> float:
        """The normal's quantile at `p`, 0.001 by default, over the fitted distribution's."""
        p = 0.001 if p is None else number_between("p", p, 0, 0.5)
        return float(special.ndtri(p) / self.results._shock_law("parametric").lower_tail(p)[0])

    def arch_lm_test(
        self, lags: int | None = None, standardized: bool = False
    ) -> WaldTestStatistic:
        """Engle's test as arch runs it: on the raw residuals unless `standardized`.

        For the form that needs no fourth moment, use ``results.arch_lm_test()``.
        """
        run = self.results._run
        values = run.z if flag("standardized", standardized) else run.resid
        lags = (
            math.ceil(12 * (values.size / 100) ** 0.25)
            if lags is None
            else whole_number("lags", lags, 1)
        )
        lags = min(lags, values.size // 2 - 1)
        null = f"{'Standardized r' if standardized else 'R'}esiduals are homoskedastic."
        return WaldTestStatistic(
            "ARCH-LM Test", null, values.size * on_own_lags(values**2, lags), lags
        )

    def summary(self) -> Report:
        """Our summary, with arch's separate tables for the mean, volatility and distribution."""
        report, process = self.results.summary(), self.results._process
        facts, estimates = report.tables
        edges = (0, process.k_mean, process.k_params, self.num_params)
        titles = ("Mean Model", "Volatility Model", "Distribution")
        sections = [
            estimates.section(a, b, title) for a, b, title in zip(edges, edges[1:], titles) if b > a
        ]
        scaled = [f"The data were multiplied by {self.scale:g}."] * (self.scale != 1)
        return Report([facts, *sections], report.notes + scaled)

    def _through_end(self, params: Any = None) -> GARCHResults:
        """The results run on past `last_obs`, from the backcast that arch's forecasts use."""
        own, core = self.results, self.results.model
        if params is not None:
            vector = parameter_vector("params", np.asarray(params), own._names)
            own = GARCHResults(
                core, replace(own._record, params=vector), own._dropped, own._fit_shocks
            )
        sample = self.model._data()
        first = int(np.searchsorted(sample.rows, core._sample.rows[0]))
        rest = sample.part(first, sample.y.size)
        model = core._on(replace(rest, regressors=core._matching_blocks(rest)), keep_fit=True)
        model._backcast = (
            core._backcast
            or smoothed_backcast(own._run.resid, own._process.vol.backcast_power, core._robust)
            or None
        )
        return GARCHResults(model, own._record, own._dropped, own._fit_shocks)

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
        """Forecast as `GARCHResults.forecast` does, from the end of the estimation sample on."""
        start = int(self.results.model._sample.rows[-1]) if start is None else start
        seeded = random_state is not None or options.get("seed") is not None
        simulated = (
            choose("method", method, ("analytic", "simulation", "bootstrap")) == "simulation"
        )
        if np.ndim(params) == 0 and params is not None:
            return self.results.forecast(params)  # explains that the first argument is params
        results = self._through_end(params)
        if simulated and rng is None and not seeded and results.model._shock_scale == 1:
            rng = self.model.distribution.simulate(
                results._record.params[results._process.k_params :]
            )
        return results.forecast(
            None, horizon, start, align, method, simulations, rng, random_state, **options
        )

    def _on_new_data(self, method: str, y: Any, x: Any, exog_vol: Any) -> "ARCHModelFixedResult":
        scaled = (
            y
            if self.scale == 1
            else (np.asarray(y) if isinstance(y, list | tuple) else y) * self.scale
        )
        results, model = (
            getattr(self.results, method)(scaled, x, exog_vol=exog_vol),
            self.model._frozen(),
        )
        model._adopt(results.model)
        fresh = object.__new__(type(self))
        vars(fresh).update(
            {key: vars(self)[key] for key in vars(self).keys() & {"cov_type"}},
            results=results,
            model=model,
        )
        return fresh

    def append(self, y: Any, x: Any = None, *, exog_vol: Any = None) -> "ARCHModelFixedResult":
        """These parameters on the estimation sample followed by `y`, in the original units."""
        return self._on_new_data("append", y, x, exog_vol)

    def apply(self, y: Any, x: Any = None, *, exog_vol: Any = None) -> "ARCHModelFixedResult":
        """These parameters on another series, in the original units."""
        return self._on_new_data("apply", y, x, exog_vol)

    def plot(self, annualize: str | None = None, scale: float | None = None) -> Any:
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
        return plots.residuals_and_volatility(self.results, annualize, scale)

    def hedgehog_plot(
        self,
        params: Any = None,
        horizon: int = 10,
        step: int = 10,
        start: Any = None,
        plot_type: str = "volatility",
        method: str = "analytic",
        simulations: int = 1000,
    ) -> Any:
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
        results = self._through_end(params)
        if start is None:
            warm_up = results._process.mean.max_lag + 100 * (str(method).lower() == "bootstrap")
            start = int(results.model._sample.rows[min(warm_up, results.nobs - 1)])
        forecast = self.forecast(
            params, horizon, start, method=method, simulations=simulations, reindex=True
        )
        return plots.hedgehog(results, forecast, whole_number("step", step, 1), plot_type)


class ARCHModelResult(ARCHModelFixedResult):
    """An estimated model, with arch's attributes and those of `GARCHResults`."""

    def __init__(self, results: GARCHResults, model: Any, cov_type: str) -> None:
        super().__init__(results, model)
        self.cov_type = cov_type

    @property
    def std_err(self) -> pd.Series:
        """Standard errors."""
        return self.results._series(np.sqrt(self.results._variances), "std_err")

    @property
    def param_cov(self) -> pd.DataFrame:
        """The covariance of the estimates."""
        return self.results.cov_params()

    def conf_int(self, alpha: float = 0.05, **options: Any) -> pd.DataFrame:
        """Confidence intervals, in the columns "lower" and "upper"."""
        return self.results.conf_int(alpha, **options).set_axis(["lower", "upper"], axis=1)

    @cached_property
    def _centred(self) -> bool:
        design = self.results._run.data.design(self.results._process)
        if self.results._process.mean.constant or len(design) == 0:
            return self.results._process.mean.constant
        return bool(
            np.linalg.matrix_rank(np.vstack([design, np.ones(design.shape[1])])) == len(design)
        )

    @property
    def rsquared(self) -> float:
        """The share of the returns' variation that the mean explains."""
        run = self.results._run
        if self._centred and self.results._process.k_mean == 1:
            return 0.0
        return float(
            1 - np.sum(run.resid**2) / np.sum((run.data.y - self._centred * run.data.y.mean()) ** 2)
        )

    @property
    def rsquared_adj(self) -> float:
        """`rsquared`, adjusted for the mean's parameters."""
        nobs = self.results.nobs
        return 1 - (1 - self.rsquared) * (nobs - self._centred) / (
            nobs - self.results._process.k_mean
        )

    @property
    def fit_start(self) -> int:
        """The position of the first observation in the likelihood."""
        return int(self.results.model._sample.rows[self.results._process.mean.max_lag])

    @property
    def fit_stop(self) -> int:
        """The position after the last."""
        return int(self.results.model._sample.rows[-1]) + 1

    @property
    def convergence_flag(self) -> int:
        """0 if the fit converged, else 1."""
        return int(not self.results.converged)

    @property
    def optimization_result(self) -> optimize.OptimizeResult:
        """How the search ended, in SciPy's form."""
        record = self.results._record
        return optimize.OptimizeResult(
            x=record.params.copy(),
            fun=-self.results.llf,
            success=record.converged,
            status=self.convergence_flag,
            message=record.message,
            nit=record.iterations,
            nfev=record.iterations + 1,
        )
