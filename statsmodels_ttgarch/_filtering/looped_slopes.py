"""Exact derivatives of a looped filter.

Once the values are known, the derivatives of the level, the residual and any state follow a linear
recursion whose coefficients are the model's partial derivatives. One routine solves it for all
models. What does not feed back is a convolution, which at long lags is done by FFT.
"""

from typing import NamedTuple

import numpy as np

from .._compiler.jit import jit, uint64
from .._compiler.symbolic import Expression, Value
from .._processes.process import Process
from .._typing import Array
from .looped import Sweep

_FFT_FROM = 100  # lags; about where it overtakes the direct sum
_VECTORISE_FROM = 8  # lags; fewer are quicker one at a time
_ROWS_AT_ONCE = 8  # enough to hide the wait for the last period, few enough for the nearest cache
_UNIT_WEIGHT = np.ones(1)
# The columns of the table in which compiled code gets the links.
_SOURCE, _TARGET, _ROWS, _DELAY, _FIRST_WEIGHT, _LAGS = range(6)


class _Link(NamedTuple):
    """Rows `target` gain ``weights * gain * source`` at the periods from `delay` on."""

    source: range
    target: range
    delay: int
    weights: Array
    gain: Value


class _Route(NamedTuple):
    """Where one of the loop's outputs lands: in rows `target`, with `weights` from `delay` on."""

    target: range
    delay: int
    weights: Array


class _Rows(NamedTuple):
    """The rows of the work array for the level's derivatives, the residual's and each state's."""

    level: range
    resid: range
    states: list[range]

    @classmethod
    def of(cls, process: Process, state_size: int) -> "_Rows":
        k = process.k_params
        resid = range(k, k + process.k_location)
        starts = [resid.stop + j * k for j in range(state_size)]
        return cls(range(k), resid, [range(start, start + k) for start in starts])

    @property
    def total(self) -> int:
        return self.resid.stop + sum(map(len, self.states))


def fill_slopes(
    sweep: Sweep, regressors: Array, exog_vol: Array, backcast_slopes: Array, slopes: Array
) -> None:
    """Fill `slopes` as the unrolled kernel does: d ln h, then d mean / sqrt(h), by parameter."""
    loop = sweep.bound.loop
    process = loop.process
    k = process.k_params
    rows = _Rows.of(process, len(loop.period.state))
    work = np.empty((rows.total, sweep.resid.size)) if rows.states else slopes
    of_resid = work[rows.resid.start : rows.resid.stop]

    _seed(work, sweep, regressors, exog_vol, backcast_slopes, rows.states)
    links, of_log_variance = _add_partials(work, sweep, rows)
    if process.mean.premium is None:
        # The variance never reaches the residual, so the residual's rows can be solved first.
        _through_moving_average(of_resid, sweep.bound.ma)
        for link in links:
            if link.source is rows.resid and link.target is not rows.resid:
                target = work[link.target.start :][: len(rows.resid)]
                _add_lagged(target, link.weights[None], link.gain * of_resid, link.delay)
        links = [link for link in links if link.source is not rows.resid]
    # Within a period the state sets the level, and the level the residual.
    links.sort(key=lambda link: (link.source is rows.resid, link.source is rows.level))
    _propagate(work, links)

    np.multiply(work[:k], of_log_variance.pop(loop.period.level), out=slopes[:k])
    for parameter, partial in of_log_variance.items():
        slopes[loop.positions[parameter]] += partial
    np.multiply(of_resid, -1 / np.sqrt(sweep.variance), out=slopes[k:])


def _add_partials(
    work: Array, sweep: Sweep, rows: _Rows
) -> tuple[list[_Link], dict[Expression, Value]]:
    """Sort the loop's partial derivatives by what they do.

    One in a parameter is a direct effect, and is added to `work`. One in the level, the residual
    or the state links rows together. Those of ln h come back apart, by their input.
    """
    bound = sweep.bound
    loop = bound.loop
    period = loop.period
    rows_of = dict(zip(period.state, rows.states))
    rows_of[period.level] = rows.level
    rows_of[period.resid] = rows.resid
    # In the order of `Loop.partials`' outputs, after ln h.
    routes = [_Route(rows.level, 0, _UNIT_WEIGHT), _Route(rows.resid, 0, _UNIT_WEIGHT)]
    routes += [_Route(state, 1, _UNIT_WEIGHT) for state in rows.states]
    for feature, weights in zip(loop.features, bound.weights):
        routes.append(_Route(rows.level, feature.first + 1, weights.values))

    links = [_Link(rows.resid, rows.resid, 1, bound.ma, -1.0)] if bound.ma.size else []
    of_log_variance = {}
    pairs, function = loop.partials
    inputs = [*bound.inputs, sweep.levels, sweep.resid, *sweep.news, *sweep.states[:-1].T]
    for (output, variable), partial in zip(pairs, function(inputs)):
        if output == 0:
            of_log_variance[variable] = partial
            continue
        route = routes[output - 1]
        if variable in rows_of:
            links.append(
                _Link(rows_of[variable], route.target, route.delay, route.weights, partial)
            )
        else:
            row = work[route.target[loop.positions[variable]]]
            series = np.full((1, sweep.resid.size), partial)
            _add_lagged(row[None], route.weights[None], series, route.delay)
    return links, of_log_variance


def _seed(
    work: Array,
    sweep: Sweep,
    regressors: Array,
    exog_vol: Array,
    backcast_slopes: Array,
    states: list[range],
) -> None:
    """The direct effects through the mean, the regressors, the weights and the start."""
    bound = sweep.bound
    process = bound.loop.process
    n = work.shape[1]
    k = process.k_params
    own = process.vol_slice
    work[:] = 0.0
    of_resid = work[k : k + process.k_mean]
    of_resid[: process.mean.constant] = -1.0
    np.negative(regressors, out=of_resid[process.mean.constant : process.k_linear])
    for lag in range(1, min(process.mean.ma, n) + 1):
        of_resid[process.k_linear + lag - 1, lag:] = -sweep.resid[: n - lag]

    work[own.stop : k] = exog_vol
    if sweep.given is not None:
        work[own] += bound.given_scale.slopes[:-1] * sweep.given
    for feature, weights, series in zip(bound.loop.features, bound.weights, sweep.history):
        _add_lagged(work[own], weights.slopes[:-1], series[None], feature.first + 1)
    start = np.vstack([np.outer(backcast_slopes, bound.start.slopes[-1]), bound.start.slopes[:-1]])
    for state, column in zip(states, start.T):
        work[state.start : state.start + own.stop, 0] = column
    if not states:
        work[: own.stop, : start.shape[1]] += start[:, :n]


def _through_moving_average(rows: Array, ma: Array) -> None:
    """Let each row feed back on itself as the residual does.

    Most rows are the one before, a period later, and so is their result, but for the echo of
    their first value. That takes the order out of the cost.
    """
    if not ma.size:
        return
    repeats = np.append(False, (rows[1:, 1:] == rows[:-1, :-1]).all(axis=1))
    solved = np.vstack([rows[~repeats], np.eye(1, rows.shape[1])])
    _propagate(solved, [_Link(range(len(solved)), range(len(solved)), 1, ma, -1.0)])
    rows[~repeats] = solved[:-1]
    echo = solved[-1]
    for i in np.flatnonzero(repeats):
        rows[i, 1:] = rows[i - 1, :-1] + rows[i, 0] * echo[1:]


def _add_lagged(rows: Array, weights: Array, series: Array, delay: int) -> None:
    """Add to each row its weights times its series' past. A single row of either serves all."""
    length = rows.shape[1] - delay
    if length <= 0 or not len(rows):
        return
    weights = np.ascontiguousarray(weights[:, :length])
    long = np.count_nonzero(weights, axis=1) >= _FFT_FROM if weights.shape[1] >= _FFT_FROM else None
    if long is not None and long.any():
        from scipy import fft  # most models never need it

        size = fft.next_fast_len(length + weights.shape[1], real=True)
        spectrum = fft.rfft(weights[long], size) * fft.rfft(series[:, :length], size)
        chosen = slice(None) if long.all() else long
        rows[chosen, delay:] += fft.irfft(spectrum, size)[:, :length]
        weights = weights * ~long[:, None]
    _add_directly(rows, weights, series, delay)


@jit
def _add_directly(rows: Array, weights: Array, series: Array, delay: int) -> None:
    for i in range(rows.shape[0]):
        source = min(i, series.shape[0] - 1)
        for lag in range(weights.shape[1]):
            weight = weights[min(i, weights.shape[0] - 1), lag]
            shift = uint64(delay + lag)
            if weight != 0.0:
                for t in range(uint64(rows.shape[1] - delay - lag)):
                    rows[i, t + shift] += weight * series[source, t]


def _propagate(work: Array, links: list[_Link]) -> None:
    """Solve the linear recursion that the links describe, in place and in time order."""
    if not links:
        return
    table = np.empty((len(links), 6), dtype=np.int64)
    gains = np.empty((len(links), work.shape[1]))
    first_weight = 0
    for j, link in enumerate(links):
        table[j, _SOURCE] = link.source.start
        table[j, _TARGET] = link.target.start
        table[j, _ROWS] = len(link.source)
        table[j, _DELAY] = link.delay
        table[j, _FIRST_WEIGHT] = first_weight
        table[j, _LAGS] = link.weights.size
        gains[j] = link.gain
        first_weight += link.weights.size
    _push_forward(work, table, gains, np.concatenate([link.weights for link in links]))


@jit
def _push_forward(work: Array, table: Array, gains: Array, weights: Array) -> None:
    n = work.shape[1]
    for block in range(0, table[:, _ROWS].max(), _ROWS_AT_ONCE):
        for t in range(n):
            now = uint64(t)
            for j in range(table.shape[0]):
                gain = gains[j, t]
                rows = uint64(max(min(table[j, _ROWS] - block, _ROWS_AT_ONCE), 0))
                reach = min(table[j, _LAGS], n - t - table[j, _DELAY])
                # A cap links the variance to later ones only in the periods where it binds.
                if gain == 0.0 or reach <= 0:
                    continue
                source = uint64(table[j, _SOURCE] + block)
                target = uint64(table[j, _TARGET] + block)
                begin = uint64(t + table[j, _DELAY])
                first = uint64(table[j, _FIRST_WEIGHT])
                if reach < _VECTORISE_FROM:
                    for lag in range(uint64(reach)):
                        weight = gain * weights[first + lag]
                        for i in range(rows):
                            work[target + i, begin + lag] += weight * work[source + i, now]
                    continue
                for i in range(rows):
                    value = gain * work[source + i, now]
                    for lag in range(uint64(reach)):
                        work[target + i, begin + lag] += value * weights[first + lag]
