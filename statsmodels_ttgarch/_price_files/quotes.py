"""Bids and asks, which are two prices of one asset."""

import re

import numpy as np

from .cells import numbers_where_possible
from .raw_table import Column

_ASK = re.compile(r"ask|offer|brief")
_BID = re.compile(r"bid|geld")
# What may stand in place of "bid" in the header of a price that is better than either side.
_BETTER_THAN_A_BID = ("last", "mid", "close", "price")
# Two assets with the tickers BID and ASK are further apart than this, in logs.
_WIDEST_SPREAD = 0.1
_ROWS_INSPECTED = 100


def without_other_sides(columns: list[Column], decimal: str) -> list[Column]:
    """The columns without each ask that has a bid, or either if there is a better price."""
    headers = {column: str(column.header).casefold() for column in columns}
    bids = {_BID.sub("{}", text): column for column, text in headers.items() if _BID.search(text)}
    left_out = set()
    for ask, text in headers.items():
        pattern = _ASK.sub("{}", text)
        bid = bids.get(pattern)
        if bid is None or not _are_close(bid, ask, decimal):
            continue
        left_out.add(ask)
        if any(pattern.replace("{}", word) in headers.values() for word in _BETTER_THAN_A_BID):
            left_out.add(bid)
    return [column for column in columns if column not in left_out]


def _are_close(bid: Column, ask: Column, decimal: str) -> bool:
    bids = numbers_where_possible(bid.values.iloc[-_ROWS_INSPECTED:], decimal)
    asks = numbers_where_possible(ask.values.iloc[-_ROWS_INSPECTED:], decimal)
    quoted = (bids > 0) & (asks > 0)
    if not quoted.any():
        return False
    return bool(np.median(np.abs(np.log(asks[quoted] / bids[quoted]))) < _WIDEST_SPREAD)
