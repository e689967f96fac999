"""How many terms are trimmed, and which."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._compiler.jit import jit_in_place_of
from .._input.options import choose, number_between, whole_number
from .._typing import Array

RATIOS = {"strong": 35, "weak": 10, "symmetric": 1}
_MOST_LOWER = 0.35


class Fractiles(NamedTuple):
    """Counts of terms: smallest, largest, after the largest residuals, and in the level's tail."""

    k1: int = 0
    k2: int = 0
    k_lag: int = 0
    k_level: int = 0


@dataclass(frozen=True)
class Trimming:
    """Explicit trimming. Whatever is left out follows the paper's rule.

    Parameters
    ----------
    k1 : int, optional
        How many of the smallest squared standardised residuals go. By default
        ``ratio * k2``, but at most 35% of the sample. MNWM has no lower fractile.
    k2 : int, optional
        How many of the largest go. By default ``max(1, round(fraction * n / ln n))``.
    k_lag : int, optional
        The term after each of this many largest absolute residuals goes. By default
        ``max(1, round(0.1 * ln n))``.
    ratio : float, optional
        ``k1 / k2``. By default the estimator's "strong" ratio, which is 35 for QMTTL.
    fraction : float
        The paper's lambda.
    """

    k1: int | None = None
    k2: int | None = None
    k_lag: int | None = None
    ratio: float | None = None
    fraction: float = 0.025

    def __post_init__(self) -> None:
        for name in ("k1", "k2", "k_lag"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, whole_number(name, getattr(self, name)))
        number_between("fraction", self.fraction, 0)
        if self.ratio not in (None, 0):
            number_between("ratio", self.ratio, 0)
        if self.k1 is not None and self.ratio is not None:
            raise ValueError("Give k1 or ratio, not both.")
        if self.k2 is not None and self.fraction != Trimming.fraction:
            raise ValueError("Give k2 or fraction, not both.")

    def fractiles(self, nobs: int) -> Fractiles:
        """The counts for a sample size.

        Parameters
        ----------
        nobs : int
            The number of observations.

        Returns
        -------
        Fractiles
            A named tuple with `k1`, `k2` and `k_lag`.
        """
        k1 = self.k1
        k2 = self.k2
        k_lag = self.k_lag
        if k2 is None:
            k2 = max(1, round(self.fraction * nobs / math.log(nobs)))
        if k1 is None:
            ratio = RATIOS["strong"] if self.ratio is None else self.ratio
            k1 = min(round(ratio * k2), int(_MOST_LOWER * nobs))
        if k_lag is None:
            k_lag = max(1, round(0.1 * math.log(nobs)))
        if k2 > nobs // 4 or k1 + k2 + k_lag > 0.8 * nobs:
            raise ValueError(
                f"Trimming k1={k1}, k2={k2} and k_lag={k_lag} of {nobs} terms leaves too few. "
                "Keep k2 under a quarter of the sample and the total under 80%."
            )
        return Fractiles(k1, k2, k_lag, k2)


def read_trim(trim: Any, level_rule: str | None) -> str | Trimming | None:
    """The `trim` option: None for the estimator's default, a preset, "auto" or a `Trimming`."""
    if trim is None or isinstance(trim, Trimming):
        return trim
    name = choose("trim", trim, [*RATIOS, "auto"])
    if name == "auto" and level_rule not in ("tail", "mean"):
        raise ValueError(
            "trim='auto' would shift the level of the variance. Use it with level='tail'."
        )
    return name


@functools.cache
def _preset(ratio: int) -> Trimming:
    return Trimming(ratio=ratio)


def settled(trim: str | Trimming | None, ratios: dict[str, int]) -> Trimming:
    """The `Trimming` that the option stands for, under an estimator's ratios."""
    if not isinstance(trim, Trimming):
        return _preset(ratios.get(trim or "", ratios["strong"]))
    if trim.k1 is None and trim.ratio is None:
        return replace(trim, ratio=ratios["strong"])
    return trim


def _after_largest_by_sorting(resid: Array, count: int) -> Array:
    sizes = np.abs(resid)
    largest = np.argsort(-sizes, kind="stable")[:count]
    return largest[(largest < resid.size - 1) & ~np.isnan(sizes[largest])] + 1


@jit_in_place_of(_after_largest_by_sorting)
def after_largest(resid: Array, count: int) -> Array:
    """Positions that follow the `count` largest absolute residuals."""
    sizes = np.full(count + 1, -1.0)
    places = np.zeros(count + 1, np.int64)
    if count == 0:
        return places[:0]
    for t in range(resid.size):
        if abs(resid[t]) > sizes[count - 1]:
            rank = count - 1
            while rank and abs(resid[t]) > sizes[rank - 1]:
                sizes[rank] = sizes[rank - 1]
                places[rank] = places[rank - 1]
                rank -= 1
            sizes[rank] = abs(resid[t])
            places[rank] = t + 1
    found = 0
    for rank in range(count):
        if 0 < places[rank] < resid.size:
            places[found] = places[rank]
            found += 1
    return places[:found]
