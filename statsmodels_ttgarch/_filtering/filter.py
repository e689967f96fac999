"""Running a process over data: residuals, variances and their derivatives."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from .._compiler.addresses import Address, call_at
from .._compiler.jit import address_of, jit
from .._compiler.source_code import Kernel
from .._limits import require_memory
from .._processes.process import Process
from .._processes.variance import VarianceModel
from .._typing import Array
from .looped import Sweep, loop_of
from .looped_slopes import fill_slopes
from .unrolled import filter_kernel

_NORMAL_MEDIAN_SIZE = 0.6745
_THINNED = 5000
_GOLDEN = np.sort(np.arange(_THINNED) * (5**0.5 - 1) / 2 % 1)
_BLOCK = 512
# In robust standard deviations: beyond what markets do, short of what data errors do.
_WILD_IN_BACKCAST = 7.0
_WILD_IN_MEAN = 30.0
# The derivatives, and the copies that the equations and the covariance make of them.
_COPIES_OF_SLOPES = 4

Backcast = str | float | Array


def _thinned(values: Array) -> Array:
    """Enough of a long series for a rough scale, at places that no periodic pattern can match."""
    if values.size < 2 * _THINNED:
        return values
    some = values[(_GOLDEN * values.size).astype(np.intp)]
    return some if some.max() > some.min() else values


def weighted_sum(weights: Array, blocks: Array) -> Array:
    """The sum of the blocks, along their first axis, each times its weight."""
    if not len(blocks):  # einsum would multiply unset memory by 0, which can give NaN
        return np.zeros(blocks.shape[1:])
    return np.einsum("k,k...->...", weights, blocks)


def median_size(values: Array) -> float:
    """A robust standard deviation about zero, which ignores exact zeros."""
    count = np.count_nonzero(values)
    if count == 0:
        return 0.0
    sizes = np.abs(values)
    zeros = sizes.size - count
    middle = zeros + count // 2
    sizes.partition(middle)
    return sizes.item(middle) / _NORMAL_MEDIAN_SIZE


@dataclass(frozen=True)
class Data:
    """The arrays that a process runs over: the sample after its first lags, divided by `unit`.

    `given` holds the variances of a `FixedVariance`, and may run on past the sample. `news` is
    (series, periods), and has no series unless the process takes news.
    """

    y: Array
    regressors: Array
    exog_vol: Array
    unit: float = 1.0
    given: Array | None = None
    news: Array = field(default_factory=lambda: np.empty((0, 0)))

    @classmethod
    def of(
        cls,
        process: Process,
        y: Array,
        exog: Array,
        exog_vol: Array,
        unit: float = 1.0,
        given: Array | None = None,
    ) -> "Data":
        """From the returns and the (columns, observations) regressors of a whole sample."""
        first = process.mean.max_lag
        y = y / unit
        regressors: Array = np.empty((0, y.size - first))
        if process.k_regressors:
            _require_rows(2 * process.k_regressors, y.size)
            regressors = np.concatenate([process.mean.lag_columns(y), exog[:, first:]])
        given = None if given is None else given[first:] / unit**2
        return cls(y[first:], regressors, exog_vol[:, first:].copy(), unit, given)

    def over(self, unit: float) -> "Data":
        """The same with the returns divided by `unit`, for a mean that has no lags."""
        given = None if self.given is None else self.given / unit**2
        return Data(self.y / unit, self.regressors, self.exog_vol, unit, given, self.news)

    def head(self, count: int) -> "Data":
        """The first observations."""
        return replace(
            self,
            y=self.y[:count],
            regressors=self.regressors[:, :count].copy(),
            exog_vol=self.exog_vol[:, :count].copy(),
            news=self.news[:, :count].copy(),
        )

    def design(self, process: Process) -> Array:
        """The columns in which the mean is linear."""
        return np.concatenate([np.ones((int(process.mean.constant), self.y.size)), self.regressors])

    def linear_residuals(self, process: Process, params: Array) -> Array:
        """Residuals from the intercept, lags and regressors alone."""
        residuals = self.y - params[0] if process.mean.constant else self.y
        for weight, column in zip(params[process.mean.constant :], self.regressors):
            residuals = residuals - weight * column
        return residuals


def _require_rows(rows: int, nobs: int) -> None:
    require_memory(
        8.0 * rows * nobs,
        f"This model on {nobs:,} observations",
        "Use fewer lags or regressors, or a shorter sample.",
    )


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
    lengths = np.where(lengths > 0, lengths, 1.0)
    design /= lengths[:, None]
    # einsum, unlike BLAS, gives the same digits for any number of threads.
    moments = np.einsum("ij,kj->ik", design, design)
    targets = np.einsum("ij,j->i", design, data.y)
    return np.linalg.lstsq(moments, targets, rcond=None)[0] / lengths


def robust_scale(residuals: Array, returns: Array | None = None) -> float:
    """The root mean square with the largest values clipped.

    Where the `returns` are zero the residuals are tiny, and would set the clip if there were many.
    """
    if returns is not None and np.count_nonzero(returns) < returns.size:
        residuals = np.where(returns == 0, 0.0, residuals)
    residuals = _thinned(residuals)
    return clipped_size(residuals, 5 * median_size(residuals), 2.0, 1.0)


@jit
def _clipped_root_mean_square(values: Array, limit: float) -> float:
    total = 0.0
    for t in range(values.size):
        size = limit if abs(values[t]) > limit else abs(values[t])
        total += size * size
    return math.sqrt(total / values.size)


@jit
def clipped_size(values: Array, limit: float, power: float, decay: float) -> float:
    """The power mean of the sizes, clipped at `limit`, with weights that fall by `decay`."""
    if power == 2 and decay == 1:
        return _clipped_root_mean_square(values, limit)
    total = 0.0
    total_weight = 0.0
    weight = 1.0
    for t in range(values.size):
        size = limit if abs(values[t]) > limit else abs(values[t])
        total += weight * (size * size if power == 2 else size**power)
        total_weight += weight
        weight *= decay
    return (total / total_weight) ** (1 / power)


def smoothed_backcast(
    residuals: Array, power: float, robust: bool, decay: float = 0.94, count: int = 75
) -> float:
    """The variance before the sample: a decaying average of the first residuals."""
    first = np.ascontiguousarray(residuals[:count], dtype=float)
    limit = _WILD_IN_BACKCAST * median_size(first) if robust else np.inf
    return clipped_size(first, limit, float(power), decay) ** 2


def default_backcast(vol: VarianceModel, residuals: Array, robust: bool) -> float | Array:
    """The model's `smoothed_backcast`, or an array if it has several. Never 0 unless all are."""
    values = [
        # The sample may open with nothing but zeros.
        smoothed_backcast(residuals, vol.backcast_power, robust, *window)
        or robust_scale(residuals) ** 2
        for window in vol.backcast_decays()
    ]
    return values[0] if len(values) == 1 else np.array(values)


@jit
def _standardise(resid: Array, variance: Array, z: Array, slopes: Array, k: int) -> None:
    """Fill z, and divide the first k slopes by h and the rest by its root.

    Outside the recursion, the divisions are done several at a time.
    """
    over_variance = np.empty(_BLOCK)
    over_volatility = np.empty(_BLOCK)
    for start in range(0, z.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        e = resid[block]
        h = variance[block]
        standardised = z[block]
        for t in range(h.size):
            over_volatility[t] = 1.0 / np.sqrt(h[t])
            over_variance[t] = over_volatility[t] * over_volatility[t]
            standardised[t] = e[t] * over_volatility[t]
        for i in range(len(slopes)):
            row = slopes[i, block]
            factor = over_variance if i < k else over_volatility
            for t in range(row.size):
                row[t] *= factor[t]


class CompiledFilter(NamedTuple):
    """A `Filter` for machine code, which shares its arrays. `kernel` is its recursion."""

    kernel: Address
    constants: Array
    settings: Array
    presample: Array
    y: Array
    regressors: Array
    exog_vol: Array
    news: Array
    resid: Array
    variance: Array
    z: Array
    slopes: Array
    latest_params: Array
    is_current: Array


@jit
def run_filter(run: CompiledFilter, params: Array) -> None:
    """`Filter.run`, for machine code."""
    arguments = (
        run.constants, params, run.settings, run.presample, run.y, run.regressors, run.exog_vol,
        run.news, run.resid, run.variance, run.slopes,
    )  # fmt: skip
    call_at(run.kernel, arguments, None)
    k = run.latest_params.size
    _standardise(run.resid, run.variance, run.z, run.slopes, k)
    for i in range(k):
        run.latest_params[i] = params[i]
    run.is_current[0] = True


@jit
def mute_mean(mean_slopes: Array, starts: Array, periods: int, is_current: Array) -> None:
    """Set the mean's slopes to zero for this many periods from each start, until the next run."""
    for start in starts:
        for t in range(start, min(start + periods, mean_slopes.shape[1])):
            for i in range(len(mean_slopes)):
                mean_slopes[i, t] = 0.0
        is_current[0] = False


class Filter:
    """A process bound to data. Each `run` overwrites the arrays of the one before.

    `backcast` is a variance in the units of `data`, "sample" or "omega". A model with several
    backcasts also takes one variance for each. `presample` holds them, then their slopes.

    `slopes` has a row for each parameter's d ln h, then one for each d mean / sqrt(h).
    `log_variance_slopes` and `mean_slopes` are views of those two parts.
    """

    def __init__(self, process: Process, data: Data, backcast: Backcast) -> None:
        n = data.y.size
        self.process = process
        self.data = data
        self.backcast = backcast
        self.nobs = n
        _require_rows(_COPIES_OF_SLOPES * (process.k_params + process.k_location), n)
        self.resid = np.empty(n)
        self.variance = np.empty(n)
        self.z = np.empty(n)
        self.slopes = np.empty((process.k_params + process.k_location, n))
        self.log_variance_slopes = self.slopes[: process.k_params]
        self.mean_slopes = self.slopes[process.k_params :]
        self.presample = np.zeros(process.k_backcasts + process.k_mean)
        self.backcasts = self.presample[: process.k_backcasts]
        self.backcasts[:] = 0.0 if isinstance(backcast, str) else backcast
        self._matches_sample = isinstance(backcast, str) and backcast == "sample"
        self._settings = np.array(process.settings(data.unit), dtype=float)
        # Whether the arrays hold a run, and at which parameters. Machine code writes to both.
        self._is_current = np.zeros(1, dtype=bool)
        self._latest_params = np.empty(process.k_params)
        self._kernel = filter_kernel(process)

    @property
    def start(self) -> Backcast:
        """A backcast that starts any longer sample just as the latest run started."""
        if not self.backcasts[0]:
            return "omega"
        return float(self.backcasts[0]) if self.backcasts.size == 1 else self.backcasts.copy()

    def run(self, params: Array) -> "Filter":
        """Filter at `params`, which may end with distribution parameters."""
        wanted = params[: self.process.k_params]
        if self._is_current[0] and wanted.tobytes() == self._latest_params.tobytes():
            return self
        self._latest_params[:] = wanted
        self._is_current[0] = True
        if self._matches_sample:
            self._match_sample(params)
        if self._kernel is None:
            self._run_looped(params)
            return self
        self._kernel(params, *self._kernel_arrays())
        _standardise(self.resid, self.variance, self.z, self.slopes, self.process.k_params)
        return self

    def _kernel_arrays(self) -> tuple[Array, ...]:
        data = self.data
        inputs = self._settings, self.presample, data.y, data.regressors, data.exog_vol, data.news
        return *inputs, self.resid, self.variance, self.slopes

    def compiled(self, params: Array) -> CompiledFilter | None:
        """This filter for machine code, or None if a run needs Python. `params` are any."""
        kernel = self._kernel
        if not isinstance(kernel, Kernel) or self._matches_sample:
            return None
        self._is_current[0] = False  # finding the address may run the kernel
        address = address_of(kernel.routine, (kernel.constants, params, *self._kernel_arrays()))
        if address is None:
            return None
        data = self.data
        return CompiledFilter(
            address, kernel.constants, self._settings, self.presample, data.y, data.regressors,
            data.exog_vol, data.news, self.resid, self.variance, self.z, self.slopes,
            self._latest_params, self._is_current,
        )  # fmt: skip

    def _run_looped(self, params: Array) -> None:
        data = self.data
        backcast_slopes = self.presample[self.backcasts.size :]
        with np.errstate(all="ignore"):
            sweep = self.sweep(params)
            self.resid[:] = sweep.resid
            self.variance[:] = sweep.variance
            np.divide(self.resid, np.sqrt(self.variance), out=self.z)
            fill_slopes(sweep, data.regressors, data.exog_vol, backcast_slopes, self.slopes)

    def mute_mean(self, starts: Array, periods: int) -> None:
        """Set the mean's slopes to zero for this many periods from each start."""
        mute_mean(self.mean_slopes, starts, periods, self._is_current)

    def sweep(self, params: Array) -> Sweep:
        """A pass of the looped kernel, which keeps what each period hands on."""
        data = self.data
        process = self.process
        _, _, loadings = process.split(params)
        offsets = weighted_sum(loadings, data.exog_vol)
        bound = loop_of(process).bind(params, self._settings, self.backcasts)
        return bound.sweep(data.linear_residuals(process, params), offsets, data.given, data.news)

    def conditional_mean(self, params: Array) -> Array:
        """Each period's mean in the latest run.

        Unlike ``y - resid``, not even its rounding depends on the period's own return.
        """
        mean = self.process.mean
        n = self.nobs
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
        """Start from the mean squared residual, which moves with the mean's parameters."""
        residuals = self.data.linear_residuals(self.process, params)
        self.backcasts[:] = np.mean(residuals**2)
        slopes = -2 * np.mean(self.data.design(self.process) * residuals, axis=1)
        self.presample[self.backcasts.size :][: slopes.size] = slopes


def on_trading_days(values: Array, run: Filter) -> Array:
    """Without the periods whose return is zero, next to which any move of a stale price is wild."""
    y = run.data.y
    return values if np.count_nonzero(y) in (0, y.size) else values[y != 0]
