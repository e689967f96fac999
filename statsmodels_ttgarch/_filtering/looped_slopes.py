"""Exact derivatives of a looped filter.

Once the values are known, the derivatives of the level, the residual and any state follow a linear
recursion whose coefficients are the model's partial derivatives. One routine solves it for all
models. What does not feed back is a convolution, which at long lags is done by FFT.
"""

from typing import NamedTuple

import numpy as np

from .._compiler.jit import jit, uint64
from .._compiler.symbolic import Value
from .._typing import Array
from .looped import Sweep

_FFT_FROM = 100  # lags; about where it overtakes the direct sum
_VECTORISE_FROM = 8  # lags; fewer are quicker one at a time
_ROWS_AT_ONCE = 8  # enough to hide the wait for the last period, few enough for the nearest cache
_UNIT_WEIGHT = np.ones(1)


class _Link(NamedTuple):
    """Rows `target` gain ``weights * gain * source`` at the periods from `delay` on."""

    source: range
    target: range
    delay: int
    weights: Array
    gain: Value


def fill_slopes(
    sweep: Sweep, regressors: Array, exog_vol: Array, backcast_slopes: Array, slopes: Array
) -> None:
    """Fill `slopes` as the unrolled kernel does: d ln h, then d mean / sqrt(h), by parameter."""
    bound, loop = sweep.bound, sweep.bound.loop
    process, period, n = loop.process, loop.period, sweep.resid.size
    k, size = process.k_params, len(period.state)
    # Blocks of rows hold the derivatives of the level, the residual and each part of the state.
    work = np.empty((len(slopes) + size * k, n)) if size else slopes
    level, resid = range(k), range(k, len(slopes))
    states = [range(len(slopes) + j * k, len(slopes) + (j + 1) * k) for j in range(size)]
    _seed(work, sweep, regressors, exog_vol, backcast_slopes, states)

    blocks = dict(zip([*period.state, period.level, period.resid], [*states, level, resid]))
    positions = {x: process.k_mean + i for i, x in enumerate(loop.p)}
    positions[loop.kappa] = process.k_mean - 1
    routes = [(level, 0, _UNIT_WEIGHT), (resid, 0, _UNIT_WEIGHT)]
    routes += [(state, 1, _UNIT_WEIGHT) for state in states]
    routes += [(level, f.first + 1, w.values) for f, w in zip(loop.features, bound.weights)]
    links = [_Link(resid, resid, 1, bound.ma, -1.0)] * bool(bound.ma.size)
    pairs, function = loop.partials
    partials = function(
        [*bound.inputs, sweep.levels, sweep.resid, *sweep.news, *sweep.states[:-1].T]
    )
    log_variance = {}
    for (output, x), partial in zip(pairs, partials):
        if output == 0:
            log_variance[x] = partial
            continue
        target, delay, weights = routes[output - 1]
        if x in blocks:
            links.append(_Link(blocks[x], target, delay, weights, partial))
        else:
            row = work[target[positions[x]]]
            _add_lagged(row[None], weights[None], np.full((1, n), partial), delay)

    if process.mean.premium is None:  # then the variance never reaches the residual
        _through_moving_average(work[k : resid.stop], bound.ma)
        for link in links:
            if link.source is resid and link.target is not resid:
                rows = work[link.target.start :][: len(resid)]
                _add_lagged(rows, link.weights[None], link.gain * work[k : resid.stop], link.delay)
        links = [link for link in links if link.source is not resid]
    # Within a period the state sets the level, and the level the residual.
    _propagate(work, sorted(links, key=lambda link: (link.source is resid, link.source is level)))

    np.multiply(work[:k], log_variance.pop(period.level), out=slopes[:k])
    for x, partial in log_variance.items():
        slopes[positions[x]] += partial
    np.multiply(work[k : resid.stop], -1 / np.sqrt(sweep.variance), out=slopes[k:])


def _seed(
    work: Array,
    sweep: Sweep,
    regressors: Array,
    exog_vol: Array,
    backcast_slopes: Array,
    states: list[range],
) -> None:
    """The direct effects through the mean, the regressors, the weights and the start."""
    bound, process, n = sweep.bound, sweep.bound.loop.process, work.shape[1]
    k, own = process.k_params, process.vol_slice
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
    rows[~repeats], echo = solved[:-1], solved[-1]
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
            weight, shift = weights[min(i, weights.shape[0] - 1), lag], uint64(delay + lag)
            if weight != 0.0:
                for t in range(uint64(rows.shape[1] - delay - lag)):
                    rows[i, t + shift] += weight * series[source, t]


def _propagate(work: Array, links: list[_Link]) -> None:
    if not links:
        return
    table, gains = np.empty((len(links), 6), dtype=np.int64), np.empty((len(links), work.shape[1]))
    first = 0
    for row, gain, link in zip(table, gains, links):
        size = link.weights.size
        row[:] = link.source.start, link.target.start, len(link.source), link.delay, first, size
        gain[:], first = link.gain, first + size
    _push_forward(work, table, gains, np.concatenate([link.weights for link in links]))


@jit
def _push_forward(work: Array, table: Array, gains: Array, weights: Array) -> None:
    n = work.shape[1]
    for block in range(0, table[:, 2].max(), _ROWS_AT_ONCE):
        for t in range(n):
            for j in range(table.shape[0]):
                gain, now = gains[j, t], uint64(t)
                rows = uint64(max(min(table[j, 2] - block, _ROWS_AT_ONCE), 0))
                reach = min(table[j, 5], n - t - table[j, 3])
                # A cap links the variance to later ones only in the periods where it binds.
                if gain == 0.0 or reach <= 0:
                    continue
                source, target = uint64(table[j, 0] + block), uint64(table[j, 1] + block)
                begin, first = uint64(t + table[j, 3]), uint64(table[j, 4])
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
