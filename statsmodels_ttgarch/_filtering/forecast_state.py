"""Running a process forward from its state: expected values and simulated paths."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._processes.news_law import NewsLaw
from .._processes.process import Process
from .._processes.variance import FixedVariance, StateModel
from .._processes.variance.base import Params, Shocks
from .._typing import Array
from .filter import Filter, weighted_sum
from .looped import loop_of
from .unrolled import simulation_kernel, unrolls

_FADED = 1e-40  # a squared response that adds nothing; leaving those out keeps long horizons quick


@dataclass(frozen=True)
class ForecastState:
    """A process at one or more origins, with the future regressors' effects.

    Every array has one row for each origin. `drive` is the part of the mean that is known at
    the origin, before the autoregression; `offsets` is what the variance regressors add.
    A looped model's `carried` may stop at the horizon. `news` is the law of what enters the
    recursion, where that is not the shock itself.
    """

    process: Process
    params: Array
    carried: Array
    drive: Array
    offsets: Array
    news: NewsLaw | None = None

    @classmethod
    def build(
        cls,
        process: Process,
        params: Array,
        carried: Array,
        past_y: Array,
        past_errors: Array,
        exog: Array,
        exog_vol: Array,
        given: Array | None = None,
        news: NewsLaw | None = None,
    ) -> "ForecastState":
        """Pasts are (origins, lags), latest first; regressors are (columns, origins, horizon).

        `given` holds a `FixedVariance`'s values from the period after the first origin on.
        """
        mean = process.mean
        mean_params, p, loadings = process.split(params)
        slopes = mean_params[process.k_linear - process.k_exog : process.k_linear]
        drive = weighted_sum(slopes, exog) + (mean_params[0] if mean.constant else 0.0)
        ar, ma = arma_coefficients(process, params)
        for weights, past in ((ar, past_y), (ma, past_errors)):
            for step in range(min(weights.size, drive.shape[1])):
                drive[:, step] += past[:, : weights.size - step] @ weights[step:]
        offsets = weighted_sum(loadings, exog_vol)
        if isinstance(process.vol, FixedVariance):
            known = process.vol.covering(given, sum(drive.shape) - 1)
            offsets = offsets + process.vol.scale(p) * sliding_window_view(known, drive.shape[1])
        return cls(process, params, carried, drive, offsets, news)

    def expected_variance(self, shocks: Shocks) -> Array:
        """E[h] at each step. Beyond one step this needs a model with linear forecasts.

        Any `news` follows its own law, whatever that of the `shocks`.
        """
        shocks = self.news or shocks
        vol = self.process.vol
        p = self.process.split(self.params)[1]
        if not (unrolls(self.process) or isinstance(vol, StateModel)):
            return vol.to_variance(p, self._expected_levels_at_long_lags(p, shocks))
        carried: Params = list(self.carried.T)
        levels = np.empty_like(self.offsets)
        for step in range(levels.shape[1]):
            if step:
                carried = vol.expected_state(p, carried, levels[:, step - 1], shocks)
            levels[:, step] = vol.state_level(p, carried) + self.offsets[:, step]
        return vol.to_variance(p, levels)

    def _expected_levels_at_long_lags(self, p: Params, shocks: Shocks) -> Array:
        vol = self.process.vol
        horizon = self.offsets.shape[1]
        levels = self.offsets + vol.intercept(p)
        levels[:, : self.carried.shape[1]] += self.carried[:, :horizon]
        if horizon > 1:
            # Each expected carry is a straight line in the level, so two points give it.
            low = np.abs(levels[:, 0]).min() or 1.0
            once, twice = (np.array(vol.expected_carries(p, at, shocks)) for at in (low, 2 * low))
            slopes = (twice - once) / low
            constants = 2 * once - twice
            for step in range(1, horizon):
                later = levels[:, step : step + slopes.size]
                reach = later.shape[1]
                later += constants[:reach] + slopes[:reach] * levels[:, step - 1, None]
        return levels

    def simulate(self, shocks: Array) -> tuple[Array, Array]:
        """Residuals and variances from (origins, paths, horizon) shocks, which are overwritten."""
        process = self.process
        if self.news is not None and process.news is None:
            process = replace(process, news="residual")
        variance = np.empty_like(shocks)
        carried = np.ascontiguousarray(self.carried)
        offsets = np.ascontiguousarray(self.offsets)
        news = self._news_of(shocks)
        if unrolls(process):
            p = np.array(process.split(self.params)[1], dtype=float)
            simulation_kernel(process)(p, carried, offsets, shocks, news, variance)
        else:
            bound = loop_of(process).bind(
                self.params, process.settings(1.0), np.ones(process.k_backcasts)
            )
            bound.simulate(carried, offsets, shocks, news, variance)
        return shocks, variance

    def _news_of(self, shocks: Array) -> Array:
        if self.news is not None:
            return self.news.news_of(shocks)
        if self.process.k_news:
            raise ValueError(
                "A model with news is simulated from the news of its sample. Use the forecast "
                "method of a fit, with method='simulation'."
            )
        return np.empty((0, *shocks.shape))

    def known_mean(self) -> Array:
        """The mean forecast without any risk premium."""
        return self._through_mean(self.drive, moving_average=False)

    def premium(self, variance: Array) -> Array | float:
        """What the risk premium adds to the returns along paths of the variance."""
        if self.process.mean.premium is None:
            return 0.0
        kappa = self.params[self.process.k_mean - 1]
        return self._through_mean(kappa * self.process.mean.risk(variance), moving_average=False)

    def noise(self, errors: Array) -> Array:
        """What paths of residuals add to the returns."""
        return self._through_mean(errors, moving_average=True)

    def returns(self, errors: Array, variance: Array) -> Array:
        """The returns along simulated paths."""
        return self.known_mean()[:, None] + self.premium(variance) + self.noise(errors)

    def return_variance(self, variance: Array) -> Array:
        """The variance of each step's return, from those of the residuals up to it."""
        if not (self.process.mean.windows or self.process.mean.ma):
            return variance
        horizon = variance.shape[-1]
        echoes = self.noise(np.eye(1, horizon)[0]) ** 2
        lasting = np.flatnonzero(~(echoes < _FADED))[-1] + 1
        return _lfilter(echoes[:lasting], np.ones(1), variance)

    def _through_mean(self, values: Array, moving_average: bool) -> Array:
        ar, ma = arma_coefficients(self.process, self.params)
        ma = ma if moving_average else ma[:0]
        return _lfilter(np.r_[1.0, ma], np.r_[1.0, -ar], values) if ar.size + ma.size else values


def _lfilter(numerator: Array, denominator: Array, values: Array) -> Array:
    from scipy.signal import lfilter  # slow to import, and most models never need it

    return lfilter(numerator, denominator, values, axis=-1)


def arma_coefficients(process: Process, params: Array) -> tuple[Array, Array]:
    """The weights on each past return and each past residual."""
    return process.mean.ar_coefficients(params), params[process.k_linear :][: process.mean.ma]


def initial_state(process: Process, params: Array, backcast: float | Array) -> Array:
    """The carried state before the first period. A backcast of 0 is an empty past."""
    backcasts = np.broadcast_to(backcast, process.k_backcasts)
    state = process.presample(process.split(params)[1], backcasts if backcasts[0] else None)
    return np.array(state, dtype=float)


def forecast_state_of(
    run: Filter,
    params: Array,
    y: Array,
    first: int,
    exog: Array,
    exog_vol: Array,
    news: NewsLaw | None = None,
) -> ForecastState:
    """The state after each filtered period from `first` on; -1 is the start of the sample.

    `y` includes the observations that the mean's lags used up.
    """
    process = run.process
    mean = process.mean
    if unrolls(process) and not isinstance(process.vol, StateModel):
        carried = _carried_at_one_lag(run, params, first)
    else:
        carried = run.sweep(params).carried(first, exog.shape[2])
    past_y = sliding_window_view(y, mean.max_lag)[first + 1 : run.nobs + 1, ::-1]
    past_errors = sliding_window_view(np.pad(run.resid, (mean.ma, 0)), mean.ma)[first + 1 :, ::-1]
    given = None if run.data.given is None else run.data.given[first + 1 :]
    return ForecastState.build(
        process, params, carried, past_y, past_errors, exog, exog_vol, given, news
    )


def _carried_at_one_lag(run: Filter, params: Array, first: int) -> Array:
    """With one lag, the state after a period is just what that period carries to the next."""
    process = run.process
    p = process.split(params)[1]
    periods = slice(max(first, 0), None)
    variance = run.variance[periods]
    e = process.capped(p, run.resid[periods], variance, list(run.data.news[:, periods]))
    carried = process.vol.carry(p, 0, e, variance, process.vol.to_level(p, variance))
    carried = carried + np.zeros(variance.size)
    if first < 0:
        carried = np.append(initial_state(process, params, run.backcasts), carried)
    return carried[:, None]


def generate(
    process: Process,
    params: Array,
    shocks: Array,
    backcast: float | Array,
    past_y: Array,
    exog: Array,
    exog_vol: Array,
    given: Array | None = None,
    news: NewsLaw | None = None,
) -> tuple[Array, Array, Array]:
    """One series from given shocks: returns, residuals and variances. `past_y` is oldest first."""
    state = ForecastState.build(
        process,
        params,
        initial_state(process, params, backcast)[None],
        past_y[None, ::-1],
        np.zeros((1, process.mean.ma)),
        exog[:, None],
        exog_vol[:, None],
        given,
        news,
    )
    with np.errstate(all="ignore"):
        errors, variance = state.simulate(np.array(shocks, dtype=float, ndmin=3))
        y = state.returns(errors, variance)
    return y[0, 0], errors[0, 0], variance[0, 0]
