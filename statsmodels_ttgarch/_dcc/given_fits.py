"""Univariate fits that the user has made, as the first step of a DCC."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from .._batch.jobs import Attempt
from .._batch.many import ManyResults
from .._results.members import FitMembers
from .._results.results import GARCHResults, filtered_of


def finished_fits(data: Any) -> ManyResults | None:
    """The fits that `data` holds, or None if it holds returns or prices."""
    if isinstance(data, ManyResults):
        return data
    if isinstance(data, list | tuple) and any(map(_is_fitted, data)):
        raise ValueError("Give the fits their assets' names, as in DCC({'KO': fit, ...}).")
    if not isinstance(data, Mapping) or not any(map(_is_fitted, data.values())):
        return None
    attempts = [_attempt(_results(name, fit)) for name, fit in data.items()]
    return ManyResults(pd.Index(list(data)), attempts)


def _is_fitted(value: Any) -> bool:
    """Whether it is the results of a model, from this package or another."""
    return hasattr(type(value), "params") or hasattr(type(value), "summary")


def _results(name: Hashable, fit: Any) -> GARCHResults:
    if isinstance(fit, GARCHResults):
        return fit
    if not _is_fitted(fit):
        raise ValueError(
            f"{name!r} is not a finished fit, while other assets are. Fit it too, or give DCC the "
            "returns of every asset."
        )
    if not isinstance(fit, FitMembers):
        raise ValueError(
            f"{name!r} was fitted by another package, or is no fit to one series. Fit it here: "
            "tt.arch_model takes arch's arguments."
        )
    in_arch_style: Any = fit
    if in_arch_style.scale != 1:
        raise ValueError(
            f"The returns of {name!r} were multiplied by {in_arch_style.scale:g} for its fit, so "
            "its covariances would be in another unit. Fit it with rescale=False."
        )
    return in_arch_style.results


def _attempt(results: GARCHResults) -> Attempt:
    """Its warnings were given when it was fitted, and are not repeated."""
    filtered = filtered_of(results)
    return Attempt(results, filtered.fit.reason, "", ", ".join(filtered.suspects.named))
