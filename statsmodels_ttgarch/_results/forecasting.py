"""Forecasts of the mean and the variance, and filtering of new data."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._input.dates import position_of
from .._input.future import future_regressors
from .._input.messages import warn
from .._input.options import choose, flag, generator, parameter_vector, whole_number
from .._processes.paths import Outlook, outlook_from
from .._running import require_memory
from .._typing import Array, Seed
from .core import ResultsCore
from .forecast_tables import Forecast, Layout, Simulations

_FEWEST_TO_RESAMPLE = 100
Self = TypeVar("Self", bound="Forecasting")


class Forecasting(ResultsCore):
    """What the fitted parameters say about other periods."""

    def _outlook(self, first: int, horizon: int, exog: Any = None, exog_vol: Any = None) -> Outlook:
        """From filtered period `first` on; -1 is the start of the sample."""
        sample, lags = self.model._sample, self._process.mean.max_lag
        origins = sample.rows[first + lags :]
        exog, exog_vol = self.model._future_columns(exog, exog_vol)
        x, v = (
            future_regressors(
                data, sample.columns(role).names, role, horizon, origins, sample.length
            )
            for role, data in (("exog", exog), ("exog_vol", exog_vol))
        )
        if not self._process.vol.logarithmic and (v < 0).any():
            raise ValueError(
                "exog_vol has negative values, which could make the variance negative."
            )
        return outlook_from(self._run, self._record.params, sample.y, first, x, v)

    def _require_paths(self, origins: int, simulations: int, horizon: int) -> None:
        require_memory(
            32.0 * origins * whole_number("simulations", simulations, 1) * horizon,
            f"Simulating {simulations:,} paths of {horizon:,} steps from {origins:,} origin(s)",
            "Use fewer simulations, a shorter horizon or a later start.",
        )

    def forecast(
        self,
        params: Any = None,
        horizon: int = 1,
        start: Any = None,
        align: str = "origin",
        method: str = "analytic",
        simulations: int = 1000,
        rng: Callable[[tuple[int, int]], Any] | None = None,
        random_state: Seed = None,
        *,
        reindex: bool = False,
        x: Any = None,
        exog: Any = None,
        exog_vol: Any = None,
        seed: Seed = None,
    ) -> Forecast:
        """Forecast the mean and the variance. The arguments and layout are arch's.

        Parameters
        ----------
        params : array_like, optional
            Parameters to use in place of the estimates.
        horizon : int
            The number of steps ahead.
        start : int or date, optional
            The first origin. By default, only the last observation.
        align : {"origin", "target"}
            Whether a row is dated when the forecast is made, or when it falls due.
        method : {"analytic", "simulation", "bootstrap"}
            A formula; paths with shocks from the fitted distribution; or paths with shocks
            drawn from the standardised residuals up to the origin.
        simulations : int
            The number of paths.
        rng : callable, optional
            ``rng((simulations, horizon))`` gives the shocks for "simulation".
        random_state : int or random generator, optional
            arch's name for `seed`.
        reindex : bool
            Give a row for every period, NaN before `start`.
        x : array_like or mapping, optional
            arch's name for `exog`.
        exog, exog_vol : array_like, DataFrame or mapping, optional
            Future regressors, one row for each step; with several origins, an array of shape
            (regressors, origins, horizon). A formula fit takes one frame of raw columns.
        seed : int or random generator, optional
            Makes the paths reproducible.

        Returns
        -------
        Forecast
        """
        if params is not None:
            if np.ndim(params) == 0 and not isinstance(params, dict):
                raise TypeError(
                    f"The first argument is params, as in arch. Write horizon={params!r}."
                )
            vector = parameter_vector("params", params, self._names)
            other = type(self)(
                self.model, replace(self._record, params=vector), self._dropped, self._fit_shocks
            )
            return other.forecast(
                None, horizon, start, align, method, simulations, rng, random_state,
                reindex=reindex, x=x, exog=exog, exog_vol=exog_vol, seed=seed,
            )  # fmt: skip
        horizon = whole_number("horizon", horizon, 1)
        method = choose("method", method, ("analytic", "simulation", "bootstrap"))
        if rng is not None and method != "simulation":
            raise ValueError("rng supplies the shocks of method='simulation' only.")
        if self.model._shock_scale != 1:
            warn(
                "These variances are on the estimator's own scale. Multiply them by "
                f"{self.model._shock_scale**2:.4g}, or fit with level='tail'.",
                UserWarning,
            )
        first, layout = self._layout(start, align, reindex)
        require_memory(
            48.0 * len(layout.index) * horizon,
            "This forecast",
            "Use a shorter horizon or a later start.",
        )
        outlook = self._outlook(first, horizon, _either("exog", exog, "x", x), exog_vol)
        if method == "analytic":
            return self._analytic(outlook, layout)
        self._require_paths(len(layout.index), simulations, horizon)
        seed = _either("seed", seed, "random_state", random_state)
        size = (len(layout.rows), simulations, horizon)
        if method == "bootstrap":
            shocks = self._resampled(first, size, seed)
        elif rng is None:
            shocks = self._law(self._record.params).draw(generator(seed), size)
        else:
            shocks = np.empty(size)
            for block in shocks:
                block[:] = np.reshape(rng(size[1:]), size[1:])
        return _from_paths(outlook, layout, shocks)

    def _layout(self, start: Any, align: str, reindex: bool) -> tuple[int, Layout]:
        sample, lags = self.model._sample, self._process.mean.max_lag
        last = int(sample.rows[-1])
        row = last if start is None else position_of(start, sample.full_index, "start")
        if row > last:
            raise ValueError(f"start={start!r} is after the last observation.")
        # Origins that lack the mean's lags stay NaN.
        origin = max(int(np.searchsorted(sample.rows, row)), lags - 1)
        row, stop = (0, sample.length) if flag("reindex", reindex) else (row, last + 1)
        target = choose("align", align, ("origin", "target")) == "target"
        return origin - lags, Layout(
            sample.full_index[row:stop], sample.rows[origin:] - row, target
        )

    def _analytic(self, outlook: Outlook, layout: Layout) -> Forecast:
        process = self._process
        if outlook.drive.shape[1] > 1 and not self._has_formula:
            raise ValueError(
                f"{process.vol.name} with this mean and distribution has no formula beyond one "
                "step. Use method='simulation' or method='bootstrap'."
            )
        variance = outlook.expected_variance(self._law(self._record.params))
        mean = outlook.known_mean() + outlook.premium(variance)
        total = outlook.return_variance(variance)
        return Forecast(
            layout.frame(mean), layout.frame(total), layout.frame(variance), Simulations(layout)
        )

    @property
    def _has_formula(self) -> bool:
        vol, symmetric = self._process.vol, self.model._distribution.symmetric
        linear = vol.linear_forecasts and (symmetric or not vol.forecasts_need_symmetry)
        return linear and self._process.mean.premium is None

    def _resampled(self, first: int, size: tuple[int, int, int], seed: Seed) -> Array:
        source = seed if isinstance(seed, np.random.RandomState) else generator(seed)
        pool: Array = self._run.z
        counts: Array = np.arange(first + 1, self.nobs + 1)
        if counts[0] < _FEWEST_TO_RESAMPLE:
            if self._fit_shocks is None and first + 1 < self.nobs:
                raise ValueError(
                    f"A bootstrap forecast needs {_FEWEST_TO_RESAMPLE} residuals up to its origin. "
                    "Use a later start."
                )
            pool, counts = self._shocks, np.full(size[0], self._shocks.size)
        return pool[(source.random(size) * counts[:, None, None]).astype(np.intp)]

    def predict(
        self,
        exog: Any = None,
        *,
        exog_vol: Any = None,
        horizon: int | None = None,
        which: str = "mean",
    ) -> Any:
        """Conditional means or variances, in sample or ahead.

        Parameters
        ----------
        exog, exog_vol : array_like, optional
            Future regressors, one row for each step ahead.
        horizon : int, optional
            Steps after the sample; by default the rows of the regressors. With neither, the
            prediction is in sample, each period from those before it.
        which : {"mean", "variance", "volatility"}
            What to predict.

        Returns
        -------
        pandas.Series or numpy.ndarray
        """
        which = choose("which", which, ("mean", "variance", "volatility"))
        future = exog if exog is not None else exog_vol
        if horizon is None and future is None:
            power = 2 if which == "variance" else 1
            return (
                self.fittedvalues.copy() if which == "mean" else self.conditional_volatility**power
            )
        steps = len(pd.DataFrame(future)) if horizon is None else horizon
        forecast = self.forecast(horizon=steps, exog=exog, exog_vol=exog_vol)
        values = (forecast.mean if which == "mean" else forecast.variance).iloc[-1].rename(which)
        return np.sqrt(values) if which == "volatility" else values

    def append(self: Self, endog: Any, exog: Any = None, *, exog_vol: Any = None) -> Self:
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
        return self._continued(self.model._with_new_data(endog, exog, exog_vol, continuing=True))

    def _continued(self: Self, model: Any) -> Self:
        """These results on a model whose sample begins with this one's."""
        model._backcast = float(self._run.presample[0]) or "omega"
        return type(self)(model, self._record, self._dropped, self._shocks)._checked()

    def apply(self: Self, endog: Any, exog: Any = None, *, exog_vol: Any = None) -> Self:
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
        model = self.model._with_new_data(endog, exog, exog_vol, continuing=False)
        return type(self)(model, self._record, self._dropped[:0], self._shocks)._checked()

    def _checked(self: Self) -> Self:
        """Refuse parameters and data that give no positive, finite variance."""
        broken = ~((self._run.variance > 0) & np.isfinite(self._run.variance + self._run.z))
        if broken.any():
            where = self.model._sample.label(int(broken.argmax()) + self._process.mean.max_lag)
            raise ValueError(
                f"The variance is not positive and finite at {where}. Check the parameters, and "
                "the units and wild values of the data; cap=5 limits the effect of those."
            )
        return self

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
        return self.model.simulate(self._record.params, nobs, **options)


def _either(name: str, value: Any, alias: str, other: Any) -> Any:
    if value is not None and other is not None:
        raise ValueError(f"{alias} is another name for {name}. Give one of them.")
    return other if value is None else value


def _from_paths(outlook: Outlook, layout: Layout, shocks: Array) -> Forecast:
    errors, paths = outlook.simulate(shocks)
    variance = np.einsum("oph->oh", paths) / paths.shape[1]
    mean, total = outlook.known_mean(), outlook.return_variance(variance)
    if outlook.process.mean.premium is not None:
        premium = np.asarray(outlook.premium(paths))
        expected = premium.mean(axis=1)
        surprise = premium - expected[:, None]
        mean = mean + expected
        total = total + (surprise * (surprise + 2 * outlook.noise(errors))).mean(axis=1)
    simulations = Simulations(layout, (outlook, errors, paths))
    return Forecast(layout.frame(mean), layout.frame(total), layout.frame(variance), simulations)
