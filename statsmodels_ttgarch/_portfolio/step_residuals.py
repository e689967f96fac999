"""Past residuals, moved to the correlations that are expected at each step ahead."""

from dataclasses import dataclass

import numpy as np

from .._correlation.joint_forecast import ExpectedCorrelations
from .._typing import Array

# Correlations move slowly, so a long horizon takes those of this many steps for all the others.
_MOST_VERSIONS = 10
_LEAST_EIGENVALUE = 1e-3  # keeps the difference of two nearly equal series from being blown up


@dataclass(frozen=True, eq=False)
class StepResiduals:
    """Versions of the past residuals, as (assets, versions, periods), and the one for each step.

    A period keeps its character in every version, so joint crashes survive. Each asset keeps its
    own set of values, and so its own tails.
    """

    values: Array
    version_of_step: Array

    @classmethod
    def of(
        cls, past: Array, usual: Array, correlations: ExpectedCorrelations, steps: int
    ) -> "StepResiduals":
        """From residuals as (periods, assets), whose correlations were `usual`."""
        # The first step has correlations of its own, and the later ones change most at the start.
        chosen = np.geomspace(1, steps, min(steps, _MOST_VERSIONS))
        chosen = np.unique(chosen.round().astype(int)) - 1
        version_of_step = chosen.searchsorted(np.arange(steps), side="right") - 1

        uncorrelated = _power(usual, -0.5) @ past.T
        own_values = np.sort(past.T, axis=1)
        values = np.empty((past.shape[1], chosen.size, len(past)))
        for version, step in enumerate(chosen.tolist()):
            correlated = _power(correlations.at(step), 0.5) @ uncorrelated
            np.put_along_axis(values[:, version], correlated.argsort(axis=1), own_values, axis=1)
        return cls(values, version_of_step)

    @property
    def periods(self) -> int:
        """The number of past periods."""
        return self.values.shape[2]

    def of_asset(self, column: int, periods: Array) -> Array:
        """One asset's residuals in these past periods, which are laid out as (paths, steps)."""
        return self.values[column][self.version_of_step, periods]

    def of_portfolio(self, exposures: Array) -> Array:
        """The sums of (steps, assets) exposures times residuals, as (steps, periods)."""
        sums = np.empty((len(exposures), self.periods))
        for version in range(self.values.shape[1]):
            steps = self.version_of_step == version
            sums[steps] = exposures[steps] @ self.values[:, version]
        return sums


def _power(correlation: Array, exponent: float) -> Array:
    """The symmetric power, which unlike Cholesky's factor does not depend on the assets' order."""
    values, vectors = np.linalg.eigh(correlation)
    return (vectors * np.maximum(values, _LEAST_EIGENVALUE) ** exponent) @ vectors.T
