"""The assets that the user's names stand for."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._input.messages import names_of
from .._typing import Array


class UnknownAssets(ValueError):
    """The user gave `names` that the model does not have."""

    def __init__(self, message: str, names: Iterable[Hashable] = ()) -> None:
        super().__init__(message)
        self.names = list(names)


def _spelling(name: Any) -> str:
    return str(name).strip().casefold()


def find_columns(given: Iterable[Hashable], names: pd.Index) -> Array:
    """The position of each given name among `names`, or -1.

    A name that is not there as it stands may differ in case, or be a number written as text.
    """
    exact = {name: column for column, name in enumerate(names)}
    loose: dict[str, int] = {}
    for name, column in exact.items():
        loose[_spelling(name)] = -1 if _spelling(name) in loose else column
    found = [exact.get(name, loose.get(_spelling(name), -1)) for name in given]
    return np.array(found, dtype=np.intp)


def columns_named(given: Iterable[Hashable], names: pd.Index, argument: str) -> Array:
    """`find_columns`, where a name that is not found is an error."""
    wanted = list(given)
    columns = find_columns(wanted, names)
    unknown = dict.fromkeys(name for name, column in zip(wanted, columns) if column < 0)
    if unknown:
        raise UnknownAssets(
            f"There are no prices for {names_of(unknown)}, named in {argument}. The model has "
            f"{names_of(names)}. Check the spelling, add the prices, or leave out what has no "
            "risk, such as cash.",
            unknown,
        )
    return columns
