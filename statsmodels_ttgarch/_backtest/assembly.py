"""From the blocks of a backtest to its tables and warnings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._input.dates import next_label
from .._input.messages import show_label, warn
from .._input.trading import listed_periods, stopped_after
from .._input.units import Unit
from .._risk.caveats import TOLERATED_EFFECT, drops_suspects
from .._typing import Array
from .backtest import Backtest
from .blocks import Block
from .notes import replacement_note, suspects_note
from .schedule import Schedule


@dataclass(frozen=True, eq=False)
class Positions:
    """What a backtest follows. A single series is one asset with a weight of 1.

    `returns` is (periods, assets) on the `labels`, with NaN where there is none. `weights` has one
    more row, for the period after the data.
    """

    labels: pd.Index
    returns: Array
    weights: Array
    unit: Unit | None

    @property
    def _held(self) -> Array:
        return self.weights != 0

    def outcomes(self, schedule: Schedule) -> Array:
        """The return over the horizon from each period on; NaN while a held asset is not listed."""
        totals = (self.weights * self._earned(schedule)).sum(axis=1)
        unlisted = (self._held[:-1] & ~listed_periods(self.returns)).any(axis=1)
        return np.where(np.append(unlisted, True), np.nan, totals)

    def _earned(self, schedule: Schedule) -> Array:
        returns = np.nan_to_num(self.returns)
        if self.unit is None:
            return schedule.summed(returns)
        if schedule.horizon == 1:
            return schedule.summed(self.unit.simple(returns))
        return self.unit.whole * np.expm1(schedule.summed(self.unit.log_growth(returns)))

    def stopped(self) -> Array:
        """Whether a held asset had stopped trading before each period, and before the next."""
        before = np.vstack([np.zeros_like(self._held[:1]), stopped_after(self.returns)])
        return np.asarray((self._held & before).any(axis=1))

    def due(self) -> Array:
        """Whether each period calls for a forecast. It does not if all that is held is closed."""
        closed = listed_periods(self.returns) & np.isnan(self.returns)
        return np.asarray((self._held[:-1] & ~closed).any(axis=1))


@dataclass(frozen=True, eq=False)
class Refits:
    """For each origin: the estimates, why the refit failed if it did, and any forecasts."""

    params: pd.DataFrame
    reasons: Sequence[str]
    blocks: Sequence[Block | None]


def assembled_backtest(
    schedule: Schedule,
    positions: Positions,
    refits: Refits,
    *,
    description: dict[str, str],
    suspects: pd.Series,
    capped: bool,
    next_known: bool,
) -> Backtest:
    """The backtest, after its warnings. `next_known` is whether the next regressors were given."""
    blocks = [block for block in refits.blocks if block is not None]
    if not blocks:
        raise ValueError(f"Every refit failed. The first: {next(filter(None, refits.reasons))}")
    labels = positions.labels
    index = labels.append(pd.Index([next_label(labels)], name=labels.name))[schedule.window :]
    blank = positions.stopped()[schedule.window :]
    blank[-1] |= not next_known

    def joined(parts: Sequence[Array | None]) -> Array:
        values = np.full(len(index), np.nan)
        for start, part in zip(range(0, len(index), schedule.every), parts):
            if part is not None:
                values[start : start + schedule.every] = part
        return np.where(blank, np.nan, values)

    columns = {"return": positions.outcomes(schedule)[schedule.window :]}
    for name in blocks[0].columns:
        columns[name] = joined([block.columns[name] if block else None for block in refits.blocks])
    dates = index[:: schedule.every]
    status = {
        "converged": [not reason for reason in refits.reasons],
        "reason": refits.reasons,
        "replaced": [int(block.replaced.sum()) if block else 0 for block in refits.blocks],
    }
    backtest = Backtest(
        forecasts=pd.DataFrame(columns, index),
        params=refits.params.set_axis(dates),
        status=pd.DataFrame(status, dates),
        levels=schedule.levels,
        description=description | schedule.description | _unit_facts(positions.unit),
        suspects=suspects,
        dropped_suspects=drops_suspects(capped, schedule.suspects),
        horizon=schedule.horizon,
        _ranks=joined([block.ranks if block else None for block in refits.blocks]),
        unit=None if positions.unit is None else positions.unit.symbol,
    )
    _warn_of_refits(backtest, refits.reasons)
    _warn_of_suspects(backtest, max(block.effect for block in blocks), schedule.suspects)
    _warn_of_blanks(backtest, positions.due()[schedule.window :])
    return backtest


def _unit_facts(unit: Unit | None) -> dict[str, str]:
    return {} if unit is None else {"Unit:": unit.name}


def _warn_of_refits(backtest: Backtest, reasons: Sequence[str]) -> None:
    failures = [reason for reason in reasons if reason]
    if failures:
        warn(
            f"{len(failures)} of {len(reasons)} refits failed; see .status. The first: "
            f"{failures[0]}",
            ConvergenceWarning,
        )
    note = replacement_note(backtest.forecasts, backtest.status)
    if note:
        warn(note, ConvergenceWarning)


def _warn_of_suspects(backtest: Backtest, effect: float, choice: str | None) -> None:
    note = suspects_note(backtest.suspects, backtest.dropped_suspects)
    if effect > TOLERATED_EFFECT:
        warn(
            f"{note} They change the figures by up to {effect - 1:+.0%}: correct them, or pass "
            "cap=5. If they are real, pass suspects='keep'."
        )
    elif note and backtest.dropped_suspects and choice is None:
        warn(f"{note} If they are real, pass suspects='keep'; 'drop' silences this.")


def _warn_of_blanks(backtest: Backtest, due: Array) -> None:
    blank = backtest.volatility.iloc[:-1].isna() & due
    if blank.any():
        warn(
            f"{blank.sum()} of {blank.size} periods have no forecast, the first "
            f"{show_label(blank.idxmax())}: an asset had too short a past or had stopped trading, "
            "or the weights had not begun. A frame of weights can hold an asset only while it "
            "trades.",
        )
