"""Running a process with loops over its lags, for models that are too large to unroll.

A `Loop` is made once for a process, bound to parameters, and then swept over data or shocks.
"""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._compiler.loop_source import Period, write
from .._compiler.separation import Feature, Separator
from .._compiler.source_code import build
from .._compiler.symbolic import (
    Expression,
    Value,
    derivative,
    inputs_of,
    log,
    numpy_function,
    symbol,
    symbols,
    where,
)
from .._processes.process import Process
from .._processes.variance import FixedVariance, StateModel, WeightedModel
from .._typing import Array

_COMPLEX_STEP = 1e-30


class Sloped(NamedTuple):
    """Values, and their slopes as (inputs, values).

    The inputs are the variance model's parameters, then all its backcasts moved together.
    """

    values: Array
    slopes: Array

    def part(self, positions: slice) -> "Sloped":
        return Sloped(self.values[positions], self.slopes[:, positions])


class _Formulas:
    """Named lists of expressions in the parameters, evaluated with their slopes."""

    def __init__(
        self,
        blocks: Mapping[str, Sequence[Value]],
        inputs: Sequence[Expression],
        rows: Mapping[Expression, int],
        callbacks: Mapping[str, Any],
    ) -> None:
        values = [value for block in blocks.values() for value in block]
        pairs = [(j, x) for j, value in enumerate(values) for x in inputs_of(value) if x in rows]
        slopes = [derivative(values[j], {x: 1.0}) for j, x in pairs]
        self._function = numpy_function(inputs, values + slopes, callbacks)
        self._shape = max(rows.values()) + 1, len(values)
        self._places = np.array([rows[x] * len(values) + j for j, x in pairs], dtype=np.intp)
        self._blocks = dict(zip(blocks, _slices([len(block) for block in blocks.values()])))

    def at(self, inputs: Sequence[Value]) -> dict[str, Sloped]:
        """Each block's values and slopes, at these values of the inputs."""
        rows, count = self._shape
        # The values come first, then those of their slopes that are not always zero.
        numbers = np.array(self._function(inputs), dtype=float)
        slopes = np.bincount(self._places, numbers[count:], rows * count).astype(float, copy=False)
        whole = Sloped(numbers[:count], slopes.reshape(rows, count))
        return {name: whole.part(positions) for name, positions in self._blocks.items()}


def _slices(sizes: Sequence[int]) -> list[slice]:
    return [slice(end - size, end) for size, end in zip(sizes, np.cumsum(sizes).tolist())]


class Loop:
    """A process traced into series, the formulas for their weights, and a kernel."""

    def __init__(self, process: Process) -> None:
        vol = process.vol
        p = symbols("p", vol.num_params + len(process.settings(1.0)))
        backcasts = symbols("b", process.k_backcasts)
        self.process = process
        self.p = p
        self.kappa = symbol("kappa")
        # Where each of those symbols stands among all the parameters.
        self.positions = {item: process.k_mean + i for i, item in enumerate(p)}
        self.positions[self.kappa] = process.k_mean - 1

        period = self._period()
        self.period = period
        separator = Separator([period.level, period.resid, *period.news, *period.state])
        features, before = self._lags(separator, backcasts)
        program = write(period, [item.series for item in features], separator)
        self.features = [features[j] for j in program.order]
        self.kernel = build(program.source, vol.callbacks())
        self.groups = np.array(program.groups)

        # Each feature's own constants fill one row of a table, padded with zeros.
        width = max(map(len, program.own), default=0)
        self.own_shape = len(features), width
        blocks = {
            "shared": program.shared,
            "own": [value for slots in program.own for value in (slots + [0.0] * width)[:width]],
            "weights": [weight for item in self.features for weight in item.weights],
            "before": [where(backcasts[0] > 0, value, 0.0) for value in before],
            "empty": [where(backcasts[0] > 0, 0.0, vol.empty_past(p))],
            "scale": [vol.scale(p) if isinstance(vol, FixedVariance) else 0.0],
        }
        rows = {x: i for i, x in enumerate(p[: vol.num_params])}
        rows |= dict.fromkeys(backcasts, vol.num_params)
        self._formulas = _Formulas(blocks, [*p, self.kappa, *backcasts], rows, vol.callbacks())

        if isinstance(vol, WeightedModel):
            sizes = [vol.order]
        else:
            sizes = [len(item.weights) for item in self.features]
        self._weight_slices = _slices(sizes)
        # The kernel treats the mean's moving average as one more series, with a delay of 1.
        delays = [item.first + 1 for item in self.features] + [1]
        sizes.append(process.mean.ma)
        self.spans = np.column_stack([np.cumsum(sizes), sizes, delays])

    def _period(self) -> Period:
        process = self.process
        vol = process.vol
        p = self.p
        level = symbol("level")
        resid = symbol("resid")
        variance = vol.to_variance(p, level)
        premium = 0.0 if process.mean.premium is None else self.kappa * process.mean.risk(variance)
        news = symbols("news", process.k_news)
        e = process.capped(p, resid, variance, news)
        entering = e if isinstance(e, list) else [e]
        if not isinstance(vol, StateModel):
            return Period(level, resid, news, [], vol.intercept(p), variance, premium, entering, [])
        state = symbols("s", vol.order)
        own = vol.state_level(p, state)
        following = list(vol.next_state(p, state, e, variance, level))
        return Period(level, resid, news, state, own, variance, premium, entering, following)

    def _lags(
        self, separator: Separator, backcasts: list[Expression]
    ) -> tuple[list[Feature], Sequence[Value]]:
        """The series that the lags weigh, and what stands for the time before the sample."""
        vol = self.process.vol
        p = self.p
        period = self.period
        if isinstance(vol, StateModel):
            return [], list(vol.first_state(p, backcasts))
        if isinstance(vol, WeightedModel):
            before = vol.presample_impact(p, backcasts[0])
            return [Feature(vol.impact(p, period.entering[0]), 0, [])], [before]
        e = period.entering[0]
        h = period.variance
        carries = [vol.carry(p, lag, e, h, period.level) for lag in range(vol.order)]
        before = [vol.presample(p, lag, backcasts[0]) for lag in range(vol.order)]
        return separator.features(carries, {e, h}), before

    @functools.cached_property
    def partials(self) -> tuple[list[tuple[int, Expression]], Any]:
        """Which output depends on which input, and a function for those partial derivatives.

        The outputs are ln h, the state's level, minus the premium, the next state, the features.
        """
        period = self.period
        vol = self.process.vol
        outputs = [log(period.variance), period.own_level, -period.premium, *period.next_state]
        outputs += [item.series for item in self.features]
        given = {*self.p[vol.num_params :], *period.news}
        pairs = [(j, x) for j, y in enumerate(outputs) for x in inputs_of(y) if x not in given]
        slopes = [derivative(outputs[j], {x: 1.0}) for j, x in pairs]
        inputs = [*self.p, self.kappa, period.level, period.resid, *period.news, *period.state]
        return pairs, numpy_function(inputs, slopes, vol.callbacks())

    def bind(self, params: Array, settings: Sequence[float] | Array, backcasts: Array) -> "Bound":
        """The loop at these parameters."""
        process = self.process
        vol = process.vol
        p = np.append(params[process.vol_slice], settings)
        kappa = np.float64(0.0 if process.mean.premium is None else params[process.k_mean - 1])
        with np.errstate(all="ignore"):
            numbers = self._formulas.at([*p, kappa, *backcasts])
            weights = numbers["weights"]
            start = numbers["before"]
            if isinstance(vol, WeightedModel):
                weights = _differentiated_weights(vol, p)
                slopes = weights.slopes * start.values + weights.values * start.slopes
                start = Sloped(weights.values * start.values, slopes)
            if not isinstance(vol, StateModel):  # each lag reaches all the periods up to its own
                start = Sloped(*(np.cumsum(part[..., ::-1], axis=-1)[..., ::-1] for part in start))
        empty = numbers["empty"]
        return Bound(
            loop=self,
            inputs=[*p, kappa],
            shared=numbers["shared"].values,
            own=numbers["own"].values.reshape(self.own_shape),
            weights=[weights.part(positions) for positions in self._weight_slices],
            ma=params[process.k_linear :][: process.mean.ma],
            start=Sloped(start.values + empty.values, start.slopes + empty.slopes),
            given_scale=numbers["scale"],
        )


def _differentiated_weights(vol: WeightedModel, p: Array) -> Sloped:
    slopes = np.zeros((vol.num_params + 1, vol.order))
    for row, move in zip(slopes, _COMPLEX_STEP * 1j * np.eye(vol.num_params, p.size)):
        row[:] = vol.weights(p + move).imag / _COMPLEX_STEP
    return Sloped(vol.weights(p), slopes)


@functools.lru_cache(maxsize=64)
def loop_of(process: Process) -> Loop:
    """The process's loop, which is traced only once."""
    return Loop(process)


@dataclass(frozen=True)
class Bound:
    """A loop and its numbers. `start` is the state before the first period."""

    loop: Loop
    inputs: list[Value]
    shared: Array
    own: Array
    weights: list[Sloped]
    ma: Array
    start: Sloped
    given_scale: Sloped

    def sweep(self, residuals: Array, offsets: Array, given: Array | None, news: Array) -> "Sweep":
        """Filter the residuals of the mean's linear part."""
        if given is not None:
            given = FixedVariance.covering(given, offsets.size)
            offsets = offsets + self.given_scale.values * given
        resid = np.array(residuals, ndmin=3)
        variance = np.empty_like(resid)
        one_path = news[:, None, None]
        kept = self._run(False, self.start.values[None], offsets[None], resid, one_path, variance)
        return Sweep(self, given, news, resid[0, 0], variance[0, 0], *kept)

    def simulate(
        self, carried: Array, offsets: Array, shocks: Array, news: Array, variance: Array
    ) -> None:
        """Turn (origins, paths, horizon) `shocks` into residuals in place, and fill `variance`."""
        self._run(True, carried, offsets, shocks, news, variance)

    def _run(
        self,
        simulating: bool,
        carried: Array,
        offsets: Array,
        values: Array,
        news: Array,
        variance: Array,
    ) -> tuple[Array, Array, Array]:
        """Call the kernel, and return the levels, the features' series and the states."""
        loop = self.loop
        n = values.shape[2]
        offsets = offsets.copy()
        if not loop.period.state:  # then what is carried is what the past adds to each level
            offsets[:, : carried.shape[1]] += carried[:, :n]
        weights = np.concatenate([*(item.values[::-1] for item in self.weights), self.ma[::-1]])
        levels = np.empty(n)
        history = np.empty((len(loop.spans), n))
        states = np.empty((n + 1, len(loop.period.state)))
        loop.kernel(
            simulating, self.shared, self.own, loop.groups, weights, loop.spans,
            np.ascontiguousarray(carried), offsets, values, np.ascontiguousarray(news), variance,
            levels, history, states,
        )  # fmt: skip
        return levels, history, states


@dataclass(frozen=True)
class Sweep:
    """One pass over data. `history` has each feature's series, `states` each period's state."""

    bound: Bound
    given: Array | None
    news: Array
    resid: Array
    variance: Array
    levels: Array
    history: Array
    states: Array

    def carried(self, first: int, horizon: int) -> Array:
        """The state after each period from `first` on, as far as it matters to `horizon`."""
        loop = self.bound.loop
        start = self.bound.start.values
        if loop.period.state:
            return self.states[first + 1 :]
        n = self.resid.size
        reach = min(horizon, start.size)
        carried = sliding_window_view(np.pad(start, (0, n)), reach)[first + 1 : n + 1].copy()
        for feature, weights, series in zip(loop.features, self.bound.weights, self.history):
            by_lag = np.pad(weights.values, (feature.first, 0))
            # One row for each origin, latest first.
            past = sliding_window_view(np.pad(series[::-1], (0, by_lag.size)), by_lag.size)
            past = past[: n - first][::-1]
            for ahead in range(min(reach, by_lag.size)):
                later = by_lag[ahead:]
                carried[:, ahead] += np.einsum("ol,l->o", past[:, : later.size], later)
        return carried
