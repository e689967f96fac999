"""How far to look past the end of the data, and with what."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._input.options import flag, generator, whole_number
from .._limits import read_horizon
from .._typing import Seed

DEFAULT_SIMULATIONS = 100_000
_FEWEST_IN_THE_TAIL = 10


@dataclass(frozen=True, eq=False)
class Horizon:
    """The number of `steps` ahead, the paths that would simulate them, and future regressors.

    If `cumulative`, step k stands for the first k periods together, and otherwise for period k.
    """

    steps: int
    cumulative: bool
    simulations: int
    rng: np.random.Generator
    exog: Any = None
    exog_vol: Any = None

    @classmethod
    def read(
        cls,
        horizon: Any,
        cumulative: Any = True,
        simulations: Any = DEFAULT_SIMULATIONS,
        seed: Seed = 0,
        exog: Any = None,
        exog_vol: Any = None,
    ) -> "Horizon":
        """From the user's arguments. The size of the paths is checked when they are drawn."""
        return cls(
            read_horizon(horizon),
            flag("cumulative", cumulative),
            whole_number("simulations", simulations, 1),
            generator(seed),
            exog,
            exog_vol,
        )

    def with_same_draws(self) -> "Horizon":
        """A copy whose random numbers will be those that this one draws next."""
        return replace(self, rng=copy.deepcopy(self.rng))


def optional_horizon(
    horizon: Any, cumulative: Any, simulations: Any, seed: Seed, exog: Any, exog_vol: Any
) -> Horizon | None:
    """The horizon that these arguments ask for, or None for figures within the sample."""
    if horizon is not None:
        return Horizon.read(horizon, cumulative, simulations, seed, exog, exog_vol)
    if exog is not None or exog_vol is not None:
        raise ValueError("Future regressors need a horizon: pass horizon=1 for the next period.")
    return None


def require_enough_paths(level: float, simulations: int) -> None:
    """Refuse a level that too few of the paths would reach."""
    if level * simulations < _FEWEST_IN_THE_TAIL:
        needed = int(_FEWEST_IN_THE_TAIL / level) + 1
        raise ValueError(f"level={level:g} needs at least {needed:,} simulations.")
