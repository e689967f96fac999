"""The section of a portfolio's report on where its risk comes from."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from .._report.content import SHARE, Column, Place, Section, Style, Table
from .._report.draft import Draft
from .._typing import Array
from .breakdown import Question, breakdown_table
from .groups import read_groups
from .positions import Positions
from .source import PortfolioSource

_MOST_ROWS = 15  # that leave the section on the first printed sheet
_SUMMED = ["position", "stand_alone", "component", "share", "shortfall"]


class Contributions:
    """Each position's part of the risk of a portfolio with one row of weights."""

    def __init__(self, draft: Draft, source: PortfolioSource, positions: Positions | None) -> None:
        request = draft.request
        self._draft = draft
        self._source = source
        self._positions = positions
        self._question = Question(request.method, request.over(1), request.suspects)
        with draft.computing("Contributions"):
            self._shortfall_parts = self._question.parts(source, request.figures[1])
        self._by_asset = self._breakdown(read_groups(None, source.assets.names, pd.DataFrame()))

    @property
    def order(self) -> Array:
        """The held assets, from the largest part of the value at risk, of either sign, down."""
        return _largest_first(self._by_asset)

    def section(self, groups: Mapping[Hashable, Array] | None) -> Section:
        """By group if there are any, by position, and with the shares and prices behind those."""
        draft = self._draft
        tables = []
        if groups is not None:
            tables += self._tables("By group", "Group", self._breakdown(groups))
        tables += self._tables("By position", "Asset", self._by_asset)
        if self._positions is not None:
            tables.append(self._valuation(self._positions))

        benefit = self._by_asset["stand_alone"].sum() - self._by_asset["component"].sum()
        text = (
            f"The parts add up to the portfolio's value at risk (VaR) and expected shortfall (ES) "
            f"over {draft.periods(self._question.horizon.steps)}. A hedge has a negative part. "
            "The stand-alone VaR is that of a position, were nothing else held. Diversification "
            f"saves {draft.style.text(benefit)} of their sum."
        )
        return Section("Contributions", "Forecast", [text], tables)

    def _breakdown(self, groups: Mapping[Hashable, Array]) -> pd.DataFrame:
        source = self._source
        if self._positions is None:
            sizes = source.weights.rows[0]
        else:
            sizes = self._positions.amounts[source.columns]
        value_at_risk = self._draft.request.figures[0]
        with self._draft.computing("Contributions"):
            table = breakdown_table(source, sizes, groups, value_at_risk, self._question)
        table["shortfall"] = [self._shortfall_parts[members].sum() for members in groups.values()]
        return table

    def _tables(self, title: str, noun: str, breakdown: pd.DataFrame) -> list[Table]:
        """The whole table; if that is long, for the appendix and after an extract."""
        rows = breakdown[_SUMMED].iloc[_largest_first(breakdown)]
        names = rows.index.tolist()
        if len(rows) <= _MOST_ROWS + 1:
            return [self._table(title, noun, names, rows, Place.EVERYWHERE)]
        rest = rows.iloc[_MOST_ROWS:]
        extract = pd.concat([rows.iloc[:_MOST_ROWS], rest.sum().to_frame().T])
        shown = [*names[:_MOST_ROWS], f"{len(rest):,} others"]
        heading = f"{title}: the largest {_MOST_ROWS}; the appendix has all {len(rows):,}"
        return [
            self._table(heading, noun, shown, extract, Place.PAGE),
            self._table(title, noun, names, rows, Place.APPENDIX),
        ]

    def _table(
        self, title: str, noun: str, names: list[Hashable], rows: pd.DataFrame, place: Place
    ) -> Table:
        def with_total(column: str) -> list[float]:
            return [*rows[column], rows[column].sum(min_count=1)]

        # The sum of the others would dwarf the bars of an extract.
        bars = {Place.EVERYWHERE: len(rows), Place.PAGE: _MOST_ROWS, Place.APPENDIX: 0}[place]
        style = self._draft.style
        if self._positions is None:
            size = Column("Weight", with_total("position"), SHARE)
        else:
            size = Column("Amount", with_total("position"), style)
        columns = [
            Column(noun, [*names, "Total"]),
            size,
            Column("Stand-alone VaR", with_total("stand_alone"), style),
            Column("Part of VaR", with_total("component"), style),
            Column("Share of VaR", with_total("share"), SHARE, bars),
            Column("Part of ES", with_total("shortfall"), style),
        ]
        return Table(title, columns, place, has_total=True)

    def _valuation(self, positions: Positions) -> Table:
        held = positions.table(self._source.joint.assets)
        shares = held["shares"].dropna()
        are_whole = np.allclose(shares, shares.round(), rtol=0, atol=1e-6)
        columns = [
            Column("Asset", held.index.tolist()),
            Column("Last return", held["date"].tolist()),
            Column("Shares", held["shares"].tolist(), Style(0 if are_whole else 4)),
            Column("Price", held["price"].tolist(), Style.of_prices(held["price"])),
            Column("Amount", held["amount"].tolist(), self._draft.style),
        ]
        return Table("Positions", columns, Place.APPENDIX)


def _largest_first(breakdown: pd.DataFrame) -> Array:
    return np.argsort(-breakdown["component"].abs().to_numpy(), kind="stable")
