"""The results class."""

from typing import Any

from .bootstrap import Refitting
from .plots import Plots
from .summary import Summarising


class GARCHResults(Summarising, Refitting, Plots):
    """The results of any estimator here: statsmodels results, in the data's units.

    Parameter-shaped values are pandas objects. Series are on the input's index, in time order,
    or are arrays as long as the input if that was not pandas. The results hold their own copy
    of the model, and pickle as plain, versioned state.

    Parameters
    ----------
    model, record, dropped, fit_shocks
        Internal. Results come from a model's `fit`, `fit_constrained` or `filter`.
    """

    def __repr__(self) -> str:
        state = "" if self.converged else ", NOT CONVERGED"
        head = (
            f"<{self.model._label} results: {self._process.vol.name}, {self.nobs} "
            f"observations{state}>"
        )
        return f"{head}\n{self.params.to_string()}"

    def __reduce__(self) -> tuple[Any, ...]:
        return self.model._reduce_results(self)

    def initialize(self, model: Any, params: Any, **kwargs: Any) -> None:
        """Not available: results do not change. Use ``model.filter(params)``."""
        raise NotImplementedError("Results do not change once made. Use model.filter(params).")

    def remove_data(self) -> None:
        """Not available: the volatility, forecasts and summary are computed from the data."""
        raise NotImplementedError(
            "The volatility, forecasts and summary are computed from the data, so they cannot be "
            "removed. To keep the estimates alone, store params and cov_params()."
        )
