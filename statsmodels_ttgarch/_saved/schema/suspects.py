"""The saved verdict on a sample's far returns."""

from ..._fitting.suspects import Suspects
from .record import record

RECORDS = [record("suspects", Suspects, "positions limit named spread")]
