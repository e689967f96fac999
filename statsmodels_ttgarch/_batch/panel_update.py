"""The new data of many series: each in its own right, and the plain ones as bare numbers."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._input.panels import split_update
from .._input.price_data import FIELDS, Prices
from .._input.price_returns import known_price
from .._input.sample import Regressors, Sample
from .._typing import Array

# As a share of the mean return's size. Anything larger may be a revision, and is looked into.
_ROUNDING = 0.01


def label_values(index: pd.Index) -> Array | None:
    """Dates or numbers as an array that is quick to compare; None for other labels."""
    if isinstance(index, pd.DatetimeIndex):
        return index.asi8
    return index.to_numpy() if index.dtype.kind in "iu" else None


class PanelUpdate(Mapping[Any, Any]):
    """Each series' new data, by name. A panel of `Prices` is taken apart only on demand."""

    def __init__(self, series: dict[Any, Any], prices: Prices | None = None) -> None:
        self._series = series
        self._prices = prices
        priced = [] if prices is None else prices.assets
        self._columns = {name: column for column, name in enumerate(priced)}

    @classmethod
    def read(cls, data: Any, known: pd.Index) -> "PanelUpdate":
        """From the argument of `append`. `known` are the names of the fitted series."""
        if isinstance(data, PanelUpdate):
            return data
        if isinstance(data, Prices) and data.is_panel and data.assets.isin(known).any():
            return cls({}, data)
        return cls(split_update(data, known))

    def with_series(self, series: dict[Any, Any]) -> "PanelUpdate":
        """With these series added, or in place of those of the same name."""
        return PanelUpdate(self._series | series, self._prices)

    def __getitem__(self, name: Any) -> Any:
        if name in self._series or self._prices is None or name not in self._columns:
            return self._series[name]
        return self._prices[name]

    def __contains__(self, name: Any) -> bool:
        return name in self._series or name in self._columns

    def __iter__(self) -> Iterator[Any]:
        return iter(self._columns | self._series)

    def __len__(self) -> int:
        return len(self._columns | self._series)

    @property
    def has_prices(self) -> bool:
        """Whether any series comes as `Prices`."""
        return bool(self._columns) or any(isinstance(s, Prices) for s in self._series.values())

    def dating(self, name: Any) -> Hashable | None:
        """What series with the same new labels have in common; None if that is not plain."""
        if name not in self._series:
            return "prices" if name in self._columns and name not in self._doubted else None
        series = self._series[name]
        if type(series) is np.ndarray and series.ndim == 1 and series.dtype == np.float64:
            return series.size
        if type(series) is not pd.Series or series.dtype != np.float64:
            return None
        labels = label_values(series.index)
        if labels is None or not series.index.is_monotonic_increasing:
            return None
        return series.index.dtype, labels.tobytes()

    def last_periods(self, name: Any, count: int, old: Sample) -> Sample | None:
        """A series' last `count` periods without labels, if they plainly carry on from `old`.

        That is for a series that has a `dating`.
        """
        if name not in self._series:
            return self._from_prices(self._columns[name], count, old)
        y = np.array(self._series[name])
        return Sample.of(y) if y.size == count and np.isfinite(y).all() else None

    @cached_property
    def _doubted(self) -> set[Any]:
        """The assets of which reading warned. A doubt that names no asset concerns them all."""
        doubts = () if self._prices is None else self._prices.doubts
        named = {doubt.asset for doubt in doubts}
        return set(self._columns) if None in named else named

    @cached_property
    def _fields(self) -> Array:
        """The prices as (assets, `FIELDS`, dates), with NaN for a field that they lack."""
        assert self._prices is not None
        fields = np.full((len(self._columns), len(FIELDS), len(self._prices)), np.nan)
        for row, field in enumerate(FIELDS):
            values = getattr(self._prices, field)
            if values is not None:
                fields[:, row] = values.to_numpy().T
        return fields

    @cached_property
    def _last_quotes(self) -> Array:
        assert self._prices is not None
        quoted = self._prices.quoted
        return np.full(len(self._columns), np.nan) if quoted is None else quoted.to_numpy()[-1]

    def _from_prices(self, column: int, count: int, old: Sample) -> Sample | None:
        fields = self._fields[column]
        closes = fields[FIELDS.index("close")]
        new = closes[-count:]
        earlier = closes[:-count]
        if old.unit is None or old.last_close is None or np.isnan(closes[-count - 1 :]).any():
            return None
        if earlier.size and not _repeats(earlier[~np.isnan(earlier)], old):
            return None
        previous = np.append(earlier[-1] if earlier.size else old.last_close, new[:-1])
        regressors = {}
        if "bars" in old.regressors:
            bars = 100 * np.log(fields[:, -count:] / previous)
            if np.isnan(bars[[FIELDS.index("high"), FIELDS.index("low")]]).any():
                return None
            regressors["bars"] = Regressors(bars, FIELDS)
        y = old.unit.of_ratios(new / previous)
        sample = Sample(y, np.arange(count), count, regressors=regressors)
        quote = known_price(self._last_quotes[column])
        return replace(sample, last_close=float(new[-1]), last_quote=quote)


def _repeats(closes: Array, old: Sample) -> bool:
    """Whether these closes give the sample's last returns, or a lone one is its last close."""
    assert old.unit is not None and old.last_close is not None
    if closes.size == 1:
        changes = old.unit.of_ratios(closes / old.last_close)
    else:
        returns = old.unit.of_ratios(closes[1:] / closes[:-1])[-old.y.size :]
        changes = returns - old.returns[-returns.size :]
    return bool(np.abs(changes).max() <= _ROUNDING * np.abs(old.y).mean())
