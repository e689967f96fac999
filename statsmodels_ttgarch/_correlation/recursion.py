"""Aielli's recursion, run a block of periods at a time so that its history is never all held."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._compiler.jit import jit
from .._typing import Array

BLOCK_SIZE = 2_000_000  # numbers
# Keeps the regression on two nearly equal series from having huge slopes.
_RIDGE = 1e-3


def root_mean_square(values: Array) -> Array:
    """Of each column."""
    return np.sqrt(np.nanmean(values**2, axis=0))


@dataclass(frozen=True, eq=False)
class Recursion:
    """Q' = (1 - a - b) target + a v v' + b Q, where v is the news times the root of diag Q.

    Where an asset has no news, v v' is what the other assets' news leads one to expect. That is
    positive semidefinite as well, and pulls no correlation towards zero.
    """

    a: float
    b: float
    target: Array

    @property
    def persistence(self) -> float:
        return self.a + self.b

    def blocks(self, news: Array, columns: Array, width: int = 0) -> Iterator[tuple[slice, Array]]:
        """These assets' correlations in each period of the news, and in the one after it.

        A block leaves room for a (periods, `width`, assets) array beside it.
        """
        target = np.ascontiguousarray(self.target[np.ix_(columns, columns)])
        q, news = target.copy(), np.vstack([news, np.zeros(news.shape[1])])
        size = max(1, BLOCK_SIZE // (columns.size * max(columns.size, width)))
        for start in range(0, len(news), size):
            block = self._products(news[start : start + size], columns)
            _advance(q, target, self.a, self.b, block)
            yield slice(start, start + len(block)), block

    def expected(self, values: Array) -> Array:
        """With each gap filled by its regression on the period's other values."""
        filled = np.nan_to_num(values)
        for rows, absent, doubt in self._gaps(values, np.arange(values.shape[1])):
            filled[np.ix_(rows, absent)] = self._regressed(filled[rows], absent, doubt)
        return filled

    @cached_property
    def _precision(self) -> Array:
        return np.linalg.inv((1 - _RIDGE) * self.target + _RIDGE * np.eye(len(self.target)))

    def _gaps(self, values: Array, columns: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Periods that lack the same assets, those assets, and their covariance given the rest."""
        gaps, groups = np.isnan(values), {}  # type: ignore[var-annotated]
        for row in np.flatnonzero(gaps[:, columns].any(axis=1)).tolist():
            groups.setdefault(gaps[row].tobytes(), []).append(row)
        for rows in groups.values():
            absent = np.flatnonzero(gaps[rows[0]])
            doubt = np.linalg.inv(self._precision[np.ix_(absent, absent)])
            yield np.array(rows), absent, (doubt + doubt.T) / 2

    def _regressed(self, known: Array, absent: Array, doubt: Array) -> Array:
        largest = np.abs(known).max(axis=1, keepdims=True)
        return np.clip(-(known @ self._precision[:, absent]) @ doubt, -largest, largest)

    def _products(self, news: Array, columns: Array) -> Array:
        filled, doubts = np.nan_to_num(news), []
        for rows, absent, doubt in self._gaps(news, columns):
            filled[np.ix_(rows, absent)] = self._regressed(filled[rows], absent, doubt)
            _, theirs, ours = np.intersect1d(absent, columns, return_indices=True)
            doubts.append((np.ix_(rows, ours, ours), doubt[np.ix_(theirs, theirs)]))
        filled = np.ascontiguousarray(filled[:, columns])
        products = filled[:, :, None] * filled[:, None, :]
        for cells, doubt in doubts:
            products[cells] += doubt
        return products


def _step(q: Array, target: Array, a: float, b: float, block: Array) -> None:
    """`block` comes with each period's products of news, and leaves with its correlations."""
    roots = np.empty(len(q))
    for t in range(len(block)):
        for i in range(len(q)):
            roots[i] = np.sqrt(q[i, i])
        for i in range(len(q)):
            for j in range(len(q)):
                scale, old = roots[i] * roots[j], q[i, j]
                q[i, j] = (1 - a - b) * target[i, j] + a * (scale * block[t, i, j]) + b * old
                block[t, i, j] = old / scale
            block[t, i, i] = 1.0


# In the order written, so that the matrices are symmetric to the last digit.
_advance = jit(_step, reorder=False)


@jit
def rescaled(news: Array, a: float, b: float) -> Array:
    """v, whose correlation is the target."""
    v, q = np.empty_like(news), np.ones(news.shape[1])
    for t in range(len(news)):
        for i in range(len(q)):
            v[t, i] = np.sqrt(q[i]) * news[t, i]
            if not np.isnan(v[t, i]):
                q[i] = 1 - a - b + a * v[t, i] ** 2 + b * q[i]
    return v
