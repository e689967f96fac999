"""The classes that saved state may name. A key is part of the format, wherever its class moves."""

from typing import Any

from .. import _estimators
from .._backtest import backtest
from .._batch import many as panel
from .._batch import monte_carlo, selection
from .._correlation import assets, estimation, joint, recursion
from .._criteria import densities, trimming
from .._dcc import first_step, model, results
from .._equations import equations, penalty
from .._estimators import spec as recipe
from .._estimators.base import Blueprint
from .._filtering import forecast_state as paths
from .._fitting import filtered, fit, method, problem, suspects
from .._fitting import fit_options as options
from .._fitting import user_bounds as limits
from .._inference import bootstrap, sensitivity
from .._input import formula, reader, sample
from .._portfolio import holdings as weights
from .._portfolio import portfolio
from .._portfolio import source as book
from .._processes import distributions, mean, process, variance
from .._results import forecast_tables
from .._results.results import GARCHResults
from .arch_classes import ARCH_HOMES

_HOMES: dict[Any, str] = {
    _estimators: "QMTTL MNWM QML LogLAD WLQML PQML Auto",
    backtest: "Backtest",
    bootstrap: "Bootstrap",
    densities: "Laplace LogDeviation PowerLaw",
    distributions: "Normal StudentT SkewT GED",
    equations: "Weights",
    filtered: "Filtered",
    fit: "Fit Footing Outcome",
    forecast_tables: "Forecast Layout Simulations",
    formula: "Formula",
    limits: "Limits",
    mean: "Mean",
    method: "Method Tuning",
    monte_carlo: "MonteCarlo",
    options: "Options",
    panel: "Fits ManyResults",
    penalty: "Penalty",
    paths: "Outlook",
    problem: "Constraints Problem",
    process: "Process",
    reader: "Reader",
    recipe: "Recipe",
    sample: "Regressors Sample",
    selection: "Selection",
    sensitivity: "TrimmingSensitivity",
    suspects: "Suspects",
    trimming: "Fractiles Trimming",
    variance: "AGARCH APARCH ARCH EGARCH GARCH GJR NAGARCH QGARCH STGARCH TARCH VGARCH "
    "Component ConstantVariance CustomVariance EWMAVariance FIAPARCH FIGARCH FixedVariance HARCH "
    "MIDASHyperbolic RiskMetrics2006",
}
_PORTFOLIO_HOMES: dict[Any, str] = {
    assets: "Assets",
    book: "Book",
    estimation: "Correlations",
    first_step: "FirstStep",
    joint: "Joint",
    model: "DCC",
    portfolio: "Portfolio",
    recursion: "Recursion",
    results: "DCCForecast DCCResults",
    weights: "Holdings",
}

BY_KEY: dict[str, Any] = {
    prefix + name: getattr(home, name)
    for prefix, homes in (("", _HOMES), ("arch.", ARCH_HOMES), ("portfolios.", _PORTFOLIO_HOMES))
    for home, names in homes.items()
    for name in names.split()
} | {"Blueprint": Blueprint, "GARCHResults": GARCHResults}
KEYS = {cls: key for key, cls in BY_KEY.items()}
