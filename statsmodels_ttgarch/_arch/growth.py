"""Appended data in the container that the model was given."""

from typing import Any

import numpy as np
import pandas as pd


def grown(old: Any, new: Any, rows: int, one_series: bool = False) -> Any:
    """`old` followed by `new`, or None unless that is simply `rows` rows of the same kind."""
    joined: Any = None
    if isinstance(old, pd.Series) and isinstance(new, pd.Series):
        joined = pd.concat([old, new]).rename(old.name)
    elif isinstance(old, pd.DataFrame) and isinstance(new, pd.DataFrame):
        joined = pd.concat([old, new]) if set(old) == set(new) else None
    elif isinstance(old, np.ndarray | list | tuple):
        before, after = np.asarray(old), np.asarray(new)
        if one_series and before.ndim > 1 and len(before) == 1 < before.size:
            return np.append(before, after).reshape(1, -1)
        if after.size % (before.size // len(before)) == 0:
            joined = np.concatenate([before, after.reshape(-1, *before.shape[1:])])
            joined = joined if isinstance(old, np.ndarray) else type(old)(joined.tolist())
    labelled = isinstance(joined, pd.Series | pd.DataFrame)
    whole = joined is not None and len(joined) == rows and (not labelled or joined.index.is_unique)
    return joined if whole else None
