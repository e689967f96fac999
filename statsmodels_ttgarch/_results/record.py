"""What a fit found, as plain values. It is the same after `append` and `apply`."""

from dataclasses import dataclass, field
from typing import Any

from .._typing import Array


@dataclass(frozen=True)
class Record:
    """The estimate, its covariance and how the search ended. The fields are saved by name."""

    params: Array
    # Rows and columns of `unidentified` parameters are zero here.
    cov: Array
    cov_type: str
    nobs: int
    converged: bool = True
    estimated: bool = True
    message: str = ""
    iterations: int = 0
    remaining: float = 0.0
    # Counts of trimmed terms: smallest, largest, and after large residuals.
    trimmed_counts: tuple[int, int, int] = (0, 0, 0)
    unidentified: tuple[int, ...] = ()
    on_bound: tuple[int, ...] = ()
    binding: tuple[str, ...] = ()
    restriction: tuple[Array, Array] | None = None
    notes: tuple[str, ...] = ()
    # The arguments of `fit` that a refit repeats.
    fit_options: dict[str, Any] = field(default_factory=dict)
