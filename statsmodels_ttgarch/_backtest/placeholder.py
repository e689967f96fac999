"""A stand-in for the period after the data, so that its forecast is made like any other."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._input.future import future_regressors
from .._input.sample import OBSERVED_ROLES, Regressors, Sample
from .._typing import Array


def with_placeholder(
    sample: Sample, upcoming: dict[str, Any], span: float = 1.0
) -> tuple[Sample, bool]:
    """Add a period, whose return no forecast uses, and say whether its regressors are known.

    `upcoming` has what the user gave for each role of regressors in that period, and `span` the
    periods that its return will span.
    """
    blocks = {}
    known = True
    for role, block in sample.regressors.items():
        if role not in upcoming:
            row = np.full((len(block.names), 1), np.nan if role in OBSERVED_ROLES else 0.0)
        elif upcoming[role] is None:
            row = block.values[:, -1:]
            known = False
        else:
            row = _next_row(upcoming[role], block, role)
        blocks[role] = Regressors(np.hstack([block.values, row]), block.names)
    for role, given in upcoming.items():
        if given is not None and role not in blocks:
            _next_row(given, sample.columns(role), role)  # refuses what the model has no use for
    spans = None
    if sample.spans is not None or span > 1:
        spans = np.append(sample.all_spans, span)
    longer = replace(
        Sample.of(np.append(sample.y, 0.0)),
        regressors=blocks,
        unit=sample.unit,
        spans=spans,
        halt_rule=sample.halt_rule,
    )
    return longer, known


def _next_row(given: Any, block: Regressors, role: str) -> Array:
    if isinstance(given, pd.Series) and len(block.names) > 1:
        given = given.to_frame().T
    if not isinstance(given, dict | pd.DataFrame):
        given = np.reshape(np.asarray(given), (1, -1))
    return future_regressors(given, block.names, f"next_{role}", 1, np.zeros(1, dtype=int), 1)[:, 0]
