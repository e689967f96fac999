"""The section on the past value at risk and its exceptions."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._input.messages import show_label
from .._risk import engine
from .._risk.source import RiskSource
from .._typing import Array
from .content import COUNT, Column, HistoryChart, Place, Section, Style, Table
from .draft import Draft

_BASEL_WINDOW = 250  # the periods over which supervisors count exceptions
_PERIODS_DRAWN = 2 * _BASEL_WINDOW
_PERIODS_LISTED = 50_000  # more intraday bars than this make a workbook slow to write and to open
_EXCEPTIONS_LISTED = 5
_TITLE = "History of the value at risk"
_IN_SAMPLE = "In sample"
_OUT_OF_SAMPLE = "Out of sample"


class Past(NamedTuple):
    """The `returns` of a `source` in the periods of `index`, as the user calls that `quantity`.

    The first `seen` periods were used to estimate the model.
    """

    source: RiskSource
    index: pd.Index
    returns: Array
    seen: int
    quantity: str


def history_section(draft: Draft, past: Past, remark: str = "") -> Section:
    """Each period's return against the value at risk of the period before."""
    request = draft.request
    with draft.computing("History"):
        losses = engine.losses(past.source, request.figures, request.method, None, request.suspects)
    columns = {figure.column: loss for figure, loss in zip(request.figures, losses)}
    history = pd.DataFrame({"return": past.returns, **columns}, past.index)
    history["exception"] = past.returns < -losses[0]
    history["seen"] = np.arange(len(history)) < past.seen
    history = history.dropna()
    if history.empty:
        return Section(_TITLE, paragraphs=["There is no period in which all that is held traded."])

    recent = history.iloc[-_PERIODS_DRAWN:]
    latest = history[history["exception"]].iloc[::-1].iloc[:_EXCEPTIONS_LISTED]
    tables = [_counts(draft, history)]
    if len(latest):
        tables.append(_by_date("The latest exceptions", draft, past, latest, Place.EVERYWHERE))
    listed = history.iloc[-_PERIODS_LISTED:]
    title = "Every period" if len(listed) == len(history) else f"The last {len(listed):,} periods"
    tables.append(_by_date(title, draft, past, listed, Place.WORKBOOK))

    definition = (
        f"An exception is any {draft.period} whose loss was larger than its value at risk. {remark}"
    )
    description = f"The last {draft.periods(len(recent))} against their value at risk"
    return Section(
        title=_TITLE,
        basis=_basis(history),
        paragraphs=[definition.strip(), _what_it_shows(history)],
        tables=tables,
        chart=HistoryChart(recent, request.level, past.quantity, draft.style, description),
    )


def _basis(history: pd.DataFrame) -> str:
    if history["seen"].all():
        return _IN_SAMPLE
    return "Partly in sample" if history["seen"].any() else _OUT_OF_SAMPLE


def _what_it_shows(history: pd.DataFrame) -> str:
    seen = history.index[history["seen"]]
    if not len(seen):
        return (
            "The model was estimated on other data. Unless those cover the same dates, these "
            "figures are out of sample."
        )
    no_backtest = (
        "are in sample: the model and the law of its shocks were estimated on these same "
        "returns. A count of exceptions near the expected one is then no evidence for the model."
    )
    if len(seen) == len(history):
        return f"These figures {no_backtest} Only a backtest gives that."
    return (
        f"The figures up to {show_label(seen[-1])} {no_backtest} The later ones are out of sample."
    )


def _counts(draft: Draft, history: pd.DataFrame) -> Table:
    spans = {}
    if len(history) > _BASEL_WINDOW:
        spans[f"The last {draft.periods(_BASEL_WINDOW)}"] = history.iloc[-_BASEL_WINDOW:]
    if history["seen"].any() and not history["seen"].all():
        spans["Since the estimation"] = history[~history["seen"]]
    spans[f"From {show_label(history.index[0])}"] = history
    parts = list(spans.values())
    columns = [
        Column("Span", list(spans)),
        Column("Basis", [_basis(part) for part in parts]),
        Column(f"{draft.period.capitalize()}s", [len(part) for part in parts], COUNT),
        Column("Exceptions", [int(part["exception"].sum()) for part in parts], COUNT),
        Column("Expected", [draft.request.level * len(part) for part in parts], Style(1)),
    ]
    return Table("Counts of exceptions", columns)


def _by_date(title: str, draft: Draft, past: Past, rows: pd.DataFrame, place: Place) -> Table:
    columns = [
        Column("Period" if draft.calendar is None else "Date", rows.index.tolist()),
        Column(past.quantity.capitalize(), rows["return"].tolist(), draft.style),
    ]
    for figure in draft.request.figures:
        columns.append(Column(figure.column, rows[figure.column].tolist(), draft.style))
    if place is Place.WORKBOOK:
        columns.append(Column("Exception", rows["exception"].astype(int).tolist(), COUNT))
        basis = np.where(rows["seen"], _IN_SAMPLE, _OUT_OF_SAMPLE)
        columns.append(Column("Basis", basis.tolist()))
    return Table(title, columns, place)
