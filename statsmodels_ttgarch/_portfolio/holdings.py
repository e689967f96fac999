"""The user's weights, checked and matched to the assets and the periods."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._input.calendars import Calendar, Frequency, local_times
from .._input.dates import as_dates, next_label
from .._input.messages import names_of, show_label, warn
from .._input.numbers import as_frame, split_columns, to_floats
from .._typing import Array

_PERIODS_OF_HOLIDAYS = 260  # a year of them


@dataclass(frozen=True, eq=False)
class Holdings:
    """The distinct `rows` of weights, and the one in force in each period and in the next.

    `choice` is -1 before the first row applies.
    """

    rows: Array
    choice: Array
    varying: bool = False

    @classmethod
    def constant(cls, weights: Array, periods: int) -> "Holdings":
        """The same weights in this many periods and in the next."""
        return cls(weights[None], np.zeros(periods + 1, dtype=np.intp))

    @property
    def ever_held(self) -> Array:
        """Whether each asset has a weight in some row."""
        return np.count_nonzero(self.rows, axis=0) > 0

    @property
    def by_period(self) -> Array:
        """The weights in each period and in the next; NaN before the first row applies."""
        return np.where(self.choice[:, None] >= 0, self.rows[self.choice], np.nan)

    def during(self, periods: slice) -> "Holdings":
        """Over some periods only, without the rows that those do not use."""
        choice = self.choice[periods]
        used = np.unique(choice[choice >= 0])
        renumbered = np.where(choice >= 0, np.searchsorted(used, choice), -1)
        return Holdings(self.rows[used], renumbered, self.varying)

    def within(self, columns: Array) -> "Holdings":
        """In these assets alone. A period that holds any other gets no row."""
        outside = np.delete(self.rows, columns, axis=1).any(axis=1)
        unusable = np.append(outside, True)[self.choice]
        choice = np.where(unusable, -1, self.choice)
        return Holdings(self.rows[:, columns], choice, self.varying).during(slice(None))


def read_weights(
    weights: Any,
    names: pd.Index,
    optional: Collection[Any],
    index: pd.Index,
    given: pd.Index,
    kind: str = "weights",
) -> Holdings:
    """A column for each of the `names`. The `optional` ones need not be mentioned.

    `index` has the periods, and `given` also the rows of the data that had no return. `kind` is
    what messages call the weights, which may also be shares or amounts.
    """
    weights = _as_pandas(weights, names, given)
    _refuse_percent_signs(weights, kind)
    if isinstance(weights, pd.Series):
        values = to_floats(weights, kind, weights.index)[None]
        rows = _by_asset(values, weights.index, names, optional, kind)
        return Holdings.constant(rows[0], len(index))
    source = split_columns(weights, kind)
    table = _by_asset(source.to_floats(kind).T, source.labels, names, optional, kind)
    assert source.index is not None
    in_force = _in_force(source.index, index, kind)
    distinct, which_distinct = np.unique(table, axis=0, return_inverse=True)
    choice = np.where(in_force >= 0, which_distinct.ravel()[in_force], -1)
    return Holdings(distinct, choice, varying=True).during(slice(None))


def _as_pandas(weights: Any, names: pd.Index, given: pd.Index) -> pd.Series | pd.DataFrame:
    if isinstance(weights, pd.DataFrame) and not weights.columns.isin(names).any():
        # Files hold weights in one column, beside the names.
        if weights.shape[1] == 2 and weights.iloc[:, 0].isin(names).any():
            weights = weights.set_index(weights.columns[0])
        return weights.iloc[:, 0] if weights.shape[1] == 1 else weights
    if isinstance(weights, pd.Series | pd.DataFrame):
        return weights
    if isinstance(weights, Mapping):
        over_time = any(np.ndim(value) for value in weights.values())
        return pd.DataFrame(weights) if over_time else pd.Series(weights)
    if hasattr(weights, "get_columns"):
        return _as_pandas(as_frame(weights), names, given)
    array = np.asarray(weights)
    if array.shape == (len(names),):
        return pd.Series(array, names)
    if array.shape == (len(given), len(names)):
        return pd.DataFrame(array, given, names)
    raise ValueError(
        f"weights has shape {array.shape}, but there are {len(names)} assets and {len(given)} "
        "periods. Pass a number for each asset, a Series or dict by name, or a frame over time."
    )


def _refuse_percent_signs(weights: pd.Series | pd.DataFrame, kind: str) -> None:
    """In returns the sign is dropped, which here would make every figure 100 times too large."""
    cells = weights.to_numpy()
    if cells.dtype == object and any("%" in cell for cell in cells.flat if isinstance(cell, str)):
        raise ValueError(f"The {kind} have percent signs. Give them as numbers: 0.25 for 25%.")


def _by_asset(
    values: Array, labels: pd.Index, names: pd.Index, optional: Collection[Any], kind: str
) -> Array:
    """The rows of weights with a column for each of the model's assets, in its order."""
    faults = list(_faults(values, labels, names, optional, kind))
    if faults:
        raise ValueError(" ".join(faults))
    if not values.any():
        raise ValueError(f"The {kind} are all zero. Hold at least one asset.")
    table = np.zeros((len(values), len(names)))
    table[:, names.get_indexer(labels)] = values
    return table


def _faults(
    values: Array, labels: pd.Index, names: pd.Index, optional: Collection[Any], kind: str
) -> Iterator[str]:
    unknown = [name for name in labels if name not in names]
    if unknown:
        yield f"The {kind} name {names_of(unknown)}, which the data do not have."
    lacking = [name for name in names if name not in labels and name not in optional]
    if lacking:
        yield f"The {kind} lack {names_of(lacking)}: give 0 to an asset that is not held."
    if labels.has_duplicates:
        yield f"The {kind} name {names_of(labels[labels.duplicated()])} more than once."
    not_finite = labels[~np.isfinite(values).all(axis=0)]
    if len(not_finite):
        yield (
            f"The {kind} of {names_of(not_finite)} are not all finite: give 0 where an asset is "
            "not held."
        )


def _in_force(labels: pd.Index, index: pd.Index, kind: str) -> Array:
    """For each period and the next, the latest row of weights dated no later, or -1."""
    if not labels.is_unique:
        repeated = show_label(labels[labels.duplicated()][0])
        raise ValueError(f"The {kind} have several rows for {repeated}. Keep one.")
    starts, periods = _comparable(labels, index, kind)
    by_date = starts.argsort()
    rows_begun = starts[by_date].searchsorted(periods, side="right")

    # The date of the next period is only a guess, and a holiday may put it off.
    waiting = by_date[rows_begun[-1] :]
    next_has_own_row = rows_begun[-1] > rows_begun[-2]
    if waiting.size and not next_has_own_row and _just_after(starts[waiting[0]], periods):
        rows_begun[-1] += 1
        waiting = waiting[1:]

    if rows_begun[-1] == 0:
        raise ValueError(
            f"The {kind} start at {show_label(labels[by_date[0]])}, but the returns end at "
            f"{show_label(index[-1])}. Date each row by the first period in which it is held."
        )
    if waiting.size:
        warn(
            f"{waiting.size} row(s) of the {kind}, from {show_label(labels[waiting[0]])} on, are "
            "dated after the next period, so they set no figure yet. To see their risk, pass one "
            "of them as a Series.",
            UserWarning,
        )
    return np.where(rows_begun > 0, by_date[rows_begun - 1], -1)


def _just_after(start: Any, periods: pd.Index) -> bool:
    """Whether a date is no further from the last period than some period is from the one before."""
    if not isinstance(periods, pd.DatetimeIndex):
        return False
    recent = periods[-_PERIODS_OF_HOLIDAYS:]
    return bool(start - periods[-2] <= (recent[1:] - recent[:-1]).max())


def _comparable(labels: pd.Index, index: pd.Index, kind: str) -> tuple[pd.Index, pd.Index]:
    """The rows' labels and the periods', with the next one's, as dates or as numbers."""
    starts = as_dates(labels)
    dates = as_dates(index)
    if starts is not None and dates is not None and not starts.hasnans:
        calendar = Calendar.of(dates)
        if calendar is not None and calendar.frequency is not Frequency.INTRADAY:
            if starts.tz != dates.tz:  # they meet on the local date
                starts = starts.tz_localize(None)
                dates = local_times(dates)
        elif (starts.tz is None) != (dates.tz is None):
            raise ValueError(
                f"Only one of the {kind} and the returns has a time zone. Use tz_localize."
            )
        later = dates.append(pd.Index([next_label(dates)]))
        return starts.as_unit("ns"), later.as_unit("ns")
    if dates is None and labels.dtype.kind in "iuf" and index.dtype.kind in "iuf":
        if index.is_monotonic_increasing:
            return labels, index.append(pd.Index([index[-1] + 1]))
    elif labels.isin(index).all():
        return pd.Index(index.get_indexer(labels)), pd.RangeIndex(len(index) + 1)
    raise ValueError(
        f"The rows of the {kind} cannot be matched with the returns. Give both the same kind of "
        f"index; for {kind} that do not change, pass a Series."
    )
