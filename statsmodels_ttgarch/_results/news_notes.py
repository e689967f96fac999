"""What a summary says about the news of a fit, and the warnings on its news, old and new."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .._fitting.filtered import Filtered
from .._fitting.news import Condition
from .._fitting.news_checks import doubts, fault_of_bars, filled_in_stretch
from .._fitting.problem import Problem
from .._input.messages import names_of
from .._typing import Array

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
# New news is in another unit if its size is this far from both the new and the recent returns'.
_OTHER_SCALE = 8.0
_LATELY = 60  # periods


def news_notes(filtered: Filtered) -> Iterator[str]:
    """What moves the variance, and which periods had nothing usable."""
    problem = filtered.problem
    kind = problem.process.news
    if kind is None:
        return
    conditions = filtered.fit.filter_start.news(problem).conditions
    noun = "periods" if kind == "realised" else "bars"
    said = f"The variance responds to {_SOURCES[kind]}, scaled to the size of the returns."
    said += f" {_fallbacks(problem, conditions, noun)}"
    limited = conditions == Condition.LIMITED
    if limited.any():
        said += (
            f" {limited.sum():,} ({_first(problem, limited)}) went so far beyond the close and the "
            f"recent {noun} as to count only in part."
        )
    yield said
    yield from _peer_note(filtered)
    if kind == "realised":
        yield from doubts(problem.measures, problem.residuals)


def panel_news_notes(fits: Mapping[Any, Filtered]) -> Iterator[str]:
    """What `news_notes` says of one fit, in sum for a panel's fits by name."""
    with_news = {name: fit for name, fit in fits.items() if fit.problem.process.news is not None}
    if not with_news:
        return
    kinds = dict.fromkeys(str(fit.problem.process.news) for fit in with_news.values())
    said = f"The variances respond to {' or '.join(_SOURCES[kind] for kind in kinds)}"
    if any(_has_peers(fit) for fit in with_news.values()):
        said += ", and to those of the other assets"
    conditions = np.concatenate(
        [fit.fit.filter_start.news(fit.problem).conditions for fit in with_news.values()]
    )
    unused = np.isin(conditions, list(_WHY_NOT)).sum()
    yield f"{said}. {unused:,} of {conditions.size:,} periods fell back on the close."
    on_closes = [name for name in fits if name not in with_news]
    if on_closes:
        yield f"Fitted to the closes alone, for want of sound bars: {names_of(on_closes)}."


def _has_peers(filtered: Filtered) -> bool:
    scale = filtered.fit.filter_start.news_scale
    return scale is not None and any(weight.share for weight in scale.peers)


def _peer_note(filtered: Filtered) -> Iterator[str]:
    scale = filtered.fit.filter_start.news_scale
    if scale is None or not _has_peers(filtered):
        return
    size, fall = scale.peers
    said = (
        f"The panel's other assets give {size.share:.0%} of the news's size and {fall.share:.0%} "
        "of its fall; news='bars' leaves them out."
    )
    peers = filtered.problem.measures.peers
    if peers is None or np.isnan(peers[1, -1]):
        said += " They are not known for the last period, which has its own bar alone."
    yield said


def _fallbacks(problem: Problem, conditions: Array, noun: str) -> str:
    counts = []
    for condition, reason in _WHY_NOT.items():
        periods = conditions == condition
        if periods.any():
            counts.append(f"{periods.sum():,} {reason} ({_first(problem, periods)})")
    if not counts:
        return f"All {conditions.size:,} {noun} were used."
    unused = np.isin(conditions, list(_WHY_NOT)).sum()
    return f"{unused:,} of {conditions.size:,} {noun} fell back on the close: {', '.join(counts)}."


def _first(problem: Problem, periods: Array) -> str:
    """The date of the first period in a mask."""
    first = problem.label(int(periods.argmax()))
    return first if periods.sum() == 1 else f"the first on {first}"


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
        return
    fault = "" if kind == "realised" else fault_of_bars(problem.sample)
    if fault:
        yield (
            f"The bars seem to have been filled in: {fault}. They would forecast worse than the "
            "closes alone. Check the data, or leave news out."
        )
    elif kind != "realised":
        yield from filter(None, [filled_in_stretch(problem.sample)])
    if conditions[-1] == Condition.MISSING:
        last = int(np.flatnonzero(conditions != Condition.MISSING)[-1])
        what = "realised variances" if kind == "realised" else "highs and lows"
        yield (
            f"The {what} end at {problem.label(last)}, {conditions.size - 1 - last:,} period(s) "
            "before the returns. The forecasts start from closes alone, and are the worse for it."
        )
    if kind == "realised":
        yield from doubts(problem.measures, problem.residuals)


def new_news_concerns(later: Filtered, first_new: int) -> Iterator[str]:
    """Warnings about the news of the filtered periods from `first_new` on."""
    problem = later.problem
    kind = problem.process.news
    if kind is None or first_new >= problem.nobs:
        return
    scale = later.fit.filter_start.news_scale
    if scale is not None and scale.size == 0:
        if (problem.measures.conditions[first_new:] == Condition.USED).any():
            yield (
                "The fit's sample had too little news to learn its scale, so the new periods fall "
                "back on the close too. Fit again to use their news."
            )
        return
    if kind == "realised":
        noun = "realised variance"
        remedy = "Pass the new realised variances as news=."
        other_unit = _other_unit(later, first_new)
        if other_unit:
            yield other_unit
            return
    else:
        noun = "bar"
        remedy = "Pass Prices that hold highs and lows, from read_prices."

    conditions = later.fit.filter_start.news(problem).conditions[first_new:]
    # Where the price did not move, the close says all that there is to say.
    lacking = np.isin(conditions, list(_WHY_NOT)) & (problem.data.y[first_new:] != 0)
    only_one_trade = conditions.tolist() == [Condition.FLAT]
    latest = Condition(conditions[-1])
    if lacking.mean() > 0.5 and latest != Condition.WILD and not only_one_trade:
        yield (
            f"{lacking.sum():,} of the {lacking.size:,} new period(s) have no usable {noun}, which "
            f"this model was fitted with. They fall back on the close, and forecast worse. {remedy}"
        )
    elif lacking[-1] and latest != Condition.FLAT:
        yield (
            f"The {noun} of the last period, {problem.sample.label(-1)}, is {_WHY_NOT[latest]}. "
            "The forecast falls back on that period's close."
        )
    elif latest == Condition.LIMITED:
        yield (
            f"The {noun} of the last period, {problem.sample.label(-1)}, goes far beyond its close "
            "and the periods before it, and counts only in part. Check that it is right."
        )


def _other_unit(later: Filtered, first_new: int) -> str:
    """What to say of new realised variances that are not on the scale of the fit's."""
    problem = later.problem
    news_scale = later.fit.filter_start.news_scale
    assert news_scale is not None
    given = problem.measures.conditions[first_new:] == Condition.USED
    size = news_scale.size * _median_size(problem.measures.size[first_new:][given])
    returns = problem.data.y
    of_returns = [_median_size(returns[first_new:][given]), _median_size(returns[-_LATELY:])]
    too_large = all(size > _OTHER_SCALE * usual for usual in of_returns)
    too_small = all(size < usual / _OTHER_SCALE for usual in of_returns)
    if not (too_large or too_small):
        return ""
    return (
        f"The new realised variances are about {(size / of_returns[1]) ** 2:.2g} times what the "
        "returns suggest. Are they in the same unit as those of the fit?"
    )


def _median_size(values: Array) -> float:
    """The median absolute value, without zeros. It is NaN if nothing else is left."""
    sizes = np.abs(values[values != 0])
    return float(np.median(sizes)) if sizes.size else np.nan
