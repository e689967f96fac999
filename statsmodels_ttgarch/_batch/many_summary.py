"""What is said about many fits at once."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from .._display.tables import Report, Table, number
from .._fitting.filtered import Filtered
from .._fitting.method import Method
from .._fitting.problem import Problem
from .._input.messages import names_of
from .._results.news_notes import LABELS as NEWS_LABELS
from .._results.news_notes import panel_news_notes

Facts = Iterable[tuple[str, str]]
_QUANTILES = {"min": 0.0, "25%": 0.25, "median": 0.5, "75%": 0.75, "max": 1.0}
_ROUNDING = 1e-9


def facts_table(left: Facts, right: Facts, title: str) -> Table:
    """Labelled values in two columns."""
    rows = [[*one, *other] for one, other in zip_longest(left, right, fillvalue=("", ""))]
    return Table(rows, title=title)


def model_facts(problem: Problem, method: Method) -> dict[str, str]:
    """What was fitted to each series."""
    process = problem.process
    facts = {
        "Estimator:": f"{method.label}, {problem.distribution.key}",
        "Mean Model:": process.mean.describe(process.k_exog),
        "Vol Model:": process.vol.name,
        "Cap:": f"{process.cap:g}" if process.cap else "none",
    }
    if process.news is not None:
        facts["News:"] = NEWS_LABELS[process.news]
    return facts


def spread_table(fits: Mapping[Any, Filtered], params: pd.DataFrame, title: str = "") -> Table:
    """Quantiles across these series of each estimate, and of the persistence."""
    persistence = [_persistence(fit) for fit in fits.values()]
    table = params.iloc[params.index.get_indexer(list(fits))].assign(persistence=persistence)
    rows = [
        [str(name), *map(number, np.quantile(column.dropna(), list(_QUANTILES.values())))]
        for name, column in table.dropna(axis=1, how="all").items()
    ]
    return Table(rows, ["", *_QUANTILES], title)


def panel_summary(
    fits: Mapping[Any, Filtered], params: pd.DataFrame, status: pd.DataFrame
) -> Report:
    """`fits` has every series with estimates, converged or not."""
    sound = {name: fits[name] for name in status.index[status["converged"]]}
    counts = status.loc[status["converged"], "nobs"]
    sizes = dict.fromkeys(map(str, (counts.min(), counts.max()))) if sound else "-"
    outcome = {
        "Series:": str(len(status)),
        "Converged:": str(len(sound)),
        "No. Observations:": " to ".join(sizes),
    }
    model = next((model_facts(fit.problem, fit.fit.method) for fit in fits.values()), {})
    tables = [facts_table(model.items(), outcome.items(), "Fits to Many Series")]
    if sound:
        tables.append(spread_table(sound, params))
    return Report(tables, list(_notes(sound, status)))


def _notes(sound: Mapping[Any, Filtered], status: pd.DataFrame) -> Iterator[str]:
    yield "The quantiles are across the series that converged; .params has each one."
    yield from panel_news_notes(sound)
    headings = {
        "reason": "Failed or did not converge",
        "warnings": "Drew warnings",
        "suspects": "Likely errors in the data",
    }
    for column, heading in headings.items():
        said = {name: text for name, text in status.get(column, {}).items() if text}
        if said:
            name, text = next(iter(said.items()))
            yield f"{heading}: {names_of(said)}; see .status. For {name!r}: {text.rstrip('.')}."
    lasting = [name for name, fit in sound.items() if _persistence(fit) >= 1 - _ROUNDING]
    if lasting:
        yield f"Persistence is 1 or more, so variance forecasts do not settle: {names_of(lasting)}."


def _persistence(filtered: Filtered) -> float:
    return filtered.persistence(filtered.fit.params)
