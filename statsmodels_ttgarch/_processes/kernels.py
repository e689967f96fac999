"""Source code for one model's filter and simulator, written from its recursion.

The loops are straight-line scalar code with exact derivatives, so the state stays in registers.
"""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .compiling import compile_source
from .process import Process
from .symbolic import Expression, Value, Writer, derivative, log, sqrt, symbol, where


def _symbols(prefix: str, count: int) -> list[Expression]:
    return [symbol(f"{prefix}{i}") for i in range(count)]


def _loads(prefix: str, count: int, template: str) -> list[str]:
    return [f"{prefix}{i} = {template.format(i)}" for i in range(count)]


def _assignments(prefix: str, stores: dict[str, Value], state: dict[str, Value]) -> list[str]:
    """Lines that fill `stores`, then replace all of `state` at once."""
    writer = Writer(prefix)
    lines = [f"{target} = {writer.name(value)}" for target, value in stores.items()]
    lines += [f"next_{name} = {writer.name(value)}" for name, value in state.items()]
    return writer.lines + lines + [f"{name} = next_{name}" for name in state]


def _indent(lines: Iterable[str]) -> list[str]:
    return ["    " + line for line in lines]


def _filter_source(process: Process) -> str:
    mean, k = process.mean, process.k_params
    theta, backcast = _symbols("p", k), symbol("backcast")
    settings = _symbols("k", len(process.settings(1.0)))
    carried, errors = _symbols("c", process.vol.order), _symbols("e", mean.ma)
    mean_params, p, loadings = process.split(theta, settings)

    regressors = _symbols("x", process.k_regressors)
    offset = sum((a * b for a, b in zip(loadings, _symbols("v", process.k_exog_vol))), 0.0)
    level = process.vol.intercept(p) + carried[0] + offset
    variance = process.vol.to_variance(p, level)
    residual = symbol("y_t") - mean.expectation(mean_params, regressors, errors, variance)
    inverse_sd = sqrt(1.0 / variance)
    following = process.advance(p, carried, residual, variance, level)
    initial = [
        where(backcast > 0, warm, cold)
        for warm, cold in zip(process.presample(p, backcast), process.presample(p, None))
    ]

    stores = {"resid[t]": residual, "variance[t]": variance, "z[t]": residual * inverse_sd}
    start: dict[str, Value] = {f"c{j}": value for j, value in enumerate(initial)}
    state: dict[str, Value] = {f"c{j}": value for j, value in enumerate(following)}
    state |= {f"e{j}": value for j, value in enumerate([residual, *errors][: mean.ma])}
    moves_mean = process.k_location
    for i in range(k):
        seeds: dict[Expression, Value] = {theta[i]: 1.0}
        if i < process.k_mean:
            seeds[backcast] = symbol(f"b{i}")
        start |= {f"c{j}_{i}": derivative(value, seeds) for j, value in enumerate(initial)}
        known: dict[Expression, Value] = {theta[i]: 1.0}
        lagged = carried + errors * (i < moves_mean)
        known |= {item: symbol(f"{item.args[0]}_{i}") for item in lagged}
        stores[f"slopes[{i}, t]"] = derivative(log(variance), known)
        if i < moves_mean:
            stores[f"slopes[{k + i}, t]"] = -derivative(residual, known) * inverse_sd
        for name in (item.args[0] for item in lagged):
            state[f"{name}_{i}"] = derivative(state[name], known)

    body = [
        "y_t = y[t]",
        *_loads("x", process.k_regressors, "regressors[{}, t]"),
        *_loads("v", process.k_exog_vol, "exog_vol[{}, t]"),
        *_assignments("w", stores, state),
    ]
    lines = [
        *_loads("p", k, "theta[{}]"),
        *_loads("k", len(settings), "settings[{}]"),
        "backcast = presample[0]",
        *_loads("b", process.k_mean, "presample[1 + {}]"),
        *_assignments("u", {}, dict.fromkeys(state, 0.0) | start),
        "for t in range(y.size):",
        *_indent(body),
    ]
    head = (
        "def kernel(theta, settings, presample, y, regressors, exog_vol, resid, variance, z, "
        "slopes):"
    )
    return "\n".join([head, *_indent(lines), ""])


def _simulator_source(process: Process) -> str:
    vol = process.vol
    p = _symbols("p", vol.num_params + len(process.settings(1.0)))
    carried = _symbols("c", vol.order)
    level = vol.intercept(p) + carried[0] + symbol("offset")
    variance = vol.to_variance(p, level)
    residual = symbol("z") * sqrt(variance)
    following = process.advance(p, carried, residual, variance, level)
    step = [
        "z = shocks[origin, path, t]",
        "offset = offsets[origin, t]",
        *_assignments(
            "w",
            {"shocks[origin, path, t]": residual, "variance[origin, path, t]": variance},
            {f"c{j}": value for j, value in enumerate(following)},
        ),
    ]
    path = [
        *_loads("c", vol.order, "carried[origin, {}]"),
        "for t in range(shocks.shape[2]):",
        *_indent(step),
    ]
    lines = [
        *_loads("p", len(p), "p[{}]"),
        "for origin in range(shocks.shape[0]):",
        "    for path in range(shocks.shape[1]):",
        *_indent(_indent(path)),
    ]
    return "\n".join(["def kernel(p, carried, offsets, shocks, variance):", *_indent(lines), ""])


def _build(source: str, process: Process) -> Callable[..., None]:
    callbacks = process.vol.callbacks()
    if not callbacks:
        return compile_source(source)
    namespace: dict[str, Any] = {
        name: getattr(np, name) for name in ("exp", "log", "sqrt", "tanh", "inf")
    }
    namespace |= callbacks
    exec(source, namespace)
    return np.errstate(all="ignore")(namespace["kernel"])


@functools.lru_cache(maxsize=256)
def filter_kernel(process: Process) -> Callable[..., None]:
    """Fills residuals, variances, z and `slopes`: d ln h, then d mean / sqrt(h), by parameter."""
    return _build(_filter_source(process), process)


@functools.lru_cache(maxsize=256)
def simulation_kernel(process: Process) -> Callable[..., None]:
    """Turns standardised `shocks` into residuals in place, and fills `variance`."""
    return _build(_simulator_source(process), process)
