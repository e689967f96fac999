"""GARCH estimation that stays right when returns have heavy tails."""

from . import _saved  # noqa: F401  (it tells pickle how to save the rest)
from . import univariate as univariate
from ._arch.models import arch_model
from ._backtest.backtest_comparison import compare
from ._backtest.rolling import rolling_forecast
from ._batch.many import fit_many
from ._batch.monte_carlo import monte_carlo
from ._batch.selection import select
from ._criteria.balancing import balanced_trimming
from ._criteria.trimming import Trimming
from ._dcc.model import DCC
from ._dcc.results import DCCResults
from ._estimators import MNWM, PQML, QML, QMTTL, WLQML, LogLAD
from ._estimators.automatic import auto
from ._filtering.simulation import simulate
from ._input.messages import DataWarning
from ._input.price_data import Prices
from ._price_files.reading import read_prices, returns
from ._price_files.realised import realised_variance
from ._processes.mean import AR, ARMA, HAR, InMean
from ._processes.variance import (
    AGARCH,
    APARCH,
    ARCH,
    EGARCH,
    FIAPARCH,
    FIGARCH,
    GARCH,
    GJR,
    HARCH,
    NAGARCH,
    QGARCH,
    STGARCH,
    TARCH,
    VGARCH,
    Component,
    CustomVariance,
    EWMAVariance,
    FixedVariance,
    MIDASHyperbolic,
    RiskMetrics2006,
)
from ._results.results import GARCHResults

__all__ = [
    "AGARCH",
    "APARCH",
    "AR",
    "ARCH",
    "ARMA",
    "DCC",
    "EGARCH",
    "FIAPARCH",
    "FIGARCH",
    "GARCH",
    "GJR",
    "HAR",
    "HARCH",
    "MNWM",
    "NAGARCH",
    "PQML",
    "QGARCH",
    "QML",
    "QMTTL",
    "STGARCH",
    "TARCH",
    "VGARCH",
    "WLQML",
    "Component",
    "CustomVariance",
    "DCCResults",
    "DataWarning",
    "EWMAVariance",
    "FixedVariance",
    "GARCHResults",
    "InMean",
    "LogLAD",
    "MIDASHyperbolic",
    "Prices",
    "RiskMetrics2006",
    "Trimming",
    "arch_model",
    "auto",
    "balanced_trimming",
    "compare",
    "fit_many",
    "monte_carlo",
    "read_prices",
    "realised_variance",
    "returns",
    "rolling_forecast",
    "select",
    "simulate",
]
__version__ = "0.3.0"
