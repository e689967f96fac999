"""Variance models under arch's names and arch's stationarity rule."""

from typing import Any

import numpy as np

from .._input.messages import warn
from .._input.options import choose
from .._processes import variance
from .._processes.variance import VarianceModel
from .._typing import Array

LACKING = (
    "FIGARCH",
    "FIAPARCH",
    "HARCH",
    "MIDASHyperbolic",
    "EWMAVariance",
    "RiskMetrics2006",
    "FixedVariance",
)


def lacking(name: str) -> NotImplementedError:
    """The refusal of a model that only arch has."""
    return NotImplementedError(f"{name} is not available in statsmodels_ttgarch. Use arch for it.")


class APARCH(variance.APARCH):
    """APARCH with arch's arguments. ``common_asym=True`` is not available."""

    def __init__(
        self,
        p: int = 1,
        o: int = 1,
        q: int = 1,
        delta: float | None = None,
        common_asym: bool = False,
    ) -> None:
        if common_asym and o > 0:
            raise lacking("APARCH(common_asym=True)")
        super().__init__(p, o, q, delta)


def by_name(vol: Any, p: Any, o: Any, q: Any, power: float) -> VarianceModel:
    """The variance model of an `arch_model` call, with a warning for what it does not use."""
    for name in LACKING:
        if isinstance(vol, str) and vol.lower() == name.lower():
            raise lacking(name)
    name = "" if isinstance(vol, VarianceModel) else choose("vol", vol, variance.BY_NAME)
    if name == "ngarch" and o == 0:
        raise ValueError("vol='ngarch' needs o=1 or more: o is the number of shifted shocks.")
    given: dict[str, Any] = {"p": p, "o": o, "q": q, "power": power}
    used = {"": (), "constant": (), "arch": ("p",), "garch": tuple(given)}.get(
        name, ("p", "o", "q")
    )
    harmless = {"p": (0, 1), "o": (0,), "q": (0, 1), "power": (1 if name == "tarch" else 2, 2)}
    if unused := [key for key in given if key not in used and given[key] not in harmless[key]]:
        warn(
            f"vol={vol!r} does not use {' or '.join(unused)}, which is ignored, as in arch.",
            UserWarning,
        )
    if name not in ("garch", "egarch", "aparch"):
        given["o"] = o or 1  # the others are asymmetric by name
    return variance.BY_NAME[name](**{key: given[key] for key in used}) if name else vol


def budget(vol: VarianceModel) -> Array | None:
    """Weights on the parameters whose sum arch keeps at or under 1; None for a model it lacks."""
    if isinstance(vol, variance.EGARCH):
        alpha, asymmetry = 0.0, 0.0
    elif isinstance(vol, variance.GARCH | variance.APARCH | variance.NAGARCH):
        alpha, asymmetry = 1.0, 0.5 * isinstance(vol, variance.GARCH)
    else:
        return None
    weights = np.repeat([0.0, alpha, asymmetry, 1.0], [1, vol.p, vol.o, vol.q])
    return np.pad(weights, (0, vol.num_params - weights.size))
