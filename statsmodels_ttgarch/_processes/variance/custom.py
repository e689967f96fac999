"""A variance model from the user's own recursion."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._compiler.symbolic import Expression, Value
from ..._compiler.tracing import Program, replay, trace
from ..._input.options import parameter_vector
from ..._input.snapshot import snapshot
from ..._typing import Array
from ..._values import Versioned, assembled
from .base import Bounds, Params, VarianceModel

_PROBES = ((1.0, 1.0), (-0.7, 1.3), (0.2, 0.6))


class CustomVariance(Versioned, VarianceModel):
    """Your own model ``h[t] = recursion(e[t-1], h[t-1], theta)``, with no derivatives to write.

    Arithmetic, ``if``, ``abs``, ``min``, ``max`` and the elementary functions of ``math`` and
    NumPy are differentiated exactly and compiled. A function that does anything else runs as
    plain Python with numerical derivatives, a few hundred times slower.

    Parameters
    ----------
    recursion : callable
        ``recursion(e, h, theta)`` gives the next variance from floats `e` and `h` and the
        parameter array `theta`. It must stay positive inside the bounds.
    names : sequence of str
        The parameter names.
    bounds : sequence of (low, high)
        In the data's units. None means no bound.
    start : sequence of float
        Where the search begins, in the data's units.
    name : str
        The model's name in summaries.

    Attributes
    ----------
    compiled : bool
        Whether the recursion could be compiled.

    Examples
    --------
    >>> def garch(e, h, theta):
    ...     omega, alpha, beta = theta
    ...     return omega + alpha * e**2 + beta * h
    >>> vol = CustomVariance(
    ...     garch, ["omega", "alpha", "beta"], [(0, None), (0, 1), (0, 1)], [0.1, 0.1, 0.8]
    ... )
    """

    knows_units = False
    # What an uncompiled recursion gave at the probes, when the model was made.
    _answers: list[float] | None = None

    def __init__(
        self,
        recursion: Callable[[float, float, Array], float],
        names: Sequence[str],
        bounds: Sequence[tuple[float | None, float | None]],
        start: Sequence[float],
        name: str = "Custom",
    ) -> None:
        self._name = str(name)
        self._names = [str(item) for item in names]
        self._start = parameter_vector("start", start, self._names).tolist()
        if len(bounds) != len(self._names):
            raise ValueError(
                f"Give one (low, high) pair for each of {self._names}; got {bounds!r}."
            )
        self._bounds = [
            (-math.inf if low is None else float(low), math.inf if high is None else float(high))
            for low, high in bounds
        ]
        for item, value, (low, high) in zip(self._names, self._start, self._bounds):
            if not low <= value <= high:
                raise ValueError(
                    f"The start of {item!r}, {value:g}, is outside [{low:g}, {high:g}]."
                )
        probes = [(e, h, np.array(self._start)) for e, h in _PROBES]
        values = [float(recursion(*probe)) for probe in probes]
        if not all(0 < value < math.inf for value in values):
            raise ValueError(
                f"At the start, the recursion gives variances {values}; they must be positive. "
                "Check the start, and that the arguments are (e, h, theta)."
            )
        program = trace(recursion, len(self._names))
        if program is not None:
            traced = [replay(program, [e, h, *theta]) for e, h, theta in probes]
            program = program if np.allclose(traced, values, rtol=1e-10, atol=0) else None
        self._recursion: Program | Callable[..., float] = program or snapshot(recursion)
        self._answers = None if program else self._probed()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CustomVariance) or type(other) is not type(self):
            return False
        # As text too, since the constant 2.0 and step 2 of a program are equal as numbers.
        return self.state() == other.state() and repr(self.state()) == repr(other.state())

    def __hash__(self) -> int:
        return hash(tuple(self._names))

    def __repr__(self) -> str:
        return f"CustomVariance({self._name!r}, {self._names})"

    def state(self) -> dict[str, Any]:
        """Everything that defines the model."""
        return {
            key: getattr(self, f"_{key}")
            for key in ("name", "names", "start", "bounds", "recursion")
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "CustomVariance":
        """The model that `state` came from."""
        return assembled(cls, {f"_{key}": value for key, value in state.items()})

    @property
    def compiled(self) -> bool:
        return not callable(self._recursion)

    @property
    def name(self) -> str:
        return self._name

    def parameter_names(self) -> list[str]:
        return list(self._names)

    def _probed(self) -> list[float]:
        wild = ((9.0, 0.1), (-9.0, 0.1))
        return [float(self._call(e, h, *self._start)) for e, h in (*_PROBES, *wild)]

    def settings(self, unit: float) -> list[float]:
        # A snapshot cannot hold what the function reads through a module or a class.
        if self._answers and not np.allclose(self._probed(), self._answers, 1e-10, 0, True):
            raise RuntimeError(
                f"The recursion of {self._name!r} no longer gives what it did when the model was "
                "made. Restore the outside values that it reads, or make a new CustomVariance."
            )
        return []

    def intercept(self, p: Params) -> Value:
        return 0.0

    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        inputs = [e, h, *p[: self.num_params]]
        if not callable(self._recursion):
            return replay(self._recursion, inputs)
        if any(isinstance(value, Expression) for value in inputs):
            return Expression("call", *inputs)
        return np.vectorize(self._call, otypes=[float])(*inputs)

    def empty_past(self, p: Params) -> Value:
        return self.carry(p, 0, 0.0, 1e-300, 1e-300)

    def bounds(self) -> Bounds:
        return list(self._bounds)

    def starts(self) -> list[list[float]]:
        return [self._start]

    def rescale(self, p: Array, factor: float) -> Array:
        return p  # only ever called with a factor of 1

    def callbacks(self) -> dict[str, Callable[..., Any]]:
        return {} if self.compiled else {"call": self._call, "call_slope": self._slope}

    def _call(self, e: float, h: float, *theta: float) -> float:
        function: Any = self._recursion
        try:
            return np.float64(function(e, h, np.array(theta)))
        except (ArithmeticError, ValueError):  # outside its domain: the solver steps back
            return np.float64(np.nan)

    def _slope(self, position: float, *inputs: float) -> float:
        i = int(position)
        variance = abs(inputs[1])
        typical = math.sqrt(variance) if i == 0 else 1e-3 * min(variance, 1.0)
        step = 1e-5 * max(abs(inputs[i]), typical)
        up, down = ([*inputs[:i], inputs[i] + move, *inputs[i + 1 :]] for move in (step, -step))
        return (self._call(*up) - self._call(*down)) / (2 * step)
