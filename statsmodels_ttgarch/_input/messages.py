"""Warnings that point at the user's line, and labels as people read them."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

import pandas as pd

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class DataWarning(UserWarning):
    """The data were changed before the fit, or do not look like returns."""


def warn(message: str, category: type[Warning] = DataWarning) -> None:
    """Warn from the first frame outside this package."""
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextlib.contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather this thread's warnings in a list, in place of issuing them."""
    messages: list[str] = []
    token = _COLLECTED.set(messages)
    try:
        yield messages
    finally:
        _COLLECTED.reset(token)


def show_label(label: Any) -> str:
    """An index label as text, without the time when that is midnight."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return label.strftime("%Y-%m-%d")
    return str(label)


def locate(index: pd.Index | None, position: int) -> str:
    """Where a value is, for an error message."""
    if index is None:
        return f"position {position}"
    return f"{show_label(index[position])} (position {position})"
