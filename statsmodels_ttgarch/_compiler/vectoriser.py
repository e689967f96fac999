"""Rewrites a loop whose iterations are independent, so that NumPy runs many of them in step.

    for t in range(n):                  for t in blocks(n):          # t is now a slice
        x = z[t] * z[t]         ->          x = z[t] * z[t]
        total += x                          total += summed(x, t)

Each iteration is a *lane*. Iterations count as independent only if the text shows it:

- the loop's variable is used only as a whole index;
- an array that is written is always indexed by that variable, on the same axis;
- a variable is set before it is read in each iteration, or is a sum that is only added to;
- an array that is only read may be indexed by any variable;
- inner loops, `if` statements and other indices are the same in every lane.

Any other loop stays as it is. What the text cannot show, such as two names for one array, is
checked when the loop runs. In the new text, names that start with an underscore are the functions
of `arithmetic`.
"""

import ast
from collections.abc import Iterable, Iterator

from .arithmetic import ELEMENTWISE

_OPERATORS = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**",
    ast.BitAnd: "&", ast.BitOr: "|", ast.RShift: ">>",
    ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!=",
}  # fmt: skip
_OF_ONE = {"abs"} | {prefix + name for prefix in ("", "math.", "np.") for name in ELEMENTWISE}
_OF_TWO = {"min": "_smaller", "max": "_larger"}
_WITHOUT_EFFECTS = {*_OF_ONE, *_OF_TWO, "len", "range", "uint64"}


class _DependentError(Exception):
    """The iterations may depend on each other."""


class Vectoriser(ast.NodeTransformer):
    """Gives each independent loop a version on arrays, beside the one on numbers.

    Without `reorder`, a loop that takes a sum stays as it is.
    """

    def __init__(self, reorder: bool) -> None:
        self._reorder = reorder

    def visit_For(self, loop: ast.For) -> ast.stmt:
        try:
            text = _Loop(loop, self._reorder).in_step()
        except _DependentError:
            self.generic_visit(loop)
            return loop
        (choice,) = ast.parse(text).body
        assert isinstance(choice, ast.If)
        self.generic_visit(loop)
        choice.orelse = [loop]
        return choice


def _require(condition: object) -> None:
    if not condition:
        raise _DependentError


def _indented(lines: Iterable[str]) -> list[str]:
    return ["    " + line for line in lines]


def _indices(index: ast.expr) -> list[ast.expr]:
    return index.elts if isinstance(index, ast.Tuple) else [index]


def _range_of(loop: ast.For) -> tuple[str, list[ast.expr]]:
    """The variable of a loop over a range, and the range's arguments."""
    match loop:
        case ast.For(ast.Name(variable), ast.Call(ast.Name("range"), arguments), _, []):
            return variable, arguments
    raise _DependentError


class _Loop:
    """One loop, with what its body does to each name."""

    def __init__(self, loop: ast.For, reorder: bool) -> None:
        self._loop = loop
        self._lane, bounds = _range_of(loop)
        _require(len(bounds) == 1)
        self._count = bounds[0]

        nodes = [node for statement in loop.body for node in ast.walk(statement)]
        names = [node for node in nodes if isinstance(node, ast.Name)]
        added_to = {
            node.target
            for node in nodes
            if isinstance(node, ast.AugAssign) and isinstance(node.op, ast.Add | ast.Sub)
        }
        counters = {node.target for node in nodes if isinstance(node, ast.For)}
        stored = [name for name in names if isinstance(name.ctx, ast.Store)]
        self._counters = {name.id for name in stored if name in counters}
        assigned = {name.id for name in stored if name not in counters}
        self._sums = assigned - {name.id for name in names if name not in added_to}
        self._locals = assigned - self._sums
        self._written = {
            ast.unparse(node.value)
            for node in nodes
            if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store)
        }
        _require(reorder or not self._sums)
        _require(not assigned & self._counters and self._lane not in assigned | self._counters)

        self._varying = {self._lane, *assigned, *self._written}
        self._axes: dict[str, int] = {}  # of each array, the axis that the lanes run along
        self._ready: set[str] = set()  # the variables that this iteration has surely set
        self._read: set[str] = set()

    def in_step(self) -> str:
        """An `if` statement that runs the loop on arrays, and still lacks its `else`."""
        _require(self._is_shared(self._count))
        count = ast.unparse(self._count)
        body = self._statements(self._loop.body)
        written = ", ".join(sorted(self._written))
        read = ", ".join(sorted(self._read - self._written))
        # They would hold arrays now. Code that wants their last values fails, and is compiled.
        spent = sorted({self._lane, *self._locals})
        lines = [f"for {self._lane} in _blocks({count}):", *_indented(body)]
        lines += [" = ".join([*spent, "None"]), "del " + ", ".join(spent)]
        return "\n".join(
            [f"if _can_run_in_step({count}, [{written}], [{read}]):", *_indented(lines)]
        )

    def _statements(self, body: list[ast.stmt]) -> list[str]:
        return [line for statement in body for line in self._statement(statement)]

    def _statement(self, statement: ast.stmt) -> list[str]:
        match statement:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                right = ", ".join(map(self._value, values))
                return [f"[{', '.join(map(self._target, targets))}] = [{right}]"]
            case ast.Assign(targets, value):
                right = self._value(value)
                return [" = ".join([*map(self._target, targets), right])]
            case ast.AugAssign(ast.Name(name), operator, value) if name in self._sums:
                sign = _OPERATORS[type(operator)]
                return [f"{name} {sign}= _summed({self._value(value)}, {self._lane})"]
            case ast.AugAssign(target, operator, value):
                # Never in place, since another variable may hold the same array.
                right = self._value(ast.BinOp(target, operator, value))
                return [f"{self._target(target)} = {right}"]
            case ast.For(_, span, body):
                counter, _ = _range_of(statement)
                _require(self._is_shared(span))
                before = set(self._ready)
                self._ready.add(counter)
                lines = self._statements(body)
                self._ready = before  # the loop may not run at all
                return [f"for {counter} in {ast.unparse(span)}:", *_indented(lines)]
            case ast.If(test, body, orelse):
                _require(self._is_shared(test))
                before = set(self._ready)
                lines = [f"if {ast.unparse(test)}:", *_indented(self._statements(body))]
                after_body = self._ready
                self._ready = before
                if orelse:
                    lines += ["else:", *_indented(self._statements(orelse))]
                self._ready &= after_body
                return lines
        raise _DependentError

    def _target(self, target: ast.expr) -> str:
        if isinstance(target, ast.Name):
            self._ready.add(target.id)
            return target.id
        return f"{self._view(target)}[:]"

    def _view(self, element: ast.expr) -> str:
        """An array's elements, one for each lane."""
        match element:
            case ast.Subscript(ast.Name(array), index) if array not in self._locals | self._sums:
                indices = _indices(index)
                moving = [axis for axis, at in enumerate(indices) if not self._is_shared(at)]
                _require(len(moving) == 1 and ast.unparse(indices[moving[0]]) == self._lane)
                _require(not any(isinstance(at, ast.Slice) for at in indices))
                if array in self._written:
                    _require(self._axes.setdefault(array, moving[0]) == moving[0])
                self._read.add(array)
                return f"_row({ast.unparse(element)})"
        raise _DependentError

    def _value(self, node: ast.expr) -> str:
        """An expression, as one for all the lanes."""
        if isinstance(node, ast.Constant):
            return ast.unparse(node)
        if self._is_shared(node):
            return f"_number({ast.unparse(node)})"
        match node:
            case ast.Name(name) if name in self._ready:
                return name
            case ast.Subscript(ast.Name(array), index) if self._is_look_up(array, index):
                self._read.add(array)
                places = ", ".join(map(self._value, _indices(index)))
                return f"_widened(_row({array}[{places}]))"
            case ast.Subscript(ast.Name(array)) if array in self._written:
                return f"_widened({self._view(node)}.copy())"  # a later store must not change it
            case ast.Subscript():
                return f"_widened({self._view(node)})"
            case ast.UnaryOp(ast.USub(), operand):
                return f"(-{self._value(operand)})"
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return f"({self._value(left)} {_OPERATORS[type(operator)]} {self._value(right)})"
            case ast.Compare(left, [relation], [right]) if type(relation) in _OPERATORS:
                sign = _OPERATORS[type(relation)]
                return f"_widened({self._value(left)} {sign} {self._value(right)})"
            case ast.IfExp(test, body, orelse):
                return f"_chosen({', '.join(map(self._value, (test, body, orelse)))})"
            case ast.Call(function, [argument], []) if ast.unparse(function) in _OF_ONE:
                return f"{ast.unparse(function)}({self._value(argument)})"
            case ast.Call(ast.Name(name), [first, second], []) if name in _OF_TWO:
                return f"{_OF_TWO[name]}({self._value(first)}, {self._value(second)})"
        raise _DependentError

    def _is_look_up(self, array: str, index: ast.expr) -> bool:
        """Whether each lane reads a fixed table at a place that it has worked out."""
        names = {node.id for node in ast.walk(index) if isinstance(node, ast.Name)}
        return array not in self._varying and self._lane not in names

    def _is_shared(self, expression: ast.expr) -> bool:
        """Whether an expression has the same value in every lane."""
        arrays = set()
        for node in _without_sizes(expression):
            if isinstance(node, ast.Call) and ast.unparse(node.func) not in _WITHOUT_EFFECTS:
                return False
            if isinstance(node, ast.Name):
                if node.id in self._varying or node.id in self._counters - self._ready:
                    return False
            elif isinstance(node, ast.Subscript) and isinstance(node.value, ast.Name):
                arrays.add(node.value.id)
        self._read |= arrays
        return True


def _without_sizes(node: ast.AST) -> Iterator[ast.AST]:
    """The nodes of an expression, but for an array's size and shape, which no store changes."""
    match node:
        case ast.Attribute(ast.Name(), "size" | "shape"):
            return
    yield node
    for child in ast.iter_child_nodes(node):
        yield from _without_sizes(child)
