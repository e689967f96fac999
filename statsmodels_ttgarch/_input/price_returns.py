"""What a model takes from one asset's prices: its returns, its bars and its last close."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .price_data import FIELDS, Doubt, Prices
from .units import Unit


def known_price(price: float) -> float | None:
    """None in place of NaN."""
    return None if np.isnan(price) else float(price)


@dataclass(frozen=True, eq=False)
class PriceReturns:
    """`returns` has NaN on a date without a price, and the next return spans that date.

    `bars` has a column for each of `FIELDS`, as 100 ln(price / previous close). It is None without
    highs and lows. `last_quote` is the last close before adjustment, if the prices have it.
    """

    returns: pd.Series
    bars: pd.DataFrame | None
    last_close: float
    doubts: tuple[Doubt, ...]
    last_quote: float | None

    @classmethod
    def of(cls, prices: Prices, unit: Unit, close_before: float | None = None) -> "PriceReturns":
        """The first date has a return only if the `close_before` it is known."""
        close = prices.close
        filled = close.ffill().to_numpy()
        previous = np.append(np.nan, filled[:-1])
        rows = slice(1, None)
        if close_before is not None:
            previous[np.isnan(previous)] = close_before
            rows = slice(None)
        dates = close.index[rows]
        ratios = (close.to_numpy() / previous)[rows]
        returns = pd.Series(unit.of_ratios(ratios), dates, name=close.name)
        fields = {field: getattr(prices, field) for field in FIELDS}
        bars = None
        if fields["high"] is not None and fields["low"] is not None:
            blank = np.full(len(close), np.nan)
            levels = np.array([blank if own is None else own.to_numpy() for own in fields.values()])
            bars = pd.DataFrame(100 * np.log(levels / previous).T[rows], dates, list(FIELDS))
        last_quote = None
        if prices.quoted is not None and close.notna().any():
            last_quote = known_price(prices.quoted[close.notna()].iloc[-1])
        return cls(returns, bars, float(filled[-1]), prices.doubts, last_quote)

    def after(self, row: int) -> "PriceReturns":
        """Without the first rows."""
        bars = None if self.bars is None else self.bars.iloc[row:]
        returns = self.returns.iloc[row:]
        doubts = [d for d in self.doubts if d.date is None or d.date >= returns.index[0]]
        return PriceReturns(returns, bars, self.last_close, tuple(doubts), self.last_quote)
