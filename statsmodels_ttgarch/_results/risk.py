"""Value at risk and expected shortfall."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import pandas as pd

from .._fitting.filtered import Filtered
from .._input.messages import warn
from .._input.options import choose, flag, generator, number_between, whole_number
from .._processes.shocks import CappedShocks
from .._typing import Array, Seed
from .forecast_tables import step_names
from .forecasting import require_paths, simulated_paths
from .lower_tail import LowerTail

METHODS = ("empirical", "parametric", "tail")
_TOLERATED_EFFECT = 1.2
# In conditional standard deviations: a residual this large is more likely an error than news.
WILD_SHOCK = 10.0


def read_level(level: Any) -> float:
    """A tail probability."""
    if isinstance(level, float) and 0.5 <= level < 1:
        raise ValueError(
            f"level is the tail probability: for {level:.4g} confidence, pass {1 - level:.4g}."
        )
    return number_between("level", level, 0, 0.5)


class _ShockLaw(ABC):
    @abstractmethod
    def lower_tail(self, level: float) -> tuple[float, float]:
        """The quantile, and the mean below it."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array: ...


class _Empirical(_ShockLaw):
    def __init__(self, z: Array) -> None:
        self.z = z

    def lower_tail(self, level: float) -> tuple[float, float]:
        if level * self.z.size < 1:
            raise ValueError(
                f"level={level:g} lies beyond the {self.z.size} residuals. Use method='tail'."
            )
        quantile = float(np.quantile(self.z, level))
        return quantile, float(self.z[self.z <= quantile].mean())

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        return rng.choice(self.z, size)


class _Parametric(_ShockLaw):
    def __init__(self, shocks: CappedShocks) -> None:
        self.shocks = shocks

    def lower_tail(self, level: float) -> tuple[float, float]:
        law, shape, scale = self.shocks.distribution, self.shocks.shape, self.shocks.scale
        quantile = float(law.ppf(level, shape))
        total = -law.partial_moment(1, -np.inf, min(quantile, 0.0), shape)
        total += law.partial_moment(1, 0.0, max(quantile, 0.0), shape)
        return quantile * scale, total / level * scale

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        return self.shocks.draw(rng, size)


class _FittedTail(_Empirical):
    def __init__(self, z: Array) -> None:
        self.z, self.tail = z, LowerTail.fit(z)

    def lower_tail(self, level: float) -> tuple[float, float]:
        if level > self.tail.share:
            raise ValueError("The fitted tail covers the lowest tenth. Use method='empirical'.")
        return float(self.tail.quantile(level)), self.tail.mean_below(level)

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        draws = super().draw(rng, size)
        low = draws < self.tail.threshold
        draws[low] = self.tail.quantile(self.tail.share * (1 - rng.random(low.sum())))
        return draws


def shock_law(filtered: Filtered, method: str) -> _ShockLaw:
    method = choose("method", method, METHODS)
    if method == "parametric":
        return _Parametric(filtered.law())
    return _Empirical(filtered.shocks) if method == "empirical" else _FittedTail(filtered.shocks)


def value_at_risk(
    filtered: Filtered,
    level: float = 0.01,
    method: str = "empirical",
    *,
    horizon: int | None = None,
    cumulative: bool = True,
    simulations: int = 100_000,
    seed: Seed = 0,
    exog: Any = None,
    exog_vol: Any = None,
) -> Any:
    """The loss that is exceeded with probability `level`, as a positive number.

    In sample, the figure dated t is for period t and uses the returns before t. The
    parameters, the backcast and the law of the shocks come from the estimation sample;
    after `append` they are all in the past.

    Parameters
    ----------
    level : float
        The tail probability: 0.01 for 99% value at risk.
    method : {"empirical", "parametric", "tail"}
        The law of the shocks: the standardised residuals, the fitted distribution, or the
        residuals with a generalised Pareto lower tail, for far quantiles.
    horizon : int, optional
        Look this many steps past the end of the sample. Steps after the first are simulated.
    cumulative : bool
        With `horizon`, whether step k is the loss summed over k periods or in period k alone.
    simulations : int
        The number of paths.
    seed : int or random generator
        Fixed by default, so that a report does not change when it is run again.
    exog, exog_vol : array_like, optional
        Future regressors, as for `forecast`.

    Returns
    -------
    pandas.Series or numpy.ndarray
        On the input's index, or with `horizon` on the steps h.1, h.2, ...
    """
    return _loss(
        filtered, False, level, method, horizon, cumulative, simulations, seed, exog, exog_vol
    )


def expected_shortfall(
    filtered: Filtered,
    level: float = 0.01,
    method: str = "empirical",
    *,
    horizon: int | None = None,
    cumulative: bool = True,
    simulations: int = 100_000,
    seed: Seed = 0,
    exog: Any = None,
    exog_vol: Any = None,
) -> Any:
    """The mean loss beyond the value at risk, as a positive number.

    Parameters
    ----------
    level, method, horizon, cumulative, simulations, seed, exog, exog_vol
        As for `value_at_risk`, whose conventions it shares.

    Returns
    -------
    pandas.Series or numpy.ndarray
    """
    return _loss(
        filtered, True, level, method, horizon, cumulative, simulations, seed, exog, exog_vol
    )


def _warn_if_one_residual_decides(
    filtered: Filtered, law: _ShockLaw, level: float, shortfall: bool, shock: float
) -> None:
    """A cap keeps a bad tick out of the variance, but not out of the law of the shocks."""
    if not isinstance(law, _Empirical) or law.z.min() > -WILD_SHOCK * filtered.scale:
        return
    tamed = np.maximum(law.z, np.partition(law.z, 1)[1])
    without = type(law)(tamed).lower_tail(level)[shortfall]
    if shock < _TOLERATED_EFFECT * without:
        warn(
            f"One standardised residual, {law.z.min():.0f}, raises this figure by "
            f"{shock / without - 1:.0%}. If it is a data error, correct it, or fit dist='t' "
            "and use method='parametric'."
        )


def _loss(
    filtered: Filtered,
    shortfall: bool,
    level: float,
    method: str,
    horizon: int | None,
    cumulative: bool,
    simulations: int,
    seed: Seed,
    exog: Any,
    exog_vol: Any,
) -> Any:
    level, law, run = read_level(level), shock_law(filtered, method), filtered.run
    shock = law.lower_tail(level)[shortfall]
    name = "expected_shortfall" if shortfall else "value_at_risk"
    _warn_if_one_residual_decides(filtered, law, level, shortfall, shock)
    if horizon is None:
        if exog is not None or exog_vol is not None:
            raise ValueError(
                "Future regressors need a horizon: pass horizon=1 for the next period."
            )
        return filtered.problem.sample.spread(-filtered.mean - shock * np.sqrt(run.variance), name)

    horizon = whole_number("horizon", horizon, 1)
    require_paths(1, simulations, horizon)
    if horizon > 1 and level * simulations < 10:
        raise ValueError(f"level={level:g} needs at least {int(10 / level) + 1:,} simulations.")
    outlook = filtered.outlook(filtered.problem.nobs - 1, horizon, exog, exog_vol)
    # The first step is exact: it is the return at the shock's own quantile.
    first_step = outlook.returns(*simulated_paths(outlook, np.full((1, 1, horizon), shock)))[
        0, 0, 0
    ]
    shocks = law.draw(generator(seed), (1, simulations if horizon > 1 else 1, horizon))
    paths = outlook.returns(*simulated_paths(outlook, shocks))[0]
    paths = paths.cumsum(axis=1) if flag("cumulative", cumulative) else paths
    later = [_Empirical(step).lower_tail(level)[shortfall] for step in paths.T[1:]]
    return pd.Series(-np.array([first_step, *later]), step_names(horizon), name=name)
