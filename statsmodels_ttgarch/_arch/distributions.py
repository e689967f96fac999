"""Distributions with arch's names and methods."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from .._input.options import parameter_vector, whole_number
from .._processes import distributions as laws
from .._typing import Array
from .._values import Versioned


class Distribution(Versioned):
    """An error distribution with mean 0 and variance 1, with arch's interface.

    Each method's `parameters` are the shape parameters, such as ``res.params[-1:]``.

    Parameters
    ----------
    seed : int or random generator, optional
        Seeds simulations and simulated forecasts.
    """

    law: ClassVar[laws.Distribution]
    name: ClassVar[str]

    def __init__(self, *, seed: Any = None) -> None:
        self.generator = (
            seed if isinstance(seed, np.random.RandomState) else np.random.default_rng(seed)
        )

    def __repr__(self) -> str:
        return f"{self.name} distribution"

    @property
    def num_params(self) -> int:
        """The number of shape parameters."""
        return len(self.law.names)

    def parameter_names(self) -> list[str]:
        """Names of the shape parameters."""
        return list(self.law.names)

    def bounds(self, resids: Any = None) -> list[tuple[float, float]]:
        """Bounds of the shape parameters."""
        return list(self.law.bounds)

    def _shape(self, parameters: Any) -> Array:
        given = np.ravel([] if parameters is None else parameters)
        shape = parameter_vector("parameters", given, self.law.names)
        self.law.check(shape)
        return shape

    def ppf(self, pits: Any, parameters: Any = None) -> Any:
        """Quantiles at the probabilities `pits`."""
        pits = np.asarray(pits, dtype=float)
        if not ((pits >= 0) & (pits <= 1)).all():
            raise ValueError("pits must be probabilities, from 0 to 1.")
        with np.errstate(all="ignore"):
            inside = self.law.ppf(pits, self._shape(parameters))
        return np.select([pits == 0, pits == 1], [-np.inf, np.inf], inside)[()]

    def cdf(self, resids: Any, parameters: Any = None) -> Any:
        """Probabilities below the standardised `resids`."""
        return np.asarray(self.law.cdf(np.asarray(resids, dtype=float), self._shape(parameters)))[
            ()
        ]

    def partial_moment(self, n: int, z: float = 0.0, parameters: Any = None) -> float:
        """E of ``x ** n`` over x below `z`; NaN if it does not exist."""
        shape = self._shape(parameters)
        if whole_number("n", n) >= self.law.moment_limit(shape):
            return np.nan
        below = self.law.partial_moment(n, -np.inf, min(z, 0.0), shape)
        return (-1) ** n * below + self.law.partial_moment(n, 0.0, max(z, 0.0), shape)

    def moment(self, n: int, parameters: Any = None) -> float:
        """E of ``x ** n``; NaN if it does not exist."""
        return self.partial_moment(n, np.inf, parameters)

    def loglikelihood(
        self, parameters: Any, resids: Any, sigma2: Any, individual: bool = False
    ) -> Any:
        """The log-likelihood of `resids` with variances `sigma2`, summed unless `individual`."""
        variance = np.asarray(sigma2, dtype=float)
        terms = self.law.logpdf(
            np.asarray(resids) / np.sqrt(variance), self._shape(parameters)
        ) - 0.5 * np.log(variance)
        return terms if individual else float(terms.sum())

    def simulate(self, parameters: Any) -> Callable[[Any], Array]:
        """A function that draws errors of a given size."""
        shape = self._shape(parameters)
        return lambda size: self.law.draw(self.generator, size, shape)


class Normal(Distribution):
    """The standard normal."""

    law, name = laws.Normal(), "Normal"


class StudentsT(Distribution):
    """Student's t with variance 1 and parameter `nu`."""

    law, name = laws.StudentT(), "Standardized Student's t"


class SkewStudent(Distribution):
    """Hansen's skewed t, with parameters `eta` and `lambda`."""

    law, name = laws.SkewT(), "Standardized Skew Student's t"


class GeneralizedError(Distribution):
    """The generalised error distribution, with parameter `nu`."""

    law, name = laws.GED(), "Generalized Error Distribution"


def by_name(dist: Any) -> Distribution:
    """The distribution that one of arch's spellings names."""
    key = laws.read_distribution(dist).key
    return next(
        cls for cls in (Normal, StudentsT, SkewStudent, GeneralizedError) if cls.law.key == key
    )()
