"""The classes of models, results and warnings, in place of ``arch.univariate.base``."""

from statsmodels.tools.sm_exceptions import ConvergenceWarning, ValueWarning

from .._arch.alerts import DataScaleWarning, InitialValueWarning, StartingValueWarning
from .._arch.base import ARCHModel
from .._arch.results import ARCHModelFixedResult, ARCHModelResult
from .._results.forecast_tables import Forecast as ARCHModelForecast
from .._results.forecast_tables import Simulations as ARCHModelForecastSimulation

__all__ = [
    "ARCHModel",
    "ARCHModelFixedResult",
    "ARCHModelForecast",
    "ARCHModelForecastSimulation",
    "ARCHModelResult",
    "ConvergenceWarning",
    "DataScaleWarning",
    "InitialValueWarning",
    "StartingValueWarning",
    "ValueWarning",
]
