"""Which univariate fits enter the joint model, and on what index."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._batch.many import ManyResults
from .._batch.panel_update import PanelUpdate
from .._correlation.assets import Assets, common_unit
from .._correlation.target import FEWEST_SHARED, shared_periods
from .._input.alignment import common_index, require_one_frequency
from .._input.dates import as_dates
from .._input.messages import collecting, names_of, show_label, warn
from .._input.numbers import split_columns
from .._input.sample import Sample
from .._results.results import filtered_of
from .._typing import Array


def shared_index(names: Iterable[Any], samples: Sequence[Sample]) -> pd.Index:
    """All the rows of series that are to be matched period by period."""
    if any(s.given_index is None for s in samples) and len({s.length for s in samples}) > 1:
        raise ValueError(
            "The series differ in length and not all have dates, so they cannot be matched. Pass "
            "them as one DataFrame, with NaN where one has no return."
        )
    for sample in samples:
        index = sample.full_index
        if not index.is_unique:
            raise ValueError(
                f"The index repeats {show_label(index[index.duplicated()][0])}, so the assets "
                "cannot be matched period by period. Remove the duplicates: "
                "data[~data.index.duplicated()]."
            )
    require_one_frequency({name: sample.index for name, sample in zip(names, samples)})
    return common_index([sample.full_index for sample in samples])


def loners(values: Array) -> Array:
    """The assets that share too few periods with every other."""
    shared = shared_periods(values)
    np.fill_diagonal(shared, 0)
    return shared.max(axis=0) < FEWEST_SHARED


LONER = (
    f"It has fewer than {FEWEST_SHARED} periods in common with any other series. Check that "
    "their dates overlap."
)


def _too_few(reasons: pd.Series) -> ValueError:
    """The error for a panel of which no pair is left, with the first series' reason."""
    failed = reasons[reasons != ""]
    advice = "Pass a DataFrame with a column of returns for each asset."
    if len(failed):
        advice = f"For {failed.index.tolist()[0]!r}: {failed.iloc[0]}"
    usable = len(reasons) - len(failed)
    return ValueError(
        f"Correlations need two or more usable series, and there are {usable}. {advice}"
    )


@dataclass(frozen=True, eq=False)
class FirstStep:
    """`index` has every row that was given, and `excluded` the reason for each series left out."""

    many: ManyResults
    index: pd.Index
    excluded: pd.Series

    @classmethod
    def of(cls, many: ManyResults) -> "FirstStep":
        """From the series that converged and that overlap another. There must be two."""
        reasons = many.status["reason"].astype(object)
        names = reasons.index[many.converged]
        if len(names) < 2:
            raise _too_few(reasons)
        samples = [filtered_of(many[name]).problem.sample for name in names]
        common_unit(samples)  # it refuses series in different units
        index = shared_index(names, samples)
        first = cls(many, index, reasons[reasons != ""])
        alone = loners(first.assets.trusted)
        if not alone.any():
            return first
        reasons.iloc[reasons.index.get_indexer(names[alone])] = LONER
        if alone.all():
            raise _too_few(reasons)
        return cls(many, index, reasons[reasons != ""])

    @cached_property
    def assets(self) -> Assets:
        """The fits that are not left out, side by side."""
        names = self.many.status.index
        names = names[~names.isin(self.excluded.index)]
        return Assets.by_label(names, [filtered_of(self.many[name]) for name in names], self.index)

    def require_fitted(self, names: Iterable[Any]) -> None:
        """Refuse the series that were left out."""
        lost = [name for name in names if name in self.excluded.index]
        if lost:
            raise ValueError(
                f"The model leaves out {names_of(lost)}, so that cannot be held or asked for. For "
                f"{lost[0]!r}: {self.excluded[lost[0]]}"
            )

    def columns(self, chosen: Any) -> Array:
        """The positions of the assets that the user names; by default, of all."""
        names = self.assets.names
        if chosen is None:
            return np.arange(len(names))
        chosen = list(dict.fromkeys([chosen] if isinstance(chosen, str | int) else chosen))
        self.require_fitted(chosen)
        unknown = [name for name in chosen if name not in names]
        if unknown or not chosen:
            raise ValueError(f"There is no asset {names_of(unknown)}. Choose from .assets.")
        return np.array([names.get_loc(name) for name in chosen])

    def appended(self, old: Assets, data: Any, exog: Any, exog_vol: Any, news: Any) -> "FirstStep":
        """Every asset that still trades must be among the new data, and all must be accepted."""
        new = PanelUpdate.read(data, self.many.status.index)
        absent = [name for name in old.names[~old.stopped] if name not in new]
        if absent:
            raise ValueError(
                f"The new data lack {names_of(absent)}. Pass NaN for an asset that did not trade."
            )
        blank = {name: np.full(1, np.nan) for name in self.many.status.index if name not in new}
        new = new.with_series(_numbered_series(old, new) | blank)
        with collecting() as messages:
            many = self.many.append(new, exog, exog_vol=exog_vol, news=news)
        refused = old.names[~many.converged[old.names]].tolist()
        if refused:
            raise ValueError(f"For {refused[0]!r}: {many.status.loc[refused[0], 'reason']}")
        for message in messages:
            warn(message)
        known = self.index[: self.index.get_loc(old.index[-1]) + 1]
        indexes = (filtered_of(many[name]).problem.sample.full_index for name in old.names)
        distinct = {id(index): index for index in indexes}
        return replace(self, many=many, index=common_index([known, *distinct.values()]))


def _numbered_series(old: Assets, new: PanelUpdate) -> dict[Any, Any]:
    """In a panel without dates, each asset's new data on the numbers of their periods."""
    if old.index.dtype.kind not in "iu" or as_dates(old.index) is not None:
        return {}
    return {
        name: _numbered(new[name], old.index[rows[-1]], old.index[-1])
        for name, rows in zip(old.names, old.rows)
        if name in new
    }


def _numbered(series: Any, own_end: int, end: int) -> object:
    """Rows without labels of their own follow the panel's end, which may be after the asset's."""
    source = split_columns(series, "data")
    if source.index is not None and (source.index.dtype.kind not in "iu" or source.index[0] > 0):
        return series
    values = np.append(np.full(end - own_end, np.nan), source.to_floats("data")[0])
    return pd.Series(values, pd.RangeIndex(own_end + 1, own_end + 1 + values.size))
