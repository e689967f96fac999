"""Running a process over data: residuals, variances and their derivatives."""

from dataclasses import dataclass

import numpy as np

from .._typing import Array
from .kernels import filter_kernel
from .process import Process

_BACKCAST_WEIGHTS = 0.94 ** np.arange(75)
_NORMAL_MEDIAN_SIZE = 0.6745
_THINNED = 5000
# In robust standard deviations: beyond what markets do, short of what data errors do.
_WILD_IN_BACKCAST = 7.0
_WILD_IN_MEAN = 30.0

Backcast = str | float


def _thinned(values: Array) -> Array:
    """Enough of a long series for a rough scale, at places that no periodic pattern can match."""
    if values.size < 2 * _THINNED:
        return values
    golden = np.arange(_THINNED) * (5**0.5 - 1) / 2 % 1
    some = values[(golden * values.size).astype(np.intp)]
    return some if some.max() > some.min() else values


def median_size(values: Array) -> float:
    """A robust standard deviation about zero, which ignores exact zeros."""
    sizes = np.abs(values[values != 0])
    if sizes.size == 0:
        return 0.0
    sizes.partition(sizes.size // 2)
    return float(sizes[sizes.size // 2]) / _NORMAL_MEDIAN_SIZE


@dataclass(frozen=True)
class Data:
    """The arrays that a process runs over: the sample after its first lags, divided by `unit`."""

    y: Array
    regressors: Array
    exog_vol: Array
    unit: float = 1.0

    @classmethod
    def of(
        cls, process: Process, y: Array, exog: Array, exog_vol: Array, unit: float = 1.0
    ) -> "Data":
        first, y = process.mean.max_lag, y / unit
        regressors: Array = np.empty((0, y.size - first))
        if process.k_regressors:
            regressors = np.concatenate([process.mean.lag_columns(y), exog[:, first:]])
        return cls(y[first:], regressors, np.ascontiguousarray(exog_vol[:, first:]), unit)

    def head(self, count: int) -> "Data":
        """The first observations."""
        regressors, exog_vol = self.regressors[:, :count].copy(), self.exog_vol[:, :count].copy()
        return Data(self.y[:count], regressors, exog_vol, self.unit)

    def design(self, process: Process) -> Array:
        """The columns in which the mean is linear."""
        return np.concatenate([np.ones((int(process.mean.constant), self.y.size)), self.regressors])

    def linear_residuals(self, process: Process, params: Array) -> Array:
        """Residuals from the intercept, lags and regressors alone."""
        residuals = self.y - params[0] if process.mean.constant else self.y
        for weight, column in zip(params[process.mean.constant :], self.regressors):
            residuals = residuals - weight * column
        return residuals


def least_squares(process: Process, y: Array, exog: Array, robust: bool) -> Array:
    """The linear part of the mean by least squares; with `robust`, after clipping wild values."""
    if not process.k_linear:
        return np.empty(0)
    if robust:
        thinned = _thinned(y)
        centre = np.partition(thinned, thinned.size // 2)[thinned.size // 2]
        limit = _WILD_IN_MEAN * median_size(thinned - centre) or np.inf
        y = np.minimum(np.maximum(y, centre - limit), centre + limit)
    if not process.k_regressors:
        return np.array([y.sum() / y.size])
    data = Data.of(process, y, exog, np.empty((0, y.size)))
    design = data.design(process)
    lengths = np.sqrt(np.einsum("ij,ij->i", design, design))
    design /= np.where(lengths > 0, lengths, 1.0)[:, None]
    # einsum, unlike BLAS, gives the same digits for any number of threads.
    moments, targets = np.einsum("ij,kj->ik", design, design), np.einsum("ij,j->i", design, data.y)
    return np.linalg.lstsq(moments, targets, rcond=None)[0] / np.where(lengths > 0, lengths, 1.0)


def robust_scale(residuals: Array) -> float:
    """The root mean square with the largest values clipped."""
    residuals = _thinned(residuals)
    limit = 5 * median_size(residuals)
    return float(np.sqrt(np.minimum(residuals * residuals, limit * limit).sum() / residuals.size))


def smoothed_backcast(residuals: Array, power: float, robust: bool) -> float:
    """The variance before the sample: a decaying average of the first residuals."""
    sizes = np.abs(residuals[: _BACKCAST_WEIGHTS.size])
    if robust:
        sizes = np.minimum(sizes, _WILD_IN_BACKCAST * median_size(sizes))
    weights = _BACKCAST_WEIGHTS[: sizes.size]
    return float((weights @ sizes**power / weights.sum()) ** (2 / power))


class Filter:
    """A process bound to data. Each `run` overwrites the arrays of the one before.

    `backcast` is a variance in the units of `data`, "sample" or "omega".
    """

    def __init__(self, process: Process, data: Data, backcast: Backcast) -> None:
        self.process, self.data, self.backcast = process, data, backcast
        self.nobs = n = data.y.size
        self.resid, self.variance, self.z = np.empty(n), np.empty(n), np.empty(n)
        self.slopes = np.empty((process.k_params + process.k_location, n))
        self.log_variance_slopes = self.slopes[: process.k_params]
        self.mean_slopes = self.slopes[process.k_params :]
        self.presample = np.zeros(1 + process.k_mean)
        self.presample[0] = 0.0 if isinstance(backcast, str) else backcast
        self._settings = np.array(process.settings(data.unit), dtype=float)
        self._kernel = filter_kernel(process)

    def run(self, params: Array) -> "Filter":
        """Filter at `params`, which may end with distribution parameters."""
        data = self.data
        if self.backcast == "sample":
            self._match_sample(params)
        self._kernel(
            params, self._settings, self.presample, data.y, data.regressors, data.exog_vol,
            self.resid, self.variance, self.z, self.slopes,
        )  # fmt: skip
        return self

    def conditional_mean(self, params: Array) -> Array:
        """Of the latest run. Unlike ``y - resid``, not even its rounding depends on y."""
        mean, n = self.process.mean, self.nobs
        errors = [np.pad(self.resid, (lag, 0))[:n] for lag in range(1, mean.ma + 1)]
        return np.zeros(n) + mean.expectation(
            params, list(self.data.regressors), errors, self.variance
        )

    def without_slopes(self) -> "Filter":
        """Free the derivatives, which are most of the memory. The filter cannot run again."""
        del self.slopes, self.log_variance_slopes, self.mean_slopes, self._kernel
        return self

    def head(self, count: int) -> "Filter":
        """A filter over the first observations, or this one if there are no more."""
        if self.nobs <= count:
            return self
        return Filter(self.process, self.data.head(count), self.backcast)

    def _match_sample(self, params: Array) -> None:
        residuals = self.data.linear_residuals(self.process, params)
        self.presample[0] = np.mean(residuals**2)
        slopes = -2 * np.mean(self.data.design(self.process) * residuals, axis=1)
        self.presample[1 : 1 + slopes.size] = slopes
