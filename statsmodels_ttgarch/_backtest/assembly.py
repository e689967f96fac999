"""From the blocks of a backtest to its tables and warnings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._input.messages import show_label, warn
from .._input.units import largest_plausible_whole
from .._risk.caveats import TOLERATED_EFFECT, drops_suspects, warn_if_beyond
from .._typing import Array
from .backtest import Backtest, new_backtest
from .blocks import Block
from .design import Design
from .followed import Followed
from .notes import replacement_note, suspects_note
from .schedule import Schedule


@dataclass(frozen=True, eq=False)
class Refits:
    """For each origin: the estimates, why the refit failed if it did, and any forecasts."""

    params: pd.DataFrame
    reasons: Sequence[str]
    blocks: Sequence[Block | None]


def assembled_backtest(
    schedule: Schedule,
    positions: Followed,
    refits: Refits,
    *,
    design: Design,
    suspects: pd.Series,
    capped: bool,
    next_known: bool,
) -> Backtest:
    """The backtest, after its warnings. `next_known` is whether the next regressors were given."""
    blocks = [block for block in refits.blocks if block is not None]
    if not blocks:
        raise ValueError(f"Every refit failed. The first: {next(filter(None, refits.reasons))}")
    index = positions.index[schedule.window :]
    blank = positions.stopped()[schedule.window :]
    blank[-1] |= not next_known

    def joined(parts: Sequence[Array | None]) -> Array:
        values = np.full(len(index), np.nan)
        for start, part in zip(range(0, len(index), schedule.every), parts):
            if part is not None:
                values[start : start + schedule.every] = part
        return np.where(blank, np.nan, values)

    columns = {"return": positions.outcomes(schedule.horizon)[schedule.window :]}
    for name in blocks[0].columns:
        columns[name] = joined([block.columns[name] if block else None for block in refits.blocks])
    dates = index[:: schedule.every]
    status = {
        "converged": [not reason for reason in refits.reasons],
        "reason": refits.reasons,
        "replaced": [int(block.replaced.sum()) if block else 0 for block in refits.blocks],
    }
    backtest = new_backtest(
        pd.DataFrame(columns, index),
        design.with_choices(*schedule.choices, *positions.unit_choices),
        schedule.levels,
        schedule.horizon,
        positions.symbol,
        params=refits.params.set_axis(dates),
        status=pd.DataFrame(status, dates),
        suspects=suspects,
        dropped_suspects=drops_suspects(capped, schedule.suspects),
        _ranks=joined([block.ranks if block else None for block in refits.blocks]),
    )
    _warn_of_refits(backtest, refits.reasons)
    _warn_of_suspects(backtest, max(block.effect for block in blocks), schedule.suspects)
    warn_of_blanks(backtest, positions.due()[schedule.window :])
    warn_of_ruin(backtest, positions)
    return backtest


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


def warn_of_blanks(backtest: Backtest, due: Array) -> None:
    """Count the periods that were `due` a forecast, and have none."""
    blank = backtest.volatility.iloc[:-1].isna() & due
    if blank.any():
        warn(
            f"{blank.sum()} of {blank.size} periods have no forecast, the first "
            f"{show_label(blank.idxmax())}: an asset had too short a past or had stopped trading, "
            "or the weights had not begun. A frame of weights can hold an asset only while it "
            "trades.",
        )


def warn_of_ruin(backtest: Backtest, positions: Followed) -> None:
    """Warn if long positions lose more than everything, as returns that are added up can."""
    if positions.unit is not None or (positions.weights < 0).any():
        return
    losses = backtest.value_at_risk(min(backtest.levels)).dropna().to_numpy()
    wholes = []
    for returns in positions.returns.T:
        known = ~np.isnan(returns)
        if known.any():
            wholes.append(largest_plausible_whole(returns[known], positions.labels[known]) or 0.0)
    if losses.size and any(wholes):
        warn_if_beyond(np.nansum(positions.weights, axis=1).max() * max(wholes), losses)
