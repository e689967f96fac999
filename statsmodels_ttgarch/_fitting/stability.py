"""Whether a filter forgets its starting state."""

import numpy as np

from .._filtering.filter import Filter
from .._processes.process import Process
from .._processes.variance import APARCH, GARCH, STGARCH, ConstantVariance
from .._typing import Array

# An error in these carries over by beta, which is at most 1.
_DAMPED = (GARCH.carry, APARCH.carry, STGARCH.carry, ConstantVariance.carry)
_NUDGE = 1e-6


def always_forgets(process: Process) -> bool:
    """Whether that holds at any parameters."""
    return type(process.vol).carry in _DAMPED and process.mean.premium is None


def forgets(run: Filter, params: Array) -> bool:
    """Whether a small error in the backcast has not grown by the end of a finished run."""
    process = run.process
    start = float(run.presample[0] or run.variance[0])
    with np.errstate(all="ignore"):
        paths = [Filter(process, run.data, start * f).run(params).variance for f in (1, 1 + _NUDGE)]
        error = np.abs(np.log(paths[1] / paths[0]))
    # A recursion with long lags keeps a share of the error for as long as they reach the backcast.
    return bool(error[-1] <= 1.01 * max(_NUDGE, error[0]))
