"""Functions of a fit as members of its results, with their signatures, types and docstrings."""

import inspect
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

import pandas as pd

from .._fitting.filtered import Filtered
from .._inference.diagnostics import Residuals
from .._values import Fresh

P = ParamSpec("P")
T = TypeVar("T")
Subject = TypeVar("Subject")


class Results(Protocol):
    """What the methods made here need of their instance."""

    @property
    def _filtered(self) -> Filtered: ...

    @property
    def _residuals(self) -> Residuals: ...

    def _shown(self, values: pd.Series) -> pd.Series: ...


def _bound(
    function: Callable[Concatenate[Subject, P], T], subject: Callable[[Results], Subject]
) -> Callable[Concatenate[Results, P], T]:
    """A function of ``subject(results)`` as a method, with the same signature and docstring."""

    @wraps(function)
    def method(self: Results, /, *args: P.args, **options: P.kwargs) -> T:
        return function(subject(self), *args, **options)

    vars(method)["__signature__"] = _signature_with_self(function)
    return method


def _signature_with_self(function: Callable[..., Any]) -> inspect.Signature:
    signature = inspect.signature(function)
    first, *rest = signature.parameters.values()
    return signature.replace(parameters=[inspect.Parameter("self", first.kind), *rest])


def as_method(
    function: Callable[Concatenate[Filtered, P], T],
) -> Callable[Concatenate[Results, P], T]:
    """A function of a filtered fit as a method."""
    return _bound(function, lambda results: results._filtered)


def as_residual_test(
    function: Callable[Concatenate[Residuals, P], T],
) -> Callable[Concatenate[Results, P], T]:
    """A function of the residuals as a method."""
    return _bound(function, lambda results: results._residuals)


def as_risk_figure(
    function: Callable[Concatenate[Filtered, P], pd.Series],
) -> Callable[Concatenate[Results, P], pd.Series]:
    """`as_method` for a figure that is either over a horizon or on the sample's rows."""
    on_every_row = as_method(function)

    @wraps(on_every_row)
    def method(self: Results, /, *args: P.args, **options: P.kwargs) -> pd.Series:
        values = on_every_row(self, *args, **options)
        return self._shown(values) if options.get("horizon") is None else values

    return method


def with_steps_keyword(function: Callable[..., Any]) -> Callable[[T], T]:
    """Give a method the docstring and the signature of `function`, and the keyword `steps`."""

    def described(method: T) -> T:
        signature = _signature_with_self(function)
        steps = inspect.Parameter("steps", inspect.Parameter.KEYWORD_ONLY, default=None)
        parameters = [*signature.parameters.values(), steps]
        vars(method)["__signature__"] = signature.replace(parameters=parameters)
        method.__doc__ = function.__doc__
        return method

    return described


def as_figure(function: Callable[[Filtered], T]) -> "cached_property[T]":
    """A function of a filtered fit as an attribute that is computed once."""
    return cached_property(as_method(function))


def as_table(function: Callable[[Filtered], T]) -> Fresh[T]:
    """A function of a filtered fit as an attribute that the user may edit without effect."""
    return Fresh(as_method(function))
