"""The risk report of one fit."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._fitting.filtered import Filtered
from .._input.options import WrongType
from .._input.units import accumulated
from .._report.content import Column, Doubt, Number, Place, Section, Style, Table
from .._report.draft import Draft
from .._report.history_section import Past, history_section
from .._report.method_section import risk_sentences
from .._report.request import Request
from .._report.term_structure_section import term_structure_section
from .._risk.fit_source import FitSource, read_position
from . import summary
from .news_notes import LABELS, news_concerns


def write_report(filtered: Filtered, request: Request, position: Any, scale: float = 1.0) -> Path:
    """`scale` is what the user's returns were multiplied by before the fit."""
    source = FitSource(filtered, weight=read_position(position))
    sample = filtered.problem.sample
    draft = Draft(request, source, sample.index)
    warnings = list(fit_warnings(filtered))
    facts = _facts(draft, filtered)
    sections = [
        term_structure_section(draft),
        history_section(draft, _past(source)),
        _method_section(draft, filtered, warnings),
    ]
    side = "long" if source.weight > 0 else "short"
    return draft.finish(
        subject=f"A {side} position in the series {str(sample.name)!r}",
        unit=_unit_sentence(source, scale),
        facts=facts,
        sections=sections,
        doubts=[Doubt(str(sample.name), text) for text in warnings],
    )


def read_request(
    path: Any, level: float, method: str, horizon: int, title: str | None, options: dict[str, Any]
) -> Request:
    """The arguments of one fit's report. It lacks some options, so say what does their work."""
    for name in ("stress", "proxies", "groups"):
        if name in options:
            raise WrongType(
                f"{name}= is for the report of a portfolio. For one series, fit it with any other "
                "and hold it alone: tt.DCC({'a': fit, 'b': other_fit}).fit().portfolio([1, 0])"
                f".report(path, {name}=...)."
            )
    return Request.read(path, level, method, horizon, title, options)


def fit_warnings(filtered: Filtered) -> Iterator[str]:
    """What is known against a fit or its data, and bears on its risk figures."""
    problem = filtered.problem
    yield from problem.sample.doubts
    # New data, or data for given parameters, may be too few to be judged.
    with contextlib.suppress(ValueError):
        yield from problem.concerns.values()
    yield from news_concerns(problem)
    yield from summary.doubts(filtered)


def model_sentences(subject: str, filtered: Filtered) -> str:
    """What was fitted, and how. `subject` opens the sentence, as "The series has" does."""
    process = filtered.process
    method = filtered.fit.method
    parts = [
        f"mean: {process.mean.describe(process.k_exog)}",
        f"distribution: {filtered.problem.distribution.name}",
    ]
    if process.news is not None:
        parts.append(f"news: {LABELS[process.news]}")
    if not filtered.fit.outcome.estimated:
        origin = "with given parameters"
    elif method.choice:
        origin = "which auto chose and estimated robustly"
    else:
        origin = f"estimated by {method.label}"
    text = f"{subject} the volatility model {process.vol.name} ({'; '.join(parts)}), {origin}."
    cap = filtered.problem.process.cap
    if cap:
        text += f" A shock moves the volatility only up to {cap:g} standard deviations."
    return text


def _unit_sentence(source: FitSource, scale: float) -> str:
    if scale != 1:
        return f"Losses are positive, and in the unit of the returns times {scale:g}."
    if source.unit is None:
        return "Losses are positive, and in the unit of the returns."
    form = "in percent" if source.unit.whole == 100 else "decimal fractions"
    return f"Losses are positive, and {form} of the position."


def _facts(draft: Draft, filtered: Filtered) -> list[Number]:
    facts = [draft.volatility()]
    close = filtered.problem.sample.share_price
    if close is not None:
        facts.append(Number("Last close", close, Style.of_prices([close])))
    return facts


def _past(source: FitSource) -> Past:
    filtered = source.filtered
    sample = filtered.problem.sample
    periods = slice(filtered.process.mean.max_lag, None)
    returns = source.weight * accumulated(sample.returns[periods], source.unit, cumulative=False)
    quantity = "return" if source.weight > 0 else "return on the short position"
    return Past(source, sample.index[periods], returns, periods_seen(filtered), quantity)


def periods_seen(filtered: Filtered) -> int:
    """How many of the first filtered periods are those of the estimation sample."""
    shocks = filtered.shocks
    # After `apply` the data no longer begin with that sample.
    first = filtered.run.z[: shocks.size]
    is_same = first.size == shocks.size and np.allclose(first, shocks, equal_nan=True)
    return shocks.size if is_same else 0


def _method_section(draft: Draft, filtered: Filtered, warnings: Sequence[str]) -> Section:
    fit = filtered.fit
    sample = filtered.problem.sample
    data = (
        f"The data are {draft.periods(sample.y.size)} of returns, from {sample.label(0)} to "
        f"{sample.label(-1)}."
    )
    paragraphs = [f"{data} {model_sentences('The series has', filtered)}", *risk_sentences(draft)]
    style = Style(max(4, Style.fitting(min(fit.errors[fit.errors > 0], default=1.0)).decimals))
    columns = [
        Column("Parameter", filtered.problem.names),
        Column("Estimate", fit.params.tolist(), style),
        Column("Standard error", fit.errors.tolist(), style),
    ]
    notes = [note for note in summary.notes(filtered) if note not in warnings]
    tables = [
        Table("Parameters", columns, Place.APPENDIX),
        Table("Notes on the fit", [Column("Note", notes)], Place.APPENDIX),
    ]
    return Section("Method", paragraphs=paragraphs, tables=list(filter(len, tables)))
