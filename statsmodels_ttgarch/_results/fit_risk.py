"""Value at risk and expected shortfall."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._filtering.forecast_state import ForecastState
from .._fitting.filtered import Filtered
from .._input.options import flag, generator, number_between
from .._limits import read_horizon, require_paths
from .._processes.shocks import PooledShocks
from .._risk.caveats import drops_suspects, warn_if_blown_up, warn_if_unsound, warn_of_suspects
from .._risk.shock_laws import Empirical, ShockLaw, shock_law
from .._typing import Array, Seed
from .forecast_tables import step_names
from .forecasting import simulated_paths


def read_level(level: Any) -> float:
    """A tail probability."""
    if isinstance(level, float) and 0.5 <= level < 1:
        raise ValueError(
            f"level is the tail probability: for {level:.4g} confidence, pass {1 - level:.4g}."
        )
    return number_between("level", level, 0, 0.5)


def value_at_risk(
    filtered: Filtered,
    level: float = 0.01,
    method: str = "empirical",
    *,
    horizon: int | None = None,
    cumulative: bool = True,
    simulations: int = 100_000,
    seed: Seed = 0,
    exog: Any = None,
    exog_vol: Any = None,
    suspects: str | None = None,
) -> Any:
    """The loss that is exceeded with probability `level`, as a positive number.

    In sample, the figure dated t is for period t and uses the returns before t. The
    parameters, the backcast and the law of the shocks come from the estimation sample;
    after `append` they are all in the past.

    Parameters
    ----------
    level : float
        The tail probability: 0.01 for 99% value at risk.
    method : {"empirical", "parametric", "tail"}
        The law of the shocks: the standardised residuals, the fitted distribution, or the
        residuals with a generalised Pareto lower tail, for far quantiles.
    horizon : int, optional
        Look this many steps past the end of the sample. Steps after the first are simulated.
    cumulative : bool
        With `horizon`, whether step k is the loss summed over k periods or in period k alone.
    simulations : int
        The number of paths.
    seed : int or random generator
        Fixed by default, so that a report does not change when it is run again.
    exog, exog_vol : array_like, optional
        Future regressors, as for `forecast`.
    suspects : {"keep", "drop"}, optional
        Whether the returns that look like errors stay among the shocks. By default they are
        dropped under a cap, with a warning, and otherwise kept, with a warning if they matter.

    Returns
    -------
    pandas.Series or numpy.ndarray
        On the input's index, or with `horizon` on the steps h.1, h.2, ...
    """
    ahead = Ahead.read(horizon, cumulative, simulations, seed, exog, exog_vol)
    return _reported(filtered, False, read_level(level), method, ahead, suspects)


def expected_shortfall(
    filtered: Filtered,
    level: float = 0.01,
    method: str = "empirical",
    *,
    horizon: int | None = None,
    cumulative: bool = True,
    simulations: int = 100_000,
    seed: Seed = 0,
    exog: Any = None,
    exog_vol: Any = None,
    suspects: str | None = None,
) -> Any:
    """The mean loss beyond the value at risk, as a positive number.

    Parameters
    ----------
    level, method, horizon, cumulative, simulations, seed, exog, exog_vol, suspects
        As for `value_at_risk`, whose conventions it shares.

    Returns
    -------
    pandas.Series or numpy.ndarray
    """
    ahead = Ahead.read(horizon, cumulative, simulations, seed, exog, exog_vol)
    return _reported(filtered, True, read_level(level), method, ahead, suspects)


@dataclass(frozen=True, eq=False)
class Ahead:
    """How to look past the end of the sample."""

    horizon: int
    cumulative: bool
    simulations: int
    rng: np.random.Generator
    regressors: tuple[Any, Any]

    @classmethod
    def read(
        cls, horizon: Any, cumulative: Any, simulations: int, seed: Seed, exog: Any, exog_vol: Any
    ) -> "Ahead | None":
        if horizon is None:
            if exog is not None or exog_vol is not None:
                raise ValueError(
                    "Future regressors need a horizon: pass horizon=1 for the next period."
                )
            return None
        require_paths(simulations, horizon := read_horizon(horizon))
        summed = flag("cumulative", cumulative)
        return cls(horizon, summed, simulations, generator(seed), (exog, exog_vol))

    def forecast_state(self, filtered: Filtered) -> ForecastState:
        return filtered.forecast_state(filtered.problem.nobs - 1, self.horizon, *self.regressors)

    def shocks(self, law: ShockLaw) -> Array:
        return law.draw(self.rng, (1, self.simulations, self.horizon))


def _qualified(
    filtered: Filtered,
    method: str,
    ahead: Ahead | None,
    suspects: Any,
    compute: Callable[[Filtered, ShockLaw, Ahead | None], tuple[Array, Array]],
) -> tuple[Array, Array]:
    """A figure and the variances behind it, after all that must be said about them."""
    law = shock_law(filtered, method, drops_suspects(filtered.process.cap, suspects))
    again = ahead and replace(ahead, rng=copy.deepcopy(ahead.rng))
    found, variance = compute(filtered, law, ahead)

    def figure(of: Filtered, drop: bool) -> Array:
        return found if of is filtered else compute(of, shock_law(of, method, drop), again)[0]

    warn_if_unsound(filtered)
    warn_of_suspects(filtered, suspects, isinstance(law, Empirical), figure)
    if ahead is not None:
        pooled = PooledShocks(law.z, filtered.process.cap) if isinstance(law, Empirical) else None
        warn_if_blown_up(filtered, pooled or filtered.law(), variance.mean(axis=0))
    return found, variance


def volatility_paths(filtered: Filtered, method: str, ahead: Ahead | None, suspects: Any) -> Array:
    """Simulated standard deviations, as (paths, steps)."""

    def compute(of: Filtered, law: ShockLaw, ahead: Ahead | None) -> tuple[Array, Array]:
        assert ahead is not None
        variance = simulated_paths(ahead.forecast_state(of), ahead.shocks(law))[1][0]
        return np.sqrt(np.quantile(variance, 0.975, axis=0)), variance

    return np.sqrt(_qualified(filtered, method, ahead, suspects, compute)[1]) * filtered.scale


def _reported(
    filtered: Filtered,
    shortfall: bool,
    level: float,
    method: str,
    ahead: Ahead | None,
    suspects: Any,
) -> Any:
    losses = _qualified(filtered, method, ahead, suspects, partial(_losses, shortfall, level))[0]
    name = "expected_shortfall" if shortfall else "value_at_risk"
    if ahead is None:
        return filtered.problem.sample.spread(losses, name)
    return pd.Series(losses, step_names(ahead.horizon), name=name)


def _losses(
    shortfall: bool, level: float, filtered: Filtered, law: ShockLaw, ahead: Ahead | None
) -> tuple[Array, Array]:
    """The loss in each period or at each step ahead, and the variances on the way."""
    shock = law.lower_tail(level)[shortfall]
    if ahead is None:
        return -filtered.mean - shock * np.sqrt(filtered.run.variance), filtered.run.variance
    # The first step is exact: it is the return at the shock's own quantile.
    state = ahead.forecast_state(filtered)
    errors, variance = simulated_paths(state, shock * np.eye(1, ahead.horizon)[None])
    first = state.returns(errors, variance)[0, 0, :1]
    if ahead.horizon == 1:
        return -first, variance[0]
    if level * ahead.simulations < 10:
        raise ValueError(f"level={level:g} needs at least {int(10 / level) + 1:,} simulations.")
    errors, variance = simulated_paths(state, ahead.shocks(law))
    paths = state.returns(errors, variance)[0]
    paths = paths.cumsum(axis=1) if ahead.cumulative else paths
    later = [Empirical(step).lower_tail(level)[shortfall] for step in paths.T[1:]]
    return -np.append(first, later), variance[0]
