"""Source code for the looped kernel, which filters and simulates a model of any order.

Whatever depends on the parameters alone is an argument, so the code shows neither the orders nor
the constants of the model, and one compilation serves them all.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .separation import Separator
from .source_code import assignments, indent, loads
from .symbolic import Expression, Value, symbol

_HEAD = (
    "def kernel(simulating, shared, own, groups, weights, spans, first, offsets, values, news, "
    "variance, levels, history, states):"
)


class Period(NamedTuple):
    """One period of a process, in terms of the symbols `level`, `resid`, `news` and `state`.

    `entering` is the residual or the news, as it enters the recursion.
    """

    level: Expression
    resid: Expression
    news: list[Expression]
    state: list[Expression]
    own_level: Value  # before lags and regressors
    variance: Expression
    premium: Value
    entering: list[Expression]
    next_state: list[Value]


class Program(NamedTuple):
    """The kernel's source, and the expressions whose values it is called with.

    It takes the series in the `order` given, which puts those with the same code in `groups`.
    """

    source: str
    shared: list[Value]
    own: list[list[Value]]
    order: list[int]
    groups: list[int]


def write(period: Period, series: Sequence[Value], separator: Separator) -> Program:
    """The kernel for a period whose level also weighs the past of each of `series`."""
    shared: list[Value] = []
    known: dict[Expression, Expression] = {}

    def lines(prefix: str, stores: dict[str, Value]) -> list[str]:
        written = {k: separator.template(v, known, "c", shared) for k, v in stores.items()}
        return assignments(prefix, written, {})

    step = lines("u", {"level": period.own_level})
    step += [
        "level += offsets[origin, t]",
        "for j in range(last):",
        "    level += lagged(weights, spans, history, j, t)",
        *lines("v", {"h": period.variance}),
    ]
    known[period.variance] = symbol("h")
    step += [
        "resid = values[origin, path, t]",
        *loads("news", len(period.news), "news[{}, origin, path, t]"),
        "if simulating:",
        "    resid *= sqrt(h)",
        *(f"    news{j} *= sqrt(h)" for j in range(len(period.news))),
        "else:",
        *indent(lines("m", {"premium": period.premium})),
        "    resid -= premium + lagged(weights, spans, history, last, t)",
        "    history[last, t], levels[t] = resid, level",
        "values[origin, path, t], variance[origin, path, t] = resid, h",
        *lines("x", {f"e{j}": value for j, value in enumerate(period.entering)}),
    ]
    known |= {value: symbol(f"e{j}") for j, value in enumerate(period.entering)}
    step += lines("n", {f"states[t + 1, {j}]": new for j, new in enumerate(period.next_state)})

    own: list[list[Value]] = [[] for _ in series]
    by_code: dict[tuple[str, ...], list[int]] = {}
    for j, (value, slots) in enumerate(zip(series, own)):
        template = separator.template(value, known, "a", slots)
        code = loads("a", len(slots), "own[j, {}]")
        code += assignments("w", {"history[j, t]": template}, {})
        by_code.setdefault(tuple(code), []).append(j)
    order = []
    groups = [0]
    for i, (body, members) in enumerate(sorted(by_code.items())):
        step += [f"for j in range(groups[{i}], groups[{i + 1}]):", *indent(body)]
        order += members
        groups.append(len(order))

    size = len(period.state)
    path = ["for t in range(values.shape[2]):", *indent(loads("s", size, "states[t, {}]") + step)]
    start = []
    if size:
        start = ["for j in range(states.shape[1]):", "    states[0, j] = first[origin, j]"]
    origin = [*start, "for path in range(values.shape[1]):", *indent(path)]
    whole = [
        *loads("c", len(shared), "shared[{}]"),
        "last = spans.shape[0] - 1",  # the moving average of the mean
        "for origin in range(values.shape[0]):",
        *indent(origin),
    ]
    source = "\n".join([_HEAD, *indent(whole), ""])
    return Program(source, shared, [own[j] for j in order], order, groups)
