"""Taking a recursion apart into what the data move and what only the parameters move.

GARCH's carry at every lag is a weight times one of two series, e^2 and the level. Once that is
seen, any number of lags is a loop over weights, and every order has the same code.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from .symbolic import Expression, Value, Writer, symbol, where

_MOST_TERMS = 9  # a product that would expand into more is kept whole

Terms = list[tuple[Value, Value]]


class Feature(NamedTuple):
    """A function of one period, and its weights at the lags from `first` on."""

    series: Value
    first: int
    weights: list[Value]


class Separator:
    """`moving` are the symbols that change from period to period."""

    def __init__(self, moving: Collection[Expression]) -> None:
        self._moves = dict.fromkeys(moving, True)

    def moves(self, value: Value) -> bool:
        if not isinstance(value, Expression):
            return False
        if value not in self._moves:
            self._moves[value] = any(map(self.moves, value.args))
        return self._moves[value]

    def features(self, carries: Sequence[Value], whole: Collection[Expression]) -> list[Feature]:
        """The distinct series that the lags' carries weigh. Those in `whole` are not split."""
        names = Writer("w")  # gives equal expressions one name
        found: dict[str, tuple[Value, dict[int, Value]]] = {}
        for lag, carry in enumerate(carries):
            for weight, series in self._terms(carry, whole):
                by_lag = found.setdefault(names.name(series), (series, {}))[1]
                by_lag[lag] = by_lag.get(lag, 0.0) + weight
        return [
            Feature(series, min(at), [at.get(lag, 0.0) for lag in range(min(at), max(at) + 1)])
            for series, at in found.values()
        ]

    def _terms(self, value: Value, whole: Collection[Expression]) -> Terms:
        """`value` as a sum of weights times series."""
        if not self.moves(value):
            return [(value, 1.0)] if isinstance(value, Expression) or value else []
        if value in whole or value.op not in ("add", "sub", "neg", "mul", "where"):
            return [(1.0, value)]
        parts = [self._terms(arg, whole) for arg in value.args[-2:]]
        left = parts[0]
        right = parts[-1]
        if value.op == "mul":
            terms = [(a * b, x * y) for a, x in left for b, y in right]
        elif value.op == "where":
            terms = [(a, where(value.args[0], x, 0.0)) for a, x in left]
            terms += [(b, where(value.args[0], 0.0, y)) for b, y in right]
        else:
            terms = right if value.op == "add" else [(-b, y) for b, y in right]
            terms = terms if value.op == "neg" else left + terms
        return terms if len(terms) <= _MOST_TERMS else [(1.0, value)]

    def template(
        self, value: Value, known: Mapping[Expression, Expression], prefix: str, slots: list[Value]
    ) -> Value:
        """`value` with a numbered symbol for each part that stays put; `slots` gains the parts.

        Parts that are `known` are replaced by what they map to.
        """
        rewritten = dict(known)

        def rewrite(node: Value) -> Value:
            if isinstance(node, Expression) and node in rewritten:
                return rewritten[node]
            if not self.moves(node):
                slots.append(node)
                return symbol(f"{prefix}{len(slots) - 1}")
            if node.op != "symbol":
                rewritten[node] = Expression(node.op, *map(rewrite, node.args))
            return rewritten.get(node, node)

        return rewrite(value)
