"""Series that were matched period by period, but seem not to belong together that way."""

from collections.abc import Iterator

import numpy as np

from .._correlation.assets import Assets
from .._correlation.joint import JointModel
from .._input.calendars import Calendar, Frequency
from .._input.messages import collecting, names_of, warn
from .._input.units import doubt_stated_unit

# No difference in closing hours gives weekly or slower returns a lag as large as this.
_LEAST_MISDATED_LAG = 0.3
# Holidays and missing bars leave an intraday series more of the panel's periods than this.
_LEAST_SHARE_OF_HOURS = 0.8


def calendar_notes(joint: JointModel) -> Iterator[str]:
    """What is amiss in how the assets' periods were matched."""
    calendar = Calendar.of(joint.assets.index)
    if calendar is None or calendar.frequency is Frequency.DAILY:
        return
    is_intraday = calendar.frequency is Frequency.INTRADAY
    note = _other_hours(joint.assets) if is_intraday else _misdated(joint)
    if note:
        yield note


def _other_hours(assets: Assets) -> str:
    shares = np.array([rows.size / (rows[-1] - rows[0] + 1) for rows in assets.rows])
    part_time = assets.names[shares < _LEAST_SHARE_OF_HOURS]
    if part_time.empty:
        return ""
    return (
        f"The assets keep different hours: the others trade while {names_of(part_time)} do not. "
        "Forecasts would count every step for each, and take a night for a stop. Keep only the "
        "hours that they share, or resample the prices to 'D'."
    )


def _misdated(joint: JointModel) -> str:
    if joint.fit.lagged is None:
        return ""
    lagged = np.abs(joint.fit.lagged)
    plain = lagged > np.maximum(np.abs(joint.fit.recursion.target), _LEAST_MISDATED_LAG)
    if not plain.any():
        return ""
    earlier, later = joint.assets.names[np.argwhere(plain)[0]].tolist()
    return (
        f"{later!r} moves with {earlier!r} a period later more than in the same period, so their "
        "correlation is understated. Is one dated by the start of its periods, or by the day after "
        "their end? Date both by their last day."
    )


def doubt_unstated_units(assets: Assets) -> None:
    """Warn of a series without a unit, if it cannot be in that of the others."""
    samples = [fit.problem.sample for fit in assets.fits]
    known = next((sample.unit for sample in samples if sample.unit is not None), None)
    if known is None:
        return
    for name, sample in zip(assets.names.tolist(), samples):
        if sample.unit is None:
            with collecting() as doubts:
                doubt_stated_unit(sample.y, sample.given_index, known)
            if doubts:
                warn(
                    f"The other fits are in {known.name!r}, but by their size the returns of "
                    f"{name!r} are not. A portfolio would mix the two. Fit them all in one unit."
                )
