"""A portfolio's standardised returns over the estimation sample, and a distribution for them."""

import numpy as np
from scipy import optimize

from .._correlation.joint import JointModel
from .._equations.equations import invert_degrees
from .._limits import require_memory
from .._processes.distributions import Distribution
from .._typing import Array

_ROWS_AT_ONCE = 256
# With a row of weights for every this many assets, it pays to form each period's matrix.
_ASSETS_FOR_A_ROW = 10
# A period in which less of a portfolio's gross risk was listed is the history of another portfolio.
_LEAST_LISTED = 0.8
# The best covered periods count even so, up to this many: a far quantile needs them.
_FEWEST_PERIODS = 500


def standardised_returns(
    joint: JointModel, columns: Array, weights: Array, drop_suspects: bool
) -> Array:
    """A row for each row of `weights` in these assets, and a column for each period.

    An entry is the return of the assets that traded, over their own joint volatility. So a gap or
    a dropped suspect costs the other assets nothing. It is NaN if none traded, and where much of
    the portfolio was not listed.
    """
    assets = joint.assets
    z = (assets.trusted if drop_suspects else assets.z)[:, columns]
    require_memory(
        40.0 * len(weights) * len(z),
        f"Keeping the history of each of {len(weights):,} rows of weights",
        "Pass fewer rows, or use rolling_forecast.",
    )
    missing = np.isnan(z)
    deviation = np.where(missing, 0.0, assets.volatility[:, columns])
    residuals = weights @ np.where(missing, 0.0, deviation * z).T
    with np.errstate(invalid="ignore"):
        history = residuals / np.sqrt(_variances(joint, columns, weights, deviation))
    representative = _representative(joint, columns, weights)
    return np.where(representative, history[:, : joint.fit.periods], np.nan)


def _variances(joint: JointModel, columns: Array, weights: Array, deviation: Array) -> Array:
    """The variance of each row of weights in each period."""
    if len(weights) <= 1 + columns.size // _ASSETS_FOR_A_ROW:
        parts = (joint.variance_parts(deviation * row, columns) for row in weights)
        return np.array([by_asset.sum(axis=1) for by_asset in parts])
    variances = np.empty((len(weights), len(deviation)))
    for start in range(0, len(weights), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        for periods, block in joint.blocks(columns, len(weights[rows])):
            exposures = deviation[periods, None] * weights[rows]
            variances[rows, periods] = np.einsum("tri,tri->rt", exposures @ block, exposures)
    return variances


def _representative(joint: JointModel, columns: Array, weights: Array) -> Array:
    """For each row of weights, the estimation periods in which enough of it was listed."""
    live = joint.assets.live[: joint.fit.periods, columns]
    if live.all():
        return np.ones((len(weights), len(live)), dtype=bool)
    gross = np.abs(weights) * joint.usual_volatility[columns]
    unlisted = gross @ ~live.T
    enough = unlisted <= (1 - _LEAST_LISTED) * gross.sum(axis=1, keepdims=True)
    best = np.argsort(-unlisted, axis=1, kind="stable")[:, -_FEWEST_PERIODS:]
    np.put_along_axis(enough, best, True, axis=1)
    return enough


def fitted_shape(family: Distribution, pool: Array) -> tuple[float, ...]:
    """The shape that is most likely for these shocks, of a family with unit variance."""
    if not family.names:
        return ()

    def loss(working: Array) -> float:
        return -float(family.logpdf(pool, invert_degrees(family, working)).mean())

    ends = [invert_degrees(family, end) for end in np.array(family.bounds).T]
    start = min((invert_degrees(family, np.array(start)) for start in family.starts), key=loss)
    found = optimize.minimize(loss, start, bounds=np.sort(ends, axis=0).T, method="L-BFGS-B")
    return tuple(invert_degrees(family, found.x).tolist())
