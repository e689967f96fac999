"""A portfolio's standardised returns over the estimation sample, and a distribution for them."""

from functools import cached_property

import numpy as np
from scipy import optimize

from .._correlation.joint import JointModel
from .._correlation.recursion import in_columns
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


class ShockHistory:
    """The standardised returns of each row of `weights` in these columns of a joint model.

    Its tables are (rows, periods). An entry is the return of the assets that traded, over their own
    joint volatility. So a gap or a dropped suspect costs the other assets nothing. It is NaN if
    none traded, and where much of the portfolio was not listed.
    """

    def __init__(self, joint: JointModel, columns: Array, weights: Array) -> None:
        self._joint = joint
        self._columns = columns
        self._weights = weights

    @cached_property
    def whole(self) -> Array:
        """With the suspects."""
        periods = self._joint.fit.periods
        require_memory(
            40.0 * len(self._weights) * periods,
            f"Keeping the history of each of {len(self._weights):,} rows of weights",
            "Pass fewer rows, or use rolling_forecast.",
        )
        history = self._in_periods(self._joint.assets.z, slice(periods))
        return np.where(_representative(self._joint, self._columns, self._weights), history, np.nan)

    @cached_property
    def trusted(self) -> Array:
        """Without the suspects."""
        assets = self._joint.assets
        periods = assets.periods_with_suspects(self._columns)
        periods = periods[periods < self._joint.fit.periods]
        if not periods.size:
            return self.whole
        history = self.whole.copy()
        counted = ~np.isnan(history[:, periods])
        history[:, periods] = np.where(counted, self._in_periods(assets.trusted, periods), np.nan)
        return history

    def _in_periods(self, z: Array, periods: slice | Array) -> Array:
        """From a table of all the assets' standardised residuals."""
        numbers = np.arange(len(z))[periods]
        z = in_columns(z[periods], self._columns)
        volatility = in_columns(self._joint.assets.volatility[periods], self._columns)
        missing = np.isnan(z)
        deviation = np.where(missing, 0.0, volatility)
        residuals = deviation * z
        residuals[missing] = 0.0
        with np.errstate(invalid="ignore"):
            return self._weights @ residuals.T / np.sqrt(self._variances(numbers, deviation))

    def _variances(self, periods: Array, deviation: Array) -> Array:
        """The variance of each row of weights in these periods, from the assets' `deviation`."""
        joint = self._joint
        weights = self._weights
        if len(weights) <= 1 + self._columns.size // _ASSETS_FOR_A_ROW:
            parts = (joint.variance_parts(periods, deviation * w, self._columns) for w in weights)
            return np.array([by_asset.sum(axis=1) for by_asset in parts])
        variances = np.empty((len(weights), len(periods)))
        for start in range(0, len(weights), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            for covered, block in joint.blocks(self._columns, len(weights[rows])):
                places = slice(*periods.searchsorted([covered.start, covered.stop]))
                exposures = deviation[places, None] * weights[rows]
                products = exposures @ block[periods[places] - covered.start]
                variances[rows, places] = np.einsum("tri,tri->rt", products, exposures)
        return variances


def _representative(joint: JointModel, columns: Array, weights: Array) -> Array:
    """For each row of weights, the estimation periods in which enough of it was listed."""
    live = in_columns(joint.assets.live, columns)[: joint.fit.periods]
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
