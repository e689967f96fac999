"""Saved samples, and the way that they were read."""

from ..._input.formula import Formula
from ..._input.halts import HaltRule
from ..._input.reader import Reader
from ..._input.sample import Regressors, Sample
from ..._input.units import Unit
from .record import record

RECORDS = [
    record(
        "sample",
        Sample,
        "y rows length given_index name regressors unit spans halt_rule last_close doubts "
        "last_quote",
    ),
    record("unit", Unit, "name whole logarithmic"),
    record("halt-rule", HaltRule, "short long absent holiday"),
    record("regressors", Regressors, "values names"),
    record("reader", Reader, "missing formula intercept"),
    record("formula", Formula, "text variance frame fitted_on outside checksum"),
]
