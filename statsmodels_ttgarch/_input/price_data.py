"""The prices of one asset or of a panel."""

import datetime as dt
import numbers
import textwrap
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._typing import Array
from .._values import Value
from .calendars import Calendar
from .longer_bars import aggregated, barely_begun, period_labels, unfinished_period
from .messages import show_label, warn
from .options import WrongType, choose

FIELDS = ("open", "high", "low", "close")
KEPT_FIELDS = (*FIELDS, "quoted")  # no model reads the last, which only values shares
_ASSETS_SHOWN = 8
_DOUBTS_SHOWN = 4

# A Series for one asset, and a frame with a column for each asset of a panel.
Field: TypeAlias = pd.Series | pd.DataFrame


@dataclass(frozen=True)
class Doubt:
    """A warning that reading drew, with the `asset` and `date` if it concerns only one."""

    text: str
    asset: Hashable = None
    date: pd.Timestamp | None = None


class Prices(Value):
    """The prices of one asset or of a panel, oldest first. `read_prices` makes them.

    Printing them shows what was found and chosen. ``prices["2011":"2018"]`` and ``prices["2011"]``
    select dates, ``prices[-500:]`` the last rows, and ``prices["KO"]`` and
    ``prices[["KO", "PEP"]]`` assets. ``len(prices)`` counts the dates.

    Parameters
    ----------
    close : pandas.Series or pandas.DataFrame
        Positive numbers, or NaN, on an index that runs oldest first.
    open, high, low : pandas.Series or pandas.DataFrame, optional
        With the labels of `close`. A value of zero or below counts as missing.
    notes : iterable of str
        What was found and chosen in reading them.
    doubts : iterable, optional
        The `doubts` of the prices that these were made from.
    quoted : pandas.Series or pandas.DataFrame, optional
        The closes before adjustment, if `close` is adjusted.
    """

    _doubts: tuple[Doubt, ...] = ()  # prices that were saved without any

    def __init__(
        self,
        close: Field,
        open: Field | None = None,
        high: Field | None = None,
        low: Field | None = None,
        notes: Iterable[str] = (),
        doubts: Iterable[Doubt] = (),
        quoted: Field | None = None,
    ) -> None:
        _require_clean(close)
        self._bars: dict[str, Field] = {"close": close.astype(float).copy()}
        for name, values in {"open": open, "high": high, "low": low, "quoted": quoted}.items():
            if values is None:
                continue
            _require_labels_of(close, values, name)
            positive = values.to_numpy(dtype=float) > 0
            if positive.any():
                self._bars[name] = values.astype(float).where(positive)
        self._notes = tuple(notes)
        self._doubts = tuple(
            doubt if self.is_panel else replace(doubt, asset=None)
            for doubt in doubts
            if self._is_concerned_by(doubt)
        )

    @property
    def close(self) -> Field:
        """Closing prices: a Series for one asset, and a column for each asset of a panel."""
        return self._bars["close"]

    @property
    def open(self) -> Field | None:
        """Opening prices, laid out like `close`; None if there are none."""
        return self._bars.get("open")

    @property
    def high(self) -> Field | None:
        """Each period's highest price, laid out like `close`; None if there are none."""
        return self._bars.get("high")

    @property
    def low(self) -> Field | None:
        """Each period's lowest price, laid out like `close`; None if there are none."""
        return self._bars.get("low")

    @property
    def quoted(self) -> Field | None:
        """The closes before adjustment, at which shares are valued; None if they are `close`."""
        return self._bars.get("quoted")

    @property
    def index(self) -> pd.Index:
        """The dates, oldest first."""
        return self._bars["close"].index.view()

    @property
    def is_panel(self) -> bool:
        """Whether the fields are frames, with a column for each asset."""
        return self._bars["close"].ndim == 2

    @property
    def assets(self) -> pd.Index:
        """The assets' names. For one asset that is the name of `close`, which may be None."""
        close = self._bars["close"]
        if self.is_panel:
            return close.columns.view()
        return pd.Index([close.name], tupleize_cols=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was found and chosen in reading the prices, as sentences."""
        return self._notes

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """The warnings that reading drew about these assets and dates.

        Each has a `text`, and an `asset` and a `date` that are None unless it concerns only one.
        """
        return self._doubts

    def returns(self, kind: str = "simple") -> Field:
        """Returns in percent, from close to close.

        Parameters
        ----------
        kind : {"simple", "log"}
            ``100 * (p / p_before - 1)`` or ``100 * log(p / p_before)``.

        Returns
        -------
        pandas.Series or pandas.DataFrame
            Laid out like `close`. Each return runs from the asset's last price, so it spans a
            holiday. An asset has NaN where it has no price, and dates without any return are left
            out.
        """
        kind = choose("kind", kind, ("simple", "log"))
        close = self._bars["close"]
        ratios = close / close.ffill().shift()
        changes = np.log(ratios) if kind == "log" else ratios - 1
        found = (100 * changes).dropna(how="all")
        if found.empty:
            name = self.assets[0]
            what = "prices" if name is None else f"prices ({name!r})"
            raise ValueError(f"{what} has fewer than two values, so there are no returns.")
        return found

    def resample(self, rule: str) -> "Prices":
        """The bars of longer periods: the first open, highest high, lowest low and last close.

        Parameters
        ----------
        rule : str
            "D", "W", "M", "Q" or "Y"; "W-WED" for weeks that end on Wednesday; or a part of a day,
            such as "4h" or "5min".

        Returns
        -------
        Prices
            Dated as pandas dates them: by a period's last calendar day, or by the start of a part
            of a day. Periods without a price are left out, and a thin Sunday evening session
            counts as Monday's. An unfinished last period is kept, and the `notes` say so. A
            month, or a day of intraday bars, that is not half over draws a warning too.
        """
        dates = self._dates("resampled")
        labels = period_labels(dates, rule)
        bars = aggregated(self._bars, labels)
        priced = _has_a_price(bars["close"])
        notes = [*self._notes, f"Resampled to {rule!r}.", unfinished_period(dates, labels)]
        kept = {name: values[priced] for name, values in bars.items()}
        doubts = [replace(doubt, date=None) for doubt in self._doubts]
        too_short = barely_begun(dates, labels)
        if too_short:
            warn(too_short)
            doubts.append(Doubt(too_short, date=labels[-1]))
        return Prices(**kept, notes=filter(None, notes), doubts=doubts)

    def __len__(self) -> int:
        return len(self._bars["close"])

    def __contains__(self, asset: Any) -> bool:
        return asset in self.assets

    def __getitem__(self, key: Any) -> "Prices":
        if isinstance(key, slice):
            return self._rows(key)
        if isinstance(key, list | pd.Index | np.ndarray):
            return self._some_assets(list(key))
        if key in self.assets:
            return self._each_field(lambda values: values[key]) if self.is_panel else self
        if _is_a_date(key) and isinstance(self.index, pd.DatetimeIndex):
            return self._rows(slice(key, key))
        raise KeyError(f"{key!r} is neither a date nor one of the assets, {self._asset_names()}.")

    def __repr__(self) -> str:
        close = self._bars["close"]
        if self.is_panel:
            subject = f" of {len(self.assets)} assets ({self._asset_names()})"
        else:
            subject = "" if close.name is None else f" of {close.name!r}"
        calendar = Calendar.of(close.index)
        rows = f"{len(self):,} rows" if calendar is None else f"{len(self):,} {calendar.name} rows"
        if len(self) == 1:
            rows = "1 row"
        span = f"from {show_label(close.index[0])} to {show_label(close.index[-1])}"
        fields = ", ".join(name for name in FIELDS if name in self._bars)
        lines = [f"Prices{subject}: {rows} {span}", f"Fields: {fields}", *self._notes]
        lines += [self._shown(doubt) for doubt in self._doubts[:_DOUBTS_SHOWN]]
        if len(self._doubts) > _DOUBTS_SHOWN:
            hidden = len(self._doubts) - _DOUBTS_SHOWN
            lines.append(f"Printing each asset shows {hidden} more warning(s).")
        return "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in lines)

    def _is_concerned_by(self, doubt: Doubt) -> bool:
        if doubt.asset is not None and doubt.asset not in self:
            return False
        return doubt.date is None or self.index[0] < doubt.date <= self.index[-1]

    def _shown(self, doubt: Doubt) -> str:
        subject = "" if doubt.asset is None else f" for {doubt.asset!r}"
        return f"Warning{subject}: {doubt.text}"

    def _asset_names(self) -> str:
        names = ", ".join(map(str, self.assets[:_ASSETS_SHOWN]))
        return f"{names}, ..." if len(self.assets) > _ASSETS_SHOWN else names

    def _each_field(self, select: Callable[[Field], Field]) -> "Prices":
        bars = {name: select(values) for name, values in self._bars.items()}
        return Prices(**bars, notes=self._notes, doubts=self._doubts)

    def _dates(self, purpose: str) -> pd.DatetimeIndex:
        if not isinstance(self.index, pd.DatetimeIndex):
            raise ValueError(f"These prices have no dates, so they cannot be {purpose}.")
        return self.index

    def _rows(self, rows: slice) -> "Prices":
        limits = [limit for limit in (rows.start, rows.stop) if limit is not None]
        positions = rows
        if not all(isinstance(limit, numbers.Integral) for limit in limits):
            positions = self._dates("selected by date").slice_indexer(
                rows.start, rows.stop, rows.step
            )
        if self.index[positions].empty:
            raise ValueError(
                f"There are no prices from {rows.start!r} to {rows.stop!r}. They run from "
                f"{show_label(self.index[0])} to {show_label(self.index[-1])}; a year is written "
                "as text, such as '2011'."
            )
        return self._each_field(lambda values: values.iloc[positions])

    def _some_assets(self, names: list[Any]) -> "Prices":
        unknown = [name for name in names if name not in self.assets]
        if unknown or not names:
            raise KeyError(f"There are no assets {unknown}. Choose from {self._asset_names()}.")
        if self.is_panel:
            return self._each_field(lambda values: values[names])
        return self._each_field(lambda values: values.to_frame(names[0]))


def _has_a_price(close: Field) -> Array:
    return close.notna().to_numpy().reshape(len(close), -1).any(axis=1)


def _is_a_date(key: Any) -> bool:
    if isinstance(key, dt.date | np.datetime64):
        return True
    has_digits = isinstance(key, str) and any(map(str.isdigit, key))
    return has_digits and pd.notna(pd.to_datetime(key, format="mixed", errors="coerce"))


def _require_clean(close: Any) -> None:
    remedy = "tt.read_prices reads prices in any form."
    if not isinstance(close, pd.Series | pd.DataFrame):
        raise WrongType(f"close must be a Series or DataFrame. {remedy}")
    values = close.to_numpy()
    if values.size == 0 or values.dtype.kind not in "fiu":
        raise ValueError(f"close must hold numbers. {remedy}")
    if (values <= 0).any() or np.isinf(values).any():
        raise ValueError(f"close must be positive and finite. {remedy}")
    dates = close.index
    in_order = dates.is_monotonic_increasing and dates.is_unique
    if isinstance(dates, pd.DatetimeIndex) and not in_order:
        raise ValueError(f"The dates of close must run oldest first, each once. {remedy}")


def _require_labels_of(close: Field, values: Any, name: str) -> None:
    same_kind = isinstance(values, type(close))
    if not same_kind or not all(map(pd.Index.equals, values.axes, close.axes)):
        raise ValueError(f"{name} must have the same dates and assets as close.")
