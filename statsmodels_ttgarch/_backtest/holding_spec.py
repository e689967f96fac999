"""What the user asks a backtest to hold: a side, weights, shares or amounts."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._correlation.assets import common_unit
from .._input.alignment import rows_in
from .._input.messages import names_of
from .._input.options import number_between
from .._input.price_data import Prices
from .._input.price_returns import known_price
from .._input.sample import Sample, one_asset
from .._input.units import HOW_TO_STATE, Unit
from .._portfolio.holdings import Holdings, read_weights
from .._portfolio.position_tables import read_quantities
from .._portfolio.positions import warn_if_weights_are_money
from .._risk.fit_source import read_position
from .._typing import Array
from .followed import Followed


@dataclass(frozen=True, eq=False)
class HoldingSpec:
    """`side` is 1, or -1 for a short position. `money` has the "shares" and "amounts" given."""

    side: float
    weights: Any
    money: dict[str, Any]

    @classmethod
    def read(cls, position: Any, weights: Any, shares: Any, amounts: Any) -> "HoldingSpec":
        """From the arguments of a backtest."""
        given = {"shares": shares, "amounts": amounts}
        money = {kind: held for kind, held in given.items() if held is not None}
        side = read_position(position)
        if weights is not None and money:
            raise ValueError("Give the portfolio either as weights, or as shares= or amounts=.")
        if side < 0 and (weights is not None or money):
            raise ValueError(
                "position is for one series. Make the weights, shares or amounts negative instead."
            )
        if len(money) > 1 and any(map(_is_number, money.values())):
            raise ValueError("A position in one series is either shares= or amounts=. Give one.")
        return cls(side, weights, money)

    @property
    def is_portfolio(self) -> bool:
        """Whether the data are a panel. One series takes one number, of shares or of money."""
        return self.weights is not None or not all(map(_is_number, self.money.values()))

    def in_series(self, data: Any, sample: Sample) -> Followed:
        """The position in one series, of which `sample` has the returns."""
        weights = np.full(sample.y.size + 1, self.side)
        for kind, given in self.money.items():
            quantity = number_between(kind, given)
            if quantity == 0:
                raise ValueError(
                    f"{kind} is 0, so there is no risk. Give the size of the position."
                )
            weights *= quantity / _required(sample.unit).whole
            if kind == "shares":
                weights *= _prices_before(sample.name, data, sample.index)
        subject = sample.name if weights[0] > 0 else f"short {sample.name}"
        returns = sample.returns[:, None]
        return Followed(
            sample.index, returns, weights[:, None], sample.unit, subject, bool(self.money)
        )

    def in_panel(self, panel: "PanelInput") -> Holdings:
        """The weights in all the series. Those in money make the engine's figures money.

        An amount A in an asset whose return is r gains A * r / 100, for returns in percent.
        """
        if not self.money:
            held = read_weights(self.weights, panel.names, panel.failed, panel.index, panel.given)
            warn_if_weights_are_money(panel.samples[0], common_unit(panel.samples), held.rows)
            return held
        amounts = np.zeros((len(panel.index) + 1, len(panel.names)))
        for kind, given in self.money.items():
            quantities = _quantities(kind, given, panel)
            if kind == "shares":
                for column in np.flatnonzero(np.nan_to_num(quantities).any(axis=0)).tolist():
                    quantities[:, column] *= panel.prices_before(column)
            amounts += quantities
        begun = ~np.isnan(amounts).any(axis=1)
        if not amounts[begun].any():
            raise ValueError("The positions are all zero. Hold at least one asset.")
        weights = amounts[begun] / _required(common_unit(panel.samples)).whole
        rows, inverse = np.unique(weights, axis=0, return_inverse=True)
        choice = np.full(begun.size, -1)
        choice[begun] = inverse.ravel()
        return Holdings(rows, choice, varying=len(rows) > 1)


@dataclass(frozen=True, eq=False)
class PanelInput:
    """All the `series` as given, by their `names`, and the `samples` of those that did not fail.

    `index` has the periods, and `given` also the rows of the data that had no return.
    """

    names: pd.Index
    series: Sequence[Any]
    failed: Collection[Any]
    samples: Sequence[Sample]
    index: pd.Index
    given: pd.Index

    def prices_before(self, column: int) -> Array:
        """One asset's last close before each period, and before the next."""
        name = self.names[column]
        if name in self.failed:
            return np.ones(len(self.index) + 1)  # it is refused by name, once it is seen to be held
        sample = self.samples[self.names.drop(list(self.failed)).get_loc(name)]
        prices = np.full(len(self.index) + 1, np.nan)
        rows = np.append(rows_in(self.index, sample.index), len(self.index))
        prices[rows] = _prices_before(name, self.series[column], sample.index)
        # While its market is closed, an asset has the price from which its next return runs.
        return pd.Series(prices).bfill().to_numpy()


def _is_number(given: Any) -> bool:
    return isinstance(given, int | float | np.number)


def _required(unit: Unit | None) -> Unit:
    if unit is None:
        raise ValueError(f"Figures in money need the unit of the returns. {HOW_TO_STATE}")
    return unit


def _prices_before(name: Any, prices: Any, dates: pd.Index) -> Array:
    """The close from which the return of each of these dates runs, and then the last close."""
    if not isinstance(prices, Prices):
        raise ValueError(
            f"Shares need prices, and {names_of([name])} has only returns. Pass "
            "tt.read_prices(...), or give amounts=."
        )
    asset = one_asset(prices)
    close = asset.close.ffill()
    rows = close.index.get_indexer(dates)
    closes = close.to_numpy()[np.append(rows - 1, rows[-1])]
    # Adjusted closes may have any level, so they are brought to that of the last quote.
    quote = None if asset.quoted is None else known_price(asset.quoted.iloc[rows[-1]])
    return closes if quote is None else closes * quote / closes[-1]


def _quantities(kind: str, given: Any, panel: PanelInput) -> Array:
    """The shares or amounts in each period and in the next; NaN before a dated table starts."""
    names = panel.names
    if isinstance(given, pd.DataFrame) and len(given) > 1 and given.columns.isin(names).any():
        return read_weights(given, names, names, panel.index, panel.given, kind).by_period
    found = read_quantities(given, kind, names)
    quantities = np.zeros((len(panel.index) + 1, len(names)))
    quantities[:, found.columns] = found.values
    return quantities
