"""What to expect of the assets that have no news in a period, given those that have."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._typing import Array

# Keeps the regression on two nearly equal series from having huge slopes.
_RIDGE = 1e-3


class Gap(NamedTuple):
    """The `rows` that lack the same `columns`, and the `covariance` of those given the rest."""

    rows: Array
    columns: Array
    covariance: Array

    def among(self, places: Array) -> "Gap":
        """For some of the assets. `places` has each asset's new column, or -1 to leave it out."""
        columns = places[self.columns]
        kept = np.flatnonzero(columns >= 0)
        if kept.size == columns.size:
            return Gap(self.rows, columns, self.covariance)
        return Gap(self.rows, columns[kept], self.covariance[np.ix_(kept, kept)])


def places_of(columns: Array, count: int) -> Array:
    """For each of `count` assets, its place among these columns, or -1."""
    places = np.full(count, -1)
    places[columns] = np.arange(columns.size)
    return places


class GapFiller:
    """Regresses missing values on the others of their period, under given second `moments`."""

    def __init__(self, moments: Array) -> None:
        ridge = _RIDGE * np.diag(moments.diagonal())
        self._precision = np.linalg.inv((1 - _RIDGE) * moments + ridge)

    def filled(self, values: Array) -> Array:
        """(periods, assets) values with an expectation in place of each NaN."""
        filled = np.nan_to_num(values)
        for gap in self._gaps(values, np.arange(values.shape[1])):
            self._fill(filled, gap)
        return filled

    def filled_with_gaps(self, values: Array, columns: Array) -> tuple[Array, list[Gap]]:
        """These columns of `filled`, and what stays uncertain in them."""
        filled = np.nan_to_num(values)
        places = places_of(columns, values.shape[1])
        gaps = []
        for gap in self._gaps(values, columns):
            self._fill(filled, gap)
            gaps.append(gap.among(places))
        return filled[:, columns], gaps

    def _gaps(self, values: Array, columns: Array) -> Iterator[Gap]:
        """The gaps that involve any of these columns."""
        missing = np.isnan(values)
        rows_by_pattern: dict[bytes, list[int]] = {}
        for row in np.flatnonzero(missing[:, columns].any(axis=1)).tolist():
            rows_by_pattern.setdefault(missing[row].tobytes(), []).append(row)
        for rows in rows_by_pattern.values():
            absent = np.flatnonzero(missing[rows[0]])
            covariance = np.linalg.inv(self._precision[absent][:, absent])
            yield Gap(np.array(rows), absent, (covariance + covariance.T) / 2)

    def _fill(self, values: Array, gap: Gap) -> None:
        """Write the regression over the zeros of a gap. It is no larger than any known value."""
        known = values[gap.rows]
        expected = -(known @ self._precision[gap.columns].T) @ gap.covariance
        largest = np.abs(known).max(axis=1, keepdims=True)
        values[np.ix_(gap.rows, gap.columns)] = np.clip(expected, -largest, largest)
