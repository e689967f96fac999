"""A model's mean, volatility and distribution, with whatever the user has overridden in them."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._fitting.problem import Problem
from .._input.sample import Sample
from .._processes import variance as models
from .._processes.variance import VarianceModel
from .._processes.variance.base import Bounds
from .._typing import Array
from . import arguments, overrides, spaces
from . import overridden_bounds as limits
from .building_blocks import VolatilityProcess
from .distributions import Distribution
from .overridden_bounds import Space
from .pairing import pairs_by_position
from .volatility import as_ours, recursion_of


class MeanMethods(Protocol):
    """What a mean model may override."""

    def parameter_names(self) -> list[str]: ...

    def starting_values(self) -> Array: ...

    def bounds(self) -> Bounds: ...

    def constraints(self) -> spaces.Inequalities: ...


class _Overriders(NamedTuple):
    mean: bool
    volatility: bool
    distribution: bool


class _Spaces(NamedTuple):
    """The space of each block of the parameters, in their order."""

    mean: Space
    volatility: Space
    variance_regressors: Space
    distribution: Space


@dataclass(frozen=True)
class Components:
    """`volatility` and `distribution` may also be arch's own objects."""

    mean: MeanMethods
    volatility: VarianceModel
    distribution: Distribution

    @property
    def _blocks(self) -> Any:
        """The volatility if it has arch's methods, else None."""
        return self.volatility if isinstance(as_ours(self.volatility), VolatilityProcess) else None

    def _own(self, *names: str) -> _Overriders:
        """Which of the three override any of these methods."""
        parts = (self.mean, self._blocks, self.distribution)
        return _Overriders(
            *(part is not None and bool(overrides.overridden(part, names)) for part in parts)
        )

    def recursion(self, sample: Sample | None) -> VarianceModel:
        """The variance model to run over `sample`."""
        vol = recursion_of(self.volatility)
        if isinstance(vol, models.FixedVariance) and vol.index is not None and sample is not None:
            index = sample.given_index
            if index is not None and pairs_by_position(vol.index, index, "variance"):
                return models.FixedVariance(vol.variance, vol.unit_scale)
        return vol

    def mark_sample(self, problem: Problem) -> None:
        """Tell the volatility where the estimation sample lies."""
        blocks = self._blocks
        if blocks is not None:
            rows = problem.sample.rows
            blocks.start = int(rows[problem.process.mean.max_lag])
            blocks.stop = int(rows[-1]) + 1

    def named(self, problem: Problem) -> Problem:
        """The problem with the user's names. Overrides that filtering would pass by are refused."""
        overrides.refuse_overrides(self.mean, overrides.FITTING)
        overrides.refuse_overrides(self.distribution, ["loglikelihood"])
        process = problem.process
        names = list(problem.names)
        parts: tuple[Any, ...] = (self.mean, self.volatility, self.distribution)
        places = (slice(process.k_mean), process.vol_slice, slice(process.k_params, None))
        for part, place, is_own in zip(parts, places, self._own("parameter_names")):
            if not is_own:
                continue
            given = list(part.parameter_names())
            if len(given) != len(names[place]):
                raise ValueError(f"parameter_names must give one name for each of {names[place]}.")
            names[place] = given
        return replace(problem, names=tuple(names))

    def backcast(self, problem: Problem, given: Any = None) -> Any:
        """The variance for a backcast on the volatility's scale, or for an overridden one."""
        if given is None and self._own("backcast").volatility:
            given = self._blocks.backcast(problem.residuals.copy())
        ours = as_ours(self.volatility)
        if given is not None and isinstance(ours, VolatilityProcess):
            return ours.backcast_variance(given)
        return given

    def start(self, problem: Problem) -> Array | None:
        """The components' starting values, if any of them is the user's own."""
        if not any(self._own("starting_values")):
            return None
        resids = problem.residuals.copy()
        process = problem.process
        if self._blocks is None:
            volatility = process.vol.rescale(np.array(process.vol.starts()[0]), problem.spread)
        else:
            volatility = self._blocks.starting_values(resids)
        shape = self.distribution.starting_values(resids / problem.spread)
        pieces = (self.mean.starting_values(), volatility, np.zeros(process.k_exog_vol), shape)
        return np.concatenate([arguments.vector("starting_values", piece) for piece in pieces])

    def _spaces(self, problem: Problem) -> _Spaces:
        """The spaces as the components state them."""
        process = problem.process
        resids = problem.residuals.copy()
        mean = Space.read(
            type(self.mean).__name__,
            problem.names[: process.k_mean],
            self.mean.bounds(),
            self.mean.constraints(),
        )
        blocks = self._blocks
        if blocks is None or process.vol is blocks:
            volatility = Space.unchanged(process.vol.num_params)
        else:
            names = problem.names[process.vol_slice]
            owner = type(blocks).__name__
            volatility = Space.read(owner, names, blocks.bounds(resids), blocks.constraints())
        shape = limits.of_distribution(
            self.distribution, problem.distribution, resids / problem.spread
        )
        return _Spaces(mean, volatility, Space.unchanged(process.k_exog_vol), shape)

    def allow(self, problem: Problem, params: Array) -> bool:
        """Whether these parameters meet the stated bounds and constraints."""
        stated = self._spaces(problem)
        if problem.constraints.budget is None and not self._own("constraints").volatility:
            # arch's rule is not in force, so only the bounds count.
            nothing = Space.unchanged(stated.volatility.lower.size)
            stated = stated._replace(volatility=stated.volatility.beyond(nothing, with_rows=False))
        return limits.joined(stated).contains(params)

    def limited(self, problem: Problem, asked_stationary: bool) -> Problem:
        """The problem under the bounds and constraints that the user has put in place of ours."""
        process = problem.process
        own = self._own(*overrides.LIMITS)
        if process.vol is self.volatility:
            own = own._replace(volatility=False)  # its `bounds` is the recursion's own method
        # arch keeps an MA(2) invertible by a constraint, which is imposed as a user's would be.
        if not (any(own) or process.mean.ma == 2):
            return problem
        stated = self._spaces(problem)
        has_new_rule = self._own("constraints").volatility

        usual_lower, usual_upper = np.reshape(
            spaces.mean_bounds(process.mean, process.k_mean), (-1, 2)
        ).T
        usual_mean = replace(stated.mean, lower=usual_lower, upper=usual_upper)
        volatility = stated.volatility
        if own.volatility:
            usual_volatility = Space.read(
                "volatility",
                process.vol.parameter_names(),
                spaces.bounds(process.vol, problem.residuals),
                spaces.constraints(process.vol),
            )
            volatility = volatility.beyond(usual_volatility, with_rows=has_new_rule)
        changes = _Spaces(
            stated.mean.beyond(usual_mean, with_rows=True),
            volatility if own.volatility else Space.unchanged(process.vol.num_params),
            stated.variance_regressors,
            stated.distribution
            if own.distribution
            else Space.unchanged(len(problem.distribution.names)),
        )

        kept = problem.constraints
        if has_new_rule or _insists_on_unit_sum(volatility, kept.budget):
            kept = replace(kept, stationary=asked_stationary, budget=None)
        constraints = limits.imposed(kept, limits.joined(changes), has_new_rule)
        return replace(problem, constraints=constraints)


def _insists_on_unit_sum(space: Space, budget: Array | None) -> bool:
    """Whether the lower bounds alone bring arch's sum to 1, which it allows and we do not."""
    if budget is None:
        return False
    counted = budget > 0
    least = budget[counted] @ np.nan_to_num(space.lower[counted])
    return bool(abs(least - 1) < 1e-5)
