"""Univariate fits and their correlations, run over data together."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import Array
from .assets import Assets
from .estimation import Correlations
from .joint_forecast import ExpectedCorrelations


@dataclass(frozen=True, eq=False)
class JointModel:
    """It is to a panel what `Filtered` is to one series."""

    assets: Assets
    fit: Correlations

    def blocks(self, columns: Array, width: int = 0) -> Iterator[tuple[slice, Array]]:
        """These assets' correlations over the data, as `Recursion.blocks` gives them."""
        return self.fit.recursion.blocks(self.fit.news(self.assets), columns, width)

    def correlation(self, period: int, columns: Array) -> Array:
        """The correlations in one period, which may be the one after the data."""
        rows, block = next(found for found in self.blocks(columns) if found[0].stop > period)
        return block[period - rows.start].copy()

    @cached_property
    def upcoming(self) -> Array:
        """All the correlations in the period after the data."""
        return self.correlation(len(self.assets.index), np.arange(len(self.assets.fits)))

    def expected_correlations(self, period: int, columns: Array) -> ExpectedCorrelations:
        """These assets' correlations from this period on, as expected before it."""
        chosen = np.ix_(columns, columns)
        if period == len(self.assets.index):
            now = self.upcoming[chosen]
        else:
            now = self.correlation(period, columns)
        recursion = self.fit.recursion
        return ExpectedCorrelations(now, recursion.target[chosen], recursion.persistence)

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
