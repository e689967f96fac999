"""The moments of a shock as the variance recursion sees it."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._typing import Array
from .distributions import Distribution

_NODES = 2000


@dataclass(frozen=True)
class CappedShocks:
    """A distribution times `scale`, clipped at `cap`."""

    distribution: Distribution
    shape: tuple[float, ...] = ()
    cap: float | None = None
    scale: float = 1.0

    def sides(self, power: float) -> tuple[float, float]:
        """E|z|^power over the negative shocks, and over the positive ones."""
        if self.distribution.symmetric and power == 2 and self.cap is None:
            return (0.5 * self.scale**2,) * 2
        return _sides(self, power)

    def nodes(self) -> Array:
        """Equally likely values that stand in for the law."""
        return _nodes(self)

    def draw(self, rng: Any, size: Any, source: Callable[[Any], Any] | None = None) -> Array:
        """Random shocks, before the cap. `source` draws standardised ones in place of the law."""
        if source is None:
            draws = self.distribution.draw(rng, size, self.shape)
        else:
            draws = np.asarray(source(size), dtype=float)
        return draws if self.scale == 1 else draws * self.scale


@dataclass(frozen=True, eq=False)
class PooledShocks:
    """Equally likely residuals, clipped at `cap`."""

    pool: Array
    cap: float | None = None

    def sides(self, power: float) -> tuple[float, float]:
        """E|z|^power over the negative shocks, and over the positive ones."""
        if power not in self._sides:
            sizes = np.abs(self.nodes()) ** power / self.pool.size
            falls = self.pool < 0
            self._sides[power] = float(sizes[falls].sum()), float(sizes[~falls].sum())
        return self._sides[power]

    @functools.cached_property
    def _sides(self) -> dict[float, tuple[float, float]]:
        return {}

    def nodes(self) -> Array:
        """The values themselves."""
        return self.pool if self.cap is None else np.clip(self.pool, -self.cap, self.cap)


@functools.lru_cache(maxsize=256)
def _sides(shocks: CappedShocks, power: float) -> tuple[float, float]:
    law = shocks.distribution
    shape = shocks.shape
    cap = (shocks.cap or math.inf) / shocks.scale
    down = law.partial_moment(power, -cap, 0, shape)
    up = law.partial_moment(power, 0, cap, shape)
    if shocks.cap is not None:
        down += cap**power * float(law.cdf(-cap, shape))
        up += cap**power * (1 - float(law.cdf(cap, shape)))
    return down * shocks.scale**power, up * shocks.scale**power


@functools.lru_cache(maxsize=16)
def _nodes(shocks: CappedShocks) -> Array:
    values = shocks.distribution.ppf((np.arange(_NODES) + 0.5) / _NODES, shocks.shape)
    values *= shocks.scale / math.sqrt(np.mean(values**2))
    return values if shocks.cap is None else np.clip(values, -shocks.cap, shocks.cap)
