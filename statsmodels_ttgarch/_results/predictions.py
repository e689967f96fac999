"""Predictions with the arguments and the layout of statsmodels' time-series models."""

import datetime as dt
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._fitting.filtered import Filtered
from .._input.options import choose, generator, number_between, whole_number
from .._risk import engine
from .._risk.fit_source import FitSource
from .._risk.horizon import Horizon
from .._risk.shock_laws import METHODS
from .._typing import Array, Seed
from .._values import Versioned
from . import prediction_limits
from .prediction_limits import LimitOptions
from .prediction_plan import (
    PredictionPlan,
    plan_for,
    read_dynamic,
    read_span,
    row_of_each_period,
    timeline_of,
)


class Prediction(Versioned):
    """Predicted returns with their uncertainty, as statsmodels' ``PredictionResults`` has them.

    Every figure is for the return of one period, in the data's units, and takes the parameters as
    known. A period that cannot be predicted, such as one that the mean's lags use up, has NaN. For
    input that was not pandas, the Series and `conf_int` are arrays.

    Parameters
    ----------
    filtered, plan, options, labels, places
        Internal. Predictions come from `get_forecast` and `get_prediction`.
    """

    def __init__(
        self,
        filtered: Filtered,
        plan: PredictionPlan,
        options: LimitOptions,
        labels: pd.Index,
        places: Array,
    ) -> None:
        self._filtered = filtered
        self._plan = plan
        self._options = options
        self._labels = labels
        # Where each planned period is among the labels.
        self._places = places
        self._mean, self._volatility = _moments(filtered, plan, options.suspects)

    def _padded(self, values: Array) -> Array:
        padded = np.full((len(self._labels), *values.shape[1:]), np.nan)
        padded[self._places] = values
        return padded

    def _series(self, values: Array, name: str) -> pd.Series:
        padded = self._padded(values)
        return padded if self.row_labels is None else pd.Series(padded, self.row_labels, name=name)

    @property
    def row_labels(self) -> pd.Index | None:
        """The date or label of each period; None for input that was not pandas."""
        from_arrays = self._filtered.problem.sample.given_index is None
        if from_arrays and isinstance(self._labels, pd.RangeIndex):
            return None
        return self._labels.view()

    @property
    def predicted_mean(self) -> pd.Series:
        """The expected return of each period."""
        return self._series(self._mean, "predicted_mean")

    @property
    def var_pred_mean(self) -> pd.Series:
        """The variance of each period's return around `predicted_mean`."""
        return self._series(self._volatility**2, "var_pred_mean")

    @property
    def se_mean(self) -> pd.Series:
        """The standard deviation of each period's return around `predicted_mean`."""
        return self._series(self._volatility, "mean_se")

    def _limits(self, alpha: float) -> Array:
        level = number_between("alpha", alpha, 0, 1) / 2
        found = prediction_limits.limits(self._filtered, self._plan, self._options, level)
        return self._padded(found)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The interval within which each period's return falls.

        It need not be symmetric, or a fixed multiple of `se_mean`. One step ahead it comes from
        the quantiles of the shocks, and further ahead from simulated paths.

        Parameters
        ----------
        alpha : float
            One minus the coverage. Half of it lies beyond each limit.

        Returns
        -------
        pandas.DataFrame
            A row for each period, and the columns "lower" and "upper".
        """
        limits = self._limits(alpha)
        if self.row_labels is None:
            return limits
        return pd.DataFrame(limits, self.row_labels, ["lower", "upper"])

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """The predictions in one table.

        Parameters
        ----------
        alpha : float
            One minus the coverage of the intervals.

        Returns
        -------
        pandas.DataFrame
            A row for each period, and the columns "mean", "mean_se", "mean_ci_lower" and
            "mean_ci_upper".
        """
        lower, upper = self._limits(alpha).T
        columns = {
            "mean": self._padded(self._mean),
            "mean_se": self._padded(self._volatility),
            "mean_ci_lower": lower,
            "mean_ci_upper": upper,
        }
        return pd.DataFrame(columns, self.row_labels)

    def __repr__(self) -> str:
        columns = {"mean": self._padded(self._mean), "mean_se": self._padded(self._volatility)}
        table = pd.DataFrame(columns, self._labels)
        return f"Prediction of {len(table)} period(s); summary_frame() adds intervals.\n{table}"


def _moments(filtered: Filtered, plan: PredictionPlan, suspects: str | None) -> tuple[Array, Array]:
    """The mean and the volatility of each planned period."""
    source = FitSource(filtered)
    means = []

    def compute(of: FitSource, drop_suspects: bool, horizon: Horizon | None) -> engine.Computed:
        one_step = of.moments()
        ahead = one_step[:0]
        variances: Sequence[Array] = ()
        if horizon is not None:
            projection = plan.project(of, horizon)
            variances = projection.expected_variances()
            ahead = projection.moments(variances)
        means.append(plan.joined(one_step.mean, ahead.mean))
        return engine.Computed(plan.joined(one_step.volatility, ahead.volatility), variances)

    horizon = plan.horizon(simulations=1, seed=0) if plan.steps else None  # no path is drawn
    volatility = engine.with_warnings(source, compute, horizon, suspects, resampled=False).values
    return means[0], volatility


def read_options(
    method: str | None, simulations: int | None, seed: Seed, suspects: str | None
) -> LimitOptions:
    """The user's options, with a seed that gives the same paths whenever they are drawn."""
    return LimitOptions(
        None if method is None else choose("method", method, METHODS),
        None if simulations is None else whole_number("simulations", simulations, 1),
        int(generator(seed).integers(2**63)),
        suspects,
    )


def prediction(
    filtered: Filtered,
    first_row: int,
    start: Any,
    end: Any,
    dynamic: Any,
    exog: Any,
    exog_vol: Any,
    options: LimitOptions,
    index: Any = None,
) -> Prediction:
    """The prediction from `start` to `end`, whose positions count from the sample's `first_row`."""
    timeline = timeline_of(filtered, first_row)
    rows = read_span(timeline, start, end)
    plan = plan_for(filtered, rows, read_dynamic(timeline, dynamic, rows), exog, exog_vol)
    places = row_of_each_period(filtered, rows.stop)[plan.start : plan.stop] - rows.start
    labels = timeline.labels(rows.start, rows.stop) if index is None else pd.Index(index)
    if len(labels) != len(rows):
        raise ValueError(
            f"index has {len(labels)} label(s), but {len(rows)} period(s) are predicted. Give one "
            "for each."
        )
    return Prediction(filtered, plan, options, labels, places)


def span_ahead(filtered: Filtered, first_row: int, steps: Any) -> tuple[int, int]:
    """The first and last position of a forecast of this many steps, or up to this date."""
    timeline = timeline_of(filtered, first_row)
    start = timeline.observed - first_row
    if isinstance(steps, numbers.Number):
        return start, start + whole_number("steps", steps, 1) - 1
    end = timeline.last_row(steps, "steps") - first_row
    if end < start:
        raise ValueError(f"steps={steps!r} is not after the data. Use get_prediction for that.")
    return start, end


def is_position_or_date(value: Any) -> bool:
    """Whether this could be a `start`, and so is no table of regressors."""
    return isinstance(value, numbers.Integral | str | dt.date | np.datetime64 | pd.Period)
