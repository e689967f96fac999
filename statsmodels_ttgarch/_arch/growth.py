"""Appended data in the container that the model was given."""

from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array


def grown(old: Any, new: Any, rows: int, one_series: bool = False) -> Any:
    """`old` followed by `new`, or None unless that is simply `rows` rows of the same kind.

    `one_series` says that these are the returns, which may also lie along a single row.
    """
    if isinstance(old, np.ndarray | list | tuple):
        joined = _arrays(np.asarray(old), np.asarray(new), rows, one_series)
        return (
            joined if joined is None or isinstance(old, np.ndarray) else type(old)(joined.tolist())
        )
    if isinstance(old, pd.Series) and isinstance(new, pd.Series):
        labelled = pd.concat([old, new]).rename(old.name)
    elif isinstance(old, pd.DataFrame) and isinstance(new, pd.DataFrame) and set(old) == set(new):
        labelled = pd.concat([old, new])
    else:
        return None
    return labelled if len(labelled) == rows and labelled.index.is_unique else None


def _arrays(old: Array, new: Array, rows: int, one_series: bool) -> Array | None:
    if one_series and old.ndim > 1 and len(old) == 1 < old.size:
        return np.append(old, new).reshape(1, -1)
    columns = old.size // len(old)
    if new.size % columns:
        return None
    joined = np.concatenate([old, new.reshape(-1, *old.shape[1:])])
    return joined if len(joined) == rows else None
