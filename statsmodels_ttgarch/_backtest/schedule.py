"""The choices of a backtest that do not depend on the model."""

import statistics
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._fitting.problem import Problem
from .._input.messages import warn
from .._input.options import choose, flag, generator, whole_number
from .._input.screening import require_enough
from .._limits import read_horizon, require_paths
from .._results.fit_risk import read_level
from .._risk.caveats import drops_suspects
from .._risk.shock_laws import METHODS, ShockLaw
from .._typing import Array


@dataclass(frozen=True)
class Schedule:
    """An origin is the position of the first period that a refit forecasts."""

    window: int
    every: int
    expanding: bool
    warm: bool
    levels: tuple[float, ...]
    risk_method: str
    suspects: str | None
    horizon: int
    simulations: int
    seed: int

    @classmethod
    def read(cls, **given: Any) -> "Schedule":
        """From the arguments of `rolling_forecast`."""
        levels = tuple(dict.fromkeys(map(read_level, np.atleast_1d(given["levels"]).tolist())))
        if not levels:
            raise ValueError("levels is empty. Give a tail probability, such as 0.01.")
        horizon, simulations = read_horizon(given["horizon"]), given["simulations"]
        require_paths(simulations, horizon)
        if horizon > 1 and min(levels) * simulations < 10:
            raise ValueError(
                f"A level of {min(levels):g} needs at least {int(10 / min(levels)) + 1:,} "
                "simulations."
            )
        drops_suspects(None, given["suspects"])
        return cls(
            whole_number("window", given["window"], 1),
            whole_number("refit_every", given["refit_every"], 1),
            flag("expanding", given["expanding"]),
            flag("warm_start", given["warm_start"]),
            levels,
            choose("method", given["method"], METHODS),
            given["suspects"],
            horizon,
            simulations,
            int(generator(given["seed"]).integers(2**63)),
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
        if self.window < problem.short:
            warn(
                f"The window is short: GARCH estimates are unreliable below about {problem.short} "
                "observations."
            )

    def origins(self, periods: int) -> range:
        """The last may be the period after the data."""
        return range(self.window, periods + 1, self.every)

    def first(self, origin: int) -> int:
        """Where the window that ends at `origin` starts."""
        return 0 if self.expanding else origin - self.window

    def pool(self, periods: int) -> int | None:
        """The residuals behind a typical one-period quantile, if it is read off them."""
        if self.risk_method != "empirical" or self.horizon > 1:
            return None
        return round(
            statistics.harmonic_mean([at - self.first(at) for at in self.origins(periods)])
        )

    def shocks(self, law: ShockLaw, origin: int) -> Array:
        """As (paths, steps), from a stream of this refit's own."""
        return law.draw(
            np.random.default_rng([self.seed, origin]), (self.simulations, self.horizon)
        )

    def summed(self, returns: Array) -> Array:
        """From each period on, over the horizon; NaN where that passes the end."""
        blank = np.full((self.horizon, *returns.shape[1:]), np.nan)
        padded = np.concatenate([returns, blank])
        if self.horizon == 1:
            return padded
        return np.lib.stride_tricks.sliding_window_view(padded, self.horizon, axis=0).sum(axis=-1)

    @property
    def description(self) -> dict[str, str]:
        return {
            "Window:": f"{'expanding from' if self.expanding else 'moving'} {self.window}",
            "Refit Every:": str(self.every),
            "Horizon:": str(self.horizon),
            "Risk Method:": self.risk_method,
        }
