"""Equations that one routine evaluates, so that the solver's whole loop can be machine code."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._compiler.jit import address_of
from .._filtering.filter import CompiledFilter
from .._solver.flat_search import CompiledSystem
from .._typing import Array
from .equations import Equations
from .sums import Weights

# Machine code cannot be interrupted, and on longer samples Python's share of the time is nothing.
_MOST_OBSERVATIONS = 200_000


class TrimmingRule(NamedTuple):
    """A trimmed criterion in numbers: its `Fractiles`, and the level rule's `tail` and `suspects`.

    After each of the largest residuals the mean's slopes are zero for `periods_muted`.
    """

    k1: int = 0
    k2: int = 0
    k_lag: int = 0
    k_level: int = 0
    tail: int = 0
    suspects: int = 0
    transformed: bool = False
    periods_muted: int = 0


class Inputs(NamedTuple):
    """What such a routine takes. All take the same, so the solver's loop is compiled only once.

    `lagged` are the terms after the largest residuals, for a model in which those cannot move.
    """

    run: CompiledFilter
    weights: Weights
    rule: TrimmingRule = TrimmingRule()
    lagged: Array = np.empty(0, dtype=np.int64)


# The total, the information and the objective.
Evaluation = tuple[Array, Array, float]
Evaluator = Callable[[Inputs, Array], Evaluation]


class OnePassEquations(Equations):
    """A subclass names the routine that filters and sums, and gathers its inputs."""

    def _evaluator(self, run: CompiledFilter) -> tuple[Evaluator, Inputs]:
        raise NotImplementedError

    def compiled(self, theta: Array) -> CompiledSystem | None:
        """`at` as machine code, unless a penalty or the filter needs Python."""
        if self.pull is not None or self.filter.nobs > _MOST_OBSERVATIONS:
            return None
        run = self.filter.compiled(theta)
        if run is None:
            return None
        self._latest = None
        routine, inputs = self._evaluator(run)
        address = address_of(routine, (inputs, theta))
        return None if address is None else CompiledSystem(address, inputs)
