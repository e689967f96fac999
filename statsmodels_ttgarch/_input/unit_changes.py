"""Whether new returns are in another unit than the sample's."""

import numpy as np
from scipy.special import bdtrc

from .._typing import Array
from .messages import warn
from .sample import Sample
from .screening import ADJUSTMENT_ROUNDING, OTHER_SCALE

_FEWEST = 3  # a daily update brings one return, which says nothing alone
_LONGEST_RUN = 10  # of updates that are judged together
_LATELY = 60  # periods
# Volatility jumps, but falls slowly. So a smaller fall is doubted too, unless chance explains it.
_SUDDEN_FALL = 8.0
_BY_CHANCE = 1e-5


def warn_of_other_unit(old: Sample, sample: Sample, count: int, continuing: bool) -> None:
    """Warn if the last `count` returns of the new `sample` are not on the scale of the old ones."""
    if old.unit is not None and sample.last_close is not None:
        return  # the prices' returns were put in the sample's unit
    long_run = _typical_size(old.y)
    if np.isnan(long_run):
        return
    lately = _typical_size(old.y[-_LATELY:])
    calm = np.fmin(long_run, lately)
    wild = np.fmax(long_run, lately)
    lengths = [count]
    if continuing:
        # The unit may have changed a few updates ago, or near the end of this one.
        lengths += range(_FEWEST, _LONGEST_RUN + 1)
    for length in lengths:
        latest = np.abs(sample.y[-length:])
        sizes = latest[latest > ADJUSTMENT_ROUNDING * calm]
        if sizes.size < max(_FEWEST, latest.size / 2):
            sizes = latest[latest > 0] if length == count > _LONGEST_RUN else sizes[:0]
        if sizes.size <= latest.size / 2:
            continue
        # A wrong price gives two huge returns, and is named as such elsewhere.
        huge = np.count_nonzero(sizes > OTHER_SCALE * wild)
        too_large = huge >= max(_FEWEST, sizes.size / 2)
        least_fall = _SUDDEN_FALL if continuing else OTHER_SCALE  # another series may be calmer
        if too_large or _too_small(sizes / calm, least_fall):
            known = "" if old.unit is None else f", which are in {old.unit.name!r}"
            warn(
                f"The last {latest.size} returns are {np.median(sizes) / long_run:.3g} times the "
                f"size of the sample's{known}. Are the new data returns in the same units?"
            )
            return


def _typical_size(y: Array) -> float:
    sizes = np.abs(y[y != 0])
    return _median_of_ordered(np.sort(sizes)) if sizes.size else np.nan


def _median_of_ordered(values: Array) -> float:
    """A tenth of np.median's cost, which a nightly update of a whole market would notice."""
    return float(values[(values.size - 1) // 2] + values[values.size // 2]) / 2


def _too_small(shares: Array, least_fall: float) -> bool:
    """Whether sizes, as shares of the usual median, are smaller than chance explains.

    A return is under a small share c of the median with a probability of about c / 2, so the number
    of those under c is binomial. That is tried for c at the median and at the largest of them.
    """
    ordered = np.sort(shares)
    if _median_of_ordered(ordered) > 1 / least_fall:
        return False
    ranks = np.array([ordered.size // 2, ordered.size - 1])
    chances = bdtrc(ranks, ordered.size, np.minimum(ordered[ranks] / 2, 1.0))
    return bool(chances.min() < _BY_CHANCE)
