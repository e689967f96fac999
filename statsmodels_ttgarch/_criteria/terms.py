"""An estimator is a choice of terms: functions of the standardised residual with mean zero."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize

from .._compiler.jit import jit
from .._processes.distributions import Density, Distribution, Normal, Shape
from .._typing import Array
from .level_rule import level, level_influence
from .ranking import Ranking
from .transforms import TRANSFORMS
from .trimming import Fractiles

# Half-widths of the differences that give slopes: in ln h for terms that jump and for smooth
# ones, and in standard deviations for the location.
_WIDE = 0.4
_NARROW = 0.01
_SHIFT = 0.15
_NO_TRIMMING = Fractiles()


@dataclass(frozen=True)
class Criterion:
    """What defines an estimator.

    With a `level_rule` the scale term is centred and the rule fixes the level. With None the
    equations are the plain scores of the trimmed criterion, which fix a level of their own.
    """

    density: Density
    level_rule: str | None = None
    fractiles: Fractiles = _NO_TRIMMING
    transform: str | None = None
    widening: float = 1.0
    # False leaves the largest terms in: for a density whose scores are bounded already.
    trims: bool = True
    # How many residuals the tail rule's ceiling takes for errors. With None there is no ceiling.
    suspects: int | None = None

    @property
    def is_likelihood(self) -> bool:
        """Whether the equations are the gradient of an untrimmed log-likelihood."""
        return (
            self.level_rule is None
            and not any(self.fractiles)
            and isinstance(self.density, Distribution)
        )

    @property
    def anchors_mean(self) -> bool:
        """Whether E[z] = 0 is imposed as the level rule imposes E[z^2] = 1.

        Left to itself, a t's location score puts the intercept near the mode of skewed errors.
        """
        return self.level_rule is not None and bool(self.density.names)


class Terms:
    """The terms at one set of residuals.

    The methods that take `z` hold thresholds and centre where these residuals put them, so that
    differences of them count the terms that cross a threshold.
    """

    def __init__(
        self, criterion: Criterion, z: Array, shape: Shape, lagged: Array | None = None
    ) -> None:
        self.criterion = criterion
        self.density = criterion.density
        self.z = z
        self.shape = shape
        self.lower = -math.inf
        self.upper = math.inf
        self.clip = math.inf
        self.log_level = 0.0
        self.centre = 0.0
        self.own_scale = 1.0
        if criterion.level_rule is None and not any(criterion.fractiles):
            self.kept: Array | None = None
            self.scale = self.density.scale_score(z, shape)
            return

        ranking = Ranking(z, criterion.fractiles)
        self.ranking = ranking
        if criterion.trims:
            self.lower = ranking.lower
            self.upper = ranking.upper * criterion.widening**2
        by_rank = criterion.trims and criterion.widening == 1
        kept = ranking.inside if by_rank else ranking.x < self.upper
        self.kept = kept
        if lagged is not None:
            kept[lagged] = False
        if criterion.level_rule is not None:
            self.level, bounded = level(criterion.level_rule, ranking, kept, criterion.suspects)
            self.log_level = math.log(bounded) if bounded > 0 else math.nan
            k = criterion.fractiles.k_level
            self.clip = location_limit(k, ranking.top.item(-k - 1))
            if not isinstance(self.density, Distribution):
                self.own_scale = self.balancing_scale()

        self.scale = self._raw_scale_term(z)
        if criterion.transform is not None:
            self.centre = centre_over_all(self.scale, kept)
        else:
            self.centre = centre_over_kept(self.scale, kept, criterion.level_rule is not None)

    def balancing_scale(self) -> float:
        """The scale of z at which the density's own level condition holds."""
        z = self.z if self.kept is None else self.z[self.kept]

        if type(self.density) is Normal and z.any():
            return math.sqrt(float((z * z).sum()) / z.size)

        def excess(log_scale: float) -> float:
            return float(self.density.scale_score(z * math.exp(-log_scale), self.shape).sum())

        if not excess(-12.0) > 0 > excess(12.0):
            return 1.0
        return math.exp(optimize.brentq(excess, -12.0, 12.0, xtol=1e-11, disp=False))

    def _raw_scale_term(self, z: Array) -> Array:
        weight = TRANSFORMS.get(self.criterion.transform or "simple")
        if weight is not None and self.upper > 0:
            z = z * weight(np.minimum(np.abs(z) / math.sqrt(self.upper), 1.0))
        if self.own_scale != 1:
            z = z / self.own_scale
        return self.density.scale_score(z, self.shape)

    def scale_term(self, z: Array) -> Array:
        """r: what the variance equations weigh."""
        term = self._raw_scale_term(z)
        if self.kept is not None:
            outside = 0.0 if self.criterion.transform is None else -1.0 - self.centre
            _keep_between(term, z, self.lower, self.upper, self.centre, outside)
        return term

    def level_term(self, z: Array) -> Array:
        """The influence of each residual on ln L, or on the criterion's own level condition."""
        if self.criterion.level_rule is not None and self.kept is not None:
            influence = level_influence(self.criterion.level_rule, self.ranking, self.kept, z * z)
            return influence / self.level
        # The trimmed set does not move with the level, so the influence is winsorised.
        sizes = np.clip(np.abs(z), math.sqrt(max(self.lower, 0.0)), math.sqrt(self.upper))
        return self.density.scale_score(np.copysign(sizes, z), self.shape)

    def clipped(self, z: Array) -> Array:
        """z with its wildest values pulled in."""
        return z if self.clip == math.inf else _clipped(z, self.clip)

    def location_term(self, z: Array) -> Array:
        """What the mean's equations weigh. Small residuals stay: they say most about the mean."""
        scaled = self.clipped(z) if self.own_scale == 1 else z / self.own_scale
        term = self.density.location_score(scaled, self.shape)
        if self.criterion.level_rule is None and self.upper < math.inf:
            return np.where(z * z < self.upper, term, 0.0)
        return term

    def shape_terms(self, z: Array, shape: Shape | None = None) -> list[Array]:
        """Scores of the distribution's parameters, with degrees of freedom as 1 / nu."""
        if not self.density.names:
            return []
        shape = self.shape if shape is None else shape
        scores = self.density.shape_scores(self.clipped(z), shape)
        if self.density.degrees_of_freedom:
            scores[0] *= -(shape[0] ** 2)
        return scores

    def _half_width(self) -> float:
        jumps = self.density.rough or self.upper < math.inf or self.lower > 0
        return _WIDE if jumps else _NARROW

    def scale_slope(self, term: Callable[[Array], Array]) -> float:
        """How fast the mean of a term rises with ln z^2. For the scale term this is J."""
        d = self._half_width()
        up = term(self.z * math.exp(d / 2)).sum()
        down = term(self.z * math.exp(-d / 2)).sum()
        return float(up - down) / (2 * math.sinh(d) * self.z.size)

    def location_slope(self, term: Callable[[Array], Array]) -> float:
        """How fast the mean of a term rises with z."""
        d = _SHIFT
        if self.density.rough:
            d *= float(np.median(np.abs(self.z))) or 1.0
        return float(term(self.z + d).sum() - term(self.z - d).sum()) / (2 * d * self.z.size)

    @cached_property
    def response(self) -> float:
        """J, kept from zero so that it can divide."""
        transform = self.criterion.transform
        least = self.least_response
        if (
            type(self.density) is not Normal
            or self.kept is None
            or transform not in (None, "simple")
        ):
            return max(self.scale_slope(self.scale_term), least)
        outside = 0.0 if transform is None else -1.0 - self.centre
        band = self.lower, self.upper, self.centre, outside
        return max(_normal_slope(self.ranking.x, self._half_width(), *band), least)

    @property
    def least_response(self) -> float:
        """The floor under J."""
        return max(0.05 * (1 + self.centre), 1e-8)


@jit
def _clipped(z: Array, limit: float) -> Array:
    clipped = np.empty(z.size)
    for t in range(z.size):
        clipped[t] = limit if z[t] > limit else -limit if z[t] < -limit else z[t]
    return clipped


@jit
def location_limit(k: int, edge: float) -> float:
    """Dropping the largest residuals would bias the mean of skewed errors, so they are clipped.

    That is done about where a sample with tail index 3 has its maximum.
    """
    return max(2.0, k ** (1 / 3)) * math.sqrt(edge) if k and edge > 0 else math.inf


@jit
def centre_over_kept(term: Array, kept: Array, centred: bool) -> float:
    """Zero the dropped terms in place and, if `centred`, centre the rest. Returns the centre."""
    total = 0.0
    count = 0
    for t in range(term.size):
        total += term[t] if kept[t] else 0.0
        count += 1 if kept[t] else 0
    centre = total / count if centred else 0.0
    for t in range(term.size):
        term[t] = term[t] - centre if kept[t] else 0.0
    return centre


@jit
def centre_over_all(term: Array, kept: Array) -> float:
    """Centre the terms in place, and return the centre.

    A dropped residual counts as psi = 0, where every scale score is -1.
    """
    total = 0.0
    for t in range(term.size):
        term[t] = term[t] if kept[t] else -1.0
        total += term[t]
    centre = total / term.size
    for t in range(term.size):
        term[t] -= centre
    return centre


@jit
def _keep_between(
    term: Array, z: Array, low: float, high: float, centre: float, outside: float
) -> None:
    """Centre the terms whose z^2 is between the limits, and set the others to `outside`."""
    for t in range(term.size):
        x = z[t] * z[t]
        term[t] = term[t] - centre if (x > low) & (x < high) else outside


@jit
def _normal_slope(
    x: Array, d: float, low: float, high: float, centre: float, outside: float
) -> float:
    """`Terms.scale_slope` of the normal's scale term, in one pass."""
    rise = 0.0
    wider = math.exp(d)
    narrower = math.exp(-d)
    for t in range(x.size):
        up = x[t] * wider
        down = x[t] * narrower
        rise += up - 1 - centre if (up > low) & (up < high) else outside
        rise -= down - 1 - centre if (down > low) & (down < high) else outside
    return rise / (2 * math.sinh(d) * x.size)
