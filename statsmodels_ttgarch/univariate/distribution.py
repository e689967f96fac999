"""The distributions, in place of ``arch.univariate.distribution``."""

from .._arch.distributions import Distribution, GeneralizedError, Normal, SkewStudent, StudentsT

__all__ = ["Distribution", "GeneralizedError", "Normal", "SkewStudent", "StudentsT"]
