"""The recursion of the correlations, taken a stretch of periods at a time.

With u the news, v = sqrt(diag Q) u, and n = min(v, 0) its falls,

    Q' = (1 - a - b) S - g N + a v v' + g n n' + b Q,

where S and N are the means of v v' and n n'. The correlations are Q scaled to a unit diagonal. This
is Aielli's (2013) consistent DCC, with the asymmetry of Cappiello, Engle and Sheppard (2006).

Only the diagonal of Q feeds back into v. Once that is known, k periods later

    Q_k = b^k Q_0 + (1 + b + ... + b^(k-1)) intercept + sum over s < k of b^(k-1-s) (news of s),

so neither Q_k nor its product with a vector needs the matrices in between.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._typing import Array
from .gaps import Gap, GapFiller, places_of

BLOCK_SIZE = 2_000_000  # numbers


def root_mean_square(values: Array) -> Array:
    """Of each column."""
    return np.sqrt(np.nanmean(values**2, axis=0))


def falls(values: Array) -> Array:
    """The negative values, with 0 for the others. NaN stays."""
    return np.minimum(values, 0.0)


def submatrix(matrix: Array, columns: Array) -> Array:
    """The rows and columns of some assets. For all of them in order it is no copy."""
    return matrix if _are_all(columns, len(matrix)) else matrix[np.ix_(columns, columns)]


def in_columns(table: Array, columns: Array) -> Array:
    """Some columns of a (periods, assets) table. For all of them in order it is no copy."""
    return table if _are_all(columns, table.shape[1]) else table[:, columns]


def _are_all(columns: Array, count: int) -> bool:
    return columns.size == count and np.array_equal(columns, np.arange(count))


def _diagonals(start: Array, added: Array, kept: Array) -> Array:
    """q[t + 1] = added[t] + kept[t] q[t] from q[0] = start, as (periods + 1, assets)."""
    q = np.empty((len(kept) + 1, start.size))
    q[0] = start
    q[1:] = added
    for t, share in enumerate(kept):
        q[t + 1] += share * q[t]
    return q


def rescaled(news: Array, a: float, b: float, g: float) -> Array:
    """v, from each asset's own periods alone. S and N are estimated from it."""
    missing = np.isnan(news)
    squared_falls = falls(news) ** 2
    added = np.where(missing, 0.0, 1 - a - b - g * np.nanmean(squared_falls, axis=0))
    kept = np.where(missing, 1.0, a * news**2 + g * squared_falls + b)
    return np.sqrt(_diagonals(np.ones(news.shape[1]), added, kept)[:-1]) * news


class _Term(NamedTuple):
    """What the news, or their falls, add to Q in each period.

    That is `weight` times the outer product of `values` and, in a gap, times its covariance too.
    Both are yet to be scaled by the roots of Q's diagonal.
    """

    weight: float
    values: Array
    gaps: list[Gap]

    def squares(self) -> Array:
        """The diagonal of what is added, as (periods, assets)."""
        squares = self.values**2
        for gap in self.gaps:
            squares[np.ix_(gap.rows, gap.columns)] += gap.covariance.diagonal()
        return self.weight * squares


@dataclass(frozen=True, eq=False)
class Stretch:
    """Some consecutive periods, from Q at their `start`.

    `roots` are those of Q's diagonal in each period and in the one after the last.
    """

    start: Array
    intercept: Array
    b: float
    roots: Array
    terms: tuple[_Term, ...]

    def __len__(self) -> int:
        return len(self.roots) - 1

    def end(self) -> Array:
        """Q in the period after the last."""
        decay = self.b ** np.arange(len(self))[::-1]
        q = self.b ** len(self) * self.start + decay.sum() * self.intercept
        for term in self.terms:
            scales = self.roots[:-1] * np.sqrt(term.weight * decay)[:, None]
            vectors = scales * term.values
            q += vectors.T @ vectors
            for gap in term.gaps:
                own = scales[np.ix_(gap.rows, gap.columns)]
                q[np.ix_(gap.columns, gap.columns)] += gap.covariance * (own.T @ own)
        return (q + q.T) / 2

    def correlations(self) -> Array:
        """The matrix of each period, as (periods, assets, assets)."""
        q = np.zeros((len(self) + 1, *self.start.shape))
        added = q[1:]
        for term in self.terms:
            scales = self.roots[:-1] * np.sqrt(term.weight)
            added += _outer(scales * term.values)
            for gap in term.gaps:
                own = scales[np.ix_(gap.rows, gap.columns)]
                added[np.ix_(gap.rows, gap.columns, gap.columns)] += gap.covariance * _outer(own)
        added += self.intercept
        q[0] = self.start
        for t in range(len(self) - 1):
            q[t + 1] += self.b * q[t]
        matrices = q[:-1]
        matrices /= _outer(self.roots[:-1])
        np.einsum("tii->ti", matrices)[:] = 1.0
        return matrices

    def times(self, periods: Array, vectors: Array, columns: Array) -> Array:
        """Each row of `vectors` in these columns, times their correlations in its period.

        The periods count from the start of the stretch, and do not fall.
        """
        roots = in_columns(self.roots, columns)
        x = vectors / roots[periods]
        powers = self.b ** np.arange(len(self))
        ages = periods[:, None] - 1 - np.arange(len(self))
        decay = np.where(ages >= 0, powers[ages], 0.0)
        products = powers[periods, None] * (x @ submatrix(self.start, columns))
        products += decay.sum(axis=1, keepdims=True) * (x @ submatrix(self.intercept, columns))
        for term in self.terms:
            weights = term.weight * decay
            v = roots[:-1] * in_columns(term.values, columns)
            products += (weights * (x @ v.T)) @ v
            for gap in _gaps_among(term.gaps, columns, len(self.start)):
                _add_gap(products, x, gap, roots, weights)
        return products / roots[periods]

    def with_gaps_of(self, assets: Array) -> "Stretch":
        """A smaller copy, whose `times` holds for vectors that are 0 outside this mask."""
        places = np.where(assets, np.arange(assets.size), -1)
        terms = []
        for term in self.terms:
            gaps = (gap.among(places) for gap in term.gaps)
            terms.append(term._replace(gaps=[gap for gap in gaps if gap.columns.size]))
        return replace(self, terms=tuple(terms))


def _outer(rows: Array) -> Array:
    return rows[:, :, None] * rows[:, None, :]


def _gaps_among(gaps: list[Gap], columns: Array, count: int) -> list[Gap]:
    """The gaps of `count` assets, as those of some columns."""
    if _are_all(columns, count):
        return gaps
    places = places_of(columns, count)
    return [gap.among(places) for gap in gaps if places[gap.columns].max() >= 0]


def _add_gap(products: Array, x: Array, gap: Gap, roots: Array, weights: Array) -> None:
    """Add each row of x times a gap's covariance, with its weight on each period of the gap."""
    own = x[:, gap.columns]
    for row in gap.rows.tolist():
        scale = roots[row, gap.columns]
        products[:, gap.columns] += weights[:, row, None] * ((own * scale) @ gap.covariance) * scale


@dataclass(frozen=True, eq=False)
class Recursion:
    """The parameters, S as `target` and, if g is not 0, N as `fall_target`.

    Where an asset has no news, v v' and n n' are what the other assets' news leads one to expect.
    That is positive semidefinite as well, and pulls no correlation towards zero.
    """

    a: float
    b: float
    target: Array
    g: float = 0.0
    fall_target: Array | None = None

    @property
    def persistence(self) -> float:
        """The share of a departure from the target that lasts a period. Half the news are falls."""
        return self.a + self.b + self.g / 2

    @cached_property
    def intercept(self) -> Array:
        """(1 - a - b) S - g N."""
        intercept = (1 - self.a - self.b) * self.target
        return intercept if self.fall_target is None else intercept - self.g * self.fall_target

    @cached_property
    def filler(self) -> GapFiller:
        """It fills gaps in the news."""
        return GapFiller(self.target)

    @cached_property
    def _fall_filler(self) -> GapFiller | None:
        return None if self.fall_target is None else GapFiller(self.fall_target)

    def stretch(self, start: Array, news: Array, columns: Array) -> Stretch:
        """These columns over the periods of all the assets' `news`, from their Q at the `start`."""
        terms = []
        if self.a:
            terms.append(_Term(self.a, *self.filler.filled_with_gaps(news, columns)))
        if self._fall_filler is not None:
            terms.append(_Term(self.g, *self._fall_filler.filled_with_gaps(falls(news), columns)))
        kept = np.full((len(news), columns.size), self.b)
        for term in terms:
            kept += term.squares()
        intercept = submatrix(self.intercept, columns)
        roots = np.sqrt(_diagonals(start.diagonal(), intercept.diagonal(), kept))
        return Stretch(start, intercept, self.b, roots, tuple(terms))

    def blocks(self, news: Array, columns: Array, width: int = 0) -> Iterator[tuple[slice, Array]]:
        """These assets' correlations in each period, in blocks, so that not all are held at once.

        A block leaves room for a (periods, `width`, assets) array beside it.
        """
        q = submatrix(self.target, columns)
        size = max(1, BLOCK_SIZE // (columns.size * max(columns.size, width)))
        for first in range(0, len(news), size):
            stretch = self.stretch(q, news[first : first + size], columns)
            yield slice(first, first + len(stretch)), stretch.correlations()
            q = stretch.end()
