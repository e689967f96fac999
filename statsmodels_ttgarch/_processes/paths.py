"""Running a process forward from its state: expected values and simulated paths."""

from dataclasses import dataclass

import numpy as np

from .._typing import Array
from .filtering import Filter
from .kernels import simulation_kernel
from .process import Process, shift
from .variance.base import Shocks


@dataclass(frozen=True)
class Outlook:
    """A process at one or more origins, with the future regressors' effects.

    Every array has one row for each origin. `drive` is the part of the mean that is known at
    the origin, before the autoregression; `offsets` is what the variance regressors add.
    """

    process: Process
    params: Array
    carried: Array
    drive: Array
    offsets: Array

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
    ) -> "Outlook":
        """Pasts are (origins, lags), latest first; regressors are (columns, origins, horizon)."""
        mean = process.mean
        mean_params, _, loadings = process.split(params)
        slopes = mean_params[process.k_linear - process.k_exog : process.k_linear]
        drive = np.einsum("k,koh->oh", slopes, exog) + (mean_params[0] if mean.constant else 0.0)
        ar, ma = arma_coefficients(process, params)
        for weights, past in ((ar, past_y), (ma, past_errors)):
            for step in range(min(weights.size, drive.shape[1])):
                drive[:, step] += past[:, : weights.size - step] @ weights[step:]
        return cls(process, params, carried, drive, np.einsum("k,koh->oh", loadings, exog_vol))

    def expected_variance(self, shocks: Shocks) -> Array:
        """E[h] at each step. Beyond one step this needs a model with linear forecasts."""
        vol, p = self.process.vol, self.process.split(self.params)[1]
        carried, levels = list(self.carried.T), np.empty_like(self.offsets)
        for step in range(levels.shape[1]):
            if step:
                news = [
                    vol.expected_carry(p, lag, levels[:, step - 1], shocks)
                    for lag in range(vol.order)
                ]
                carried = shift(news, carried)
            levels[:, step] = vol.intercept(p) + carried[0] + self.offsets[:, step]
        return vol.to_variance(p, levels)

    def simulate(self, shocks: Array) -> tuple[Array, Array]:
        """Residuals and variances from (origins, paths, horizon) shocks, which are overwritten."""
        variance, p = np.empty_like(shocks), np.array(self.process.split(self.params)[1])
        carried, offsets = np.ascontiguousarray(self.carried), np.ascontiguousarray(self.offsets)
        simulation_kernel(self.process)(p, carried, offsets, shocks, variance)
        return shocks, variance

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
        return _lfilter(self.noise(np.eye(1, horizon)[0]) ** 2, np.ones(1), variance)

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


def initial_state(process: Process, params: Array, backcast: float) -> Array:
    """The carried state before the first period. A backcast of 0 is an empty past."""
    return np.array(process.presample(process.split(params)[1], backcast or None), dtype=float)


def outlook_from(
    run: Filter, params: Array, y: Array, first: int, exog: Array, exog_vol: Array
) -> Outlook:
    """The outlook after each filtered period from `first` on; -1 is the start of the sample.

    `y` includes the observations that the mean's lags used up.
    """
    process, p = run.process, run.process.split(params)[1]
    order, origins = process.vol.order, np.arange(first, run.nobs)
    begin = max(first - order + 1, 0)
    variance = run.variance[begin:]
    news = process.news(p, run.resid[begin:], variance, process.vol.to_level(p, variance))
    carried = np.zeros((origins.size, order))
    start = np.append(initial_state(process, params, run.presample[0]), 0.0)
    for ahead in range(order):
        carried[:, ahead] = start[np.minimum(origins + 1 + ahead, order)]
        for lag in range(ahead, order):
            source = origins - (lag - ahead)
            values = np.broadcast_to(news[lag], variance.shape)
            carried[:, ahead] += np.where(source >= 0, values[np.maximum(source - begin, 0)], 0.0)
    lags = origins[:, None] - np.arange(process.mean.ma)
    past_errors = np.where(lags >= 0, run.resid[np.maximum(lags, 0)], 0.0)
    past_y = y[origins[:, None] + process.mean.max_lag - np.arange(process.mean.max_lag)]
    return Outlook.build(process, params, carried, past_y, past_errors, exog, exog_vol)


def generate(
    process: Process,
    params: Array,
    shocks: Array,
    backcast: float,
    past_y: Array,
    exog: Array,
    exog_vol: Array,
) -> tuple[Array, Array, Array]:
    """One series from given shocks: returns, residuals and variances. `past_y` is oldest first."""
    outlook = Outlook.build(
        process,
        params,
        initial_state(process, params, backcast)[None],
        past_y[None, ::-1],
        np.zeros((1, process.mean.ma)),
        exog[:, None],
        exog_vol[:, None],
    )
    with np.errstate(all="ignore"):
        errors, variance = outlook.simulate(np.array(shocks, dtype=float, ndmin=3))
        y = outlook.returns(errors, variance)
    return y[0, 0], errors[0, 0], variance[0, 0]
