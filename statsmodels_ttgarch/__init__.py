"""GARCH estimation that stays right when returns have heavy tails."""

from . import _saved  # noqa: F401  (it tells pickle how to save the rest)
from . import univariate as univariate
from ._arch.models import arch_model
from ._backtest.backtest import Backtest
from ._backtest.backtest_comparison import compare
from ._backtest.baselines import historical_simulation, riskmetrics
from ._backtest.own_figures import backtest
from ._backtest.rolling import rolling_forecast
from ._batch.many import ManyResults, fit_many
from ._batch.monte_carlo import MonteCarlo, monte_carlo
from ._batch.selection import Selection, select
from ._criteria.balancing import balanced_trimming
from ._criteria.tail_index import TailIndex
from ._criteria.trimming import Trimming
from ._dcc.forecast import DCCForecast
from ._dcc.model import DCC
from ._dcc.results import DCCResults
from ._estimators import MNWM, PQML, QML, QMTTL, WLQML, LogLAD
from ._estimators.automatic import auto
from ._filtering.simulation import simulate
from ._inference.bootstrap import Bootstrap
from ._inference.hypothesis import HypothesisTest
from ._inference.sensitivity import TrimmingSensitivity
from ._input.messages import DataWarning
from ._input.price_data import Prices
from ._portfolio.portfolio import Portfolio
from ._portfolio.profit_and_loss import ProfitAndLoss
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
from ._results.fit_comparison import Comparison
from ._results.forecast_tables import Forecast
from ._results.predictions import Prediction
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
    "Backtest",
    "Bootstrap",
    "Comparison",
    "Component",
    "CustomVariance",
    "DCCForecast",
    "DCCResults",
    "DataWarning",
    "EWMAVariance",
    "FixedVariance",
    "Forecast",
    "GARCHResults",
    "HypothesisTest",
    "InMean",
    "LogLAD",
    "MIDASHyperbolic",
    "ManyResults",
    "MonteCarlo",
    "Portfolio",
    "Prediction",
    "Prices",
    "ProfitAndLoss",
    "RiskMetrics2006",
    "Selection",
    "TailIndex",
    "Trimming",
    "TrimmingSensitivity",
    "arch_model",
    "auto",
    "backtest",
    "balanced_trimming",
    "compare",
    "fit_many",
    "historical_simulation",
    "monte_carlo",
    "read_prices",
    "realised_variance",
    "returns",
    "riskmetrics",
    "rolling_forecast",
    "select",
    "simulate",
]
__version__ = "0.3.0"
