"""A model's mean, volatility and distribution, with whatever the user has overridden in them."""

from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from .._fitting.problem import Constraints, Problem
from .._input.sample import Sample
from .._processes import variance as models
from .._processes.variance import VarianceModel
from .._processes.variance.base import Bounds
from .._typing import Array
from . import arguments, overrides, spaces
from . import overridden_bounds as limits
from .blocks import VolatilityProcess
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

    def _own(self, names: tuple[str, ...]) -> list[bool]:
        """Whether each of the three overrides any of these methods."""
        parts = (self.mean, self._blocks, self.distribution)
        return [part is not None and bool(overrides.overridden(part, names)) for part in parts]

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
        if (blocks := self._blocks) is not None:
            rows = problem.sample.rows
            blocks.start, blocks.stop = int(rows[problem.process.mean.max_lag]), int(rows[-1]) + 1

    def named(self, problem: Problem) -> Problem:
        """With the user's parameter names. Overrides that filtering would pass by are refused."""
        overrides.refuse_overrides(self.mean, overrides.FITTING)
        overrides.refuse_overrides(self.distribution, ["loglikelihood"])
        process, names = problem.process, list(problem.names)
        parts: tuple[Any, ...] = (self.mean, self.volatility, self.distribution)
        places = (slice(process.k_mean), process.vol_slice, slice(process.k_params, None))
        for part, place, own in zip(parts, places, self._own(("parameter_names",))):
            if own:
                given, stock = list(part.parameter_names()), names[place]
                if len(given) != len(stock):
                    raise ValueError(f"parameter_names must give one name for each of {stock}.")
                names[place] = given
        return replace(problem, names=tuple(names))

    def backcast(self, problem: Problem, given: Any = None) -> Any:
        """The variance for a backcast on the volatility's scale, or for an overridden one."""
        if given is None and self._own(("backcast",))[1]:
            given = self._blocks.backcast(problem.residuals.copy())
        ours = as_ours(self.volatility)
        if given is not None and isinstance(ours, VolatilityProcess):
            return ours.backcast_variance(given)
        return given

    def start(self, problem: Problem) -> Array | None:
        """The components' starting values, if any of them is the user's own."""
        if not any(self._own(("starting_values",))):
            return None
        resids, process = problem.residuals.copy(), problem.process
        if self._blocks is None:
            own = process.vol.rescale(np.array(process.vol.starts()[0]), problem.spread)
        else:
            own = self._blocks.starting_values(resids)
        shape = self.distribution.starting_values(resids / problem.spread)
        pieces = (self.mean.starting_values(), own, np.zeros(process.k_exog_vol), shape)
        return np.concatenate([arguments.vector("starting_values", piece) for piece in pieces])

    def _spaces(self, problem: Problem) -> list[Space]:
        """Of the mean, the volatility, its regressors and the distribution, as they state them."""
        process, resids, names = problem.process, problem.residuals.copy(), problem.names
        mean, vol = self.mean, self._blocks
        stated = vol is not None and process.vol is not vol
        return [
            Space.read(
                type(mean).__name__, names[: process.k_mean], mean.bounds(), mean.constraints()
            ),
            Space.read(
                type(vol).__name__, names[process.vol_slice], vol.bounds(resids), vol.constraints()
            )
            if stated
            else Space.unchanged(process.vol.num_params),
            Space.unchanged(process.k_exog_vol),
            limits.of_distribution(
                self.distribution, problem.distribution, resids / problem.spread
            ),
        ]

    def allow(self, problem: Problem, params: Array) -> bool:
        """Whether these parameters meet the stated bounds and constraints."""
        stated, constraints = self._spaces(problem), problem.constraints
        if constraints.budget is None and not self._own(("constraints",))[1]:
            stated[1] = stated[1].beyond(Space.unchanged(stated[1].lower.size), with_rows=False)
        return limits.joined(stated).contains(params)

    def limited(self, problem: Problem, asked_stationary: bool) -> Problem:
        """Under the bounds and constraints that the user has put in place of the usual ones."""
        process, law, own = problem.process, problem.distribution, self._own(overrides.LIMITS)
        own[1] &= process.vol is not self.volatility  # else `bounds` is the recursion's own method
        if not (any(own) or process.mean.ma == 2):
            return problem
        mean, vol, loadings, shape = self._spaces(problem)
        new_rule = self._own(("constraints",))[1]
        usual = np.reshape(spaces.mean_bounds(process.mean, process.k_mean), (-1, 2))
        if own[1]:
            stock = spaces.bounds(process.vol, problem.residuals), spaces.constraints(process.vol)
            vol = vol.beyond(
                Space.read("volatility", process.vol.parameter_names(), *stock), new_rule
            )
        changes = [
            mean.beyond(replace(mean, lower=usual[:, 0], upper=usual[:, 1]), with_rows=True),
            vol if own[1] else Space.unchanged(process.vol.num_params),
            loadings,
            shape if own[2] else Space.unchanged(len(law.names)),
        ]
        kept, budget = problem.constraints, problem.constraints.budget
        # Ours keeps the sum just under 1 and arch's lets it reach 1, which bounds may insist on.
        least = 0 if budget is None else budget[budget > 0] @ np.nan_to_num(vol.lower[budget > 0])
        if new_rule or abs(least - 1) < 1e-5:
            kept = Constraints(asked_stationary)
        constraints = limits.imposed(kept, limits.joined(changes), new_rule)
        return replace(problem, constraints=constraints)
