"""The module paths that earlier releases wrote into pickles, and where those names live now.

Pickle stores a class or a function by its module's path. Each path below is registered as a module
that hands out today's objects under their old names.
"""

import importlib
import sys
import types
from typing import Any

_PACKAGE = "statsmodels_ttgarch"

# For each old module, the modules that hold its contents today.
_MOVED = {
    "_estimation.equations": "_equations.equations",
    "_estimation.fitting": "_fitting.method",
    "_estimation.rivals": "_criteria.densities",
    "_estimation.tails": "_criteria.tail_index",
    "_estimation.trimming": "_criteria.trimming",
    "_fitting.equations": "_equations.equations",
    "_input.prices": "_price_files.reading",
    "_processes.filtering": "_filtering.filter",
    "_processes.paths": "_filtering.forecast_state",
    "_processes.simulation": "_filtering.simulation",
    "_processes.symbolic": "_compiler.symbolic",
    "_results.bootstrap": "_inference.bootstrap",
    "_results.comparison": "_results.fit_comparison",
    "_results.contrasts": "_inference.contrasts",
    "_results.hypothesis": "_inference.hypothesis",
    "_results.refitting": "_inference.bootstrap _inference.sensitivity",
    "_results.sensitivity": "_inference.sensitivity",
    "_results.tables": "_display.tables",
    "_workflows": "",
    "_workflows.arch_api.base": "_arch.base",
    "_workflows.arch_api.distributions": "_arch.distributions",
    "_workflows.arch_api.models": "_arch.models",
    "_workflows.arch_api.results": "_arch.results",
    "_workflows.arch_api.volatility": "_arch.volatility",
    "_workflows.backtest": "_backtest.backtest",
    "_workflows.comparison": "_backtest.backtest_comparison",
    "_workflows.coverage_tests": "_backtest.coverage_tests",
    "_workflows.many": "_batch.many _saved.format_1",
    "_workflows.monte_carlo": "_batch.monte_carlo",
    "_workflows.panel": "_batch.many",
    "_workflows.portfolios.model": "_dcc.model",
    "_workflows.portfolios.portfolio": "_portfolio.portfolio",
    "_workflows.portfolios.results": "_dcc.results",
    "_workflows.rolling": "_backtest.rolling",
    "_workflows.selection": "_batch.selection",
    "_workflows.shortfall_tests": "_backtest.shortfall_tests",
}
_RENAMED = {
    "Outlook": "ForecastState",
    "Tuned": "Tuning",
    "_Fits": "Fits",
    "_Outcome": "OldOutcome",
}


def _old_module(path: str, homes: list[str]) -> types.ModuleType:
    def find(old_name: str) -> Any:
        name = _RENAMED.get(old_name, old_name)
        if not name.startswith("__"):
            for home in homes:
                module = importlib.import_module(f"{_PACKAGE}.{home}")
                if hasattr(module, name):
                    return getattr(module, name)
        raise AttributeError(f"{path} has no {old_name!r}")

    module = types.ModuleType(f"{_PACKAGE}.{path}")
    vars(module)["__getattr__"] = find
    return module


def register() -> None:
    """Make each old path importable."""
    for path, homes in _MOVED.items():
        module = _old_module(path, homes.split())
        sys.modules[module.__name__] = module
