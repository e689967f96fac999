"""What the other assets of a panel say about an asset's news.

One bar is a noisy measure of a period's variance, and much of a stock's variance is its market's.
An asset's surprise is its news over its usual size. The median surprise of the other assets,
times its own usual size, is a second measure, with other noise.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._input.alignment import common_index, require_one_frequency, rows_in
from .._input.sample import Regressors, Sample
from .._typing import Array
from .news import PEERS, Condition, Measures, recent_sizes

# With fewer, one bad bar could be the median.
FEWEST_PEERS = 3
_COLUMNS = ("usual size", "size", "fall")
_DECAY = 0.95
_FIRST_PERIODS = 20  # these set the first usual size, and have no surprise


def with_peers(samples: Sequence[Sample]) -> list[Sample]:
    """The samples, each with a block of its usual size and its peers' surprises in size and fall.

    A period keeps the values that it has already. None depends on a later period, and the
    surprises are NaN where there are too few peers.
    """
    own = [_surprises(sample) for sample in samples]
    of_peers = _peer_medians(samples, [block[1:] for block in own])
    joined = []
    for sample, block, medians in zip(samples, own, of_peers):
        values = np.vstack([block[0], medians])
        if PEERS in sample.regressors:
            earlier = sample.regressors[PEERS].values
            values = np.where(np.isnan(earlier[0]), values, earlier)
        regressors = sample.regressors | {PEERS: Regressors(values, _COLUMNS)}
        joined.append(replace(sample, regressors=regressors))
    return joined


def _surprises(sample: Sample) -> Array:
    """(3, periods): the usual size before each period, and its size and its fall over that."""
    measures = Measures.of(sample, "bars")
    assert measures.fall is not None
    used = measures.conditions == Condition.USED
    news = np.where(used, [measures.size, measures.fall], np.nan)
    first = np.flatnonzero(used)[:_FIRST_PERIODS]
    close = sample.regressors["bars"].values[-1]
    usual = recent_sizes(news[0], np.abs(close), float(np.median(news[0, first])), _DECAY)
    news[:, first] = np.nan
    block = np.vstack([usual, news / usual])
    block[0, : first[-1] + 1] = 0.0  # not known yet
    return block


def _peer_medians(samples: Sequence[Sample], surprises: Sequence[Array]) -> list[Array]:
    """For each sample, the (2, periods) medians of the other samples' surprises on its dates."""
    indexes = [sample.index for sample in samples]
    try:
        require_one_frequency(dict(enumerate(indexes)))
        index = common_index(indexes)
    except ValueError:  # series that share no calendar are no peers
        return [np.full_like(block, np.nan) for block in surprises]
    rows = [rows_in(index, own) for own in indexes]
    table = np.full((len(samples), 2, len(index)), np.nan)
    for asset, own_rows, block in zip(table, rows, surprises):
        asset[:, own_rows] = block
    medians = _medians_of_others(table)
    return [asset[:, own_rows] for asset, own_rows in zip(medians, rows)]


def _medians_of_others(table: Array) -> Array:
    """For each entry, the median of the others along the first axis, leaving out NaN."""
    ordered = np.sort(table, axis=0)  # NaN comes last
    present = ~np.isnan(table)
    others = present.sum(axis=0) - present
    last = len(table) - 1
    total = np.zeros(table.shape)
    for middle in ((others - 1) // 2, others // 2):
        at = np.take_along_axis(ordered, middle.clip(0, last), axis=0)
        above = np.take_along_axis(ordered, (middle + 1).clip(0, last), axis=0)
        # Taking an entry out moves those above it down by one place.
        total += np.where(table <= at, above, at)
    return np.where(others >= FEWEST_PEERS, total / 2, np.nan)
