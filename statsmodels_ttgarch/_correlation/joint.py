"""Univariate fits and their correlations, run over data together."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import Array
from .assets import Assets
from .estimation import Correlations


@dataclass(frozen=True, eq=False)
class JointModel:
    """To a panel what `Filtered` is to one series."""

    assets: Assets
    fit: Correlations

    def blocks(self, columns: Array, width: int = 0) -> Iterator[tuple[slice, Array]]:
        """As `Recursion.blocks`, over these data."""
        return self.fit.recursion.blocks(self.fit.news(self.assets), columns, width)

    def correlation(self, period: int, columns: Array) -> Array:
        """In one period, which may be the one after the data."""
        rows, block = next(found for found in self.blocks(columns) if found[0].stop > period)
        return block[period - rows.start].copy()

    @cached_property
    def upcoming(self) -> Array:
        """All the correlations in the period after the data."""
        return self.correlation(len(self.assets.index), np.arange(len(self.assets.fits)))

    @cached_property
    def completed(self) -> Array:
        """The estimation sample's residuals, with a draw in place of each gap and suspect.

        A draw fits the other assets' residuals that day, and has the asset's own tails.
        """
        z, recursion = self.assets.trusted[: self.fit.periods], self.fit.recursion
        if not np.isnan(z).any():
            return z
        rng = np.random.default_rng(0)
        own = np.column_stack([rng.choice(column[~np.isnan(column)], len(z)) for column in z.T])
        values, vectors = np.linalg.eigh(recursion.target)
        draws = own @ (vectors * np.sqrt(values)) @ vectors.T
        return np.where(np.isnan(z), draws + recursion.expected(z - draws), z)
