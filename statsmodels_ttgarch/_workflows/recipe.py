"""An estimator with its options, to be applied to many samples."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._estimators import read_estimator
from .._input.sample import Sample
from .._results.results import GARCHResults

_FIT_OPTIONS = ("backcast", "cov_type", "cov_kwds", "maxiter", "tol")
DATA_OPTIONS = ("exog", "exog_vol", "instruments")


@dataclass(frozen=True)
class Recipe:
    estimator: Any
    model_options: dict[str, Any]
    fit_options: dict[str, Any]
    constraints: Any = None

    @classmethod
    def read(cls, estimator: Any, options: dict[str, Any]) -> "Recipe":
        """Sort the options, and check them now: a wrong one is no failure of a single series."""
        fit_options = {key: options[key] for key in _FIT_OPTIONS if key in options}
        rest = {
            key: value
            for key, value in options.items()
            if key not in (*_FIT_OPTIONS, "constraints")
        }
        recipe = cls(read_estimator(estimator), rest, fit_options, options.get("constraints"))
        without_data = {key: None if key in DATA_OPTIONS else value for key, value in rest.items()}
        trial = recipe.estimator(replace(Sample.of(np.zeros(1)), unchecked=True), **without_data)
        trial._read_fit_options(**fit_options)
        return recipe

    def model(self, endog: Any) -> Any:
        return self.estimator(endog, **self.model_options)

    def fit(self, model: Any, start: Any = None) -> GARCHResults:
        """Fit without a convergence warning."""
        restriction = (
            None if self.constraints is None else model._read_constraints(self.constraints)
        )
        return model._fit(start, restriction, **self.fit_options)


def reason(error: Exception) -> str:
    """An error as a cell of a table."""
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
