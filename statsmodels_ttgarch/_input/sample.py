"""The clean sample: complete rows in time order, and the way back to the user's index."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .alignment import in_periods_of, unlike_calendars
from .dates import as_dates, continued, match_rows, time_order
from .halts import HaltRule, find_halts
from .messages import locate, recording, show_label, warn
from .numbers import Columns, split_columns
from .options import choose
from .panels import refuse_long_table
from .price_data import Prices
from .price_returns import PriceReturns
from .screening import gross_returns, warn_of_codes, warn_of_spliced_units
from .units import PERCENT, Unit

_DEFAULT_NAMES = {"exog": "x", "exog_vol": "v", "instruments": "z", "news": "news"}
# These blocks are observed with each period's return, not before it, and may have NaN.
OBSERVED_ROLES = ("bars", "news", "peers")
# In fewer dates, a few holidays could pass for a lower frequency.
_FEWEST_FOR_A_FREQUENCY = 20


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
    """Observations ready to fit. `rows` says where they sit among the `length` given.

    A return after a halt `spans` several periods. `y` has it divided by the root of their number,
    so that every model sees one period's variance, and `returns` has it as it was. Without a
    `halt_rule` no gap is a halt. `last_close` is known if the latest returns came from prices,
    and `last_quote` is that close before adjustment, if they had both.
    `doubts` are the warnings that reading the data drew, and appending to them.
    """

    y: Array
    rows: Array
    length: int
    given_index: pd.Index | None = None
    name: str = "y"
    regressors: dict[str, Regressors] = field(default_factory=dict)
    unit: Unit | None = None
    spans: Array | None = None
    halt_rule: HaltRule | None = None
    last_close: float | None = None
    doubts: tuple[str, ...] = ()
    last_quote: float | None = None

    @classmethod
    def of(cls, y: Array) -> "Sample":
        """A sample from an array that is already clean."""
        return cls(y, np.arange(y.size), y.size)

    @property
    def returns(self) -> Array:
        """The returns as they were observed."""
        return self.stretched(self.y)

    @property
    def share_price(self) -> float | None:
        """What one share was worth at the end, if that is known."""
        return self.last_close and (self.last_quote or self.last_close)

    def stretched(self, values: Array) -> Array:
        """The last observations' means, residuals or deviations, from one period to their spans."""
        if self.spans is None:
            return values
        return values * np.sqrt(self.spans[self.spans.size - values.size :])

    def spanning(self, spans: Array) -> "Sample":
        """The same returns, of which each is now known to span this many periods."""
        y = self.y / np.sqrt(spans)
        regressors = dict(self.regressors)
        if "bars" in regressors:
            # The bar keeps its range, which is that of one period, and its gap shrinks.
            bars = regressors["bars"]
            close = bars.values[bars.names.index("close")]
            moved = bars.values - close * (1 - 1 / np.sqrt(spans))
            regressors["bars"] = Regressors(moved, bars.names)
        return replace(self, y=y, spans=spans, regressors=regressors)

    def doubted(self, doubts: Iterable[str]) -> "Sample":
        """The same sample with more doubts, each kept once."""
        distinct = tuple(dict.fromkeys([*self.doubts, *doubts]))
        return self if distinct == self.doubts else replace(self, doubts=distinct)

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

    @property
    def observed_index(self) -> pd.Index | None:
        """Labels of the observations, if any were given. They show the series' own calendar.

        Its empty rows may not: beside a coin, a stock has one for each day of the weekend.
        """
        return None if self.given_index is None else self.index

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
            self,
            y=self.y[start:stop],
            rows=self.rows[start:stop],
            regressors=regressors,
            spans=None if self.spans is None else self.spans[start:stop],
            last_close=self.last_close if stop >= self.y.size else None,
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
            if role not in OBSERVED_ROLES
        }
        for role in OBSERVED_ROLES:
            if role in self.regressors:
                regressors[role] = self._followed_block(role, later)
        index = None
        if self.given_index is not None:
            if later.given_index is not None:
                later = replace(later.bare(), given_index=later.index)
            index = continued(self.given_index[:length], later.given_index, later.length)
        rows = np.concatenate([self.rows, later.rows + length])
        spans = None
        if self.spans is not None or later.spans is not None:
            spans = np.concatenate([self.all_spans, later.all_spans])
        return replace(
            self,
            y=np.concatenate([self.y, later.y]),
            rows=rows,
            length=length + later.length,
            given_index=index,
            regressors=regressors,
            spans=spans,
            last_close=later.last_close,
            last_quote=later.last_quote,
        ).doubted(later.doubts)

    @property
    def all_spans(self) -> Array:
        """The periods that each return spans."""
        return np.ones(self.y.size) if self.spans is None else self.spans

    def _followed_block(self, role: str, later: "Sample") -> Regressors:
        block = self.regressors[role]
        new = np.full((len(block.names), later.y.size), np.nan)
        if role in later.regressors:
            new = later.regressors[role].values
        return Regressors(np.hstack([block.values, new]), block.names)


def read_sample(
    endog: Any,
    missing: str = "warn",
    *,
    unit: Unit | None = None,
    halts: bool = False,
    news: Any = None,
    **regressors: Any,
) -> Sample:
    """Clean the returns, or take them from prices, and align each block of regressors with them.

    `unit` is that of the returns, or the one to put prices' returns in. With `halts`, the return
    after a halt is given its span. `news` has a realised variance for each period.
    """
    missing = choose("missing", missing, ("warn", "drop", "raise"))
    if isinstance(endog, Prices):
        unit = unit or PERCENT
        endog = PriceReturns.of(one_asset(endog), unit)
    prices = endog if isinstance(endog, PriceReturns) else None
    with recording() as doubts:
        source = _one_series(endog if prices is None else prices.returns)
        y = source.to_floats("endog")[0]
        blocks = _aligned_blocks(regressors, y, source, missing)
        complete = _complete_rows(y, source.names[0], blocks)
        if prices is not None and prices.bars is not None:
            blocks["bars"] = Regressors(prices.bars.to_numpy().T, tuple(prices.bars.columns))
        if news is not None:
            blocks["news"] = _realised_variances(news, y, source)

        # A view, since the user may rename their index.
        index = None if source.index is None else source.index.view()
        order = None if index is None else time_order(index, complete, y)
        if order is not None and index is not None:
            index = index[order]
            y = y[order]
            complete = complete[order]
            blocks = _at_rows(blocks, order)
        rows = complete.nonzero()[0]
        # A date without a price loses nothing, since the next return spans it.
        if prices is None or missing == "raise" or rows.size < np.count_nonzero(~np.isnan(y)):
            _report_gaps(complete, rows, index, missing)
        rule, spans = find_halts(y, index, prices is not None) if halts else (None, None)
        name = source.names[0] or "y"
        blocks = _at_rows(blocks, rows)
        sample = Sample(y[rows], rows, y.size, index, name, blocks, unit, halt_rule=rule)
        _warn_of_values(sample)
        if prices is None:
            warn_of_spliced_units(sample.y, sample.label)

    if prices is not None:
        sample = sample.doubted(doubt.text for doubt in prices.doubts)
        if np.isnan(y[rows[-1] + 1 :]).all():
            sample = replace(sample, last_close=prices.last_close, last_quote=prices.last_quote)
    if spans is not None:
        sample = sample.spanning(spans[rows])
    return sample.doubted(doubts)


def _one_series(endog: Any) -> Columns:
    source = split_columns(endog, "endog")
    refuse_unsplit_rows(source.index)
    if len(source.columns) != 1:
        refuse_long_table(source)
        names = ", ".join(str(name) for name in source.names[:8] if name is not None)
        raise SeveralSeries(
            f"endog has {len(source.columns)} columns{f' ({names})' if names else ''}, but a model "
            "takes one series. Select the column of returns, with its dates if you have them, or "
            "use fit_many to fit every column. If these are prices, pass tt.read_prices(endog)."
        )
    if source.columns[0].dtype.kind == "b":
        raise ValueError("endog holds True and False, not returns. Pass the column of returns.")
    return source


def _aligned_blocks(
    regressors: Mapping[str, Any], y: Array, endog: Columns, missing: str
) -> dict[str, Regressors]:
    """Each role's regressors on the rows of the returns. Roles without any are left out."""
    blocks = {}
    for role, data in regressors.items():
        columns = None if data is None else split_columns(data, role)
        if columns is not None and columns.columns:
            blocks[role] = _aligned(columns, role, y, endog, missing)
    return blocks


def _complete_rows(y: Array, name: str | None, blocks: dict[str, Regressors]) -> Array:
    """Which rows have a return and every regressor. There must be one."""
    complete = ~np.isnan(y)
    for block in blocks.values():
        complete &= ~np.isnan(block.values).any(axis=0)
    if not complete.any():
        raise ValueError(f"There are no observations: {_why_none(y, name, blocks)}")
    return complete


def _at_rows(blocks: dict[str, Regressors], rows: Array) -> dict[str, Regressors]:
    return {
        role: Regressors(np.ascontiguousarray(block.values[:, rows]), block.names)
        for role, block in blocks.items()
    }


def one_asset(prices: Prices) -> Prices:
    """Refuse a panel where one series is meant."""
    if len(prices.assets) > 1:
        raise SeveralSeries(
            f"The prices are of {len(prices.assets)} assets, but a model takes one series. Select "
            f"one, as in prices[{prices.assets[0]!r}], or use fit_many to fit them all."
        )
    return prices[prices.assets[0]] if prices.is_panel else prices


def _realised_variances(news: Any, y: Array, endog: Columns) -> Regressors:
    """Of a panel's table, each series takes the column that has its name."""
    name = endog.labels[0]
    if isinstance(news, pd.DataFrame | Mapping) and name in news:
        news = news[name]
    if isinstance(news, list | tuple) and len(news) < y.size and str in map(type, news):
        raise ValueError(
            f"news takes one kind, not {news!r}. Fit each, and set them side by side with compare."
        )
    if isinstance(news, Prices):
        raise ValueError(
            "news takes realised variances, not prices. Make them from intraday prices with "
            "tt.realised_variance(prices)."
        )
    source = split_columns(news, "news")
    if len(source.columns) != 1:
        raise ValueError(
            f"news has {len(source.columns)} columns, and none is called {name!r}. Pass one series "
            "of realised variances, or a column for each asset under its name."
        )
    if source.index is not None and endog.index is not None and not same_rows(source, endog):
        _refuse_finer_news(source.index[~pd.isna(source.columns[0])], endog.index[~np.isnan(y)])
        source = replace(source, index=in_periods_of(endog.index, source.index))
    block = _aligned(source, "news", y, endog, "drop")
    if (block.values < 0).any():
        raise ValueError("news has negative values. Pass realised variances, not returns or logs.")
    return Regressors(block.values, ("news",))


def _refuse_finer_news(news: pd.Index, returns: pd.Index) -> None:
    """Matched by label, one hour's variance would stand for a whole day's."""
    if min(len(news), len(returns)) < _FEWEST_FOR_A_FREQUENCY or news.equals(returns):
        return
    calendars = unlike_calendars({"news": news, "returns": returns})
    if calendars and calendars["returns"].step >= 2 * calendars["news"].step:
        raise ValueError(
            f"news is {calendars['news'].name}, but the returns are {calendars['returns'].name}. "
            "Each row must hold the variance realised during its whole return. Add the variances "
            "up by period, with news.resample(...).sum(min_count=1)."
        )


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
        if role in OBSERVED_ROLES:
            continue
        for column, name in zip(block.values, block.names):
            warn_of_codes(column, f"{role} ({name!r})", sample.label)
    gross = gross_returns(sample.y)
    if gross:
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
    values = source.to_floats(role)
    index = endog.index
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
