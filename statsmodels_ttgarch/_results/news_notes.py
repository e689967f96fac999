"""What a summary says about the news of a fit."""

from collections.abc import Iterator

import numpy as np

from .._fitting.filtered import Filtered
from .._fitting.news import Condition, doubts

LABELS = {"range": "high-low range", "bars": "range and gap", "realised": "realised variance"}
_SOURCES = {
    "range": "each period's range from low to high",
    "bars": "each period's range from low to high and its overnight gap",
    "realised": "each period's realised variance",
}
_WHY_NOT = {
    Condition.MISSING: "missing",
    Condition.FLAT: "flat",
    Condition.IMPOSSIBLE: "impossible",
    Condition.WILD: "too wild to believe",
}


def news_notes(filtered: Filtered) -> Iterator[str]:
    """What moves the variance, and which periods had nothing usable."""
    problem = filtered.problem
    kind = problem.process.news
    if kind is None:
        return
    yield (
        f"The variance responds to {_SOURCES[kind]}, scaled to the size of the returns. "
        + _fallbacks(filtered, "periods" if kind == "realised" else "bars")
    )
    if kind == "realised":
        yield from doubts(problem.measures, problem.residuals)


def _fallbacks(filtered: Filtered, noun: str) -> str:
    conditions = filtered.fit.filter_start.news(filtered.problem).conditions
    counts = []
    for condition, reason in _WHY_NOT.items():
        periods = np.flatnonzero(conditions == condition)
        if periods.size:
            first = filtered.problem.label(int(periods[0]))
            where = first if periods.size == 1 else f"the first on {first}"
            counts.append(f"{periods.size:,} {reason} ({where})")
    if not counts:
        return f"All {conditions.size:,} {noun} were used."
    unused = np.count_nonzero(conditions != Condition.USED)
    return f"{unused:,} of {conditions.size:,} {noun} fell back on the close: {', '.join(counts)}."
