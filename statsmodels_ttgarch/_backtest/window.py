"""One refit of one series, run on through the periods that it forecasts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._fitting.filtered import Filtered
from .._risk.fit_source import Overrides
from .._typing import Array
from .plausibility import Plausible

# In standard deviations. Most blocks have only smaller returns, which need no judging.
_ORDINARY = 4.0


@dataclass(frozen=True, eq=False)
class WindowFit:
    """A fit on its window, and `extended` over the new periods until the next refit.

    `plausible` bounds the volatility of each new period. `fresh` is false for a fit that was only
    carried forward from a window that is nearly this one.
    """

    fitted: Filtered
    extended: Filtered
    plausible: Plausible
    fresh: bool = True

    @property
    def first_new(self) -> int:
        """The first new period among the filtered ones."""
        return self.fitted.problem.nobs

    @cached_property
    def _volatility(self) -> Array:
        return self.extended.volatility[self.first_new :]

    @cached_property
    def implausible(self) -> Array:
        """Whether each new period's own volatility cannot be believed."""
        return ~self.plausible.holds(self._volatility)

    @cached_property
    def overrides(self) -> Overrides:
        """The mean and the volatility of the new periods, with the implausible ones replaced."""
        volatility = np.where(self.implausible, self.plausible.fallback, self._volatility)
        mean = self.extended.mean[self.first_new :]
        if self.fitted.process.mean.premium is not None:
            mean = np.where(self.implausible, np.median(self.fitted.problem.sample.y), mean)
        return Overrides(mean, volatility)

    @cached_property
    def new_suspects(self) -> Array:
        """The suspects among the new periods."""
        usual = np.minimum(self._volatility, self.fitted.problem.spread)
        if (np.abs(self.extended.run.resid[self.first_new :]) < _ORDINARY * usual).all():
            return np.empty(0, dtype=np.intp)
        positions = self.extended.suspects.positions
        return positions[positions >= self.first_new]

    @property
    def suspects(self) -> Array:
        """All the suspects, as positions among the window's observations."""
        periods = np.append(self.fitted.suspects.positions, self.new_suspects)
        return periods + self.fitted.process.mean.max_lag

    @property
    def has_unmeasured_suspects(self) -> bool:
        """Whether it has suspects whose effect the refit before has not just measured."""
        return bool(self.new_suspects.size or (self.fresh and self.fitted.suspects.positions.size))

    def without_suspects(self) -> "WindowFit":
        """What it would be, had each suspect been an ordinary return."""
        if not self.suspects.size:
            return self
        fitted = self.fitted.without_suspects if self.fitted.suspects.named else self.fitted
        extended = fitted.continued(self.extended.without_suspects.problem)
        return WindowFit(fitted, extended, self.plausible)
