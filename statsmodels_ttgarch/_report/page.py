"""A report as one HTML page, which needs no other file, no network and no script."""

import base64
from typing import NamedTuple

import numpy as np

from .._input.messages import show_label
from .content import Column, CurveChart, Document, HistoryChart, Place
from .svg_charts import svg_of

_WARNINGS_ON_TOP = 4  # the rest follow the method, so that the figures stay on the first sheet


class Bar(NamedTuple):
    """A bar's place in its cell, in percent of the width."""

    start: float
    length: float
    is_negative: bool


def page_of(document: Document) -> bytes:
    """The page, in UTF-8."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(Place=Place, bars_of=_bars, address_of=_data_address)
    tables = [table for section in document.sections for table in section.tables]
    page = environment.get_template("report.html").render(
        document=document,
        as_of=show_label(document.as_of),
        first_warnings=document.warnings[:_WARNINGS_ON_TOP],
        other_warnings=document.warnings[_WARNINGS_ON_TOP:],
        appendix=[table for table in tables if table.place is Place.APPENDIX],
    )
    return page.encode("utf-8", errors="replace")


def _data_address(chart: CurveChart | HistoryChart) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg_of(chart)).decode("ascii")


def _bars(column: Column) -> list[Bar]:
    """The bars of a column, from a common zero."""
    values = np.nan_to_num(np.array(column.values[: column.bars], dtype=float))
    lowest = values.min(initial=0.0)
    width = (values.max(initial=0.0) - lowest) or 1.0
    return [
        Bar(100 * (min(value, 0.0) - lowest) / width, 100 * abs(value) / width, value < 0)
        for value in values.tolist()
    ]
