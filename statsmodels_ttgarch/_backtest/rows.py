"""A backtest's rows: mean, volatility, VaR and ES at each level, and last the outcome's rank."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from .._filtering.forecast_state import ForecastState
from .._risk.shock_laws import Empirical, ShockLaw
from .._typing import Array


def rows_from(
    law: ShockLaw, levels: Sequence[float], mean: Array, volatility: Array, sd: Array, y: Array
) -> Array:
    """For returns `y` that were forecast to be ``mean + sd * shock``."""
    losses = [-mean - shock * sd for level in levels for shock in law.lower_tail(level)]
    return np.column_stack([mean, volatility, *losses, _rank(law, (y - mean) / sd)])


def row_from_paths(
    totals: Array, levels: Sequence[float], mean: float, volatility: float, y: float
) -> Array:
    """For a return `y` whose forecast is these simulated ones."""
    around = np.array([[mean], [volatility], [1.0], [y]])
    return rows_from(Empirical(totals - mean), levels, *around)[0]


def _rank(law: Any, z: Array) -> Array:
    """The chance that the law gave to a shock below each of these."""
    if not isinstance(law, Empirical):
        return law.shocks.distribution.cdf(z / law.shocks.scale, law.shocks.shape)
    # A new shock is as likely to fall into any of the n + 1 gaps between n old ones.
    ranks = (np.count_nonzero(law.z < z[:, None], axis=1) + 0.5) / (law.z.size + 1)
    if (tail := getattr(law, "tail", None)) is None:
        return ranks
    rarity = special.inv_boxcox(np.maximum(tail.threshold - z, 0) / tail.scale, tail.shape)
    return np.where(z < tail.threshold, np.nan_to_num(tail.share / rarity), ranks)


def from_origin(state: ForecastState, origin: int) -> ForecastState:
    """One origin of several."""
    own = slice(origin, origin + 1)
    carried, drive, offsets = state.carried[own], state.drive[own], state.offsets[own]
    return replace(state, carried=carried, drive=drive, offsets=offsets)


def summed_paths(state: ForecastState, shocks: Array) -> tuple[Array, float, float, float]:
    """Each path's total return, the total's mean and variance in units of h, and the mean h."""
    errors, h = state.simulate(shocks[None].copy())
    expected, steps = np.einsum("ph->h", h[0]) / len(shocks), shocks.shape[1]
    mean = state.known_mean() + state.premium(expected[None])
    echoes = state.noise(np.eye(1, steps)[0]).cumsum()[::-1]
    totals = np.einsum("ph->p", state.returns(errors, h)[0])
    return totals, float(mean.sum()), float((echoes**2 * expected).sum()), float(expected.mean())
