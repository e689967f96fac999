"""The clean sample: complete rows in time order, and the way back to the user's index."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .dates import as_dates, continued, match_rows, time_order
from .messages import locate, show_label, warn
from .numbers import Columns, split_columns
from .options import choose
from .panels import refuse_long_table
from .screening import gross_returns, warn_of_codes

_DEFAULT_NAMES = {"exog": "x", "exog_vol": "v", "instruments": "z"}


class SeveralSeries(ValueError):
    """A model of one series was given a panel."""


@dataclass(frozen=True)
class Regressors:
    """Named columns, stored as (columns, rows)."""

    values: Array
    names: tuple[str, ...] = ()

    def named(self, wanted: tuple[str, ...]) -> "Regressors | None":
        """The `wanted` columns in that order, or None unless they are all here by name."""
        if not wanted or not set(wanted) <= set(self.names):
            return None
        return Regressors(self.values[[self.names.index(name) for name in wanted]], wanted)


@lru_cache(maxsize=8)
def _no_regressors(size: int) -> Regressors:
    return Regressors(np.empty((0, size)))


@dataclass(frozen=True)
class Sample:
    """Observations ready to fit. `rows` says where they sit among the `length` given."""

    y: Array
    rows: Array
    length: int
    given_index: pd.Index | None = None
    name: str = "y"
    regressors: dict[str, Regressors] = field(default_factory=dict)

    @classmethod
    def of(cls, y: Array) -> "Sample":
        """A sample from an array that is already clean."""
        return cls(y, np.arange(y.size), y.size)

    def columns(self, role: str) -> Regressors:
        """The regressors in one role, with no columns if there are none."""
        return self.regressors.get(role) or _no_regressors(self.y.size)

    def table(self, role: str) -> Array | None:
        """A copy of the regressors in one role, as (rows, columns), if there are any."""
        return self.regressors[role].values.T.copy() if role in self.regressors else None

    @property
    def full_index(self) -> pd.Index:
        """Labels of all the given rows, in time order."""
        return pd.RangeIndex(self.length) if self.given_index is None else self.given_index

    @property
    def index(self) -> pd.Index:
        """Labels of the observations."""
        return self.full_index if self.rows.size == self.length else self.full_index[self.rows]

    def label(self, observation: int) -> str:
        """The date or label of one observation, as text."""
        return show_label(self.full_index[self.rows[observation]])

    def spread(self, values: Array, name: str) -> Any:
        """Values for the last observations, on the user's index and padded elsewhere."""
        padded = np.full(self.length, False if values.dtype == bool else np.nan)
        padded[self.rows[self.rows.size - values.size :]] = values
        if self.given_index is None:
            return padded
        return pd.Series(padded, index=self.given_index.view(), name=name)

    def part(self, start: int, stop: int) -> "Sample":
        """The observations from `start` up to `stop`, still in their place on the full index."""
        regressors = {
            role: Regressors(block.values[:, start:stop], block.names)
            for role, block in self.regressors.items()
        }
        return replace(
            self, y=self.y[start:stop], rows=self.rows[start:stop], regressors=regressors
        )

    def bare(self) -> "Sample":
        """The observations alone, without an index."""
        return replace(self, rows=np.arange(self.y.size), length=self.y.size, given_index=None)

    def followed_by(self, later: "Sample") -> "Sample":
        """This sample with later observations added at its end."""
        # Empty rows at the end often hold the dates that the new data fill.
        length = int(self.rows[-1]) + 1
        regressors = {
            role: Regressors(np.hstack([self.regressors[role].values, block.values]), block.names)
            for role, block in later.regressors.items()
        }
        index = None
        if self.given_index is not None:
            if later.given_index is not None:
                later = replace(later.bare(), given_index=later.index)
            index = continued(self.given_index[:length], later.given_index, later.length)
        rows = np.concatenate([self.rows, later.rows + length])
        y = np.concatenate([self.y, later.y])
        return Sample(y, rows, length + later.length, index, self.name, regressors)


def read_sample(endog: Any, missing: str = "warn", **regressors: Any) -> Sample:
    """Clean the returns and align each block of regressors with them."""
    missing = choose("missing", missing, ("warn", "drop", "raise"))
    source = split_columns(endog, "endog")
    refuse_unsplit_rows(source.index)
    if len(source.columns) != 1:
        refuse_long_table(source)
        names = ", ".join(str(name) for name in source.names[:8] if name is not None)
        raise SeveralSeries(
            f"endog has {len(source.columns)} columns{f' ({names})' if names else ''}, but a model "
            "takes one series. Select the column of returns, with its dates if you have them, or "
            "use fit_many to fit every column."
        )
    if source.columns[0].dtype.kind == "b":
        raise ValueError("endog holds True and False, not returns. Pass the column of returns.")
    y, index = source.to_floats("endog")[0], source.index
    complete = ~np.isnan(y)
    blocks = {}
    for role, data in regressors.items():
        columns = None if data is None else split_columns(data, role)
        if columns is not None and columns.columns:
            blocks[role] = _aligned(columns, role, y, source, missing)
    for block in blocks.values():
        complete &= ~np.isnan(block.values).any(axis=0)
    if not (count := np.count_nonzero(complete)):
        raise ValueError(f"There are no observations: {_why_none(y, source.names[0], blocks)}")

    order = None if index is None else time_order(index, complete, y)
    if order is not None and index is not None:
        index, complete = index[order], complete[order]
    rows = np.arange(count) if count == y.size else np.flatnonzero(complete)
    _report_gaps(complete, rows, index, missing)
    taken = rows if order is None else order[rows]
    blocks = {
        role: Regressors(np.ascontiguousarray(block.values[:, taken]), block.names)
        for role, block in blocks.items()
    }
    if order is not None or rows.size < y.size:
        y = y[taken]
    index = None if index is None else index.view()  # the user may rename theirs
    sample = Sample(y, rows, complete.size, index, source.names[0] or "y", blocks)
    _warn_of_values(sample)
    return sample


def _why_none(y: Array, name: str | None, blocks: dict[str, Regressors]) -> str:
    unused = np.isnan(y)
    if unused.all():
        return f"endog{f' ({name!r})' if name else ''} is empty. Check that it is the right column."
    for role, block in blocks.items():
        for column, label in zip(block.values, block.names):
            if np.isnan(column[~unused]).all():
                return f"{role} ({label!r}) is empty wherever there is a return. Remove it."
    return "every row has a NaN in one of the regressors. Remove those that have few values."


def _warn_of_values(sample: Sample) -> None:
    warn_of_codes(sample.y, "endog", sample.label)
    for role, block in sample.regressors.items():
        for column, name in zip(block.values, block.names):
            warn_of_codes(column, f"{role} ({name!r})", sample.label)
    if gross := gross_returns(sample.y):
        warn(gross)


def refuse_unsplit_rows(index: pd.Index | None) -> None:
    """Split at commas, "2020-01-02;0,35" would pass for a label and a return of 35."""
    label = index[-1] if index is not None and index.dtype.kind == "O" and len(index) else None
    label = label[0] if isinstance(label, tuple) else label
    if isinstance(label, str) and re.search(r"[;\t]\s*[-+]?\d", label):
        raise ValueError(
            f"The index label {label!r} looks like a whole row of a file. Read the file with its "
            "own sep= and decimal= in pandas.read_csv."
        )


def same_rows(one: Columns, other: Columns) -> bool:
    """Whether both come from one frame, whose date column only one of them took along."""
    rows = [part.rows if part.dated_by_column else part.index for part in (one, other)]
    if one.dated_by_column == other.dated_by_column or rows[0] is None or rows[1] is None:
        return False
    return bool(rows[0].equals(rows[1]))


def _warn_of_order(dates: pd.DatetimeIndex | None, role: str) -> None:
    if dates is not None and not dates.dropna().is_monotonic_increasing:
        warn(
            f"The dates of {role} do not run oldest first, but endog has none, so the rows stay "
            "in the order given. Give endog its dates too, and both are put in order."
        )


def _aligned(source: Columns, role: str, y: Array, endog: Columns, missing: str) -> Regressors:
    values, index = source.to_floats(role), endog.index
    names = tuple(name or f"{_DEFAULT_NAMES[role]}{i}" for i, name in enumerate(source.names))
    if (
        index is None
        or source.index is None
        or source.index.equals(index)
        or same_rows(source, endog)
    ):
        if source.index is not None and (
            index is None or (source.dated_by_column and as_dates(index) is None)
        ):
            _warn_of_order(as_dates(source.index), role)
        if values.shape[1] != y.size:
            raise ValueError(
                f"{role} has {values.shape[1]} rows but endog has {y.size}. Give one row for each "
                "return, or pass both as pandas objects to align them by index."
            )
        return Regressors(values, names)
    positions = match_rows(source.index, index, role)
    uncovered = (positions < 0) & ~np.isnan(y)
    covered = np.flatnonzero(positions >= 0)
    uncovered[covered[0] : covered[-1]] = False  # reported later, with the other gaps
    if uncovered.any() and missing != "drop":
        where = locate(index, int(uncovered.argmax()))
        message = f"{role} does not cover {uncovered.sum()} of the returns, the first at {where}."
        if len(source.index) == len(index):
            message += " Rows are matched by label, so slicing does not lag it: use shift(1)."
        if missing == "raise":
            raise ValueError(f"{message} Extend it, or shorten the returns.")
        warn(f"{message} Those returns are left out; pass missing='drop' to silence this.")
    return Regressors(np.where(positions >= 0, values[:, positions], np.nan), names)


def _report_gaps(complete: Array, rows: Array, index: pd.Index | None, missing: str) -> None:
    gaps = rows[-1] - rows[0] + 1 - rows.size
    if gaps == 0 or missing == "drop":
        return
    first = int(rows[0] + np.argmin(complete[rows[0] :]))
    found = (
        f"{gaps} row(s) inside the sample have missing values (NaN), the first at "
        f"{locate(index, first)}."
    )
    if missing == "raise":
        raise ValueError(f"{found} Fill them, or pass missing='drop' to leave them out.")
    warn(f"{found} They are dropped and the gaps closed; pass missing='drop' to silence this.")
