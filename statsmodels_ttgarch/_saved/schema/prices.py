"""Saved prices."""

from ..._input.price_data import Doubt, Prices
from .record import record

RECORDS = [
    record("prices", Prices, "", bars="_bars", notes="_notes", doubts="_doubts"),
    record("prices/doubt", Doubt, "text asset date"),
]
