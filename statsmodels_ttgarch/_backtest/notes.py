"""What a backtest says about replaced forecasts and suspect returns."""

import numpy as np
import pandas as pd

from .._input.messages import listed, show_label


def replacement_note(forecasts: pd.DataFrame, status: pd.DataFrame) -> str:
    """What was done about implausible forecasts, if there were any."""
    if not (count := int(np.sum(status.get("replaced", 0)))):
        return ""
    return (
        f"{count} of {len(forecasts)} forecasts were implausible, and a plainer model's took their "
        "place; see .status."
    )


def suspects_note(suspects: pd.Series, dropped: bool) -> str:
    """The suspects by date, or by asset and date, if there are any."""
    by_asset = list(suspects.index.names) == ["asset", "date"]
    named = tuple(
        f"{f'{at[0]!r} on {show_label(at[1])}' if by_asset else show_label(at)} ({y:.4g})"
        for at, y in suspects.items()
    )
    left_out = " They were left out of the shocks." * dropped
    return f"Likely errors in the data: {listed(named)}.{left_out}" if named else ""
