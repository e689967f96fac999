"""Limits within which a return will fall, by the fitted tails and the changing variance."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._fitting.filtered import Filtered
from .._processes.distributions import Normal
from .._processes.variance import ConstantVariance, FixedVariance
from .._risk import engine
from .._risk.fit_source import FitSource
from .._risk.horizon import Horizon, require_enough_paths
from .._risk.shock_laws import Empirical
from .._risk.source import Moments
from .._typing import Array
from .prediction_plan import PredictionPlan

_USUAL_PATHS = 100_000
# Over a long horizon there are fewer paths, so that they stay within this many steps in all.
_USUAL_STEPS = 5_000_000
_PATHS_IN_EACH_TAIL = 25


def has_normal_returns(filtered: Filtered) -> bool:
    """Whether the model's errors are normal and no shock moves its variance."""
    is_known = isinstance(filtered.process.vol, ConstantVariance | FixedVariance)
    return is_known and isinstance(filtered.problem.distribution, Normal)


@dataclass(frozen=True)
class LimitOptions:
    """How the limits are found. None leaves the `method` or the `simulations` to be chosen."""

    method: str | None
    simulations: int | None
    seed: int
    suspects: str | None

    def method_for(self, filtered: Filtered, level: float) -> str:
        """The law of the shocks, for limits with this probability beyond each."""
        if self.method is not None:
            return self.method
        # In a GARCH fit the normal is a way to estimate, and no claim about the tails.
        is_fitted = bool(filtered.problem.distribution.names)
        if is_fitted or has_normal_returns(filtered):
            return "parametric"
        return "empirical" if level * filtered.shocks.size >= 1 else "tail"

    def horizon(self, plan: PredictionPlan, level: float) -> Horizon | None:
        """The plan's steps ahead with enough paths for this level, or None if it has none."""
        if not plan.steps:
            return None
        usual = min(_USUAL_PATHS, _USUAL_STEPS // plan.steps)
        paths = self.simulations or max(usual, math.ceil(_PATHS_IN_EACH_TAIL / level))
        return plan.horizon(paths, self.seed)


def limits(filtered: Filtered, plan: PredictionPlan, options: LimitOptions, level: float) -> Array:
    """The lower and upper limit of each planned period, with probability `level` beyond each."""
    method = options.method_for(filtered, level)

    def compute(of: FitSource, drop_suspects: bool, horizon: Horizon | None) -> engine.Computed:
        # The upper limit of a return is minus the lower limit of a short position's.
        short = replace(of, weight=-1.0)
        lower = _lower_limits(of, plan, method, drop_suspects, horizon, level)
        mirrored = _lower_limits(short, plan, method, drop_suspects, horizon, level)
        return engine.Computed(np.column_stack([lower.values, -mirrored.values]), lower.variances)

    horizon = options.horizon(plan, level)
    resampled = method != "parametric"
    source = FitSource(filtered)
    found = engine.with_warnings(source, compute, horizon, options.suspects, resampled).values
    unit = source.unit
    # A simple return loses no more than everything. A log return stays one, like its mean.
    return found if unit is None or unit.logarithmic else unit.simple(found)


def _lower_limits(
    source: FitSource,
    plan: PredictionPlan,
    method: str,
    drop_suspects: bool,
    horizon: Horizon | None,
    level: float,
) -> engine.Computed:
    """The quantile at `level` of each planned period, and the mean h of any simulated paths."""
    shocks = source.shocks(0, method, drop_suspects)
    shock = shocks.law.lower_tail(level).quantile

    def exact(moments: Moments) -> Array:
        return moments.mean + moments.volatility * shock

    one_step = exact(source.moments())
    if horizon is None:
        return engine.Computed(plan.joined(one_step, one_step[:0]))
    projection = plan.project(source, horizon)
    if horizon.steps == 1 or (method == "parametric" and has_normal_returns(source.filtered)):
        ahead = exact(projection.moments(projection.expected_variances()))
        return engine.Computed(plan.joined(one_step, ahead))
    require_enough_paths(level, horizon.simulations)
    paths = projection.simulate(engine.draw_paths(source, shocks, horizon))
    ahead = np.array([Empirical(step).lower_tail(level).quantile for step in paths.returns.T])
    ahead[:1] = exact(projection.first_step())
    return engine.Computed(plan.joined(one_step, ahead), paths.variances)
