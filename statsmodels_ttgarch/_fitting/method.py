"""An estimator's choices, apart from any sample."""

from dataclasses import dataclass, replace
from functools import lru_cache

from .._criteria.densities import PowerLaw, self_weights
from .._criteria.terms import Criterion
from .._criteria.trimming import Fractiles, Trimming
from .._equations.equations import Equations
from .._equations.gaussian import GaussianEquations, is_gaussian
from .._equations.instruments import Instruments
from .._equations.penalty import Penalty, PenaltyTerm
from .._equations.sums import Weights
from .._filtering.filter import Filter
from .._processes.distributions import Density, Distribution
from .._typing import Array
from .problem import Problem

_fractiles = lru_cache(maxsize=32)(Trimming.fractiles)


@dataclass(frozen=True, eq=False)
class Tuning:
    """The choices that a fit made from its data."""

    fractiles: Fractiles
    widening: float
    weights: Weights
    instrument_variances: Array | None = None
    suspects: int | None = None


@dataclass(frozen=True, eq=False)
class Method:
    """What makes one estimator differ from another. With a `tuning`, it defines the equations.

    An estimator that can trim has a `trimming`, and `trims` says whether it does. One that takes
    instruments has them "join" the scores or "replace" them.
    """

    label: str
    density: Density
    level_rule: str | None = None
    trimming: Trimming | None = None
    trims: bool = False
    choose_trimming: bool = False
    transform: str | None = None
    widen: bool = False
    self_weighted: bool = False
    instruments: str | None = None
    tuning: Tuning | None = None
    penalty: Penalty | None = None
    # What to tell a user who left the choices to us.
    choice: str = ""
    # Whether forecasts treat the residuals as news, whose law is the same for every kind of shock.
    residuals_as_news: bool = False

    @property
    def is_rival(self) -> bool:
        """Whether the criterion is not that of the errors' distribution."""
        return not isinstance(self.density, Distribution)

    @property
    def is_likelihood(self) -> bool:
        """Whether this is plain quasi-maximum likelihood."""
        return self.trimming is None and not self.is_rival

    @property
    def has_own_scale(self) -> bool:
        """Whether h is only a multiple of the variance."""
        return self.is_rival and self.level_rule is None

    def criterion(self, nobs: int) -> Criterion:
        """The terms for a sample of this size."""
        rule = self.level_rule
        widening = 1.0
        if self.tuning is not None:
            counts = self.tuning.fractiles
            widening = self.tuning.widening
        elif self.trimming is not None and (self.trims or self.density.bounded_scores):
            counts = _fractiles(self.trimming, nobs)
            counts = counts if self.trims else counts._replace(k1=0)
        else:
            counts = Fractiles(k_level=Trimming().fractiles(nobs).k2 if rule else 0)
        if rule == "trimmed" and not (self.density.names or self.transform):
            rule = None  # the paper's equation is the plain score of the trimmed criterion
        transform = self.transform if self.trims else None
        suspects = None if self.tuning is None else self.tuning.suspects
        return Criterion(self.density, rule, counts, transform, widening, self.trims, suspects)

    def equations(self, problem: Problem, run: Filter) -> Equations:
        """The tuned equations over a filter of the problem's data."""
        assert self.tuning is not None
        nobs = problem.nobs
        instruments = None
        if self.instruments is not None:
            values = self.instrument_values(problem)
            variances = self.tuning.instrument_variances
            instruments = Instruments(values, self.instruments == "join", variances)
        weights = self_weights(problem.sample.y)[-nobs:] if self.self_weighted else None
        pull = self.pull(problem, run.data.unit)
        criterion = self.criterion(nobs)
        quick = weights is None and instruments is None and is_gaussian(criterion, run)
        kind = GaussianEquations if quick else Equations
        return kind(run, criterion, self.tuning.weights, weights, instruments, pull)

    def pull(self, problem: Problem, unit: float) -> PenaltyTerm | None:
        """The penalty, if any, over the problem's data divided by `unit`."""
        if self.penalty is None:
            return None
        variance = (problem.spread / unit) ** 2
        return self.penalty.on(problem.process, variance, problem.constraints.stationary)

    def instrument_values(self, problem: Problem) -> Array:
        """The sample's instruments, which must be enough for this method."""
        values = problem.sample.columns("instruments").values
        needed = problem.process.k_params - problem.process.k_mean
        if self.instruments == "replace" and len(values) < needed:
            raise ValueError(
                f"keep_scores=False needs {needed} or more instruments, not {len(values)}."
            )
        if len(values) == 0:
            raise ValueError("The new data have no instruments. Build a new MNWM to fit them.")
        return values[:, -problem.nobs :]

    def with_fraction(self, fraction: float) -> "Method":
        """This fitted method, with the paper's lambda changed and its ratio kept."""
        trimming = self.trimming
        tuning = self.tuning
        if trimming is None:
            raise ValueError(f"{self.label} does not trim, so there is no fraction to vary.")
        if tuning is not None and (trimming.k1 is not None or self.choose_trimming):
            k1, k2 = tuning.fractiles[:2]
            trimming = replace(trimming, k1=None, ratio=k1 / max(k2, 1))
        trimming = replace(trimming, k2=None, fraction=fraction)
        return replace(self, trimming=trimming, trims=True, choose_trimming=False)

    def settings(self) -> list[tuple[str, str]]:
        """Rows of the summary."""
        rows = [("Transform:", self.transform)] if self.transform else []
        if isinstance(self.density, PowerLaw):
            rows.append(("Index:", f"{self.density.index:g}"))
        if self.trimming is not None:
            rows.append(("Level Rule:", self.level_rule or "own"))
        return rows
