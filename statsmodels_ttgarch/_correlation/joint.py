"""Univariate fits and their correlations, run over data together."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import Array
from .assets import Assets
from .estimation import Correlations
from .joint_forecast import ExpectedCorrelations
from .lags import synchronised


def overlap(spans: Array) -> Array:
    """The factor on the correlation of returns that end together and span these many periods.

    Returns over j and k periods share min(j, k) of them, so it is min(j, k) / sqrt(j k).
    """
    spans = np.fmax(spans, 1.0)
    return np.minimum.outer(spans, spans) / np.sqrt(np.outer(spans, spans))


def _in_period(blocks: Iterator[tuple[slice, Array]], period: int) -> Array:
    periods, block = next(found for found in blocks if found[0].stop > period)
    return block[period - periods.start].copy()


@dataclass(frozen=True, eq=False)
class JointModel:
    """It is to a panel what `Filtered` is to one series."""

    assets: Assets
    fit: Correlations

    def blocks(self, columns: Array, width: int = 0) -> Iterator[tuple[slice, Array]]:
        """The correlations of these assets' returns, as `Recursion.blocks` lays them out."""
        spans = self.assets.spans
        for periods, block in self._one_period_blocks(columns, width):
            if spans is not None:
                own = spans[periods, columns]
                for row in np.flatnonzero((own > 1).any(axis=1)).tolist():
                    block[row] *= overlap(own[row])
            yield periods, block

    def _one_period_blocks(self, columns: Array, width: int = 0) -> Iterator[tuple[slice, Array]]:
        return self.fit.recursion.blocks(self.fit.news(self.assets), columns, width)

    def correlation(self, period: int, columns: Array) -> Array:
        """The correlations of the returns in one period."""
        return _in_period(self.blocks(columns), period)

    @cached_property
    def upcoming(self) -> Array:
        """All the correlations in the period after the data."""
        return self.correlation(len(self.assets.index), np.arange(len(self.assets.fits)))

    def expected_correlations(
        self, period: int, columns: Array, first_spans: Array, cumulative: bool
    ) -> ExpectedCorrelations:
        """These assets' correlations from this period on, as expected before it.

        `first_spans` are the periods that their returns span at the first step. For `cumulative`
        figures, the later steps carry the lagged correlations of markets that close apart.
        """
        chosen = np.ix_(columns, columns)
        if period == len(self.assets.index):
            now = self.upcoming[chosen]
        else:
            now = _in_period(self._one_period_blocks(columns), period)
        first = now * overlap(first_spans)
        target = self.fit.recursion.target[chosen]
        lagged = self.fit.lagged
        if cumulative and lagged is not None and lagged[chosen].any():
            now = synchronised(now, lagged[chosen])
            target = synchronised(target, lagged[chosen])
        return ExpectedCorrelations(first, now, target, self.fit.recursion.persistence)

    def residuals(self, drop_suspects: bool) -> Array:
        """The estimation sample's standardised residuals, with a draw in place of each gap."""
        if drop_suspects:
            return self._completed
        seen = self.assets.z[: self.fit.periods]
        return np.where(np.isnan(seen), self._completed, seen)

    @cached_property
    def _completed(self) -> Array:
        """A draw fits the other assets' residuals that day, and has the asset's own tails."""
        z = self.assets.trusted[: self.fit.periods]
        if not np.isnan(z).any():
            return z
        recursion = self.fit.recursion
        rng = np.random.default_rng(0)
        own = np.column_stack([rng.choice(column[~np.isnan(column)], len(z)) for column in z.T])
        values, vectors = np.linalg.eigh(recursion.target)
        draws = own @ (vectors * np.sqrt(values)) @ vectors.T
        return np.where(np.isnan(z), draws + recursion.expected(z - draws), z)
