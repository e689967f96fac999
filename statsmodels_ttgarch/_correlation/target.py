"""The long-run correlation matrix: positive definite, from ragged data of any shape."""

from collections.abc import Iterator

import numpy as np

from .._typing import Array

# Two assets with fewer periods in common say too little about their correlation.
FEWEST_SHARED = 30
# A prime above 7, so that no fold is one day of the week.
_FOLDS = 11
# What a duplicated series leaves. Far above rounding, and far below any real hedge.
_LEAST_EIGENVALUE = 1e-6
_FACTOR_ROUNDS = 20
# The share of its periods that an asset may give up to join a cohort. Each cohort costs a dozen
# eigendecompositions, so a large panel makes do with fewer.
_LEAST_SLACK = 0.02
_SLACK_AN_ASSET = 0.0004
_MOST_SLACK = 0.2
# Assets that have only part of a cohort's periods add noise, so it takes one for this many.
_PERIODS_A_PARTIAL = 50


def shared_periods(values: Array) -> Array:
    """How many periods each two columns both have."""
    present = (~np.isnan(values)).astype(float)
    return present.T @ present


def linked_groups(values: Array) -> Array | None:
    """A number for each column, shared by those that a chain of overlaps links; None if all are."""
    overlaps = shared_periods(values) >= FEWEST_SHARED
    if overlaps.all():
        return None
    from scipy.sparse.csgraph import connected_components  # slow to import, and seldom needed

    count, groups = connected_components(overlaps, directed=False)
    return groups if count > 1 else None


def _norms(values: Array) -> Array:
    """What scales each pair's sum of products to a correlation; infinite for too few periods."""
    squares = np.nan_to_num(values**2).T @ (~np.isnan(values)).astype(float)
    norms = np.sqrt(squares) * np.sqrt(squares.T)
    known = (shared_periods(values) >= FEWEST_SHARED) | np.eye(len(norms), dtype=bool)
    return np.where(known & (norms > 0), norms, np.inf)


def pairwise_correlation(values: Array) -> Array:
    """About zero, over the periods that each pair shares; 0 where those are too few."""
    filled = np.nan_to_num(values)
    return filled.T @ filled / _norms(values)


def long_run_correlation(values: Array) -> Array:
    """From the longest histories to the shortest, each regressed on those before it.

    Correlations from different spans contradict each other, most of all where they are close to
    1. So a late listing is compared with the others over its own span only, as by Stambaugh
    (1997).
    """
    present = ~np.isnan(values)
    starts = present.argmax(axis=0)
    stops = len(values) - present[::-1].argmax(axis=0)
    matrix = np.zeros((starts.size, starts.size))
    placed = np.empty(0, dtype=np.intp)
    for cohort in _cohorts(starts, stops):
        start = starts[cohort].max()
        stop = stops[cohort].min()
        span = values[start:stop]
        throughout = (starts[placed] <= start) & (stops[placed] >= stop)
        regressors = np.append(placed[throughout], _closest(span, placed[~throughout], cohort))
        local = shrunk_correlation(span[:, np.append(regressors, cohort)])
        old = slice(regressors.size)
        new = slice(regressors.size, None)
        slopes = np.linalg.solve(local[old, old], local[old, new])
        unexplained = local[new, new] - local[new, old] @ slopes
        with_placed = matrix[:, regressors] @ slopes
        matrix[:, cohort] = with_placed
        matrix[cohort] = with_placed.T
        matrix[np.ix_(cohort, cohort)] = slopes.T @ with_placed[regressors] + unexplained
        placed = np.append(placed, cohort)
    return unit_diagonal((matrix + matrix.T) / 2)


def unit_diagonal(covariance: Array) -> Array:
    """Its correlations."""
    roots = np.sqrt(covariance.diagonal())
    matrix = covariance / np.outer(roots, roots)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def _cohorts(starts: Array, stops: Array) -> Iterator[Array]:
    """Groups of assets with about the same span, the longest first."""
    left = np.lexsort((starts, starts - stops))
    slack = _LEAST_SLACK
    while left.size:
        start = starts[left[0]]
        stop = stops[left[0]]
        lost = np.maximum(starts[left] - start, 0) + np.maximum(stop - stops[left], 0)
        joining = lost <= min(slack * (stop - start), max(stop - start - 2 * FEWEST_SHARED, 0))
        yield left[joining]
        left = left[~joining]
        slack = float(np.clip(_SLACK_AN_ASSET * starts.size, _LEAST_SLACK, _MOST_SLACK))


def _closest(span: Array, partial: Array, cohort: Array) -> Array:
    """Of the assets that have only part of the span, those most correlated with the cohort."""
    correlation = pairwise_correlation(span[:, np.append(partial, cohort)])
    closeness = np.abs(correlation[: partial.size, partial.size :]).max(axis=1)
    best = np.argsort(-closeness)[: 1 + len(span) // _PERIODS_A_PARTIAL]
    return partial[best[closeness[best] > 0]]


def shrunk_correlation(values: Array) -> Array:
    """The pairwise correlations, with eigenvalues that hold out of sample.

    Sample eigenvalues spread too far, and the smallest look like riskless portfolios. So each is
    replaced by the variance that its eigenvector has on periods that were left out.
    """
    filled = np.nan_to_num(values)
    norms = _norms(values)
    matrix = filled.T @ filled / norms
    guessed = _guessed(matrix, np.isinf(norms))
    matrix += guessed
    variances = np.zeros(len(matrix))
    for fold in range(_FOLDS):
        part = filled[fold::_FOLDS]
        held_out = part.T @ part / norms + guessed / _FOLDS
        vectors = np.linalg.eigh(matrix - held_out)[1]
        variances += np.einsum("ij,ij->j", vectors, held_out @ vectors)
    variances = _rising(variances)
    # Pairs with different gaps can contradict each other. A negative variance shows by how
    # much, and no smaller one can be trusted.
    variances = np.maximum(variances, max(-variances[0], _LEAST_EIGENVALUE))
    vectors = np.linalg.eigh(matrix)[1] * np.sqrt(variances)
    return unit_diagonal(vectors @ vectors.T)


def _guessed(matrix: Array, unknown: Array) -> Array:
    """The unknown entries, as one common factor would have them."""
    guess = np.zeros_like(matrix)
    if not unknown.any():
        return guess
    vector = np.ones(len(matrix))
    for _ in range(_FACTOR_ROUNDS):
        image = (matrix + guess) @ vector
        size = np.linalg.norm(image)
        vector = image / size
        guess = np.where(unknown, np.clip(size * np.outer(vector, vector), -1, 1), 0.0)
    return guess


def _rising(values: Array) -> Array:
    """The nearest sequence that never falls, by pooling neighbours."""
    means: list[float] = []
    counts: list[int] = []
    for mean in values.tolist():
        count = 1
        while means and means[-1] > mean:
            earlier = counts.pop()
            mean = (means.pop() * earlier + mean * count) / (earlier + count)
            count += earlier
        means.append(mean)
        counts.append(count)
    return np.repeat(means, counts)
