"""Pieces of generated source, and the step from source to a function."""

import functools
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._typing import Array
from .jit import Jitted
from .lagged_sum import lagged
from .symbolic import Value, Writer

_MATH_NAMES = ("exp", "inf", "log", "sqrt", "tanh")
_LITERAL = re.compile(r"\((-?\d+\.\d+|-?\d[\d.]*e[-+]\d+)\)")
# These stay in the code, where the compiler can simplify around them.
_FOLDED = (0.0, 0.5, 1.0, 2.0)


def loads(prefix: str, count: int, template: str) -> list[str]:
    """Lines that set numbered variables, such as ``p0 = theta[0]``."""
    return [f"{prefix}{i} = {template.format(i)}" for i in range(count)]


def assignments(prefix: str, stores: dict[str, Value], state: dict[str, Value]) -> list[str]:
    """Lines that fill `stores`, then replace all of `state` at once."""
    writer = Writer(prefix)
    lines = [f"{target} = {writer.name(value)}" for target, value in stores.items()]
    lines += [f"next_{name} = {writer.name(value)}" for name, value in state.items()]
    return writer.lines + lines + [f"{name} = next_{name}" for name in state]


def indent(lines: Iterable[str]) -> list[str]:
    """The lines, one block deeper."""
    return ["    " + line for line in lines]


@dataclass(frozen=True, eq=False)
class Kernel:
    """A generated routine, and the `constants` that are its first argument."""

    routine: Callable[..., None]
    constants: Array

    def __call__(self, *args: object) -> None:
        self.routine(self.constants, *args)


def build(source: str, callbacks: Mapping[str, Callable[..., Any]]) -> Callable[..., None]:
    """The function `kernel` in `source`: a `Kernel`, unless it calls back into Python.

    The source may use `exp`, `inf`, `log`, `sqrt`, `tanh` and `lagged`.
    """
    if callbacks:
        names = {name: getattr(np, name) for name in _MATH_NAMES}
        return np.errstate(all="ignore")(_defined(source, names | dict(callbacks)))
    return _kernel(source)


@functools.lru_cache(maxsize=256)
def _kernel(source: str) -> Kernel:
    general, constants = _without_constants(source)
    return Kernel(_compiled(general), np.array(constants, dtype=float))


def _without_constants(source: str) -> tuple[str, list[float]]:
    """Make the kernel's constants its first argument, and return them too.

    Models that differ only in their constants then share their machine code.
    """
    constants: list[float] = []

    def named(literal: re.Match[str]) -> str:
        value = float(literal[1])
        if abs(value) in _FOLDED:
            return literal[0]
        constants.append(value)
        return f"(constant{len(constants) - 1})"

    head, body = _LITERAL.sub(named, source).split("\n", 1)
    head = head.replace("def kernel(", "def kernel(constants, ")
    lines = [head, *indent(loads("constant", len(constants), "constants[{}]")), body]
    return "\n".join(lines), constants


@functools.cache
def _compiled(source: str) -> Jitted:
    kernel = _defined(source, {name: getattr(math, name) for name in _MATH_NAMES})
    return Jitted(kernel, reorder=False, source=source)


def _defined(source: str, names: Mapping[str, object]) -> Callable[..., None]:
    """Run the source, and return its function `kernel`."""
    namespace: dict[str, Any] = {"__name__": __name__, "lagged": lagged, **names}
    exec(compile(source, "<generated>", "exec"), namespace)
    return namespace["kernel"]
