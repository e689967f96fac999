"""Models whose state is more than a sum over lags."""

from abc import abstractmethod

import numpy as np

from ..._compiler.symbolic import Value
from ..._typing import Array
from .base import Params, Shocks, VarianceModel

_NEWTON_STEPS = 5


class StateModel(VarianceModel):
    """A recursion that says how its whole state of `order` numbers advances, in place of `carry`.

    ``level[t] = state_level(state[t])`` and ``state[t + 1] = next_state(state[t], e, h, level)``.
    Both, and `first_state`, are written with `symbolic`'s functions.
    """

    @abstractmethod
    def first_state(self, p: Params, backcasts: Params) -> Params:
        """The state after a past with the variance `backcasts[0]`."""

    @abstractmethod
    def next_state(self, p: Params, state: Params, e: Value, h: Value, level: Value) -> Params:
        """The state after one more period."""

    @property
    def takes_target(self) -> bool:
        """Only if a subclass states `total_impact` and `expected_total_impact`."""
        return False

    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        raise TypeError(f"{self.name} is not a sum over lags; it has next_state.")

    def expected_state(self, p: Params, state: Params, level: Value, shocks: Shocks) -> Params:
        level, *columns = (np.asarray(value)[..., None] for value in (level, *state))
        h = self.to_variance(p, level)
        e = shocks.nodes() * np.sqrt(h)
        following = self.next_state(p, columns, e, h, level)
        return [np.broadcast_to(value, e.shape).mean(axis=-1) for value in following]

    def persistence(self, p: Params, shocks: Shocks, variance: float) -> float:
        """The rate at which the slowest part of the expected state fades."""
        slopes = self._linearised(p, self._state_at(p, variance), shocks, 0.0)[1]
        finite = np.isfinite(slopes).all()
        return float(np.abs(np.linalg.eigvals(slopes)).max()) if finite else np.inf

    def settled_level(
        self, p: Params, shocks: Shocks, variance: float, offset: float, persistence: float
    ) -> float:
        state = self._state_at(p, variance)
        for _ in range(_NEWTON_STEPS):
            expected, slopes = self._linearised(p, state, shocks, offset)
            state = state + np.linalg.solve(np.eye(state.size) - slopes, expected - state)
        return self.state_level(p, state) + offset

    def level_after(self, p: Params, e: Value, variance: float, shocks: Shocks) -> Value:
        state = self._state_at(p, variance)
        level = self.to_level(p, variance)
        return self.state_level(p, self.next_state(p, state, e, variance, level))

    def _state_at(self, p: Params, variance: float) -> Array:
        return np.array(self.first_state(p, [variance] * len(self.backcast_decays())), dtype=float)

    def _linearised(
        self, p: Params, state: Array, shocks: Shocks, offset: float
    ) -> tuple[Array, Array]:
        """The expected next state, and its slopes in this one."""

        def expected(at: Array) -> Array:
            return np.array(self.expected_state(p, at, self.state_level(p, at) + offset, shocks))

        step = 1e-3 * (1.0 if self.logarithmic else np.abs(state).max())
        rises = [
            expected(state + move) - expected(state - move) for move in step * np.eye(state.size)
        ]
        return expected(state), np.array(rises).T / (2 * step)
