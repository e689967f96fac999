"""The modules that released pickles name and that have since moved."""

import sys
import types

from .._arch import base, distributions, models, results, volatility
from .._criteria import densities, tail_index, trimming
from .._fitting import equations, estimate
from .._results import bootstrap, sensitivity
from .._workflows import panel

_MOVED = {
    "_estimation.equations": [equations],
    "_estimation.fitting": [estimate],
    "_estimation.rivals": [densities],
    "_estimation.tails": [tail_index],
    "_estimation.trimming": [trimming],
    "_results.refitting": [bootstrap, sensitivity],
    "_workflows.many": [panel],
    "_workflows.arch_api.base": [base],
    "_workflows.arch_api.distributions": [distributions],
    "_workflows.arch_api.models": [models],
    "_workflows.arch_api.results": [results],
    "_workflows.arch_api.volatility": [volatility],
}

for old, homes in _MOVED.items():
    module = types.ModuleType(f"statsmodels_ttgarch.{old}")
    sys.modules[module.__name__] = module
    for home in homes:
        vars(module).update({key: item for key, item in vars(home).items() if key[:2] != "__"})


vars(sys.modules["statsmodels_ttgarch._estimation.fitting"])["Tuned"] = estimate.Tuning
