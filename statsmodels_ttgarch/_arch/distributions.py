"""Distributions with arch's names and methods."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from .._input.options import WrongType, flag, real_array, whole_number
from .._processes import distributions as laws
from .._typing import Array
from .._values import Versioned
from . import arguments, overrides

# The starts that programs written for arch expect.
_USUAL_GED = 1.5
_MOST_DEGREES = 12.0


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
        if isinstance(seed, bool | str | float):
            raise WrongType(f"seed must be a whole number or a random generator, not {seed!r}.")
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

    def constraints(self) -> tuple[Array, Array]:
        """(a, b) such that valid shape parameters have ``a @ parameters >= b``."""
        signs = np.array([[1.0], [-1.0]])
        ends = np.reshape(self.law.bounds, (-1, 2))
        return np.kron(np.eye(len(ends)), signs) + 0.0, (ends * signs.T).ravel()

    def starting_values(self, std_resid: Any) -> Array:
        """A shape to start a search from, for these standardised residuals."""
        z = arguments.residuals(std_resid)
        if not self.law.degrees_of_freedom:
            return np.full(self.num_params, _USUAL_GED)
        with np.errstate(all="ignore"):
            z = z - z.mean()
            excess = np.mean(z**4) / np.mean(z**2) ** 2 - 3
        # A t's excess kurtosis is 6 / (nu - 4). Any skew starts at zero.
        degrees = min(4 + 6 / excess, _MOST_DEGREES) if excess > 0 else _MOST_DEGREES
        return np.pad([degrees], (0, self.num_params - 1))

    def _shape(self, parameters: Any) -> Array:
        given = arguments.vector("parameters", [] if parameters is None else parameters)
        shape = arguments.parameters("parameters", given, self.law.names)
        self.law.check(shape)
        return shape

    def ppf(self, pits: Any, parameters: Any = None) -> Any:
        """Quantiles at the probabilities `pits`."""
        pits = real_array("pits", pits)
        if not ((pits >= 0) & (pits <= 1)).all():
            raise ValueError("pits must be probabilities, from 0 to 1.")
        shape = self._shape(parameters)
        with np.errstate(all="ignore"):
            inside = self.law.ppf(pits, shape)
            if not self.law.symmetric:
                # The mirrored law's lower tail has the digits that 1 - p would round away.
                inside = np.where(pits > 0.5, -self.law.ppf(1 - pits, shape * [1, -1]), inside)
        return np.select([pits == 0, pits == 1], [-np.inf, np.inf], inside)[()]

    def cdf(self, resids: Any, parameters: Any = None) -> Any:
        """Probabilities below the standardised `resids`."""
        return np.asarray(self.law.cdf(real_array("resids", resids), self._shape(parameters)))[()]

    def partial_moment(self, n: int, z: float = 0.0, parameters: Any = None) -> float:
        """E of ``x ** n`` over x below `z`; NaN if it does not exist."""
        shape = self._shape(parameters)
        negative = isinstance(n, int | np.integer) and n < 0
        if negative or whole_number("n", n) >= self.law.moment_limit(shape):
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
        variance = real_array("sigma2", sigma2)
        terms = self.law.logpdf(
            real_array("resids", resids) / np.sqrt(variance), self._shape(parameters)
        ) - 0.5 * np.log(variance)
        return terms if flag("individual", individual) else float(terms.sum())

    def simulate(self, parameters: Any) -> Callable[[Any], Array]:
        """A function that draws errors of a given size."""
        shape = self._shape(parameters)
        return lambda size: self.law.draw(self.generator, size, shape)


class Normal(Distribution):
    """The standard normal."""

    law = laws.Normal()
    name = "Normal"


class StudentsT(Distribution):
    """Student's t with variance 1 and parameter `nu`."""

    law = laws.StudentT()
    name = "Standardized Student's t"


class SkewStudent(Distribution):
    """Hansen's skewed t, with parameters `eta` and `lambda`."""

    law = laws.SkewT()
    name = "Standardized Skew Student's t"


class GeneralizedError(Distribution):
    """The generalised error distribution, with parameter `nu`."""

    law = laws.GED()
    name = "Generalized Error Distribution"


_STOCK = {cls.__name__: cls for cls in (Normal, StudentsT, SkewStudent, GeneralizedError)}


def law_of(distribution: Any) -> laws.Distribution:
    """The law behind one of our objects, or one of arch's."""
    kind = _STOCK.get(overrides.archs_class(distribution) or "", distribution)
    law = getattr(kind, "law", None)
    if isinstance(law, laws.Distribution) and not isinstance(distribution, type):
        return law
    if (
        isinstance(distribution, Distribution)
        or overrides.archs_class(distribution) == "Distribution"
    ):
        raise NotImplementedError(
            f"{type(distribution).__name__} is a distribution of your own, which cannot be fitted "
            f"here. Choose from {', '.join(_STOCK)}."
        )
    raise WrongType(f"distribution must be an instance such as Normal(), not {distribution!r}.")


def by_name(dist: Any) -> Distribution:
    """The distribution that one of arch's spellings names; an instance as it is."""
    if isinstance(dist, Distribution) or overrides.archs_class(dist):
        return dist
    key = laws.read_distribution(dist).key
    return next(cls for cls in _STOCK.values() if cls.law.key == key)()
