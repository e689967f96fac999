"""The best forecaster here, with no choices to make."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._criteria.trimming import RATIOS, settled
from .._fitting.method import Method
from .._fitting.news_checks import fault_of_bars
from .._fitting.user_bounds import UserBounds
from .._input.options import refuse_unknown
from .._input.sample import Sample
from .._processes.mean import Mean
from .._results.results import GARCHResults
from .likelihood_model import LikelihoodEstimator

_CHOICES = {"vol": "component", "dist": "t", "cap": 5.0, "stationary": True, "penalty": True}
_OPEN = ("mean", "lags", "exog_vol", "missing", "unit", "news", "variance_targeting")
# At this weight the data move the dynamics by under a tenth of their usual spread.
_FALLBACK_WEIGHT = 1e4
# With fewer, most of a t's variance lies beyond the cap, and long forecasts sink to the floor.
_FEWEST_DEGREES = 3.0


def _floor_on_degrees(count: int) -> UserBounds:
    """Bounds on `count` parameters that hold only the last, the t's degrees of freedom."""
    lower = np.append(np.full(count - 1, np.nan), _FEWEST_DEGREES)
    return UserBounds(lower, np.full(count, np.nan), np.empty((0, count)), np.empty(0))


class Auto(LikelihoodEstimator):
    """The model behind `auto`: QMTTL with its choices made.

    Parameters
    ----------
    endog, exog, mean, **options
        As for `auto`.
    """

    def __init__(
        self, endog: Any, exog: Any = None, *, mean: str | Mean = "constant", **options: Any
    ) -> None:
        chosen = [name for name in (*_CHOICES, "trim", "level") if name in options]
        if chosen:
            raise ValueError(f"auto chooses {chosen[0]} itself. To set it, use QMTTL.")
        refuse_unknown("auto", options, _OPEN)
        self._specify(endog, exog, {"mean": mean} | options | _CHOICES)
        limits = _floor_on_degrees(len(self._problem.names))
        constraints = replace(self._problem.constraints, limits=limits)
        self._problem = replace(self._problem, constraints=constraints)
        assert self._penalty is not None
        self._penalty = replace(self._penalty, fallback_weight=_FALLBACK_WEIGHT)

    def _kind_of_news(self, news: Any, sample: Sample) -> str | None:
        kind = super()._kind_of_news(news, sample)
        has_choice = kind is None and news is None and "bars" in sample.regressors
        if has_choice and not fault_of_bars(sample):
            return "bars"
        return kind

    def _own_method(self) -> Method:
        trimming = settled(None, RATIOS)
        law = self._problem.distribution
        return Method("Auto", law, "tail", trimming, choice=self._said(), residuals_as_news=True)

    def _said(self) -> str:
        """The choices, as arguments of QMTTL."""
        kind = self._problem.process.news
        choices = _CHOICES | ({"news": kind} if kind in ("range", "bars") else {})
        arguments = ", ".join(f"{name}={value!r}" for name, value in choices.items())
        said = f"auto chose QMTTL with {arguments}."
        if kind is not None:
            return said
        sample = self._problem.sample
        fault = fault_of_bars(sample) if "bars" in sample.regressors else ""
        if fault:
            return f"{said} It used the closes alone, since {fault}."
        return f"{said} It used the closes alone."


def auto(
    endog: Any, exog: Any = None, *, mean: str | Mean = "constant", **options: Any
) -> GARCHResults:
    """Fit the model that forecasts volatility and risk best, with no choices to make.

    It is a stationary `Component` model with a t criterion, a cap against bad ticks, and a penalty
    that keeps short samples near the usual dynamics. Daily, weekly and monthly returns are told
    apart by their dates. If the data cannot support a fit, the usual dynamics are taken as they
    are, and the summary says so.

    Given `Prices` with highs and lows, it takes its news from the range and the overnight gap,
    which forecast far better than closes alone. The summary says what it used.

    Parameters
    ----------
    endog : array_like or Prices
        Returns in any unit, or prices.
    exog : array_like, optional
        Regressors in the mean.
    mean : str or mean model
        As for `QMTTL`.
    **options
        `lags`, `exog_vol`, `missing`, `unit`, `news` and `variance_targeting`, as for `QMTTL`.
        ``news="close"`` leaves the highs and lows out.

    Returns
    -------
    GARCHResults

    Examples
    --------
    >>> returns = simulate([0.0, 0.05, 0.05, 0.90, 5.0], 1000, dist="t", seed=1)["data"]
    >>> auto(returns).converged
    True
    """
    return Auto(endog, exog, mean=mean, **options).fit()
