"""Runs a routine without compiling it, from the same source and with the same results to rounding.

The source is rewritten, not restated: independent loops run on arrays (`vectoriser`), arithmetic
follows machine code's rules (`arithmetic`), and a loop that proves slow gives up (`allowance`).
"""

import ast
import functools
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._typing import Array
from . import allowance, arithmetic
from .routine import Routine
from .vectoriser import Vectoriser

# Reading the clock would slow down shorter loops. Those with loops inside can be slow though short.
_TIMED_INNERMOST_LOOP = 1000
_TIMED_OUTER_LOOP = 12


class UnfinishedError(Exception):
    """The call needs machine code. Its arguments are as they were before it."""


def interpret(routine: Routine, args: tuple[Any, ...]) -> Any:
    """The routine's result, or `UnfinishedError`.

    That is raised when the call proves slow, and after any other error too. Machine code then has
    the last word on what the result or the error is.
    """
    began = time.thread_time()
    originals = [(array, array.copy()) for array in _arrays_in(args) if array.flags.writeable]
    try:
        with np.errstate(all="ignore"):
            return _as_python(_rewritten(routine)(*_as_python(args)))
    except Exception as error:
        for array, original in originals:
            # Other threads may be reading the arrays that this call only read.
            if array.tobytes() != original.tobytes():
                array[...] = original
        raise UnfinishedError from error
    finally:
        allowance.ALLOWANCE.spent += time.thread_time() - began


def _arrays_in(value: object) -> Iterator[Array]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for item in value:
            yield from _arrays_in(item)


def _as_python(value: Any) -> Any:
    """The value with Python's numbers for NumPy's, as machine code takes and returns them."""
    if type(value) is tuple:
        return tuple(map(_as_python, value))
    return arithmetic.plain(value)


@functools.cache
def _rewritten(routine: Routine) -> Callable[..., Any]:
    """The routine as a Python function, which calls its callees in the same form."""
    if routine.plain is not None:
        return routine.plain
    definition = routine.definition()
    definition = Vectoriser(routine.reorder).visit(definition)
    definition = _MachineArithmetic().visit(definition)
    module = ast.fix_missing_locations(ast.Module([definition], type_ignores=[]))

    namespace = {f"_{name}": value for name, value in vars(arithmetic).items()}
    namespace["_timed"] = allowance.timed
    for name, value in routine.references.items():
        if isinstance(value, Routine):
            value = _rewritten(value)
        namespace[name] = arithmetic.STAND_INS.get(id(value), value)
    exec(compile(module, f"<interpreted {definition.name}>", "exec"), namespace)
    function = namespace[definition.name]
    function.__defaults__ = routine.function.__defaults__
    return function


def _call(helper: str, *args: ast.expr) -> ast.Call:
    """A call of `timed`, or of a function of `arithmetic`."""
    return ast.Call(ast.Name(f"_{helper}", ast.Load()), list(args), [])


class _MachineArithmetic(ast.NodeTransformer):
    """Routes through `arithmetic` whatever Python would do differently, and times the loops."""

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        # These name things in the routine's module, and the body needs none of them.
        node.decorator_list = []
        node.returns = None
        node.args.defaults = []
        for argument in node.args.args:
            argument.annotation = None
        return self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            return _call("divide", node.left, node.right)
        if isinstance(node.op, ast.Pow):
            return _call("power", node.left, node.right)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.Div | ast.Pow):
            # The target may be an array, to be changed in place. NumPy's operand gives its rules.
            node.value = _call("of_numpy", node.value)
        return node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        return _call("invert", node.operand) if isinstance(node.op, ast.Invert) else node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        return _call("plain", node) if isinstance(node.ctx, ast.Load) else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        return _call("plain", node) if isinstance(node.func, ast.Attribute) else node

    def visit_For(self, node: ast.For) -> ast.AST:
        self.generic_visit(node)
        loops = [part for part in ast.walk(node) if isinstance(part, ast.For | ast.While)]
        fewest = _TIMED_INNERMOST_LOOP if loops == [node] else _TIMED_OUTER_LOOP
        node.iter = _call("timed", node.iter, ast.Constant(fewest))
        return node
