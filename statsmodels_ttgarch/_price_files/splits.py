"""Share splits: noticing those that prices were not adjusted for, and adjusting for them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._input.calendars import trading_days
from .._input.messages import show_label, warn
from .._input.options import WrongType, number_between
from .._input.price_data import Doubt
from .._typing import Array
from .raw_table import listing

_USUAL_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100])
_SMALLEST_JUMP = np.log(1.45)
# The periods before a jump that show its usual size, and those after it that show any turmoil.
_BEFORE = 60
_AFTER = 5
_FEWEST_BEFORE = 5
_SPLITS_NAMED = 3


@dataclass(frozen=True)
class _Split:
    asset: Any
    date: pd.Timestamp
    new_shares: float  # for each old one
    change: float  # in percent


def adjusted_for(splits: Any, fields: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The fields with the prices before each of the user's splits divided by its ratio."""
    close = fields["close"]
    divisors = np.ones(close.shape)
    for asset, position, ratio in _stated(splits, close):
        divisors[:position, close.columns.get_loc(asset)] *= ratio
    return {name: values / divisors for name, values in fields.items()}


def warn_of_splits(fields: dict[str, pd.DataFrame], unadjusted: Array, stated: Any) -> list[Doubt]:
    """Warn of jumps that look like splits in the assets marked `unadjusted`, and return each."""
    close = fields["close"]
    settled = [] if stated is None else _stated(stated, close)
    known = {(asset, close.index[position]) for asset, position, _ in settled}
    arrays = {name: values.to_numpy() for name, values in fields.items()}
    found = []
    for at in np.flatnonzero(unadjusted & _may_jump(arrays["close"])):
        own = {name: values[:, at] for name, values in arrays.items()}
        found += _likely_splits(close.columns[at], own, close.index)
    found = [split for split in found if (split.asset, split.date) not in known]
    if not found:
        return []
    several = close.shape[1] > 1
    example: dict[Any, Any] = {f"{found[0].date:%Y-%m-%d}": round(found[0].new_shares, 6)}
    if several:
        example = {found[0].asset: example}
    jumps = "; ".join(_described(split, several) for split in found[:_SPLITS_NAMED])
    if len(found) > _SPLITS_NAMED:
        jumps += f"; and {len(found) - _SPLITS_NAMED} more"
    warn(
        f"The prices look unadjusted for a split: {jumps}. It is kept as a return. Use adjusted "
        f"prices, or pass splits={example}; a ratio of 1 says that the move was real."
    )
    return [_as_doubt(split) for split in found]


def _may_jump(closes: Array) -> Array:
    """A quick look at all the assets, for a large change or a gap that may hide one."""
    with np.errstate(invalid="ignore"):
        ratios = closes[1:] / closes[:-1]
    largest = np.exp(_SMALLEST_JUMP)
    return ~((ratios < largest) & (ratios > 1 / largest)).all(axis=0)


def _as_doubt(split: _Split) -> Doubt:
    jump = _described(split, with_asset=False)
    return Doubt(f"The prices look unadjusted for a split: {jump}.", split.asset, split.date)


def _described(split: _Split, with_asset: bool) -> str:
    ratio = f"{split.new_shares:g}:1" if split.new_shares > 1 else f"1:{1 / split.new_shares:g}"
    text = f"{split.change:+.0f}% on {show_label(split.date)}, as in a {ratio} split"
    return f"{split.asset!r} {text}" if with_asset else text


def _stated(splits: Any, close: pd.DataFrame) -> list[tuple[Any, int, float]]:
    """Each split of the argument: its asset, the first row after it, and its ratio."""
    if not isinstance(splits, Mapping | pd.Series) or not isinstance(close.index, pd.DatetimeIndex):
        raise WrongType("splits needs dated prices, and a mapping such as {'2011-09-12': 5}.")
    by_asset = dict(splits.items())
    if not all(isinstance(own, Mapping | pd.Series) for own in by_asset.values()):
        if close.shape[1] > 1:
            raise ValueError("In a panel, splits names the asset too: {'KO': {'2012-08-13': 2}}.")
        by_asset = {close.columns[0]: by_asset}
    days = trading_days(close.index)
    found = []
    for asset, own in by_asset.items():
        if asset not in close.columns:
            raise ValueError(f"splits names {asset!r}; the assets are {listing(close.columns)}.")
        for date, ratio in own.items():
            position = int(np.searchsorted(days, trading_days(pd.DatetimeIndex([date]))[0]))
            # A split outside the dates changes no return.
            if 0 < position < len(days):
                found.append((asset, position, number_between("A split's ratio", ratio, low=0)))
    return found


def _likely_splits(asset: Any, fields: dict[str, Array], dates: pd.Index) -> list[_Split]:
    rows = np.flatnonzero(~np.isnan(fields["close"]))
    changes = np.diff(np.log(fields["close"][rows]))
    found = []
    for at in np.flatnonzero(np.abs(changes) > _SMALLEST_JUMP).tolist():
        ranges = None
        if "high" in fields and "low" in fields:
            recent = rows[max(at + 1 - _BEFORE, 0) : at + 2]
            ranges = np.log(fields["high"][recent] / fields["low"][recent])
        ratio = _ratio_of_split(changes, at, ranges)
        if ratio is not None:
            found.append(_Split(asset, dates[rows[at + 1]], ratio, 100 * np.expm1(changes[at])))
    return found


def _ratio_of_split(changes: Array, at: int, ranges: Array | None) -> float | None:
    """The new shares for each old one, if the log change `at` is a split and no crash.

    A split is a round ratio plus an ordinary day. A crash has a wide range, or turmoil follows it.
    `ranges` are the log ranges up to that day.
    """
    jump = changes[at]
    before = changes[max(at - _BEFORE, 0) : at]
    after = changes[at + 1 : at + 1 + _AFTER]
    if before.size < _FEWEST_BEFORE:
        before = changes[at + 1 : at + 1 + _BEFORE]
    if before.size < _FEWEST_BEFORE:
        return None
    # A bad tick goes away again.
    neighbours = np.append(changes[max(at - _AFTER, 0) : at], after)
    if (np.abs(neighbours + jump) < 0.25 * abs(jump)).any():
        return None
    usual = float(np.sort(np.abs(before))[: before.size - 1].mean())
    if abs(jump) < 10 * usual:
        return None
    ratio = _USUAL_RATIOS[np.abs(np.log(_USUAL_RATIOS) - abs(jump)).argmin()]
    residual = abs(abs(jump) - np.log(ratio))
    calm_after = not after.size or np.abs(after).mean() < 2.5 * usual
    # Without a range to go by, the jump must stand out more.
    stands_alone = calm_after and abs(jump) > 15 * usual
    width = np.nan
    if ranges is not None and (ranges[:-1] > 0).any():
        width = ranges[-1] / np.mean(ranges[:-1][ranges[:-1] > 0])

    if ratio >= 3:  # hardly any crash is this deep
        is_split = residual < 0.1 and (width < 4 or (np.isnan(width) and stands_alone))
    elif ratio == 2 and not np.isnan(width):
        is_split = residual < 0.06 and width < 3
    elif ratio == 2:
        is_split = residual < 0.035 and stands_alone
    else:  # but many are as deep as a 3:2 split
        is_split = jump < 0 and residual < 0.025 and width < 1.5 and calm_after
    if not is_split:
        return None
    return float(ratio if jump < 0 else 1 / ratio)
