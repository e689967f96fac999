"""A user's Python function as a plain list of operations, which can be compiled and saved."""

import math
import operator
import threading
import types
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from . import symbolic
from .symbolic import Expression, Value

# Each step is (operation, arguments...). An int argument is an earlier step; a float is itself.
Program = tuple[tuple[Any, ...], ...]

_MOST_PATHS = 64
_TRACING = threading.Lock()
_OPERATIONS: dict[str, Callable[..., Value]] = {
    **symbolic.FUNCTIONS,
    "sub": operator.sub,
    "mul": operator.mul,
    "neg": operator.neg,
    "abs": abs,
    "less": lambda a, b: (a < b) * 1.0,
    "reciprocal": lambda x: 1.0 / x,
    "constant": float,
}


def trace(function: Callable[..., float], parameters: int) -> Program | None:
    """Record ``function(e, h, theta)``, or return None if it does more than arithmetic."""
    inputs = [Expression("symbol", i) for i in range(2 + parameters)]
    theta = np.empty(parameters, dtype=object)
    for i, parameter in enumerate(inputs[2:]):
        theta[i] = parameter
    with _TRACING:
        try:
            traceable = _with_symbolic_math(getattr(function, "py_func", function))
            return _flatten(_every_path(lambda: traceable(inputs[0], inputs[1], theta)))
        except Exception:  # whatever a symbol cannot do, plain Python still can
            return None
        finally:
            symbolic.branch_chooser = symbolic.refuse_branch


def replay(program: Program, inputs: Sequence[Value]) -> Value:
    """Run a recorded function on floats, arrays or symbols."""
    values: list[Value] = []
    with np.errstate(all="ignore"):  # both sides of a branch are computed
        for op, *args in program:
            if op == "symbol":
                values.append(inputs[args[0]])
            else:
                operands = (values[arg] if isinstance(arg, int) else arg for arg in args)
                values.append(_OPERATIONS[op](*operands))
    return values[-1]


def _with_symbolic_math(function: Any) -> Any:
    """A copy of the function in which `math` and its members accept symbols."""
    if not isinstance(function, types.FunctionType):
        return function
    members = {name: symbolic.FUNCTIONS.get(name, getattr(math, name)) for name in dir(math)}
    # By identity, since the function may know `math` and its members under any names.
    stand_ins = {
        id(getattr(math, name)): member for name, member in members.items() if callable(member)
    }
    stand_ins[id(math)] = types.SimpleNamespace(**members)

    def replaced(value: object) -> object:
        return stand_ins.get(id(value), value)

    namespace = {name: replaced(value) for name, value in function.__globals__.items()}
    closure = function.__closure__ or ()
    cells = tuple(types.CellType(replaced(cell.cell_contents)) for cell in closure)
    copy = types.FunctionType(function.__code__, namespace, None, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def _every_path(run: Callable[[], Value]) -> Value:
    """Run once for each way through the branches, and join the outcomes with where()."""
    runs = 0

    def follow(decided: list[bool]) -> Value:
        """The outcome, given how the first branches are `decided`."""
        nonlocal runs
        runs += 1
        conditions: list[Expression] = []

        def decide(condition: Expression) -> bool:
            conditions.append(condition)
            if runs > _MOST_PATHS or len(conditions) > _MOST_PATHS:
                raise RecursionError
            if len(conditions) > len(decided):
                return True
            return decided[len(conditions) - 1]

        symbolic.branch_chooser = decide
        outcome = run()
        if len(conditions) <= len(decided):
            return outcome
        condition = conditions[len(decided)]
        return symbolic.where(condition, follow([*decided, True]), follow([*decided, False]))

    return follow([])


def _flatten(result: Value) -> Program:
    """The operations behind `result`, each after those that it takes."""
    steps: list[tuple[Any, ...]] = []
    positions: dict[Expression, int] = {}

    def visit(value: Value) -> int | float:
        if not isinstance(value, Expression):
            return float(value)
        if value not in positions:
            args = value.args if value.op == "symbol" else [visit(arg) for arg in value.args]
            steps.append((value.op, *args))
            positions[value] = len(steps) - 1
        return positions[value]

    last = visit(result)
    if not steps:
        steps.append(("constant", last))
    return tuple(steps)
