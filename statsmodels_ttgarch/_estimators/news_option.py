"""The `news` option: what it asks for, and whether the data can give it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._fitting.news import Condition, Measures, doubts
from .._fitting.problem import Problem
from .._input.options import choose
from .._input.sample import Sample


def kind_of_news(news: Any, sample: Sample) -> str | None:
    """The `Process.news` for this option. A series has been aligned with the sample already."""
    if not isinstance(news, str):
        return "realised" if "news" in sample.regressors else None
    kind = choose("news", news, ("close", "range", "bars"))
    if kind == "close":
        return None
    # A sample of one observation stands in for the data while options are checked.
    if "bars" not in sample.regressors and sample.y.size > 1:
        raise ValueError(
            f"news={kind!r} needs highs and lows, and these data have none. Pass Prices that hold "
            "them, from read_prices, in place of the returns."
        )
    return kind


def has_usable_bars(sample: Sample) -> bool:
    """Whether at least half of the periods have a bar that is not missing, flat or impossible."""
    return "bars" in sample.regressors and Measures.of(sample, "bars").are_mostly_usable


def news_concerns(problem: Problem) -> Iterator[str]:
    """Warnings about the news of a sample that is about to be fitted."""
    kind = problem.process.news
    if kind is None:
        return
    conditions = problem.measures.conditions
    if not problem.measures.are_mostly_usable:
        yield (
            "Most periods have no usable news and fall back on the close; the summary counts "
            "them. Check the data, or leave news out."
        )
    elif conditions[-1] == Condition.MISSING:
        last = int(np.flatnonzero(conditions != Condition.MISSING)[-1])
        what = "realised variances" if kind == "realised" else "highs and lows"
        yield (
            f"The {what} end at {problem.label(last)}, {conditions.size - 1 - last:,} period(s) "
            "before the returns. The forecasts start from closes alone, and are the worse for it."
        )
    if kind == "realised":
        yield from doubts(problem.measures, problem.residuals)
