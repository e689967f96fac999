"""Joint simulated returns of all the assets, which serve any portfolio."""

from typing import Any

import numpy as np
import pandas as pd

from .._input.units import HOW_TO_STATE, read_unit
from .._limits import require_memory, require_paths, require_time_for_paths
from .._risk import engine
from .._risk.fit_source import FitSource
from .._risk.horizon import Horizon
from .._typing import Array
from .source import PortfolioSource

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
        residuals = projection.step_residuals(drop_suspects)
        periods = _balanced_draws(residuals.periods, projection.horizon)
        for column in range(assets):
            earned, variance = projection.run_asset(column, residuals.of_asset(column, periods))
            returns[:, column] = earned[:, -1]
            variances.append(variance)
        simulated.append(returns)
        return engine.Computed(np.quantile(returns, _LEVEL_OF_WARNINGS, axis=0), variances)

    engine.with_warnings(source, compute, horizon, suspects, resampled=True)
    return simulated[0]


def _balanced_draws(periods: int, horizon: Horizon) -> Array:
    """Past periods as (paths, steps). To lessen the noise, each comes equally often at a step."""
    repeats, rest = divmod(horizon.simulations, periods)
    draws = np.empty((horizon.simulations, horizon.steps), dtype=np.intp)
    for step in draws.T:
        extra = horizon.rng.choice(periods, rest, replace=False)
        step[:] = horizon.rng.permutation(np.append(np.tile(np.arange(periods), repeats), extra))
    return draws
