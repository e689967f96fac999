"""Saved prices."""

from ..._input.price_data import Prices
from .record import record

RECORDS = [record("prices", Prices, "", bars="_bars", notes="_notes")]
