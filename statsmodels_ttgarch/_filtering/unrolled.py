"""Source code for a small model's filter and simulator, written from its recursion.

The loops are straight-line scalar code with exact derivatives, so the state stays in registers.
"""

import functools
from collections.abc import Callable

from .._compiler.source_code import assignments, build, indent, loads
from .._compiler.symbolic import Expression, Value, derivative, sqrt, symbol, symbols, where
from .._processes.process import Process
from .._processes.variance import FixedVariance, StateModel, WeightedModel

# Each unrolled model is compiled by itself, in a time that grows with lags times parameters.
# Past these sizes the loops, which all orders share, cost less than that wait.
_MOST_PARAMETERS = 12
_MOST_MEAN_LAGS = 3
_MOST_STATE_SLOPES = 48


def unrolls(process: Process) -> bool:
    """Whether the process is small enough for these kernels. If not, `looped` runs it."""
    mean = process.mean
    vol = process.vol
    if process.k_params > _MOST_PARAMETERS or len(mean.windows) + mean.ma > _MOST_MEAN_LAGS:
        return False
    if isinstance(vol, StateModel):
        return vol.order * (process.k_params + 1) <= _MOST_STATE_SLOPES
    if isinstance(vol, WeightedModel | FixedVariance):
        return False
    return vol.order == 1


def _filter_source(process: Process) -> str:
    """A loop that carries the state and, beside it, the state's derivative in each parameter.

    In the source, p are the parameters and k the settings. c is the variance's state and e the
    past residuals. x, v and n are the period's regressors, variance regressors and news.
    ``c0_2`` is the derivative of ``c0`` in ``p2``, and ``b2`` that of the backcast.
    """
    mean = process.mean
    k = process.k_params
    theta = symbols("p", k)
    backcasts = symbols("backcast", process.k_backcasts)
    settings = symbols("k", len(process.settings(1.0)))
    carried = symbols("c", process.vol.order)
    errors = symbols("e", mean.ma)
    mean_params, p, loadings = process.split(theta, settings)

    # One period, in symbols.
    regressors = symbols("x", process.k_regressors)
    offset = sum((a * b for a, b in zip(loadings, symbols("v", process.k_exog_vol))), 0.0)
    level = process.vol.state_level(p, carried) + offset
    variance = process.vol.to_variance(p, level)
    residual = symbol("y_t") - mean.expectation(mean_params, regressors, errors, variance)
    news = symbols("n", process.k_news)
    following = process.advance(p, carried, residual, variance, level, news)
    # A backcast of 0 stands for an empty past.
    initial = [
        where(backcasts[0] > 0, from_backcast, empty)
        for from_backcast, empty in zip(process.presample(p, backcasts), process.presample(p, None))
    ]

    outputs = {"resid[t]": residual, "variance[t]": variance}
    first_state: dict[str, Value] = {f"c{j}": value for j, value in enumerate(initial)}
    next_state: dict[str, Value] = {f"c{j}": value for j, value in enumerate(following)}
    next_state |= {f"e{j}": value for j, value in enumerate([residual, *errors][: mean.ma])}
    for i in range(k):
        moves_mean = i < process.k_location
        at_start: dict[Expression, Value] = {theta[i]: 1.0}
        if i < process.k_mean:
            at_start |= dict.fromkeys(backcasts, symbol(f"b{i}"))
        for j, value in enumerate(initial):
            first_state[f"c{j}_{i}"] = derivative(value, at_start)

        lagged = carried + errors if moves_mean else carried
        names = [item.args[0] for item in lagged]
        known: dict[Expression, Value] = {theta[i]: 1.0}
        known |= {item: symbol(f"{name}_{i}") for item, name in zip(lagged, names)}
        outputs[f"slopes[{i}, t]"] = derivative(variance, known)
        if moves_mean:
            outputs[f"slopes[{k + i}, t]"] = -derivative(residual, known)
        for name in names:
            next_state[f"{name}_{i}"] = derivative(next_state[name], known)

    body = [
        "y_t = y[t]",
        *loads("x", process.k_regressors, "regressors[{}, t]"),
        *loads("v", process.k_exog_vol, "exog_vol[{}, t]"),
        *loads("n", process.k_news, "news[{}, t]"),
        *assignments("w", outputs, next_state),
    ]
    lines = [
        *loads("p", k, "theta[{}]"),
        *loads("k", len(settings), "settings[{}]"),
        *loads("backcast", len(backcasts), "presample[{}]"),
        *loads("b", process.k_mean, f"presample[{len(backcasts)} + {{}}]"),
        *assignments("u", {}, dict.fromkeys(next_state, 0.0) | first_state),
        "for t in range(y.size):",
        *indent(body),
    ]
    head = (
        "def kernel(theta, settings, presample, y, regressors, exog_vol, news, resid, variance, "
        "slopes):"
    )
    return "\n".join([head, *indent(lines), ""])


def _simulator_source(process: Process) -> str:
    vol = process.vol
    p = symbols("p", vol.num_params + len(process.settings(1.0)))
    carried = symbols("c", vol.order)
    level = vol.state_level(p, carried) + symbol("offset")
    variance = vol.to_variance(p, level)
    residual = symbol("z") * sqrt(variance)
    news = [value * sqrt(variance) for value in symbols("n", process.k_news)]
    following = process.advance(p, carried, residual, variance, level, news)
    step = [
        "z = shocks[origin, path, t]",
        "offset = offsets[origin, t]",
        *loads("n", process.k_news, "news[{}, origin, path, t]"),
        *assignments(
            "w",
            {"shocks[origin, path, t]": residual, "variance[origin, path, t]": variance},
            {f"c{j}": value for j, value in enumerate(following)},
        ),
    ]
    path = [
        *loads("c", vol.order, "carried[origin, {}]"),
        "for t in range(shocks.shape[2]):",
        *indent(step),
    ]
    lines = [
        *loads("p", len(p), "p[{}]"),
        "for origin in range(shocks.shape[0]):",
        "    for path in range(shocks.shape[1]):",
        *indent(indent(path)),
    ]
    head = "def kernel(p, carried, offsets, shocks, news, variance):"
    return "\n".join([head, *indent(lines), ""])


@functools.lru_cache(maxsize=256)
def filter_kernel(process: Process) -> Callable[..., None] | None:
    """Fills residuals, variances and `slopes`: d h, then d mean, by parameter.

    A process that does not unroll has none.
    """
    if not unrolls(process):
        return None
    return build(_filter_source(process), process.vol.callbacks())


@functools.lru_cache(maxsize=256)
def simulation_kernel(process: Process) -> Callable[..., None]:
    """Turns standardised `shocks` into residuals in place, and fills `variance`.

    `news` holds the standardised news of each shock, as (series, origins, paths, horizon).
    """
    return build(_simulator_source(process), process.vol.callbacks())
