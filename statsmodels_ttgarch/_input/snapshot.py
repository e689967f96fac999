"""Copies of a user's functions and values that later changes cannot reach."""

import contextlib
import copy
import functools
import sys
import types
from collections.abc import Iterator
from typing import Any


def snapshot(value: Any, done: dict[int, Any] | None = None) -> Any:
    """A deep copy. A user's function gets its own copy of the variables that it reads."""
    done = {} if done is None else done
    if id(value) in done:
        return done[id(value)]
    if isinstance(value, functools.partial):
        parts = snapshot((value.func, *value.args), done)
        return functools.partial(*parts, **snapshot(value.keywords, done))
    if type(value) in (list, tuple):
        return type(value)(snapshot(item, done) for item in value)
    if type(value) is dict:
        return {key: snapshot(item, done) for key, item in value.items()}
    if isinstance(value, types.FunctionType) and not _from_a_library(value):
        return _function(value, done)
    with contextlib.suppress(Exception):  # such as a module, or an object with an open file
        return copy.deepcopy(value)
    return value


def _from_a_library(function: types.FunctionType) -> bool:
    package = (function.__module__ or "").partition(".")[0]
    return package in sys.stdlib_module_names or "-packages" in function.__code__.co_filename


def _function(function: types.FunctionType, done: dict[int, Any]) -> types.FunctionType:
    code = function.__code__
    namespace = {"__name__": function.__module__}
    cells = tuple(types.CellType() for _ in code.co_freevars)
    twin = types.FunctionType(code, namespace, closure=cells)
    done[id(function)] = twin  # before its variables, which may refer back to it
    for name in function.__globals__.keys() & _names(code):
        namespace[name] = snapshot(function.__globals__[name], done)
    for cell, original in zip(cells, function.__closure__ or ()):
        with contextlib.suppress(ValueError):  # not yet assigned
            cell.cell_contents = snapshot(original.cell_contents, done)
    twin.__defaults__ = snapshot(function.__defaults__, done)
    twin.__kwdefaults__ = snapshot(function.__kwdefaults__, done)
    twin.__qualname__ = function.__qualname__
    vars(twin).update(vars(function))
    return twin


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        yield from _names(inner) if isinstance(inner, types.CodeType) else ()
