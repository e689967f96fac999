"""Positions in money: what each is worth today, and whether its price can be trusted.

An amount A in an asset whose return is r gains A * r / whole, where `whole` is 100 for returns in
percent. So the engine takes the amounts over `whole` as weights, and its figures are money.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._correlation.assets import Assets
from .._input.messages import listed, names_of, show_label, warn
from .._input.sample import Sample
from .._input.trading_week import missed_periods
from .._input.units import HOW_TO_STATE, Unit, largest_plausible_whole
from .._typing import Array
from .position_tables import Quantities, read_quantities

# A stated price may be a day or two older than ours. Beyond this factor it is another price.
_TOLERATED_PRICE_RATIO = 1.25
_FEWEST_UNCHANGED = 3
_CHANCE_OF_A_STANDSTILL = 1e-3  # below which a price that has not moved is called stale
_LARGEST_WEIGHT = 20.0  # more leverage than anyone has


@dataclass(frozen=True, eq=False)
class Positions:
    """The `amounts` held in all the assets of a model, and their last `prices`, NaN if unknown.

    `labels` has the text columns of a positions table, and `doubts` what was said of the prices.
    """

    amounts: Array
    prices: Array
    labels: pd.DataFrame
    doubts: tuple[str, ...] = ()

    @classmethod
    def none(cls, assets: Assets, prices: Any = None) -> "Positions":
        """Nothing held yet. The user's `prices` take the place of the last closes."""
        if assets.unit is None:
            raise ValueError(f"Figures in money need the unit of the returns. {HOW_TO_STATE}")
        closes = [fit.problem.sample.share_price for fit in assets.fits]
        known = np.array(closes, dtype=float)
        if prices is not None:
            given = read_quantities(prices, "prices", assets.names)
            if (given.values <= 0).any():
                raise ValueError("prices must be positive. Sign the shares of a short position.")
            known[given.columns] = given.values
        return cls(np.zeros(len(closes)), known, pd.DataFrame())

    def after_trade(self, assets: Assets, shares: Any, amounts: Any) -> "Positions":
        """With these shares and these amounts added, after any warning of their prices."""
        positions = self
        for kind, given in (("shares", shares), ("amounts", amounts)):
            if given is not None:
                traded = read_quantities(given, kind, assets.names)
                positions = positions._with(assets, traded, in_shares=kind == "shares")
        return positions

    def _with(self, assets: Assets, traded: Quantities, in_shares: bool) -> "Positions":
        columns = traded.columns
        prices = self.prices.copy()
        prices[columns] = np.where(np.isnan(prices[columns]), traded.prices, prices[columns])
        change = np.zeros(prices.size)
        change[columns] = traded.values
        if in_shares:
            _require_prices(assets.names[(change != 0) & ~(prices > 0)])
            change *= np.nan_to_num(prices)

        amounts = self.amounts + change
        # Selling all the shares must leave nothing, whatever the rounding.
        amounts[np.abs(amounts) < 1e-12 * np.abs(change)] = 0.0
        opened = np.flatnonzero((self.amounts == 0) & (amounts != 0))
        doubts = [*_stale_prices(assets, opened)]
        if in_shares:
            doubts += _other_prices(assets.names[columns], traded.prices, prices[columns])
        for doubt in doubts:
            warn(doubt)
        labels = self.labels.combine_first(traded.labels) if self.labels.size else traded.labels
        doubts = [*self.doubts, *doubts]
        return replace(self, amounts=amounts, prices=prices, labels=labels, doubts=tuple(doubts))

    def weights(self, assets: Assets) -> Array:
        """The weights that make the engine's figures money."""
        assert assets.unit is not None
        return self.amounts / assets.unit.whole

    def table(self, assets: Assets) -> pd.DataFrame:
        """A row for each asset that is held."""
        columns = {
            "shares": self.amounts / self.prices,
            "price": self.prices,
            "date": assets.index[[rows[-1] for rows in assets.rows]],
            "amount": self.amounts,
        }
        held = pd.DataFrame(columns, assets.names)[self.amounts != 0]
        labels = self.labels.drop(columns=list(columns), errors="ignore")
        return held.join(labels) if labels.size else held


def _require_prices(unpriced: pd.Index) -> None:
    if len(unpriced):
        raise ValueError(
            f"The last price of {names_of(unpriced)} is unknown, since the model was given "
            "returns. Fit to tt.read_prices(...), pass prices= by asset, or give amounts=."
        )


def _stale_prices(assets: Assets, columns: Array) -> Iterator[str]:
    """Name the assets whose last price is older than the panel's, or has been carried forward."""
    stale = []
    for column in columns.tolist():
        rows = assets.rows[column]
        unchanged = _unchanged_for(assets.fits[column].problem.sample.y)
        name = repr(assets.names[column])
        if missed_periods(assets.week, column, int(rows[-1]), len(assets.index)):
            stale.append(f"{name} (last priced on {show_label(assets.index[rows[-1]])})")
        elif unchanged:
            since = show_label(assets.index[rows[-unchanged - 1]])
            stale.append(f"{name} (unchanged since {since})")
    if stale:
        yield (
            f"The last price is stale for {listed(stale)}, while the data end on "
            f"{show_label(assets.index[-1])}. Those positions are valued at it. Unless their "
            "market was closed, update the prices."
        )


def _unchanged_for(returns: Array) -> int:
    """The number of zeros that end the returns, or 0 if chance explains them."""
    moved = np.flatnonzero(returns)
    run = returns.size - 1 - int(moved[-1])
    share_of_zeros = 1 - moved.size / (moved[-1] + 1)
    is_unusual = run >= _FEWEST_UNCHANGED and share_of_zeros**run < _CHANCE_OF_A_STANDSTILL
    return run if is_unusual else 0


def _other_prices(names: pd.Index, stated: Array, used: Array) -> Iterator[str]:
    """A table's prices may be in pence for pounds, or from before a split."""
    ratios = np.maximum(stated / used, used / np.where(stated > 0, stated, np.nan))
    far = np.flatnonzero(ratios > _TOLERATED_PRICE_RATIO)
    if far.size:
        pairs = [f"{names[i]!r} ({stated[i]:,.6g} against {used[i]:,.6g})" for i in far]
        yield (
            f"The positions state other prices than the last closes for {listed(pairs)}. The "
            "closes are used. Check for a split or another currency, or pass prices= by asset."
        )


def warn_if_weights_are_money(sample: Sample, unit: Unit | None, weights: Array) -> None:
    """With returns in percent, amounts passed as weights make every figure 100 times too large.

    `sample` has the returns of any one asset, whose size stands in for an unknown `unit`.
    """
    largest = float(np.abs(weights).max())
    if largest <= _LARGEST_WEIGHT:
        return
    whole = largest_plausible_whole(sample.y, sample.observed_index) if unit is None else unit.whole
    if whole == 100:
        remedy = "pass amounts= or shares=" + (
            ", and state unit= for the returns" if unit is None else ""
        )
        warn(
            f"A weight of {largest:,.6g} is no share of a portfolio. With returns in percent, the "
            f"figures are then 100 times the loss in the weights' own unit. For money, {remedy}.",
            UserWarning,
        )
