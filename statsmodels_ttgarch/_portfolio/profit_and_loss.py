"""What today's positions gain or lose in one scenario: a shock, or a past period replayed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._display.tables import Table, money_format, number
from .._input.messages import listed, names_of, show_label, warn
from .._input.numbers import to_floats
from .._input.options import WrongType
from .._input.units import HOW_TO_STATE, Unit, accumulated
from .._risk import caveats, engine
from .._risk.horizon import Horizon
from .._typing import Array
from .._values import Value
from .asset_names import columns_named
from .past_period import PastPeriod, unit_of_past_returns
from .source import PortfolioSource

_MOST_ROWS = 20
_SMALLEST_SHOCK = 0.3  # in standard deviations; less is what a fraction meant as percent gives
# How much less likely, in standard deviations, moves may be together than the largest is alone.
_MOST_CONTRADICTION = 5.0


@dataclass(frozen=True, eq=False, repr=False)
class ProfitAndLoss(Value):
    """The gain of a portfolio in one scenario. A loss is negative.

    Gains are money for positions in money, and otherwise weights times returns.

    Attributes
    ----------
    scenario : str
        What happens, in words.
    moves : pandas.Series
        The simple return of each asset that is held or shocked, in percent or as a decimal like
        the data.
    by_asset : pandas.Series
        The gain on each of those assets.
    path : pandas.Series
        The portfolio's gain up to each date of a replay. A shock has one value.
    in_money : bool
        Whether the gains are money.
    """

    scenario: str
    moves: pd.Series
    by_asset: pd.Series
    path: pd.Series
    in_money: bool

    @property
    def total(self) -> float:
        """The gain of the whole portfolio."""
        return float(self.by_asset.sum())

    def __float__(self) -> float:
        return self.total

    def __repr__(self) -> str:
        gains = self.by_asset
        gain = money_format([self.total, *gains]) if self.in_money else number
        order = np.argsort(-gains.abs().to_numpy(), kind="stable")
        rows = [["Portfolio", "", gain(self.total)]]
        for row in order[:_MOST_ROWS]:
            move = f"{self.moves.iloc[row]:.4g}"
            rows.append([str(gains.index[row]), move, gain(gains.iloc[row])])
        rest = gains.iloc[order[_MOST_ROWS:]]
        if len(rest):
            rows.append([f"{len(rest)} more", "", gain(rest.sum())])
        text = Table(rows, ["", "return", "gain"], self.scenario).as_text()
        if self.path.min() < self.path.iloc[-1]:
            lowest = f"{gain(self.path.min())}, on {show_label(self.path.idxmin())}"
            text += f"\nThe lowest point is {lowest}."
        return text


def replayed(
    source: PortfolioSource, period: PastPeriod, suspects: Any, in_money: bool
) -> ProfitAndLoss:
    """The positions are taken at the start of the period, and held to its end."""
    assets = source.joint.assets
    drop_suspects = caveats.drops_suspects(caveats.is_capped(source), suspects)
    returns = period.returns(assets, source.columns, drop_suspects)
    dates = assets.index[period.rows]
    names = source.assets.names
    errors = np.argwhere(period.suspects(assets)[:, source.columns])
    if errors.size and suspects is None:
        named = listed([f"{names[column]!r} on {show_label(dates[row])}" for row, column in errors])
        fate = "were left out" if drop_suspects else "count in the replay"
        warn(f"Likely errors in the data {fate}: {named}. Pass suspects='keep' or 'drop'.")

    moves = accumulated(returns.T, unit_of_past_returns(assets), cumulative=True).T
    gains = source.weights.rows[0] * moves
    return ProfitAndLoss(
        scenario=f"Replay of {period.label(assets)}",
        moves=pd.Series(moves[-1], names, name="return"),
        by_asset=pd.Series(gains[-1], names, name="gain"),
        path=pd.Series(gains.sum(axis=1), dates, name="gain"),
        in_money=in_money,
    )


def shocked(source: PortfolioSource, moves: Any, in_money: bool) -> ProfitAndLoss:
    """The other assets move by E[r | moves] = Cov(r, moved) Var(moved)^-1 moves."""
    unit = source.unit
    shocked_columns, given = _read_moves(moves, source.joint.assets.names, unit)
    weights = source.next_weights
    involved = weights != 0
    involved[shocked_columns] = True
    together = source.holding(involved.astype(float))
    together.check_overlap()
    caveats.check_trading(together)
    caveats.warn_if_failed(together)

    names = together.assets.names
    moved = together.columns.searchsorted(shocked_columns)
    projection = together.project(engine.next_period(together), Horizon.read(1))
    deviations = projection.first_deviations
    # A market that closed earlier follows a day later, so these are the lasting correlations.
    correlation = projection.correlations.now
    own = given if unit is None else unit.of_ratios(1 + given / unit.whole)
    sizes = own / np.where(deviations[moved] > 0, deviations[moved], np.inf)
    slopes = np.linalg.lstsq(correlation[np.ix_(moved, moved)], sizes, rcond=None)[0]
    _doubt_moves(names[moved], given, sizes, slopes)

    returns = accumulated(deviations * (correlation[:, moved] @ slopes), unit, cumulative=False)
    returns[moved] = given
    gains = weights[together.columns] * returns + 0.0
    sign = "%" if unit is not None and unit.whole == 100 else ""
    said = [f"{name} {move:+g}{sign}" for name, move in zip(names[moved], given)]
    return ProfitAndLoss(
        scenario=f"Shock: {listed(said)}",
        moves=pd.Series(returns, names, name="return"),
        by_asset=pd.Series(gains, names, name="gain"),
        path=pd.Series([gains.sum()], name="gain"),
        in_money=in_money,
    )


def _read_moves(moves: Any, names: pd.Index, unit: Unit | None) -> tuple[Array, Array]:
    """The columns of the shocked assets, and their simple returns."""
    if not isinstance(moves, Mapping | pd.Series) or not len(moves):
        raise WrongType("A shock maps assets to their returns, as in {'SPX': -10}.")
    assets, cells = zip(*moves.items())
    columns = columns_named(assets, names, "the shock")
    values = to_floats(pd.Series(cells), "The shock", pd.Index(assets)).copy()
    if not np.isfinite(values).all() or np.unique(columns).size < columns.size:
        raise ValueError("A shock needs one finite return for each asset that it names.")
    in_percent = np.array([isinstance(cell, str) and "%" in cell for cell in cells])
    if unit is None:
        if in_percent.any():
            raise ValueError(f"A shock in percent needs the unit of the returns. {HOW_TO_STATE}")
        return columns, values

    values[in_percent] *= unit.whole / 100
    example = f"The returns are in {unit.name}, so a fall of a tenth is {-unit.whole / 10:g}."
    # The logarithm of a price of zero is not finite.
    if (values < -unit.whole).any() or (unit.logarithmic and (values == -unit.whole).any()):
        raise ValueError(f"A shock of {values.min():g} loses everything or more. {example}")
    if unit.whole == 1 and (values[~in_percent] >= 2).any():
        warn(f"A shock of {values.max():g} more than triples the price. {example}", UserWarning)
    return columns, values


def _doubt_moves(names: pd.Index, moves: Array, sizes: Array, slopes: Array) -> None:
    """`sizes` are the moves in standard deviations, and `slopes` those over their correlations."""
    largest = np.abs(sizes).max()
    if 0 < largest < _SMALLEST_SHOCK and np.abs(moves).max() < 1:
        warn(
            f"The shock is under {_SMALLEST_SHOCK} of one period's standard deviation. It is read "
            "in the unit of the returns: in percent, a fall of a tenth is -10.",
            UserWarning,
        )
    if np.sqrt(abs(sizes @ slopes)) > _MOST_CONTRADICTION * largest:
        warn(
            f"The moves of {names_of(names)} go against their correlations, so the other assets' "
            "moves are a long extrapolation. Name those too, or shock fewer assets.",
            UserWarning,
        )
