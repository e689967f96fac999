"""The schema of saved results: a `Record` for each class that a file may hold."""

from . import arch, backtests, fits, portfolios, prices, results, samples, suspects
from .record import Record

RECORDS: list[Record] = [
    *prices.RECORDS,
    *samples.RECORDS,
    *fits.RECORDS,
    *suspects.RECORDS,
    *results.RECORDS,
    *portfolios.RECORDS,
    *backtests.RECORDS,
    *arch.RECORDS,
]
BY_NAME = {record.name: record for record in RECORDS}
BY_CLASS = {record.cls: record for record in RECORDS}

# Users are handed these too. They are not `Versioned`, so pickle has to be told of them.
PLAIN_VALUES = [
    record.cls
    for record in (*fits.SPECIFICATIONS, *results.REPORTS, *backtests.REPORTS, *arch.REPORTS)
]


def record_of(cls: type) -> Record | None:
    """The record of a class, or else that of its nearest ancestor that has one."""
    for ancestor in cls.__mro__:
        if ancestor in BY_CLASS:
            return BY_CLASS[ancestor]
    return None
