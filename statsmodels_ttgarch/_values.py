"""What makes an object a value: it hands out copies, and pickles as versioned state."""

import copy
from dataclasses import MISSING
from functools import cached_property, singledispatch
from typing import TYPE_CHECKING, Any, TypeVar, overload

import numpy as np
import pandas as pd

Self = TypeVar("Self")
T = TypeVar("T")
_EDITABLE = (pd.Series, pd.DataFrame, np.ndarray, list, dict)


@singledispatch
def reduced(value: Any) -> tuple[Any, ...]:
    """What pickle stores. `_saved`, which knows every class and format, registers the answer."""
    raise NotImplementedError(type(value))


@singledispatch
def upgraded(value: Any, attributes: dict[str, Any]) -> dict[str, Any]:
    """Today's attributes for those that a release pickled unversioned. `_saved` registers these."""
    return attributes


def assembled(cls: type[Self], attributes: dict[str, Any]) -> Self:
    """An instance with these attributes, made without its constructor."""
    instance = object.__new__(cls)
    vars(instance).update(_with_defaults(cls, attributes))
    return instance


def _with_defaults(cls: type, attributes: dict[str, Any]) -> dict[str, Any]:
    """Fill in fields that are newer than a saved instance. Plain defaults are on the class."""
    return {
        name: field.default_factory()
        for name, field in getattr(cls, "__dataclass_fields__", {}).items()
        if name not in attributes and field.default_factory is not MISSING
    } | attributes


def lasting(instance: Any) -> dict[str, Any]:
    """An instance's attributes, without those that are only cached."""
    cls = type(instance)
    return {
        key: item
        for key, item in vars(instance).items()
        if not isinstance(getattr(cls, key, None), cached_property)
    }


class Versioned:
    """Pickles as plain state with a format number."""

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        vars(self).update(_with_defaults(type(self), upgraded(self, attributes)))

    def __copy__(self: Self) -> Self:
        return assembled(type(self), vars(self))

    def __deepcopy__(self: Self, memo: dict[int, Any]) -> Self:
        # Known to the memo first, since a method set on the instance refers back to it.
        clone = object.__new__(type(self))
        memo[id(self)] = clone
        vars(clone).update(copy.deepcopy(lasting(self), memo))
        return clone


class Fresh(cached_property[T]):
    """An attribute that is made anew each time, so that a `Value` need not copy it.

    Unlike a property it can be assigned to, as statsmodels' attributes can.
    """

    @overload
    def __get__(self, instance: None, owner: type | None = None) -> "Fresh[T]": ...

    @overload
    def __get__(self, instance: object, owner: type | None = None) -> T: ...

    def __get__(self, instance: object, owner: type | None = None) -> "T | Fresh[T]":
        return self if instance is None else self.func(instance)


class Value(Versioned):
    """Its public tables, arrays and lists come out as copies, so editing one changes nothing."""

    if not TYPE_CHECKING:  # or every misspelt attribute would pass the type checker

        def __getattribute__(self, name: str) -> Any:
            found = object.__getattribute__(self, name)
            if name[0] == "_" or not isinstance(found, _EDITABLE):
                return found
            fresh = isinstance(getattr(type(self), name, None), Fresh) and name not in vars(self)
            return found if fresh else found.copy()
