"""arch's `rescale`: the factor that the data are multiplied by, and the data after it."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._fitting.problem import Problem
from .._input.price_data import Prices
from .._input.sample import Regressors, Sample
from .._input.units import PERCENT, UNITS
from .._typing import Array


def scale_for(problem: Problem) -> float:
    """The factor that puts returns of a known unit in percent, and otherwise arch's.

    arch's is the nearest power of ten that brings the residuals' variance into [0.1, 10000).
    """
    unit = problem.sample.unit
    if unit is not None:
        return PERCENT.whole / unit.whole
    variance = float(np.var(problem.residuals))
    if variance < 0.1:
        return 10.0 ** math.ceil(math.log10(0.1 / variance) / 2)
    if variance >= 1e4:
        return 10.0 ** -(math.floor(math.log10(variance / 1e4) / 2) + 1)
    return 1.0


def multiplied(sample: Sample, scale: float) -> Sample:
    """The sample with its returns times `scale`."""
    return sample if scale == 1 else _with_returns(sample, sample.y * scale, scale)


def divided(sample: Sample, scale: float) -> Sample:
    """The inverse of `multiplied`."""
    return sample if scale == 1 else _with_returns(sample, sample.y / scale, 1 / scale)


def _with_returns(sample: Sample, y: Array, factor: float) -> Sample:
    """The unit and any realised variances follow the returns. Bars do not depend on the unit."""
    regressors = dict(sample.regressors)
    if "news" in regressors:
        news = regressors["news"]
        regressors["news"] = Regressors(news.values * factor**2, news.names)
    unit = sample.unit
    if unit is not None:
        whole = unit.whole * factor
        of_its_kind = [other for other in UNITS.values() if other.logarithmic == unit.logarithmic]
        unit = next(other for other in of_its_kind if math.isclose(other.whole, whole))
    return replace(sample, y=y, regressors=regressors, unit=unit)


def times(data: Any, factor: float) -> Any:
    """The user's new data times `factor`. Prices stay, for they are read in the fit's own unit."""
    if factor == 1 or data is None or isinstance(data, Prices):
        return data
    return (np.asarray(data) if isinstance(data, list | tuple) else data) * factor
