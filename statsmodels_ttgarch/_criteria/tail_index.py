"""The tail index of standardised residuals, and what follows from it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._input.options import whole_number
from .._typing import Array
from .level_rule import censored_hill
from .ranking import tail_size
from .trimming import Trimming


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
            finding = "The fourth moment is finite"
            if self.lower <= 4:
                finding += ", though the interval does not rule out an infinite one"
            return f"{head}{finding}: trimmed and plain QML converge at sqrt(n)."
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
