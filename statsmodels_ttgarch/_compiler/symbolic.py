"""Expressions that record arithmetic, so that a recursion can be differentiated and compiled.

The functions here take floats, arrays or expressions alike. A model written with them serves
NumPy code as it stands and the code generator when it is handed symbols.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

Value = Any  # a float, an array or an Expression


class Expression:
    """An operation and its arguments, which are expressions or floats."""

    __slots__ = ("args", "op")
    __hash__ = object.__hash__

    def __init__(self, op: str, *args: Any) -> None:
        self.op = op
        self.args = args

    def __add__(self, other: Value) -> Value:
        return self if _is(other, 0) else _node("add", self, other)

    __radd__ = __add__

    def __sub__(self, other: Value) -> Value:
        return self if _is(other, 0) else _node("sub", self, other)

    def __rsub__(self, other: Value) -> Value:
        return -self if _is(other, 0) else _node("sub", other, self)

    def __mul__(self, other: Value) -> Value:
        if _is(other, 0):
            return 0.0
        return self if _is(other, 1) else _node("mul", self, other)

    __rmul__ = __mul__

    def __truediv__(self, other: Value) -> Value:
        return self * (1.0 / other)

    def __rtruediv__(self, other: Value) -> Value:
        # Reciprocals are shared between expressions, which saves divisions.
        inverse = exp(-self.args[0]) if self.op == "exp" else _node("reciprocal", self)
        return inverse * other

    def __pow__(self, other: Value) -> Value:
        if _is(other, 1):
            return self
        if _is(other, 2):
            base = self.args[0] if self.op == "abs" else self
            return base * base
        return sqrt(self) if _is(other, 0.5) else _node("pow", self, other)

    def __rpow__(self, other: Value) -> Value:
        return _node("pow", other, self)

    def __neg__(self) -> Value:
        return _node("neg", self)

    def __pos__(self) -> Value:
        return self

    def __abs__(self) -> Value:
        return _node("abs", self)

    def __lt__(self, other: Value) -> Value:
        return _node("less", self, other)

    def __gt__(self, other: Value) -> Value:
        return _node("less", other, self)

    def __le__(self, other: Value) -> Value:
        return 1.0 - (self > other)

    def __ge__(self, other: Value) -> Value:
        return 1.0 - (self < other)

    def __eq__(self, other: Value) -> Value:
        return (self <= other) * (self >= other)

    def __ne__(self, other: Value) -> Value:
        return 1.0 - (self == other)

    def __bool__(self) -> bool:
        return branch_chooser(self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Value:
        if method != "__call__" or options or ufunc.__name__ not in FUNCTIONS:
            return NotImplemented
        return FUNCTIONS[ufunc.__name__](*(_argument(value) for value in inputs))

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Value:
        if options or function.__name__ not in FUNCTIONS:
            return NotImplemented
        return FUNCTIONS[function.__name__](*args)


def refuse_branch(condition: Expression) -> bool:
    """Stop an `if` on an expression, whose value is not known while code is generated."""
    raise TypeError("The truth of an expression is unknown; use where().")


# Replaced while a user's function is traced, to follow each side of its `if` statements.
branch_chooser: Callable[[Expression], bool] = refuse_branch


def _is(value: Value, number: float) -> bool:
    """Whether the value is this very number. `==` on an expression would build another."""
    return not isinstance(value, Expression) and value == number


def _argument(value: Value) -> Value:
    return value if isinstance(value, Expression) else float(value)


def _node(op: str, *args: Value) -> Expression:
    return Expression(op, *map(_argument, args))


def symbol(name: str) -> Expression:
    """A named input."""
    return Expression("symbol", name)


def symbols(prefix: str, count: int) -> list[Expression]:
    """Numbered inputs."""
    return [symbol(f"{prefix}{i}") for i in range(count)]


def inputs_of(value: Value) -> list[Expression]:
    """The symbols that `value` depends on."""
    seen: dict[Expression, None] = {}
    waiting = [value]
    while waiting:
        node = waiting.pop()
        if isinstance(node, Expression) and node not in seen:
            seen[node] = None
            waiting += node.args
    return [node for node in seen if node.op == "symbol"]


def exp(x: Value) -> Value:
    """The exponential of a float, an array or an expression."""
    return _node("exp", x) if isinstance(x, Expression) else np.exp(x)


def log(x: Value) -> Value:
    """The natural logarithm of a float, an array or an expression."""
    if not isinstance(x, Expression):
        return np.log(x)
    return x.args[0] if x.op == "exp" else _node("log", x)


def sqrt(x: Value) -> Value:
    """The square root of a float, an array or an expression."""
    if not isinstance(x, Expression):
        return np.sqrt(x)
    return exp(0.5 * x.args[0]) if x.op == "exp" else _node("sqrt", x)


def tanh(x: Value) -> Value:
    """The hyperbolic tangent of a float, an array or an expression."""
    return _node("tanh", x) if isinstance(x, Expression) else np.tanh(x)


def where(condition: Value, if_true: Value, if_false: Value) -> Value:
    """`if_true` where the condition holds and `if_false` elsewhere. Use it in place of `if`."""
    if isinstance(condition, Expression):
        if _is(if_true, 0) and _is(if_false, 0):
            return 0.0
        return _node("where", condition, if_true, if_false)
    if np.ndim(condition) == 0:
        return if_true if condition else if_false
    return np.where(condition, if_true, if_false)


def clip(x: Value, low: Value, high: Value) -> Value:
    """`x`, raised to `low` where it is below that and lowered to `high` where it is above."""
    return where(x < low, low, where(x > high, high, x))


# By their names in NumPy and in math.
FUNCTIONS: dict[str, Callable[..., Value]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negative": operator.neg,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "power": operator.pow,
    "pow": operator.pow,
    "absolute": abs,
    "fabs": abs,
    "square": lambda x: x * x,
    "exp": exp,
    "expm1": lambda x: exp(x) - 1.0,
    "log": log,
    "log1p": lambda x: log(1.0 + x),
    "sqrt": sqrt,
    "tanh": tanh,
    "sign": lambda x: (x > 0) - (x < 0),
    "maximum": lambda a, b: where(a > b, a, b),
    "minimum": lambda a, b: where(a < b, a, b),
    "where": where,
    "clip": clip,
}


def derivative(value: Value, known: dict[Expression, Value]) -> Value:
    """The derivative along one direction. `known` holds those of the inputs, and is filled in."""
    if not isinstance(value, Expression):
        return 0.0
    if value not in known:
        if value.op in ("symbol", "less"):
            return 0.0
        changes = [derivative(arg, known) for arg in value.args]
        if value.op == "where":
            known[value] = where(value.args[0], changes[1], changes[2])
        else:
            moving = [i for i, change in enumerate(changes) if not _is(change, 0)]
            known[value] = sum((changes[i] * _partial(value, i) for i in moving), 0.0)
    return known[value]


def _partial(node: Expression, position: int) -> Value:
    """The derivative of one operation by its argument at `position`."""
    first = node.args[0]
    match node.op:
        case "add":
            return 1.0
        case "sub":
            return 1.0 if position == 0 else -1.0
        case "neg":
            return -1.0
        case "mul":
            return node.args[1 - position]
        case "reciprocal":
            return -(node * node)
        case "abs":
            return where(first < 0, -1.0, 1.0)
        case "exp":
            return node
        case "log":
            return 1.0 / first
        case "sqrt":
            return 0.5 / node
        case "tanh":
            return 1.0 - node * node
        case "pow" if position == 0:
            # A return of exactly zero must not turn the derivative into NaN.
            return where(abs(first) > 0, node.args[1] * node / first, 0.0)
        case "pow":
            return where(first > 0, node * log(first), 0.0)
        case "call":
            return _node("call_slope", position, *node.args)
    raise NotImplementedError(node.op)


_TEMPLATES = {
    "add": "{} + {}",
    "sub": "{} - {}",
    "mul": "{} * {}",
    "neg": "-{}",
    "reciprocal": "1.0 / {}",
    "pow": "{} ** {}",
    "less": "1.0 if {} < {} else 0.0",
    "where": "{1} if {0} != 0.0 else {2}",
}
_ARRAY_TEMPLATES = _TEMPLATES | {"less": "({} < {}) * 1.0", "where": "where({} != 0.0, {}, {})"}


class Writer:
    """Turns expressions into assignments, computing each distinct one once."""

    def __init__(self, prefix: str, templates: Mapping[str, str] = _TEMPLATES) -> None:
        self.lines: list[str] = []
        self._prefix = prefix
        self._templates = templates
        self._names: dict[Expression, str] = {}
        self._by_code: dict[str, str] = {}

    def name(self, value: Value) -> str:
        """The variable or literal that holds `value`, adding the lines that compute it."""
        if not isinstance(value, Expression):
            return f"({float(value)!r})" if math.isfinite(value) else f"({np.sign(value)} * inf)"
        if value.op == "symbol":
            return value.args[0]
        if value not in self._names:
            args = [self.name(arg) for arg in value.args]
            template = self._templates.get(value.op)
            code = template.format(*args) if template else f"{value.op}({', '.join(args)})"
            if code not in self._by_code:
                self._by_code[code] = f"{self._prefix}{len(self._by_code)}"
                self.lines.append(f"{self._by_code[code]} = {code}")
            self._names[value] = self._by_code[code]
        return self._names[value]


def numpy_function(
    inputs: Sequence[Expression],
    outputs: Sequence[Value],
    callbacks: Mapping[str, Callable[..., Any]],
) -> Callable[[Sequence[Value]], list[Value]]:
    """Expressions as an uncompiled function of a list of NumPy floats and arrays."""
    writer = Writer("w", _ARRAY_TEMPLATES)
    returned = ", ".join(map(writer.name, outputs))
    unpacked = ", ".join(map(writer.name, inputs))
    body = [f"[{unpacked}] = values", *writer.lines, f"return [{returned}]"]
    namespace: dict[str, Any] = {**FUNCTIONS, "inf": np.inf}
    namespace |= {name: np.vectorize(call, otypes=[float]) for name, call in callbacks.items()}
    exec("\n    ".join(["def function(values):", *body]), namespace)
    return namespace["function"]
