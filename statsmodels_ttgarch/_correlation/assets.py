"""Univariate fits side by side, as (periods, assets) arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._fitting.filtered import Filtered
from .._input.sample import Sample
from .._typing import Array

# An asset with no return for this many periods has stopped. The longest holidays take about eight.
_LONGEST_CLOSURE = 10
# So has one whose price has stood still for this long, as a filled-forward price does.
_LONGEST_STANDSTILL = 20


@dataclass(frozen=True, eq=False)
class Assets:
    """`rows` places each fit's observations in `index`. An array has NaN where there is none.

    `suspects` are each fit's filtered periods that look like errors.
    """

    names: pd.Index
    fits: tuple[Filtered, ...]
    index: pd.Index
    rows: tuple[Array, ...]
    suspects: tuple[Array, ...]

    @classmethod
    def of(
        cls, names: pd.Index, fits: Sequence[Filtered], index: pd.Index, rows: Iterable[Array]
    ) -> "Assets":
        return cls(
            names, tuple(fits), index, tuple(rows), tuple(fit.suspects.positions for fit in fits)
        )

    @classmethod
    def by_label(cls, names: pd.Index, fits: Sequence[Filtered], labels: pd.Index) -> "Assets":
        """On those of the `labels` at which some asset has a return."""
        return cls.of(names, fits, *used_rows(labels, [fit.problem.sample for fit in fits]))

    def only(self, columns: Array) -> "Assets":
        """Some of the assets, on the same periods."""
        fits, rows, suspects = (
            tuple(each[i] for i in columns) for each in (self.fits, self.rows, self.suspects)
        )
        return replace(self, names=self.names[columns], fits=fits, rows=rows, suspects=suspects)

    def without_suspects(self, columns: Array) -> "Assets":
        """With these assets' fits as they would have been without their suspects."""
        fits = [
            fit.without_suspects if i in columns and fit.suspects.named else fit
            for i, fit in enumerate(self.fits)
        ]
        return replace(self, fits=tuple(fits))

    def table(self, columns: Iterable[Array]) -> Array:
        """From each asset's values for its last observations."""
        table = np.full((len(self.index), len(self.fits)), np.nan)
        for i, (rows, values) in enumerate(zip(self.rows, columns)):
            table[rows[rows.size - values.size :], i] = values
        return table

    @cached_property
    def returns(self) -> Array:
        return self.table(fit.problem.sample.y for fit in self.fits)

    @cached_property
    def mean(self) -> Array:
        return self.table(fit.mean for fit in self.fits)

    @cached_property
    def volatility(self) -> Array:
        return self.table(fit.volatility for fit in self.fits)

    @cached_property
    def z(self) -> Array:
        """Standardised residuals of unit variance, whatever the estimator's own scale."""
        return self.table(fit.run.z / fit.scale for fit in self.fits)

    @cached_property
    def trusted(self) -> Array:
        """`z` without the suspects."""
        z = self.z.copy()
        for i, (fit, rows, periods) in enumerate(zip(self.fits, self.rows, self.suspects)):
            z[rows[periods + fit.process.mean.max_lag], i] = np.nan
        return z

    def capped(self, z: Array) -> Array:
        """Residuals within each fit's cap."""
        caps = np.array([fit.problem.process.cap or np.inf for fit in self.fits])
        return np.clip(z, -caps, caps)

    @cached_property
    def live(self) -> Array:
        """Where an asset is listed, and past the lags of its mean."""
        return listed_periods(self.z)

    @cached_property
    def stopped(self) -> Array:
        """The assets that had ceased to trade by the end."""
        moved = np.nan_to_num(self.returns[-_LONGEST_STANDSTILL:]).any(axis=0)
        return ~(self.live[-1] & moved)


def used_rows(labels: pd.Index, samples: Sequence[Sample]) -> tuple[pd.Index, list[Array]]:
    """The labels at which some sample has a return, and each sample's positions among them."""
    rows = [labels.get_indexer(sample.index) for sample in samples]
    used = np.unique(np.concatenate(rows))
    return labels[used], [np.searchsorted(used, own) for own in rows]


def by_asset_and_date(found: Mapping[Any, pd.Series]) -> pd.Series:
    """Each asset's suspects, in one Series."""
    names = pd.Index([name for name, y in found.items() for _ in y], tupleize_cols=False)
    first, *rest = (y.index for y in found.values())
    dates = first.append([index for index in rest if len(index)]).to_flat_index()
    index = pd.MultiIndex.from_arrays([names, dates], names=["asset", "date"])
    return pd.Series(np.concatenate(list(found.values())), index, name="suspects")


def listed_periods(values: Array) -> Array:
    """Where a column has a value, or has been without one for no longer than a holiday."""
    periods = np.arange(len(values))[:, None]
    latest = np.maximum.accumulate(np.where(np.isnan(values), -np.inf, periods), axis=0)
    return periods - latest <= _LONGEST_CLOSURE
