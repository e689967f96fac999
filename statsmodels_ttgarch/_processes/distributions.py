"""Error distributions with mean 0 and variance 1."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import integrate, special

from .._input.options import choose
from .._typing import Array

Shape = Sequence[float] | Array


class Density(ABC):
    """A quasi-likelihood of the standardised residual, through its scores."""

    name: ClassVar[str]
    names: ClassVar[tuple[str, ...]] = ()
    bounds: ClassVar[tuple[tuple[float, float], ...]] = ()
    starts: ClassVar[tuple[tuple[float, ...], ...]] = ((),)
    bounded_scores: ClassVar[bool] = False
    # Whether the first shape parameter is degrees of freedom, which is solved for as 1 / nu.
    degrees_of_freedom: ClassVar[bool] = False
    # Whether the scores jump, so that their slopes need a wide difference.
    rough: ClassVar[bool] = False

    @abstractmethod
    def logpdf(self, z: Array, shape: Shape) -> Array:
        """The log density."""

    @abstractmethod
    def location_score(self, z: Array, shape: Shape) -> Array:
        """Minus the derivative of the log density."""

    def scale_score(self, z: Array, shape: Shape) -> Array:
        """Twice the derivative of the log-likelihood in ln h."""
        score = z * self.location_score(z, shape)
        score -= 1.0
        return score

    def shape_scores(self, z: Array, shape: Shape) -> list[Array]:
        """Derivatives of the log density in the shape parameters."""
        return []


class Distribution(Density):
    """A density that is also a law to draw from and to take quantiles of."""

    key: ClassVar[str]
    symmetric: ClassVar[bool] = True

    @abstractmethod
    def cdf(self, z: Any, shape: Shape) -> Array:
        """The distribution function."""

    @abstractmethod
    def ppf(self, probability: Any, shape: Shape) -> Array:
        """The quantile function."""

    def draw(self, rng: Any, size: Any, shape: Shape) -> Array:
        """Random errors."""
        return self.ppf(rng.random(size), shape)

    def moment_limit(self, shape: Shape) -> float:
        """Moments of this order and above do not exist."""
        return shape[0] if self.degrees_of_freedom else math.inf

    def kink(self, shape: Shape) -> float:
        """The mode, where the density may not be smooth."""
        return 0.0

    def partial_moment(self, power: float, low: float, high: float, shape: Shape) -> float:
        """E of ``abs(z) ** power`` over an interval."""
        if power >= self.moment_limit(shape) and math.isinf(high - low):
            return math.inf

        def integrand(z: float) -> float:
            return abs(z) ** power * math.exp(self.logpdf(np.array([z]), shape)[0])

        inner = (point for point in (-2.0, 0.0, self.kink(shape), 2.0) if low < point < high)
        cuts = sorted({low, high, *inner})
        with np.errstate(over="ignore"):
            pieces = [
                integrate.quad(integrand, a, b, epsabs=1e-12, epsrel=1e-11, full_output=True)[0]
                for a, b in zip(cuts, cuts[1:])  # noqa: RUF007
            ]
        return float(sum(pieces))

    def check(self, shape: Shape) -> None:
        """Refuse shape parameters that give no law with variance 1."""
        for name, value, (low, high) in zip(self.names, shape, self.bounds):
            low, high = (math.floor(low), math.inf) if low > 0 else (-1, 1)
            if not low < value < high:
                raise ValueError(f"{name} must lie between {low} and {high}, not {value:g}.")


@dataclass(frozen=True)
class Normal(Distribution):
    key = "normal"
    name = "Normal"

    def logpdf(self, z: Array, shape: Shape) -> Array:
        return -0.5 * (math.log(2 * math.pi) + z * z)

    def location_score(self, z: Array, shape: Shape) -> Array:
        return z

    def cdf(self, z: Any, shape: Shape) -> Array:
        return special.ndtr(z)

    def ppf(self, probability: Any, shape: Shape) -> Array:
        return special.ndtri(probability)

    def draw(self, rng: Any, size: Any, shape: Shape) -> Array:
        return rng.standard_normal(size)

    def partial_moment(self, power: float, low: float, high: float, shape: Shape) -> float:
        order = (power + 1) / 2
        whole = 2 ** (power / 2) * math.gamma(order) / math.sqrt(4 * math.pi)
        below, above = (math.copysign(special.gammainc(order, z * z / 2), z) for z in (low, high))
        return whole * (above - below)


def _t_log_constant(nu: float) -> float:
    return math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - 0.5 * math.log(math.pi * (nu - 2))


def _t_log_constant_slope(nu: float) -> float:
    return 0.5 * (special.digamma((nu + 1) / 2) - special.digamma(nu / 2) - 1 / (nu - 2))


@dataclass(frozen=True)
class StudentT(Distribution):
    key = "t"
    name = "Student's t"
    names = ("nu",)
    bounds = ((2.05, 500.0),)
    starts = ((3.0,), (6.0,), (20.0,))
    bounded_scores = degrees_of_freedom = True

    def logpdf(self, z: Array, shape: Shape) -> Array:
        nu = shape[0]
        return _t_log_constant(nu) - (nu + 1) / 2 * np.log1p(z * z * (1 / (nu - 2)))

    def location_score(self, z: Array, shape: Shape) -> Array:
        return (shape[0] + 1) * z / (shape[0] - 2 + z * z)

    def shape_scores(self, z: Array, shape: Shape) -> list[Array]:
        nu = shape[0]
        ratio = z * z * (1 / (nu - 2))
        pull = (nu + 1) / (nu - 2) * ratio / (1 + ratio)
        return [_t_log_constant_slope(nu) + 0.5 * (pull - np.log1p(ratio))]

    def partial_moment(self, power: float, low: float, high: float, shape: Shape) -> float:
        nu = shape[0]
        if power >= nu:
            return super().partial_moment(power, low, high, shape)
        # z^2 / (nu - 2 + z^2) has a beta law, and so has its tilt by a power of z.
        a = (power + 1) / 2
        b = (nu - power) / 2
        half = (
            0.5
            * (nu - 2) ** (power / 2)
            * math.exp(special.betaln(a, b) - special.betaln(0.5, nu / 2))
        )
        beyond = [special.betainc(b, a, (nu - 2) / (nu - 2 + z * z)) for z in (low, high)]
        if low < 0 < high:
            return float(half * (2 - sum(beyond)))
        return float(half * abs(beyond[0] - beyond[1]))

    def cdf(self, z: Any, shape: Shape) -> Array:
        return special.stdtr(shape[0], z * math.sqrt(shape[0] / (shape[0] - 2)))

    def ppf(self, probability: Any, shape: Shape) -> Array:
        return special.stdtrit(shape[0], probability) * math.sqrt(1 - 2 / shape[0])

    def draw(self, rng: Any, size: Any, shape: Shape) -> Array:
        return rng.standard_t(shape[0], size) * math.sqrt(1 - 2 / shape[0])


@dataclass(frozen=True)
class SkewT(Distribution):
    """Hansen's skewed t: two halves of a t with different widths, then standardised."""

    key = "skewt"
    name = "Skewed t"
    names = ("eta", "lambda")
    bounds = ((2.05, 300.0), (-0.999, 0.999))
    starts = ((3.0, 0.0), (6.0, 0.0), (20.0, 0.0))
    bounded_scores = degrees_of_freedom = True
    symmetric = False

    @staticmethod
    def _moments(shape: Shape) -> tuple[float, float, float]:
        """Mean and standard deviation before standardising, and the mean per unit of lambda."""
        eta, skew = shape
        per_skew = 4 * math.exp(_t_log_constant(eta)) * (eta - 2) / (eta - 1)
        return skew * per_skew, math.sqrt(1 + 3 * skew**2 - (skew * per_skew) ** 2), per_skew

    def _unfold(self, z: Any, shape: Shape) -> tuple[Array, Array, Array]:
        """The symmetric t variable, the width of its half and the side that it is on."""
        centre, spread, _ = self._moments(shape)
        raw = spread * z + centre
        side = np.where(raw < 0, -1.0, 1.0)
        width = 1 + side * shape[1]
        return raw / width, width, side

    def kink(self, shape: Shape) -> float:
        centre, spread, _ = self._moments(shape)
        return -centre / spread

    def logpdf(self, z: Array, shape: Shape) -> Array:
        return math.log(self._moments(shape)[1]) + StudentT().logpdf(
            self._unfold(z, shape)[0], shape
        )

    def location_score(self, z: Array, shape: Shape) -> Array:
        t, width, _ = self._unfold(z, shape)
        return StudentT().location_score(t, shape) * self._moments(shape)[1] / width

    def shape_scores(self, z: Array, shape: Shape) -> list[Array]:
        eta, skew = shape
        centre, spread, per_skew = self._moments(shape)
        t, width, side = self._unfold(z, shape)
        pull = StudentT().location_score(t, shape) / width
        centre_by_eta = centre * (_t_log_constant_slope(eta) + 1 / (eta - 2) - 1 / (eta - 1))
        spread_by_eta = -centre * centre_by_eta / spread
        spread_by_skew = (3 * skew - centre * per_skew) / spread
        by_eta = spread_by_eta / spread - pull * (spread_by_eta * z + centre_by_eta)
        by_skew = spread_by_skew / spread - pull * (spread_by_skew * z + per_skew - side * t)
        return [by_eta + StudentT().shape_scores(t, shape)[0], by_skew]

    def cdf(self, z: Any, shape: Shape) -> Array:
        t, width, side = self._unfold(z, shape)
        return width * StudentT().cdf(t, shape) - np.where(side > 0, shape[1], 0.0)

    def ppf(self, probability: Any, shape: Shape) -> Array:
        centre, spread, _ = self._moments(shape)
        upper = np.asarray(probability) >= (1 - shape[1]) / 2
        width = np.where(upper, 1 + shape[1], 1 - shape[1])
        return (
            width * StudentT().ppf((probability + shape[1] * upper) / width, shape) - centre
        ) / spread

    def draw(self, rng: Any, size: Any, shape: Shape) -> Array:
        centre, spread, _ = self._moments(shape)
        width = np.where(rng.random(size) < (1 - shape[1]) / 2, shape[1] - 1, shape[1] + 1)
        return (width * np.abs(StudentT().draw(rng, size, shape)) - centre) / spread


@dataclass(frozen=True)
class GED(Distribution):
    key = "ged"
    name = "Generalized error"
    names = ("nu",)
    bounds = ((1.01, 500.0),)
    starts = ((1.1,), (1.4,), (2.0,))

    @staticmethod
    def _width(nu: float) -> float:
        return math.exp(0.5 * (math.lgamma(1 / nu) - math.lgamma(3 / nu)))

    def logpdf(self, z: Array, shape: Shape) -> Array:
        nu = shape[0]
        width = self._width(shape[0])
        return math.log(nu / (2 * width)) - math.lgamma(1 / nu) - np.abs(z / width) ** nu

    def location_score(self, z: Array, shape: Shape) -> Array:
        nu = shape[0]
        width = self._width(shape[0])
        return nu / width * np.sign(z) * np.abs(z / width) ** (nu - 1)

    def shape_scores(self, z: Array, shape: Shape) -> list[Array]:
        nu = shape[0]
        first, third = special.digamma([1 / nu, 3 / nu]) / nu**2
        width_slope = 0.5 * (3 * third - first)
        size = np.abs(z / self._width(nu)) ** nu
        return [
            1 / nu - width_slope + first - special.xlogy(size, size) / nu + nu * width_slope * size
        ]

    def cdf(self, z: Any, shape: Shape) -> Array:
        tail = 0.5 * special.gammaincc(1 / shape[0], np.abs(z / self._width(shape[0])) ** shape[0])
        return np.where(np.asarray(z) < 0, tail, 1 - tail)

    def ppf(self, probability: Any, shape: Shape) -> Array:
        nu = shape[0]
        tail = np.minimum(probability, 1 - probability)
        size = special.gammainccinv(1 / nu, 2 * tail) ** (1 / nu)
        return np.sign(probability - 0.5) * self._width(nu) * size

    def draw(self, rng: Any, size: Any, shape: Shape) -> Array:
        magnitude = rng.standard_gamma(1 / shape[0], size) ** (1 / shape[0])
        return np.where(rng.random(size) < 0.5, -1.0, 1.0) * magnitude * self._width(shape[0])

    def check(self, shape: Shape) -> None:
        if not shape[0] > 0:
            raise ValueError(f"nu must be positive, not {shape[0]:g}.")


@dataclass(frozen=True)
class Pareto(Distribution):
    """The paper's errors: P(|u| > a) = (1 + a) ** -tail_index, symmetric and standardised."""

    key = "pareto"
    name = "Pareto"
    names = ("tail_index",)
    bounds = ((2.05, 500.0),)
    degrees_of_freedom = True

    @staticmethod
    def _spread(shape: Shape) -> float:
        return math.sqrt(2 / ((shape[0] - 1) * (shape[0] - 2)))

    def logpdf(self, z: Array, shape: Shape) -> Array:
        spread = self._spread(shape)
        return math.log(shape[0] * spread / 2) - (shape[0] + 1) * np.log1p(np.abs(z) * spread)

    def location_score(self, z: Array, shape: Shape) -> Array:
        return (shape[0] + 1) * np.sign(z) / (1 / self._spread(shape) + np.abs(z))

    def cdf(self, z: Any, shape: Shape) -> Array:
        tail = 0.5 * (1 + np.abs(z) * self._spread(shape)) ** -shape[0]
        return np.where(np.asarray(z) < 0, tail, 1 - tail)

    def ppf(self, probability: Any, shape: Shape) -> Array:
        size = (2 * np.minimum(probability, 1 - probability)) ** (-1 / shape[0]) - 1
        return np.sign(probability - 0.5) * size / self._spread(shape)


_BY_NAME: dict[str, Distribution] = {
    "normal": Normal(),
    "gaussian": Normal(),
    "t": StudentT(),
    "studentst": StudentT(),
    "skewt": SkewT(),
    "skewstudent": SkewT(),
    "ged": GED(),
    "generalized error": GED(),
}


def read_distribution(dist: Any, simulating: bool = False) -> Distribution:
    """A distribution from one of arch's names for it. Pareto errors can only be simulated."""
    if isinstance(dist, Distribution):
        return dist
    known = _BY_NAME | {"pareto": Pareto()} if simulating else _BY_NAME
    return known[choose("dist", dist, known)]
