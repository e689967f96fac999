"""The covariance of a, b and g, allowing for everything that was estimated before them."""

from collections.abc import Iterator

import numpy as np

from .._equations.covariance import restricted_inverse, sandwich
from .._fitting.assessment import held_rows
from .._fitting.filtered import Filtered
from .._typing import Array
from .assets import Assets
from .pair_likelihood import SLOPES
from .pairs import Pairs
from .recursion import root_mean_square

_STEP = 1e-6
_FIRST_STEP = 1e-4  # in standard errors of a univariate fit


def covariance(assets: Assets, pairs: Pairs, theta: Array) -> Array:
    """A sandwich, whose filling has each period's effect on the composite score.

    A period acts directly, and through the targets, the sizes of the news and the univariate fits.
    """
    free = [0, 1, 2, 3] if pairs.asymmetric else [0, 1, 3]  # the last is the t's scale
    base = pairs.sums(theta)[:, SLOPES]

    def change(totals: Array) -> Array:
        return totals[:, SLOPES] - base

    steps = _STEP * np.eye(theta.size)[free]
    bread = np.array([-change(pairs.sums(theta - step)).sum(axis=0) for step in steps]) / _STEP
    scores = pairs.scores(theta, change(pairs.sums(theta, shift=_STEP)) / _STEP)
    for moved, influence in _earlier_steps(assets, pairs.news):
        response = np.zeros((len(moved), theta.size))
        np.add.at(response, pairs.members[:, 0], change(pairs.sums(theta, left=moved)))
        np.add.at(response, pairs.members[:, 1], change(pairs.sums(theta, right=moved)))
        scores += np.nan_to_num(influence) @ response
    effects = (scores - scores.mean(axis=0))[:, free] @ np.linalg.pinv(bread[:, free])
    return (effects.T @ effects)[:-1, :-1]


def _earlier_steps(assets: Assets, news: Array) -> Iterator[tuple[Array, Array]]:
    """The news after a small move in one estimate of each asset, and each period's part of it."""
    counts = np.count_nonzero(~np.isnan(news), axis=1)
    yield news * (1 + _STEP), (1 - news.T**2) / (2 * counts * _STEP)
    responses, influences = zip(*map(_error_directions, assets.fits))
    for direction in range(max(map(len, responses))):
        change = assets.table(_row_or_zeros(rows, direction) for rows in responses)
        influence = assets.table(_row_or_zeros(rows, direction) for rows in influences)
        moved = assets.capped(assets.ordinary + _FIRST_STEP * change)
        yield np.ascontiguousarray((moved / root_mean_square(moved)).T), influence / _FIRST_STEP


def _row_or_zeros(rows: Array, number: int) -> Array:
    return rows[number] if number < len(rows) else np.zeros(rows.shape[1])


def _error_directions(fit: Filtered) -> tuple[Array, Array]:
    """For each independent error of one fit: how z responds to it, and which periods cause it."""
    nothing = np.zeros((0, fit.problem.nobs))
    if not fit.fit.outcome.estimated:
        return nothing, nothing
    with np.errstate(all="ignore"):
        equations, coordinates = fit.equations()
        theta = coordinates.from_user(fit.fit.params)
        run = equations.filter
        parts = equations.contributions(theta)
        bread = sandwich(equations, theta).bread
    if not np.isfinite(parts.sum() + bread.sum()):
        return nothing, nothing
    held = held_rows(coordinates, theta, coordinates.jacobian(theta))
    errors = restricted_inverse(bread, held)[0] @ (parts - parts.mean(axis=1, keepdims=True))
    directions, sizes, causes = np.linalg.svd(
        errors[: len(run.log_variance_slopes)], full_matrices=False
    )
    slopes = -0.5 * run.z * run.log_variance_slopes
    slopes[: len(run.mean_slopes)] -= run.mean_slopes
    return (directions * sizes).T @ slopes / fit.scale, causes
