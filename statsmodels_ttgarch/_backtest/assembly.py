"""From the refits of a backtest to its tables and warnings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._input.dates import next_label
from .._input.messages import warn
from .._risk.caveats import TOLERATED_EFFECT, drops_suspects
from .._risk.charts import risk_column
from .._typing import Array
from .backtest import Backtest
from .notes import replacement_note, suspects_note
from .schedule import Schedule
from .series_refits import Block


def assembled_backtest(
    design: Schedule,
    labels: pd.Index,
    outcomes: Array,
    blocks: Sequence[Block | None],
    reasons: Sequence[str],
    params: pd.DataFrame,
    *,
    description: dict[str, str],
    suspects: pd.Series,
    cap: float | None,
    next_known: bool,
) -> Backtest:
    """`outcomes` has the return from each of the `labels` on, and a NaN for the next period."""
    if not any(blocks):
        raise ValueError(f"Every refit failed. The first: {next(filter(None, reasons))}")
    risks = [risk_column(measure, level) for level in design.levels for measure in ("VaR", "ES")]
    values = np.full((len(labels) + 1 - design.window, len(risks) + 3), np.nan)
    for start, block in zip(range(0, len(values), design.every), blocks):
        if block is not None:
            values[start : start + design.every] = block.values
    if not next_known:
        values[-1] = np.nan
    index = labels.append(pd.Index([next_label(labels)], name=labels.name))[design.window :]
    forecasts = pd.DataFrame(values[:, :-1], index, ["mean", "volatility", *risks])
    forecasts.insert(0, "return", outcomes[design.window :])

    dates = index[:: design.every]
    replaced = [block.replaced if block else 0 for block in blocks]
    converged = [not reason for reason in reasons]
    status = pd.DataFrame({"converged": converged, "reason": reasons, "replaced": replaced}, dates)
    backtest = Backtest(
        forecasts, params.set_axis(dates), status, design.levels,
        description | design.description, suspects, drops_suspects(cap, design.suspects),
        design.horizon, values[:, -1], design.pool(len(labels)),
    )  # fmt: skip
    if failures := list(filter(None, reasons)):
        warn(
            f"{len(failures)} of {len(reasons)} refits failed; see .status. The first: "
            f"{failures[0]}",
            ConvergenceWarning,
        )
    if note := replacement_note(forecasts, status):
        warn(note, ConvergenceWarning)
    note = suspects_note(suspects, backtest.dropped_suspects)
    if (effect := max(block.effect for block in blocks if block)) > TOLERATED_EFFECT:
        warn(
            f"{note} They change the figures by up to {effect - 1:+.0%}: correct them, or pass "
            "cap=5. If they are real, pass suspects='keep'."
        )
    elif note and backtest.dropped_suspects and design.suspects is None:
        warn(f"{note} If they are real, pass suspects='keep'; 'drop' silences this.")
    return backtest
