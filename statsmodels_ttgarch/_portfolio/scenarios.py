"""Joint simulated returns of all the assets, which serve any portfolio."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .._input.units import HOW_TO_STATE, read_unit
from .._limits import require_memory, require_paths, require_time_for_paths
from .._risk import engine
from .._risk.fit_source import FitSource
from .._risk.horizon import Horizon
from .._typing import Array
from .projection import PortfolioProjection
from .source import PortfolioSource

# Correlations move slowly, so a long horizon takes those of this many steps for all the others.
_MOST_MATRICES = 10
_LEAST_EIGENVALUE = 1e-3  # keeps the difference of two nearly equal series from being blown up
_LEVEL_OF_WARNINGS = 0.01  # the quantile at which the effect of suspects is judged


def scenario_table(
    source: PortfolioSource, horizon: Horizon, unit: Any, suspects: Any
) -> pd.DataFrame:
    """The scenarios with their labels, in the `unit` that the user asks for."""
    wanted = read_unit(unit)
    if wanted is not None and source.unit is None:
        raise ValueError(f"Scenarios in {unit!r} need the unit of the returns. {HOW_TO_STATE}")
    source.check_overlap()
    returns = _simulated_returns(source, horizon, suspects)
    if wanted is not None and source.unit is not None:
        returns = wanted.of_ratios(1 + returns / source.unit.whole)
    return pd.DataFrame(returns, pd.RangeIndex(len(returns), name="scenario"), source.assets.names)


def _simulated_returns(source: PortfolioSource, horizon: Horizon, suspects: Any) -> Array:
    """The held assets' returns over the horizon, as (scenarios, assets), after their warnings."""
    assets = source.columns.size
    require_paths(horizon.simulations, horizon.steps, arrays=FitSource.arrays_for_paths)
    require_time_for_paths(horizon.simulations, horizon.steps, assets)
    require_memory(
        16.0 * horizon.simulations * assets,
        f"Keeping {horizon.simulations:,} scenarios of {assets:,} assets",
        "Use fewer simulations.",
    )
    simulated = []

    def compute(of: PortfolioSource, drop_suspects: bool, ahead: Horizon | None) -> engine.Computed:
        projection = of.project(engine.next_period(of), ahead or horizon)
        returns = np.empty((horizon.simulations, assets))
        variances = []
        for column, shocks in enumerate(_shocks(of.residuals(drop_suspects), projection)):
            earned, variance = projection.run_asset(column, shocks)
            returns[:, column] = earned[:, -1]
            variances.append(variance)
        simulated.append(returns)
        return engine.Computed(np.quantile(returns, _LEVEL_OF_WARNINGS, axis=0), variances)

    engine.with_warnings(source, compute, horizon, suspects, resampled=True)
    return simulated[0]


def _shocks(past: Array, projection: PortfolioProjection) -> Iterator[Array]:
    """Each asset's shocks as (paths, steps). A step takes all the residuals of one past period."""
    horizon = projection.horizon
    periods = _balanced_draws(len(past), horizon)
    count = min(horizon.steps, _MOST_MATRICES)
    # The first step has correlations of its own, and the later ones change most at the start.
    steps = np.unique(np.geomspace(1, horizon.steps, count).round().astype(int)) - 1
    table_of_step = steps.searchsorted(np.arange(horizon.steps), side="right") - 1

    uncorrelated = _uncorrelated(past, projection)
    tables = np.empty((past.shape[1], steps.size, len(past)))
    for table, step in enumerate(steps.tolist()):
        correlated = uncorrelated @ _power(projection.correlations.at(step), 0.5)
        tables[:, table] = _with_own_values(correlated, past).T
    for own in tables:
        yield own[table_of_step, periods]


def _balanced_draws(periods: int, horizon: Horizon) -> Array:
    """Past periods as (paths, steps). To lessen the noise, each comes equally often at a step."""
    repeats, rest = divmod(horizon.simulations, periods)
    draws = np.empty((horizon.simulations, horizon.steps), dtype=np.intp)
    for step in draws.T:
        extra = horizon.rng.choice(periods, rest, replace=False)
        step[:] = horizon.rng.permutation(np.append(np.tile(np.arange(periods), repeats), extra))
    return draws


def _uncorrelated(past: Array, projection: PortfolioProjection) -> Array:
    """The past residuals, freed of their long-run correlations."""
    columns = projection.columns
    target = projection.joint.fit.recursion.target[np.ix_(columns, columns)]
    return past @ _power(target, -0.5)


def _power(correlation: Array, exponent: float) -> Array:
    """The symmetric power, which unlike Cholesky's factor does not depend on the assets' order."""
    values, vectors = np.linalg.eigh(correlation)
    return (vectors * np.maximum(values, _LEAST_EIGENVALUE) ** exponent) @ vectors.T


def _with_own_values(mixed: Array, past: Array) -> Array:
    """Each column of `past`, put in the order of `mixed`, so that an asset keeps its own tails."""
    values = np.empty_like(past)
    np.put_along_axis(values, mixed.argsort(axis=0), np.sort(past, axis=0), axis=0)
    return values
