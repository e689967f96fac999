"""The arguments of `fit`, checked."""

from dataclasses import dataclass
from typing import Any

from .._filtering.filter import Backcast
from .._input.options import choose, flag, number_between, refuse_unknown, whole_number
from .._processes.process import Process
from .method import Method

FIT_OPTIONS = ("backcast", "cov_type", "cov_kwds", "maxiter", "tol")
UNCORRECTED = "uncorrected (25)"
_KEYWORDS = {
    "bootstrap": ("nrep", "seed", "n_jobs", "progress"),
    "self-normalised": ("use_correction",),
}


def cov_types(method: Method) -> dict[str, str]:
    """The kind of covariance that each accepted spelling names. The first is the default."""
    if method.is_likelihood:
        kinds = {"robust": "robust", "sandwich": "robust", "hessian": "hessian"}
        kinds |= {"classic": "hessian", "opg": "opg"}
    else:
        kinds = dict.fromkeys(("self-normalised", "self-normalized", "robust"), "self-normalised")
    return kinds | {"bootstrap": "bootstrap"}


def read_backcast(backcast: Any, process: Process) -> Backcast | None:
    """A variance, "sample", "omega", or None for the smoothed rule."""
    if not isinstance(backcast, str):
        return None if backcast is None else number_between("backcast", backcast, 0)
    rule = choose("backcast", backcast, ("smoothed", "sample", "omega"))
    if rule == "omega" and process.vol.logarithmic:
        raise ValueError("backcast='omega' has no meaning for a model of the log variance.")
    if rule == "omega" and not process.vol.has_floor:
        raise ValueError(f"{process.vol.name} has no omega to start from. Use another backcast.")
    return None if rule == "smoothed" else rule


@dataclass(frozen=True)
class FitOptions:
    """How to search and which covariance to form. A refit repeats them."""

    backcast: Backcast | None = None
    cov_type: str = "self-normalised"
    maxiter: int = 500
    tol: float = 1e-6

    @classmethod
    def read(
        cls,
        process: Process,
        method: Method,
        backcast: Any = None,
        cov_type: Any = None,
        cov_kwds: Any = None,
        maxiter: Any = 500,
        tol: Any = 1e-6,
    ) -> "FitOptions":
        """From the user's arguments."""
        kinds = cov_types(method)
        cov_kwds = cov_kwds or {}
        spelling = next(iter(kinds)) if cov_type is None else choose("cov_type", cov_type, kinds)
        kind = kinds[spelling]
        refuse_unknown(f"cov_kwds for cov_type={kind!r}", cov_kwds, _KEYWORDS.get(kind, ()))
        if not flag("use_correction", cov_kwds.get("use_correction", True)):
            if method.is_rival or method.density.names or method.instruments or method.penalty:
                raise ValueError(
                    "The paper's (25) is for QMTTL and MNWM with dist='normal', and with no "
                    "instruments or penalty."
                )
            kind = UNCORRECTED
        maxiter = whole_number("maxiter", maxiter)
        tol = number_between("tol", tol, 0)
        return cls(read_backcast(backcast, process), kind, maxiter, tol)
