"""What a backtest follows, and what that earns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._input.dates import next_label
from .._input.trading import listed_periods, stopped_after
from .._input.units import Unit
from .._typing import Array
from .design import MONEY, Choice


@dataclass(frozen=True, eq=False)
class Followed:
    """Weights in some assets. A single series is one asset with a weight of 1.

    `returns` is (periods, assets) on the `labels`, with NaN where there is none. `weights` has one
    more row, for the period after the data. If `in_money`, a weight times a return is an amount.
    """

    labels: pd.Index
    returns: Array
    weights: Array
    unit: Unit | None
    subject: str
    in_money: bool = False

    @property
    def index(self) -> pd.Index:
        """The labels, with one for the period after the data."""
        return self.labels.append(pd.Index([next_label(self.labels)], name=self.labels.name))

    @property
    def symbol(self) -> str | None:
        """The unit of the outcomes, as `Backtest.unit` has it."""
        if self.in_money:
            return MONEY
        return None if self.unit is None else self.unit.symbol

    @property
    def unit_choices(self) -> list[Choice]:
        """What a summary says of the unit. Outcomes are simple returns, whatever was fitted."""
        if self.symbol is None:
            return []
        return [Choice.of("Unit:", "percent" if self.symbol == "%" else self.symbol)]

    @cached_property
    def held(self) -> Array:
        """Whether each asset is held, in each period and in the next."""
        return self.weights != 0

    @property
    def closed(self) -> Array:
        """Where an asset is listed, but has no return."""
        return listed_periods(self.returns) & np.isnan(self.returns)

    def outcomes(self, horizon: int) -> Array:
        """What is earned over the horizon from each period on, and a NaN for the next period.

        It is NaN where the horizon passes the end, and while a held asset is not listed.
        """
        totals = (self.weights * self.earned(horizon)).sum(axis=1)
        unlisted = (self.held[:-1] & ~listed_periods(self.returns)).any(axis=1)
        return np.where(np.append(unlisted, True), np.nan, totals)

    def earned(self, horizon: int) -> Array:
        """Each asset's return over the horizon: compounded if the unit is known, else added."""
        returns = np.nan_to_num(self.returns)
        if self.unit is None:
            return _summed(returns, horizon)
        if horizon == 1:
            return _summed(self.unit.simple(returns), horizon)
        return self.unit.whole * np.expm1(_summed(self.unit.log_growth(returns), horizon))

    def stopped(self) -> Array:
        """Whether a held asset had stopped trading before each period, and before the next."""
        before = np.vstack([np.zeros_like(self.held[:1]), stopped_after(self.returns)])
        return np.asarray((self.held & before).any(axis=1))

    def due(self) -> Array:
        """Whether each period calls for a forecast. It does not if all that is held is closed."""
        return np.asarray((self.held[:-1] & ~self.closed).any(axis=1))


def _summed(returns: Array, horizon: int) -> Array:
    """The sum over the horizon from each period on, and from the next. It is NaN past the end."""
    blank = np.full((horizon, *returns.shape[1:]), np.nan)
    padded = np.concatenate([returns, blank])
    if horizon == 1:
        return padded
    return np.lib.stride_tricks.sliding_window_view(padded, horizon, axis=0).sum(axis=-1)
