"""The tails of standardised residuals: their index, a fitted lower tail, and what follows."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from .._input.options import number_between, whole_number
from .._typing import Array
from .level import censored_hill, level, tail_model
from .trimming import Ranking, Trimming, tail_size


@dataclass(frozen=True)
class TailIndex:
    """An estimate of kappa in ``P(|z| > a) ~ a ** -kappa``. Moments exist below order kappa.

    Attributes
    ----------
    estimate, lower, upper : float
        Hill's estimate and its confidence interval. Thin tails give a large finite number.
    tail_size : int
        How many of the largest residuals it rests on.
    censored : int
        How many of those count only as large, so that bad ticks do not matter.
    nobs : int
        The number of residuals.
    """

    estimate: float
    lower: float
    upper: float
    tail_size: int
    censored: int
    nobs: int

    @property
    def qml_rate(self) -> float:
        """The power of n at which Gaussian QML converges."""
        return max(0.0, min(0.5, 1 - 2 / self.estimate)) if self.estimate else 0.0

    @property
    def log_penalty(self) -> float:
        """The trimmed estimators converge at sqrt(n) / ln(n) ** log_penalty (Theorem 2.5)."""
        return max(0.0, 2 / self.estimate - 0.5) if self.estimate else math.inf

    def __str__(self) -> str:
        head = f"Tail index {self.estimate:.2f} ({self.lower:.2f} to {self.upper:.2f}). "
        if self.estimate <= 2:
            return head + "The errors may have no variance, which no estimator here allows for."
        if self.estimate > 4:
            doubt = ", though the interval does not rule out an infinite one" * (self.lower <= 4)
            return (
                head
                + f"The fourth moment is finite{doubt}: trimmed and plain QML converge at sqrt(n)."
            )
        return head + (
            "The fourth moment is infinite: the trimmed estimators are normal and converge at "
            f"sqrt(n) / ln(n)^{self.log_penalty:.2f}; Gaussian QML is not normal and converges at "
            f"n^{self.qml_rate:.2f}."
        )


def tail_index(z: Array, alpha: float = 0.05, size: int | None = None) -> TailIndex:
    """Censored Hill estimate, with the interval that is exact for a Pareto tail."""
    k = Trimming().fractiles(max(z.size, 20)).k2
    m = tail_size(z.size, k) if size is None else whole_number("tail_size", size, k + 1)
    if m >= z.size:
        raise ValueError(f"tail_size must be below the {z.size} observations.")
    g = censored_hill(np.sort(z * z), k, m)
    estimate = 2 / g if g > 0 else math.inf
    lower, upper = estimate * special.gammaincinv(m - k, [alpha / 2, 1 - alpha / 2]) / (m - k)
    return TailIndex(estimate, float(lower), float(upper), m, k, z.size)


def resample_with_tail(z: Array, k: int, rng: np.random.Generator) -> Array:
    """Draw from the residuals, with the k largest redrawn from the level rule's Pareto tail.

    A sample holds no value beyond its maximum, so plain resampling understates a heavy tail.
    """
    _, _, edge, g = tail_model(Ranking(z * z, Trimming(0, k).fractiles(z.size)))
    draws = rng.choice(z, z.size)
    far = draws * draws > edge
    draws[far] = np.sign(draws[far]) * np.sqrt(edge * (1 - rng.random(far.sum())) ** -g)
    return draws


@dataclass(frozen=True)
class LowerTail:
    """A generalised Pareto law for the `share` of residuals below `threshold`."""

    threshold: float
    share: float
    shape: float
    scale: float

    @classmethod
    def fit(cls, z: Array) -> "LowerTail":
        """Fit the lowest tenth by Zhang and Stephens' (2009) estimator, which always exists."""
        count = z.size // 10
        ordered = np.sort(z)[: count + 1]
        excess = (ordered[-1] - ordered[:-1])[::-1]
        if count < 10 or not excess[int(count / 4 + 0.5) - 1] > 0:
            raise ValueError(
                "A fitted tail needs 100 or more distinct residuals. Use method='parametric'."
            )
        points = 20 + math.isqrt(count)
        quartile = excess[int(count / 4 + 0.5) - 1]
        rates = 1 / excess[-1] + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (3 * quartile)
        shapes = np.log1p(-rates[:, None] * excess).mean(axis=1)
        rate = special.softmax(count * (np.log(-rates / shapes) - shapes - 1)) @ rates
        shape = float(np.log1p(-rate * excess).mean())
        return cls(float(ordered[-1]), count / z.size, shape, -shape / rate)

    def quantile(self, probability: Array | float) -> Array:
        return self.threshold - self.scale * special.boxcox(self.share / probability, self.shape)

    def mean_below(self, probability: float) -> float:
        if self.shape >= 1:
            return -math.inf
        quantile = float(self.quantile(probability))
        return quantile - (self.scale + self.shape * (self.threshold - quantile)) / (1 - self.shape)


def balanced_trimming(nobs: int, tail_index: float, k2: int | None = None) -> Trimming:
    """The k1 that offsets trimming the k2 largest terms, for the paper's Pareto errors.

    It makes the mean of ``x - 1`` over the kept terms exactly zero, so that
    ``level="trimmed"`` has no bias. The default level rule needs no such balance.

    Parameters
    ----------
    nobs : int
        The sample size.
    tail_index : float
        The errors' tail index, above 2.
    k2 : int, optional
        The upper fractile. By default the paper's rule.

    Returns
    -------
    Trimming
        With `k1` and `k2` set.
    """
    kappa = number_between("tail_index", tail_index, 2)
    k2 = Trimming(0, k2).fractiles(whole_number("nobs", nobs, 20)).k2

    def above(share: float) -> float:
        """E[(x - 1); x in the top `share`], from |u| = survival ** (-1 / kappa) - 1."""
        moments = [share ** (1 - j / kappa) / (1 - j / kappa) for j in (2, 1, 0)]
        return (moments[0] - 2 * moments[1] + moments[2]) * (kappa - 1) * (kappa - 2) / 2 - share

    below_one = 1 - (1 + math.sqrt(2 / ((kappa - 1) * (kappa - 2)))) ** -kappa
    share = (
        optimize.brentq(lambda lower: above(1 - lower) - above(k2 / nobs), 0, below_one)
        if k2
        else 0
    )
    return Trimming(round(share * nobs), k2)


def unit_variance_scale(z: Array) -> float:
    """The standard deviation of residuals about zero, by the default level rule."""
    ranking = Ranking(z * z, Trimming(k1=0).fractiles(z.size))
    return math.sqrt(level("tail", ranking, ranking.inside())) or 1.0
