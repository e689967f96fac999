"""The saved verdict on a sample's far returns."""

from typing import Any

from ..._fitting.suspects import Suspects
from .record import Record

_FIELDS = (
    "positions",
    "limit",
    "named",
    "spread",
    "reasons",
    "known_at",
    "crashes",
    "named_crashes",
)


def _rebuilt(cls: type[Suspects], attributes: dict[str, Any]) -> Suspects:
    """Release 0.1.0 saved no reasons, and its far returns were all suspects."""
    if "reasons" in attributes:
        return cls(**attributes)
    return cls.without_evidence(**attributes)


RECORDS = [Record("suspects", Suspects, {field: field for field in _FIELDS}, rebuild=_rebuilt)]
