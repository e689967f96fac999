"""Variances that are known beforehand."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._compiler.symbolic import Value
from ..._input.dates import match_rows, time_order
from ..._input.numbers import split_columns
from ..._input.options import flag
from ..._input.sample import Sample
from ..._typing import Array
from .base import Bounds, Params, Shocks, VarianceModel


@dataclass(frozen=True, eq=False)
class FixedVariance(VarianceModel):
    """Given variances, as in arch: ``h[t] = scale * variance[t]``. For weighted fits of the mean.

    Parameters
    ----------
    variance : array_like
        Positive values. A Series is matched with the returns by its index. An array has one value
        for each of their rows, oldest first. Values past the last return serve forecasts and
        `append`.
    unit_scale : bool
        Whether `scale` is 1, and not estimated.
    """

    variance: Array
    unit_scale: bool = False
    index: pd.Index | None = field(default=None, init=False, repr=False)

    takes_news = False

    def __post_init__(self) -> None:
        source = split_columns(self.variance, "variance")
        columns = source.to_floats("variance")
        index = source.index
        if len(columns) != 1 or not columns.size or not (columns > 0).all():
            raise ValueError("variance must be one column of positive numbers, with none missing.")
        values = columns[0].copy()
        order = None if index is None else time_order(index, values > 0)
        if index is not None and order is not None:
            values = values[order]
            index = index[order]
        values.flags.writeable = False
        object.__setattr__(self, "variance", values)
        object.__setattr__(self, "index", None if index is None else index.copy())
        object.__setattr__(self, "unit_scale", flag("unit_scale", self.unit_scale))

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        return self.variance.tobytes(), self.unit_scale

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FixedVariance) or self._identity != other._identity:
            return False
        return other.index is None if self.index is None else self.index.equals(other.index)

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def name(self) -> str:
        return "Fixed Variance" + ", unit scale" * self.unit_scale

    @property
    def linear_forecasts(self) -> bool:
        return True

    @property
    def takes_target(self) -> bool:
        return False

    @property
    def scales_freely(self) -> bool:
        return not self.unit_scale

    def parameter_names(self) -> list[str]:
        return [] if self.unit_scale else ["scale"]

    def scale(self, p: Params) -> Value:
        """What the given variances are multiplied by."""
        return 1.0 if self.unit_scale else p[0]

    def over(self, sample: Sample) -> Array:
        """The variance of each observation, followed by those of later periods."""
        positions = sample.rows
        index = sample.given_index
        if not (self.index is None or index is None or self.index.equals(index)):
            positions = match_rows(self.index, sample.index, "variance")
        lacking = (positions < 0) | (positions >= self.variance.size)
        if lacking.any():
            raise ValueError(
                f"FixedVariance has no value for {lacking.sum():,} period(s), the first at "
                f"{sample.label(int(lacking.argmax()))}. Extend its variance over them."
            )
        return np.append(self.variance[positions], self.variance[positions[-1] + 1 :])

    @staticmethod
    def covering(given: Array | None, periods: int) -> Array:
        """The first `periods` of the given variances, which must reach that far."""
        if given is None or given.size < periods:
            missing = periods - (0 if given is None else given.size)
            raise ValueError(
                f"FixedVariance has no value for the last {missing:,} period(s). Extend its "
                "variance over every period that is forecast or simulated."
            )
        return given[:periods]

    def intercept(self, p: Params) -> Value:
        return 0.0

    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        return 0.0

    def settled_level(
        self, p: Params, shocks: Shocks, variance: float, offset: float, persistence: float
    ) -> float:
        return self.scale(p) * self.variance.mean() + offset

    def level_after(self, p: Params, e: Value, variance: float, shocks: Shocks) -> Value:
        return self.scale(p) * np.median(self.variance)

    def bounds(self) -> Bounds:
        return [] if self.unit_scale else [(1e-12, np.inf)]

    def starts(self) -> list[list[float]]:
        # The variances may be those of percent returns and the data decimal, or the reverse.
        return [[]] if self.unit_scale else [[1.0], [1e-4], [1e4]]

    def rescale(self, p: Array, factor: float) -> Array:
        return p  # the given variances are rescaled with the data
