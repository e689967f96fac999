"""News from a period's prices or its realised variance, to enter the recursion for the residual.

Each kind of news is a `size` in units of returns, and most models see that size with the sign of
the return. A model of size and fall sees those two. A period without usable news has its residual.
"""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from scipy import stats

from .._compiler.jit import jit
from .._filtering.filter import clipped_size, median_size
from .._input.sample import Sample
from .._processes.process import Process
from .._typing import Array

# The role, among a sample's regressors, of news that a bootstrap has drawn.
DRAWN = "drawn news"
# And of what a panel's other assets say, which `peers.with_peers` adds.
PEERS = "peers"
# In percent: a close may be this far outside its range through rounding alone.
ROUNDING = 1e-3
# An overnight move says less about the next day than the same distance covered in trading.
_WEIGHT_OF_GAP = 0.25
_CLIP = 5.0  # robust standard deviations, for the scale
# A period's usual news is the larger of the recent news and its own return. Beyond the first of
# these multiples of that, its news may be a bad high or low, or a real crash and rebound: it counts
# as `_MOST_RISE` times the usual, so that it still raises the variance. Beyond the second it is an
# error.
_DOUBTFUL = 6.0
_WILD = 25.0
_MOST_RISE = 3.0
_RECENT_DECAY = 0.9
_FIRST_PERIODS = 20
FEWEST_TO_JUDGE = 100
_FEWEST_TO_SCALE = 20  # which gives the scale to within about a sixth
# The peers' shares of the size and of the fall, as multiples of their rank correlation with the
# asset's own. Chosen on every other one of 31 stocks.
_SHARES_OF_PEERS = (0.6, 1.0)
_MOST_OF_PEERS = 0.6


class Condition(IntEnum):
    """Whether a period's news is used, or why not."""

    USED = 0
    MISSING = 1
    FLAT = 2
    IMPOSSIBLE = 3
    WILD = 4
    LIMITED = 5  # it is used, but not at its full size


@dataclass(frozen=True, eq=False)
class Measures:
    """What each filtered period says of the variance, in a unit of its own.

    `fall` is None where the data do not tell how far the price fell. In a panel, `peers` has
    three rows: the asset's usual size, and the other assets' size and fall as multiples of theirs.
    """

    size: Array
    fall: Array | None
    conditions: Array
    peers: Array | None = None

    @classmethod
    def of(cls, sample: Sample, kind: str | None, first: int = 0) -> "Measures":
        """For a kind of `Process.news`, from observation `first` on. All of it may be missing."""
        periods = slice(first, None)
        role = "news" if kind == "realised" else "bars"
        if DRAWN in sample.regressors:
            drawn = sample.regressors[DRAWN].values[:, periods]
            fall = drawn[1] if len(drawn) > 1 else None
            return cls(np.abs(drawn[0]), fall, np.full(drawn.shape[1], Condition.USED))
        if role not in sample.regressors:
            return cls._of_variances(np.full(sample.y[periods].size, np.nan))
        values = sample.regressors[role].values[:, periods]
        with np.errstate(invalid="ignore"):
            if role == "news":
                return cls._of_variances(values[0])
            measures = cls._of_bars(values, whole=kind == "bars")
        if kind == "bars" and PEERS in sample.regressors:
            return replace(measures, peers=sample.regressors[PEERS].values[:, periods])
        return measures

    @classmethod
    def _of_variances(cls, variances: Array) -> "Measures":
        conditions = np.full(variances.size, Condition.USED)
        conditions[variances == 0] = Condition.FLAT
        conditions[(variances < 0) | np.isinf(variances)] = Condition.IMPOSSIBLE
        conditions[np.isnan(variances)] = Condition.MISSING
        return cls(np.sqrt(variances), None, conditions)

    @classmethod
    def _of_bars(cls, bars: Array, whole: bool) -> "Measures":
        """`bars` are the open, high, low and close, as log distances from the previous close."""
        opening, high, low, close = bars
        width = high - low
        inside = (low - ROUNDING <= close) & (close <= high + ROUNDING)
        conditions = np.full(close.size, Condition.USED)
        conditions[~(inside & np.isfinite(width) & (width >= 0))] = Condition.IMPOSSIBLE
        conditions[width == 0] = Condition.FLAT
        conditions[np.isnan(high) | np.isnan(low) | np.isnan(close)] = Condition.MISSING
        if not whole:
            return cls(width, None, conditions)
        # Without an open, trading began as near to the previous close as the range allows.
        opening = np.clip(np.where(np.isfinite(opening), opening, 0.0), low, high)
        # The shortest way from the open to the close that touches both the high and the low.
        path = 2 * width - np.abs(close - opening)
        fall = (np.maximum(-low, 0) + np.maximum(-close, 0)) / 2
        return cls(path + _WEIGHT_OF_GAP * np.abs(opening), fall, conditions)

    @property
    def are_mostly_usable(self) -> bool:
        """Whether at least half of the periods have news of their own."""
        return bool(np.mean(self.conditions == Condition.USED) >= 0.5)


@dataclass(frozen=True)
class PeerWeight:
    """The `share` of a series of news that comes from the peers, and the `scale` of their news."""

    share: float
    scale: float

    @classmethod
    def of(cls, own: Array, surprises: Array, usual: Array, multiple: float) -> "PeerWeight":
        """From the asset's scaled news, its peers' surprises, and its usual size.

        The share grows with the correlation of the surprises, so unrelated assets get next to none.
        """
        known = np.isfinite(own + surprises) & (usual > 0)
        if known.sum() < FEWEST_TO_JUDGE or not (own[known].any() and surprises[known].any()):
            return cls(0.0, 1.0)
        correlation = rank_correlation(own[known] / usual[known], surprises[known])
        share = min(multiple * correlation, _MOST_OF_PEERS) if correlation > 0 else 0.0
        theirs = surprises[known] * usual[known]
        return cls(share, typical_size(own[known], 1.0) / typical_size(theirs, 1.0))

    def blended(self, own: Array, surprises: Array, usual: Array) -> Array:
        """The asset's news with its peers' share. A period without peers keeps its own."""
        mixed = (1 - self.share) * own + self.share * self.scale * surprises * usual
        return np.where(np.isfinite(mixed) & (usual > 0), mixed, own)


@dataclass(frozen=True)
class NewsScale:
    """What the measures are multiplied by, to be as large as the residuals of the fit's sample.

    In a panel, `peers` has a weight for the size and one for the fall. A `size` of 0 says that the
    sample had too few measures to tell, so that later ones fall back on the close too.
    """

    size: float = 1.0
    fall: float = 1.0
    peers: tuple[PeerWeight, ...] = ()

    @classmethod
    def of(cls, measures: Measures, residuals: Array, process: Process) -> "NewsScale":
        """Equal mean squares for one signed series, and equal means for size and fall."""
        used = measures.conditions == Condition.USED
        if used.sum() < _FEWEST_TO_SCALE and not measures.are_mostly_usable:
            return cls(size=0.0)
        if not residuals[used].any():
            return cls()
        power = 2.0 if process.k_news == 1 else 1.0
        wanted = typical_size(residuals[used], power)
        size = wanted / (typical_size(measures.size[used], power) or wanted)
        if measures.fall is None:
            return cls(size)
        # Were the returns symmetric, falls would make up half of their mean size.
        fall = wanted / 2 / (typical_size(measures.fall[used], 1.0) or wanted)
        if measures.peers is None:
            return cls(size, fall)
        usual, *surprises = measures.peers[:, used]
        own = size * measures.size[used], fall * measures.fall[used]
        weights = [
            PeerWeight.of(series, theirs, usual, multiple)
            for series, theirs, multiple in zip(own, surprises, _SHARES_OF_PEERS)
        ]
        return cls(size, fall, tuple(weights))


def rank_correlation(first: Array, second: Array) -> float:
    """Spearman's correlation, which is 0 if either series is constant."""
    ranks = stats.rankdata([first, second], axis=1)
    if not np.ptp(ranks, axis=1).all():
        return 0.0
    return float(np.corrcoef(ranks)[0, 1])


def typical_size(values: Array, power: float) -> float:
    """The power mean of the absolute values, with the wild ones clipped."""
    return clipped_size(values, _CLIP * median_size(values), power, 1.0)


@dataclass(frozen=True, eq=False)
class News:
    """What enters the recursion, as (series, periods), and each period's `Condition`."""

    series: Array
    conditions: Array

    @classmethod
    def of(cls, measures: Measures, scale: NewsScale, residuals: Array, process: Process) -> "News":
        """In the units of `residuals`. No period's news depends on a later period's measures."""
        of_close = np.abs(residuals)
        conditions = measures.conditions.copy()
        if scale.size == 0:
            conditions[conditions == Condition.USED] = Condition.MISSING
        size = np.where(conditions == Condition.USED, scale.size * measures.size, of_close)
        first = typical_size(np.ascontiguousarray(residuals[:_FIRST_PERIODS]), 1.0)
        usual = np.maximum(recent_sizes(size, of_close, first, _RECENT_DECAY), of_close)
        conditions[size > _DOUBTFUL * usual] = Condition.LIMITED
        conditions[size > _WILD * usual] = Condition.WILD
        used = conditions == Condition.USED
        limited = conditions == Condition.LIMITED
        size = np.where(used, size, of_close)
        size[limited] = _MOST_RISE * usual[limited]
        if process.k_news == 1:
            return cls(np.where(residuals < 0, -size, size)[None], conditions)
        fall = np.maximum(-residuals, 0)
        if measures.fall is not None:
            fall = np.where(used | limited, scale.fall * measures.fall, fall)
            fall[limited] = np.minimum(fall[limited], size[limited])
        if scale.peers and measures.peers is not None:
            usual_size, peers_size, peers_fall = measures.peers
            size = scale.peers[0].blended(size, peers_size, usual_size)
            fall = scale.peers[1].blended(fall, peers_fall, usual_size)
        return cls(np.array([size, fall]), conditions)


@jit
def recent_sizes(size: Array, at_least: Array, recent: float, decay: float) -> Array:
    """A moving average of the sizes before each period, starting from `recent`.

    A size counts for at most a few times the average or its own `at_least`, and a NaN not at all.
    """
    averages = np.empty(size.size)
    for t in range(size.size):
        averages[t] = recent
        if not np.isnan(size[t]):
            counted = min(size[t], _MOST_RISE * max(recent, at_least[t]))
            recent = decay * recent + (1 - decay) * counted
    return averages
