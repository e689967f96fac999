"""A user's profits and risk figures, read and matched period by period."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._input.alignment import common_index, relabelled, unlike_calendars
from .._input.dates import as_dates, require_dates, warn_if_backwards
from .._input.messages import names_of, show_label
from .._input.numbers import split_columns
from .._input.options import WrongType, number_between
from .._input.price_data import Prices
from .._typing import Array


class _Input(NamedTuple):
    """The `values` of one argument, and the `labels` and the `name` that they came with."""

    argument: str
    values: Array
    labels: pd.Index | None
    name: str | None


class Matched(NamedTuple):
    """A `table` with the profits as "return", and `remarks` on what it lacks.

    `names` has the name that each column came with, if any.
    """

    table: pd.DataFrame
    names: dict[str, str]
    remarks: list[str]

    @classmethod
    def of(cls, pnl: Any, figures: Mapping[str, tuple[str, Any]]) -> "Matched":
        """`figures` has, under each column's heading, the name of an argument and its value."""
        profits = _read("pnl", pnl)
        inputs = {"return": profits}
        for heading, (argument, given) in figures.items():
            if np.isscalar(given):
                constant = np.full(profits.values.size, number_between(argument, given))
                inputs[heading] = _Input(argument, constant, profits.labels, None)
            else:
                inputs[heading] = _read(argument, given)
        leader = next((own for own in inputs.values() if own.labels is not None), profits)
        table = _joined({heading: _labelled(own, leader) for heading, own in inputs.items()})

        # A period is scored with all of its figures or not at all.
        complete = table[list(figures)].notna().all(axis=1)
        if not (complete & table["return"].notna()).any():
            raise ValueError(
                "No period has both a profit and its figures. Give them the same dates, or pass "
                "arrays to match them by position."
            )
        table.loc[~complete, list(figures)] = np.nan
        table = table.iloc[int(complete.argmax()) :].dropna(how="all")
        names = {heading: own.name for heading, own in inputs.items() if own.name}
        return cls(table, names, list(_gaps(table)))


def _read(argument: str, given: Any) -> _Input:
    if isinstance(given, Prices):
        raise WrongType(f"{argument} cannot be prices. For their returns, pass prices.returns().")
    if given is None or np.isscalar(given):
        raise WrongType(f"{argument} must be a Series or an array, with a value for each period.")
    if isinstance(given, Mapping) and all(map(np.isscalar, given.values())):
        given = pd.Series(given)
    source = split_columns(given, argument)
    if len(source.columns) != 1:
        raise ValueError(
            f"{argument} has {len(source.columns)} columns ({names_of(source.labels)}). Pass one "
            "of them, with its dates."
        )
    if source.columns[0].dtype.kind == "b":
        raise WrongType(f"{argument} holds True and False. Pass the amounts themselves.")
    values = source.to_floats(argument)[0]
    if np.isnan(values).all():
        raise ValueError(f"{argument} has no numbers. Check that it is the right column.")
    return _Input(argument, values, source.index, source.names[0])


def _labelled(own: _Input, leader: _Input) -> pd.Series:
    """The values, oldest first. If they have no labels, they take the `leader`'s."""
    index = own.labels
    if index is None:
        if own.values.size != leader.values.size:
            raise ValueError(
                f"{own.argument} has {own.values.size} values, and {leader.argument} has "
                f"{leader.values.size}. Give one for each period, or pass both as Series to match "
                "them by date."
            )
        index = pd.RangeIndex(own.values.size) if leader.labels is None else leader.labels
    series = pd.Series(own.values, index, name=own.argument)
    dates = as_dates(index)
    if dates is None:
        warn_if_backwards(index, f"The index of {own.argument}")
    else:
        require_dates(index, dates, ~np.isnan(own.values))
        dated = dates.notna()
        series = series[dated].iloc[dates[dated].argsort()]
    if not series.index.is_unique:
        repeated = show_label(series.index[series.index.duplicated()][0])
        raise ValueError(
            f"{own.argument} has several rows for {repeated}. Keep one, or add up the profits of "
            "each period."
        )
    return series


def _joined(columns: Mapping[str, pd.Series]) -> pd.DataFrame:
    """One row for each period, though the series may spell or time its date differently."""
    calendars = unlike_calendars({series.name: series.index for series in columns.values()})
    if calendars:
        found = ", and ".join(f"{name} is {own.name}" for name, own in calendars.items())
        raise ValueError(
            f"{found}. Each profit needs a figure for its own period. If a figure holds until the "
            "next is made, pass figure.reindex(pnl.index, method='ffill')."
        )
    index = common_index([series.index for series in columns.values()])
    values = {heading: relabelled(series, index).to_numpy() for heading, series in columns.items()}
    return pd.DataFrame(values, index)


def _gaps(table: pd.DataFrame) -> Iterator[str]:
    """The periods that cannot be scored, but for forecasts that come after the last profit."""
    has_profit = table["return"].notna().to_numpy()
    has_figures = table.drop(columns="return").notna().all(axis=1).to_numpy()
    past = np.arange(len(table)) < np.flatnonzero(has_profit)[-1]
    lacking = {
        "a profit but lack a figure": has_profit & ~has_figures,
        "figures but no profit": past & ~has_profit,
    }
    for what, marks in lacking.items():
        if marks.any():
            yield (
                f"{marks.sum()} period(s) have {what}, the first "
                f"{show_label(table.index[marks][0])}. They are not scored."
            )
