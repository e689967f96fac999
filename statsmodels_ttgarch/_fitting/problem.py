"""What is to be fitted, whatever the estimator."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._filtering.filter import Data, least_squares, robust_scale
from .._input import screening
from .._input.look_ahead import variance_look_ahead
from .._input.reader import Reader
from .._input.sample import Sample
from .._input.time_of_day import daily_pattern
from .._processes.distributions import Distribution
from .._processes.process import Process
from .._processes.variance import FixedVariance
from .._typing import Array
from .news import Measures
from .user_bounds import UserBounds

Restriction = tuple[Array, Array]


@dataclass(frozen=True, eq=False)
class Constraints:
    """What the parameters must satisfy besides the model's own bounds.

    `budget` weighs the variance model's parameters into a sum that may not pass 1, as arch's
    stationarity rule does. `restriction` is (R, q) for R params = q, in the user's units.
    `variance_targeting` ties the long-run variance to the sample's.
    """

    stationary: bool = False
    budget: Array | None = None
    restriction: Restriction | None = None
    limits: UserBounds | None = None
    variance_targeting: bool = False

    @cached_property
    def fixed(self) -> dict[int, float]:
        """The parameters that the restriction determines outright, and their values."""
        if self.restriction is None:
            return {}
        rows, targets = self.restriction
        inverse = np.linalg.pinv(rows)
        determined = np.flatnonzero(np.abs((inverse @ rows).diagonal() - 1) < 1e-12)
        return {int(i): float(inverse[i] @ targets) for i in determined}


@dataclass(frozen=True, eq=False)
class Problem:
    """A sample, the process and distribution said to generate it, and the constraints.

    With `robust`, wild values are clipped in the first look at the data and in the backcast.
    With `takes_short`, one observation for each parameter is enough.
    """

    sample: Sample
    process: Process
    distribution: Distribution
    names: tuple[str, ...]
    constraints: Constraints = field(default_factory=Constraints)
    reader: Reader = field(default_factory=Reader)
    robust: bool = True
    takes_short: bool = False
    # A sample with fewer observations draws a warning.
    short: int = screening.SHORT_SAMPLE

    def on(self, sample: Sample) -> "Problem":
        """The same problem with other data."""
        return replace(self, sample=sample)

    def bare(self) -> "Problem":
        """The same problem on the observations alone, without an index."""
        process = self.process
        vol = process.vol
        if isinstance(vol, FixedVariance):
            process = replace(process, vol=FixedVariance(vol.over(self.sample), vol.unit_scale))
        return replace(self, sample=self.sample.bare(), process=process, reader=Reader())

    def with_returns(self, positions: Array, returns: Array | float) -> "Problem":
        """The same problem with these observations replaced, and their news taken as missing."""
        y = self.sample.y.copy()
        y[positions] = returns
        regressors = dict(self.sample.regressors)
        for role in regressors.keys() & {"bars", "news"}:
            values = regressors[role].values.copy()
            values[:, positions] = np.nan
            regressors[role] = replace(regressors[role], values=values)
        return self.on(replace(self.sample, y=y, regressors=regressors))

    def under(self, restriction: Restriction | None) -> "Problem":
        """The same problem with this restriction in place of its own."""
        if restriction is self.constraints.restriction:
            return self
        return replace(self, constraints=replace(self.constraints, restriction=restriction))

    @property
    def nobs(self) -> int:
        """Observations after any lags of the mean."""
        return self.sample.y.size - self.process.mean.max_lag

    def label(self, period: int) -> str:
        """The date of a filtered period, as text."""
        return self.sample.label(period + self.process.mean.max_lag)

    def scaled_data(self, unit: float) -> Data:
        """The arrays to filter, with the returns divided by `unit`."""
        return self._data_over(unit) if self.process.mean.windows else self.data.over(unit)

    def _data_over(self, unit: float) -> Data:
        exog = self.sample.columns("exog").values
        exog_vol = self.sample.columns("exog_vol").values
        vol = self.process.vol
        given = vol.over(self.sample) if isinstance(vol, FixedVariance) else None
        return Data.of(self.process, self.sample.y, exog, exog_vol, unit, given)

    @cached_property
    def data(self) -> Data:
        """The arrays to filter, in the user's units."""
        return self._data_over(1.0)

    @cached_property
    def measures(self) -> Measures:
        """What the bars or realised variances say of each period, for a process with news."""
        return Measures.of(self.sample, self.process.news, self.process.mean.max_lag)

    @cached_property
    def linear_mean(self) -> Array:
        """The intercept, lags and regressors by least squares."""
        exog = self.sample.columns("exog").values
        return least_squares(self.process, self.sample.y, exog, self.robust)

    @cached_property
    def residuals(self) -> Array:
        """Of `linear_mean`."""
        return self.data.linear_residuals(self.process, self.linear_mean)

    @cached_property
    def spread(self) -> float:
        """A robust standard deviation of `residuals`."""
        return robust_scale(self.residuals, self.data.y)

    @cached_property
    def concerns(self) -> dict[str, str]:
        """Reasons to doubt a fit, by kind. A sample that cannot be fitted at all is refused."""
        sample = self.sample
        process = self.process
        if not (self.takes_short and self.nobs >= len(self.names)):
            screening.require_enough(self.nobs, len(self.names))
        screening.require_variation(sample.y)
        if process.k_regressors:
            screening.require_independent(self.data.design(process), self.names, "regressors")
            if self.spread <= 1e-10 * np.abs(sample.y).max():
                raise ValueError(
                    "The regressors explain endog exactly. Is endog itself among them?"
                )
        for role, noun in (("exog_vol", "variance regressors"), ("instruments", "instruments")):
            block = sample.regressors.get(role)
            if block is not None:
                columns = np.vstack([np.ones(sample.y.size), block.values])
                names = ["the built-in constant", *block.names]
                screening.require_independent(columns, names, noun)
        self.require_filterable()
        found = screening.concerns(sample.y, self.residuals, self.short)
        if sample.given_index is not None:
            pattern = daily_pattern(sample.index, self.residuals, self.data.exog_vol)
            if pattern:
                found["intraday"] = pattern
        look_ahead = variance_look_ahead(sample.columns("exog_vol"), self.residuals)
        if look_ahead:
            found["look-ahead"] = look_ahead
        return found

    def require_filterable(self) -> None:
        """Refuse data that not even given parameters could be run over."""
        if self.nobs < 1:
            raise ValueError(f"The mean needs more than {self.process.mean.max_lag} observations.")
        if isinstance(self.process.vol, FixedVariance):
            self.process.vol.over(self.sample)
        if self.process.k_exog_vol and not self.process.vol.logarithmic:
            block = self.sample.regressors["exog_vol"]
            screening.require_nonnegative(block.values, block.names, self.sample.label)


def parameter_names(
    sample: Sample, process: Process, distribution: Distribution, intercept: str | None
) -> tuple[str, ...]:
    """All the names, in order."""
    exog = sample.columns("exog").names
    exog_vol = sample.columns("exog_vol").names
    return tuple(process.names(sample.name, exog, exog_vol, intercept, distribution.names))
