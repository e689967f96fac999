"""Forecasts as tables, in arch's layout."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._filtering.forecast_state import ForecastState
from .._typing import Array
from .._values import Versioned


def step_names(horizon: int) -> list[str]:
    """h.1, h.2, ..., padded with zeros so that they sort."""
    return [f"h.{step:0{len(str(horizon))}d}" for step in range(1, horizon + 1)]


@dataclass(frozen=True)
class Layout:
    """Where the rows of a forecast go among the rows of `index`."""

    index: pd.Index
    rows: Array
    align_to_target: bool = False

    def pad(self, values: Array) -> Array:
        """The values of each origin in their rows, and NaN in the others."""
        if len(values) == len(self.index):
            return values
        padded = np.full((len(self.index), *values.shape[1:]), np.nan)
        padded[self.rows] = values
        return padded

    def frame(self, values: Array) -> pd.DataFrame:
        """A table of (origins, steps) values. Aligned to the target, step k moves k rows down."""
        if self.align_to_target:
            shifted = np.full(values.shape, np.nan)
            for step in range(min(values.shape[1], len(values) - 1)):
                shifted[step + 1 :, step] = values[: -step - 1, step]
            values = shifted
        return pd.DataFrame(self.pad(values), self.index, step_names(values.shape[1]), copy=True)


class Simulations:
    """Simulated paths, each (origins, paths, horizon), or None for an analytic forecast."""

    def __init__(
        self, layout: Layout, paths: tuple[ForecastState, Array, Array] | None = None
    ) -> None:
        self._layout = layout
        self._source = paths

    def _paths(self, pick: Callable[[ForecastState, Array, Array], Array]) -> Array | None:
        return None if self._source is None else self._layout.pad(pick(*self._source))

    def __repr__(self) -> str:
        if self._source is None:
            return "No simulated paths: use method='simulation' or method='bootstrap'."
        origins, paths, steps = self._source[1].shape
        return (
            f"{paths} paths of {steps} step(s) from {origins} origin(s), in values, residuals, "
            "variances and residual_variances"
        )

    @property
    def index(self) -> pd.Index:
        """The date or label of each origin."""
        return self._layout.index

    @cached_property
    def values(self) -> Array | None:
        """The simulated returns, in the data's units."""
        return self._paths(ForecastState.returns)

    @cached_property
    def residuals(self) -> Array | None:
        """Each simulated return less its conditional mean."""
        return self._paths(lambda state, errors, variance: errors)

    @cached_property
    def variances(self) -> Array | None:
        """The variances of the returns."""
        return self._paths(lambda state, errors, variance: state.return_variance(variance))

    @cached_property
    def residual_variances(self) -> Array | None:
        """The variances of the residuals."""
        return self._paths(lambda state, errors, variance: variance)


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Versioned):
    """Forecasts with a row for each origin and a column for each step ahead.

    Attributes
    ----------
    mean : pandas.DataFrame
        Expected returns, in the data's units. The columns are h.1, h.2, ...
    variance : pandas.DataFrame
        Variances of each step's own return, in those units squared. They include the mean's
        dynamics.
    residual_variance : pandas.DataFrame
        Variances of the residuals.
    simulations : Simulations
        The paths behind a simulated or bootstrapped forecast: `values`, `residuals`,
        `variances` and `residual_variances`.
    """

    mean: pd.DataFrame
    variance: pd.DataFrame
    residual_variance: pd.DataFrame
    simulations: Simulations

    def __repr__(self) -> str:
        latest = pd.DataFrame({"mean": self.mean.iloc[-1], "variance": self.variance.iloc[-1]})
        return f"Forecast with {len(self.mean)} row(s); the last:\n{latest}"
