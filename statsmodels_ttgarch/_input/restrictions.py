"""Linear restrictions on parameters, in statsmodels' notations."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import patsy

from .._typing import Array


def read_restriction(restriction: Any, names: Sequence[str]) -> tuple[Array, Array]:
    """(R, q) for R params = q, from text, a mapping of fixed values, R, or (R, q)."""
    if isinstance(restriction, pd.Series):
        restriction = restriction.to_dict()
    try:
        parsed = patsy.DesignInfo(list(names)).linear_constraint(restriction)
    except (patsy.PatsyError, ValueError, TypeError) as error:
        raise ValueError(
            f"Cannot read the restriction {restriction!r}: {error}\nThe parameters are "
            f"{', '.join(names)}, and a restriction is linear, such as '{names[-1]} = 0'."
        ) from None
    rows = np.array(parsed.coefs)
    targets = np.array(parsed.constants).ravel()
    if not (np.isfinite(rows).all() and np.isfinite(targets).all()):
        raise ValueError(f"The restriction {restriction!r} holds a value that is not finite.")
    return rows, targets


def read_constraints(constraints: Any, names: Sequence[str]) -> tuple[Array, Array]:
    """`read_restriction`, for restrictions that are to be imposed."""
    rows, targets = read_restriction(constraints, names)
    if np.linalg.matrix_rank(rows) < len(rows):
        raise ValueError("The constraints repeat or contradict each other. Remove the extra one.")
    return rows, targets
