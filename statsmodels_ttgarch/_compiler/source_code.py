"""Pieces of generated source, and the step from source to a function."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from .jit import compile_source
from .symbolic import Value, Writer


def loads(prefix: str, count: int, template: str) -> list[str]:
    return [f"{prefix}{i} = {template.format(i)}" for i in range(count)]


def assignments(prefix: str, stores: dict[str, Value], state: dict[str, Value]) -> list[str]:
    """Lines that fill `stores`, then replace all of `state` at once."""
    writer = Writer(prefix)
    lines = [f"{target} = {writer.name(value)}" for target, value in stores.items()]
    lines += [f"next_{name} = {writer.name(value)}" for name, value in state.items()]
    return writer.lines + lines + [f"{name} = next_{name}" for name in state]


def indent(lines: Iterable[str]) -> list[str]:
    return ["    " + line for line in lines]


def build(source: str, callbacks: Mapping[str, Callable[..., Any]]) -> Callable[..., None]:
    """The function `kernel` in `source`: compiled, unless it calls back into Python."""
    if not callbacks:
        return compile_source(source)
    namespace: dict[str, Any] = {
        name: getattr(np, name) for name in ("exp", "log", "sqrt", "tanh", "inf")
    }
    namespace |= callbacks
    exec(source, namespace)
    return np.errstate(all="ignore")(namespace["kernel"])
