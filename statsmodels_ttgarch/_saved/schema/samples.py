"""Saved samples, and the way that they were read."""

from ..._input.formula import Formula
from ..._input.reader import Reader
from ..._input.sample import Regressors, Sample
from .record import record

RECORDS = [
    record("sample", Sample, "y rows length given_index name regressors"),
    record("regressors", Regressors, "values names"),
    record("reader", Reader, "missing formula intercept"),
    record("formula", Formula, "text variance frame fitted_on outside checksum"),
]
