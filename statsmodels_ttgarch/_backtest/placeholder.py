"""A stand-in for the period after the data, so that its forecast is made like any other."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._input.future import future_regressors
from .._input.sample import Regressors, Sample
from .._typing import Array


def with_placeholder(sample: Sample, upcoming: dict[str, Any]) -> tuple[Sample, bool]:
    """Add a period, whose return no forecast uses, and say whether its regressors are known.

    `upcoming` has what the user gave for each role of regressors in that period.
    """
    blocks = {}
    known = True
    for role, block in sample.regressors.items():
        if role not in upcoming:
            row = np.zeros((len(block.names), 1))
        elif upcoming[role] is None:
            row = block.values[:, -1:]
            known = False
        else:
            row = _next_row(upcoming[role], block, role)
        blocks[role] = Regressors(np.hstack([block.values, row]), block.names)
    for role, given in upcoming.items():
        if given is not None and role not in blocks:
            _next_row(given, sample.columns(role), role)  # refuses what the model has no use for
    return replace(Sample.of(np.append(sample.y, 0.0)), regressors=blocks), known


def _next_row(given: Any, block: Regressors, role: str) -> Array:
    if isinstance(given, pd.Series) and len(block.names) > 1:
        given = given.to_frame().T
    if not isinstance(given, dict | pd.DataFrame):
        given = np.reshape(np.asarray(given), (1, -1))
    return future_regressors(given, block.names, f"next_{role}", 1, np.zeros(1, dtype=int), 1)[:, 0]
