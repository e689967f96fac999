"""The choices of a backtest that do not depend on the model."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._fitting.problem import Problem
from .._input.look_ahead import mean_look_ahead
from .._input.messages import warn
from .._input.options import choose, flag, generator, whole_number
from .._input.screening import require_enough
from .._limits import read_horizon, require_paths, require_time_for_paths
from .._risk.caveats import drops_suspects
from .._risk.horizon import Horizon, require_enough_paths
from .._risk.measures import Figure, figures_at, read_level
from .._risk.shock_laws import METHODS
from .._typing import Seed
from .design import Choice

# Warm starts run in chains of a fixed length, so that no result depends on the workers.
_FEWEST_REFITS_A_CHAIN = 10
_FEWEST_PERIODS_A_CHAIN = 30


def read_levels(levels: Any) -> tuple[float, ...]:
    """One or more tail probabilities, each once."""
    found = tuple(dict.fromkeys(map(read_level, np.atleast_1d(levels).tolist())))
    if not found:
        raise ValueError("levels is empty. Give a tail probability, such as 0.01.")
    return found


@dataclass(frozen=True)
class Schedule:
    """When to refit and what to forecast. An origin is the first period that a refit forecasts."""

    window: int
    every: int
    expanding: bool
    warm_start: bool
    levels: tuple[float, ...]
    risk_method: str
    suspects: str | None
    horizon: int
    simulations: int
    seed: int

    @classmethod
    def read(
        cls,
        *,
        window: Any,
        refit_every: Any,
        expanding: Any,
        warm_start: Any,
        levels: Any,
        method: Any,
        suspects: Any,
        horizon: Any,
        simulations: Any,
        seed: Seed,
    ) -> "Schedule":
        """From the arguments of `rolling_forecast`."""
        levels = read_levels(levels)
        horizon = read_horizon(horizon)
        simulations = whole_number("simulations", simulations, 1)
        if horizon > 1:
            require_enough_paths(min(levels), simulations)
        drops_suspects(False, suspects)  # refuses an unknown choice
        return cls(
            window=whole_number("window", window, 1),
            every=whole_number("refit_every", refit_every, 1),
            expanding=flag("expanding", expanding),
            warm_start=flag("warm_start", warm_start),
            levels=levels,
            risk_method=choose("method", method, METHODS),
            suspects=suspects,
            horizon=horizon,
            simulations=simulations,
            seed=int(generator(seed).integers(2**63)),
        )

    def check(self, problem: Problem, periods: int) -> None:
        """Refuse what this model and this many periods do not allow."""
        if self.window > periods:
            raise ValueError(
                f"window={self.window} is longer than the {periods} observations. Shorten it."
            )
        usable = self.window - problem.process.mean.max_lag
        require_enough(usable, len(problem.names))
        if self.risk_method == "empirical" and min(self.levels) * usable < 1:
            raise ValueError(
                f"A level of {min(self.levels):g} lies beyond a window of {self.window}. Use "
                "method='tail'."
            )
        if self.horizon > 1 and (problem.process.k_exog or problem.process.k_exog_vol):
            raise ValueError(
                "Beyond one period, the regressors' values would not have been known in time. Use "
                "horizon=1, or a model without regressors."
            )
        look_ahead = mean_look_ahead(problem.sample.columns("exog"), problem.sample.y)
        if look_ahead:
            warn(look_ahead, UserWarning)
        if self.window < problem.short:
            warn(
                f"The window is short: GARCH estimates are unreliable below about {problem.short} "
                "observations."
            )

    def check_size(self, periods: int, assets: int, arrays: int) -> None:
        """Refuse, before any fit, the paths of a backtest that could not be finished."""
        if self.horizon > 1:
            require_paths(self.simulations, self.horizon, arrays=arrays)
            forecasts = periods + 1 - self.window
            require_time_for_paths(self.simulations, self.horizon, forecasts * assets)

    @cached_property
    def figures(self) -> list[Figure]:
        """Every measure at every level."""
        return figures_at(*self.levels)

    def origins(self, periods: int) -> range:
        """Every origin in this many periods. The last may be the period after them."""
        return range(self.window, periods + 1, self.every)

    def chains(self, periods: int) -> list[range]:
        """The origins in runs, within which a fit may start from the one before."""
        origins = self.origins(periods)
        length = max(_FEWEST_REFITS_A_CHAIN, _FEWEST_PERIODS_A_CHAIN // self.every)
        return [origins[start : start + length] for start in range(0, len(origins), length)]

    def first(self, origin: int) -> int:
        """Where the window that ends at `origin` starts."""
        return 0 if self.expanding else origin - self.window

    def horizon_from(self, origin: int) -> Horizon:
        """The horizon of one refit's forecasts, with a random stream of its own."""
        rng = np.random.default_rng([self.seed, origin])
        return Horizon(self.horizon, True, self.simulations, rng)

    @property
    def choices(self) -> list[Choice]:
        """These choices, as a summary shows them."""
        kind = "expanding from" if self.expanding else "moving"
        return [
            Choice.of("Window:", f"{kind} {self.window}"),
            Choice.of("Refit Every:", self.every, "refit every {}"),
            Choice.of("Horizon:", self.horizon),
            Choice.of("Risk Method:", self.risk_method),
        ]
