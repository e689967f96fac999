"""Warnings that point at the user's line, and labels as people read them."""

import contextlib
import functools
import os
import re
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import Any, TypeVar

import pandas as pd

T = TypeVar("T")

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
# A cached property puts a frame of functools between the user's line and ours.
_NOT_THE_USERS = (_PACKAGE, functools.__file__)
_MOST_LISTED = 5
_MOST_QUOTED = 4
_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_RECORDED: ContextVar[list[str] | None] = ContextVar("recorded", default=None)
ClassChoice = Callable[[type[Warning]], type[Warning]]
_CLASS_CHOICE: ContextVar[ClassChoice | None] = ContextVar("class_choice", default=None)


class DataWarning(UserWarning):
    """The data were changed before the fit, or do not look like returns."""


def warn(message: str, category: type[Warning] = DataWarning) -> None:
    """Warn from the first frame outside this package."""
    recorded = _RECORDED.get()
    if recorded is not None:
        recorded.append(message)
    collected = _COLLECTED.get()
    if collected is not None:
        collected.append(message)
        return
    class_choice = _CLASS_CHOICE.get()
    if class_choice is not None:
        category = class_choice(category)
    frame = sys._getframe()
    level = 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_NOT_THE_USERS):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


@contextlib.contextmanager
def _set(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextlib.contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather this thread's warnings in a list, in place of issuing or recording them."""
    messages: list[str] = []
    with _set(_COLLECTED, messages), _set(_RECORDED, None):
        yield messages


@contextlib.contextmanager
def recording() -> Iterator[list[str]]:
    """Keep a list of this thread's warnings, which are issued as usual.

    Those that an inner recording keeps are not listed again.
    """
    messages: list[str] = []
    with _set(_RECORDED, messages):
        yield messages


def warning_classes(choice: ClassChoice) -> contextlib.AbstractContextManager[None]:
    """Issue each of this thread's warnings in the class that `choice` gives for its own."""
    return _set(_CLASS_CHOICE, choice)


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


def listed(texts: Sequence[str]) -> str:
    """The first few, for a message."""
    shown = ", ".join(texts[:_MOST_LISTED])
    rest = len(texts) - _MOST_LISTED
    return f"{shown} and {rest} more" if rest > 0 else shown


def names_of(labels: Iterable[Hashable]) -> str:
    """The first few series, for a message."""
    return listed([repr(label) for label in labels])


def warn_for_all(what: str, said: Mapping[Any, str], category: type[Warning] = DataWarning) -> None:
    """One warning for all the series that have something to say."""
    names = [name for name, text in said.items() if text]
    if names:
        quotes = " ".join(f"For {name!r}: {said[name]}" for name in one_of_each_kind(said))
        warn(f"The {what} of {names_of(names)} drew warnings. {quotes}", category)


def one_of_each_kind(said: Mapping[Any, str]) -> list[Any]:
    """The first few series that say something new, so that a slight doubt hides no grave one."""
    heard: set[str] = set()
    names = []
    for name, text in said.items():
        # Two sentences are of one kind if they start alike, but for their figures and names.
        sentences = re.split(r"(?<=\.) ", re.sub(r"'[^' ]*'", "", text))
        kinds = {" ".join(re.findall(r"[A-Za-z]{2,}", each)[:3]) for each in sentences}
        if text and not kinds <= heard:
            heard |= kinds
            names.append(name)
    return names[:_MOST_QUOTED]
