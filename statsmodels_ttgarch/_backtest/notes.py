"""What a backtest says about replaced forecasts and suspect returns."""

from typing import Any

import numpy as np
import pandas as pd

from .._input.messages import listed, show_label


def replacement_note(forecasts: pd.DataFrame, status: pd.DataFrame) -> str:
    """What was done about implausible forecasts, or "" if there were none."""
    count = int(np.sum(status.get("replaced", 0)))
    if not count:
        return ""
    return (
        f"{count} of {len(forecasts)} forecasts were implausible, and a plainer model's took their "
        "place; see .status."
    )


def suspects_note(suspects: pd.Series, dropped: bool) -> str:
    """The suspects by date, or by asset and date; "" if there are none."""
    if suspects.empty:
        return ""
    by_asset = list(suspects.index.names) == ["asset", "date"]

    def place(label: Any) -> str:
        if not by_asset:
            return show_label(label)
        asset, date = label
        return f"{asset!r} on {show_label(date)}"

    named = [f"{place(label)} ({value:.4g})" for label, value in suspects.items()]
    note = f"Likely errors in the data: {listed(named)}."
    return f"{note} They were left out of the shocks." if dropped else note
