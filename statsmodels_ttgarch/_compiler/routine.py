"""A numerical function together with everything that its machine code depends on."""

import ast
import hashlib
import inspect
import os
import textwrap
import types
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np


def uint64(index: int) -> int:
    """Mark an index as not negative, so that compiled code need not check for wrapping round."""
    return int(index)


class Routine:
    """A function that can be compiled.

    With `reorder`, its sums may be taken in any order. `source` is the text that defined it, if
    that was generated and so is in no file. `plain` does the same job with NumPy, if it is given.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        reorder: bool,
        source: str | None,
        plain: Callable[..., Any] | None = None,
    ) -> None:
        if function.__closure__:
            raise TypeError("A compiled function takes its values as arguments, not by closure.")
        self.function = function
        self.reorder = reorder
        self.source = source
        self.plain = plain
        self._file_when_loaded = _stamp(function.__code__.co_filename)

    @cached_property
    def references(self) -> dict[str, object]:
        """The constants, modules and routines that the function takes from its module."""
        module = self.function.__globals__
        return {name: module[name] for name in _names(self.function.__code__) if name in module}

    @cached_property
    def callees(self) -> dict[str, "Routine"]:
        """The routines that it calls, which are compiled into it."""
        found = self.references.items()
        return {name: value for name, value in found if isinstance(value, Routine)}

    @cached_property
    def unique_name(self) -> str:
        """Its name, and a hash that changes with its code, its constants or those of a callee.

        Other edits to its file, and its place in that file, leave the hash as it is.
        """
        function = self.function
        names = list(_names(function.__code__))
        parts: list[object] = [function.__module__, self.source, self.reorder]
        parts += [_described(function.__code__, names), _described(function.__defaults__, names)]
        parts += [_described(item, names) for item in self.references.items()]
        # Machine code finds the fields of a named tuple by their positions.
        parts += [getattr(kind, "_fields", ()) for kind in function.__annotations__.values()]
        digest = hashlib.sha256(repr(parts).encode()).hexdigest()
        return f"{function.__name__}_{digest[:20]}"

    def definition(self) -> ast.FunctionDef:
        """A new syntax tree of the function. Raises `OSError` if its source is gone or changed."""
        code = self.function.__code__
        text = self.source
        if text is None:
            text = Path(code.co_filename).read_text(encoding="utf-8")
            if _stamp(code.co_filename) != self._file_when_loaded:
                raise OSError(f"{code.co_filename} has changed since it was imported.")
        lines = inspect.getblock(text.splitlines(keepends=True)[code.co_firstlineno - 1 :])
        (tree,) = ast.parse(textwrap.dedent("".join(lines))).body
        if not isinstance(tree, ast.FunctionDef) or tree.name != code.co_name:
            raise OSError(f"The source of {code.co_name} is not in {code.co_filename}.")
        return tree

    def rebound(self, replacements: Mapping[str, object]) -> types.FunctionType:
        """A copy of the function, under its unique name, with some of its references replaced."""
        function = self.function
        namespace = {"__name__": function.__module__, **self.references, **replacements}
        copy = types.FunctionType(function.__code__, namespace, None, function.__defaults__)
        copy.__qualname__ = self.unique_name
        return copy


def _stamp(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _names(code: types.CodeType) -> Iterator[str]:
    """The global and attribute names in some code and in its comprehensions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _described(value: object, names: list[str]) -> object:
    """What the compiler sees of a value, in a form whose repr is the same in every process."""
    if isinstance(value, Routine):
        return value.unique_name
    if isinstance(value, types.CodeType):
        constants = _described(value.co_consts, names)
        return value.co_code, value.co_argcount, value.co_varnames, value.co_names, constants
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_described(item, names) for item in value]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, types.ModuleType):
        members = [getattr(value, name) for name in names if name in vars(value)]
        constants = [member for member in members if isinstance(member, int | float | tuple)]
        return value.__name__, constants
    if callable(value):
        return getattr(value, "__name__", repr(value)), getattr(value, "_fields", ())
    return repr(value)
