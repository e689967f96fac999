"""The variance model that the arguments of `arch_model` name."""

import contextlib
import re
from typing import Any

import numpy as np

from .._input.messages import warn
from .._input.options import choose
from .._processes import variance as models
from .._processes.variance import VarianceModel
from .._processes.variance.fractional import USUAL_TRUNCATION
from .volatility import with_blocks

_ORDERS = ("p", "o", "q")
_USED = {
    "garch": (*_ORDERS, "power"),
    "figarch": ("p", "q", "power"),
    "arch": ("p",),
    "harch": ("p",),
    **dict.fromkeys(("component", "constant", "ewma", "midas", "riskmetrics2006"), ()),
}
# The others are asymmetric by name.
_SYMMETRIC_UNLESS_TOLD = ("garch", "egarch", "aparch", "fiaparch")
# Families as `volatility.name` spells them, here or in arch, with the arguments that they imply.
_FAMILIES: dict[str, tuple[str, dict[str, Any]]] = {
    "gjr-garch": ("gjr", {}),
    "tarch/zarch": ("tarch", {}),
    "avgarch": ("garch", {"power": 1.0}),
    "avarch": ("garch", {"power": 1.0, "q": 0}),
    "earch": ("egarch", {"q": 0}),
    "fiarch": ("figarch", {"q": 0}),
    "fiavgarch": ("figarch", {"power": 1.0}),
    "fiavarch": ("figarch", {"power": 1.0, "q": 0}),
    "constant variance": ("constant", {}),
    "ewma/riskmetrics": ("ewma", {}),
    "midas hyperbolic": ("midas", {}),
}
_FULL_NAME = re.compile(r"([^(]+)\(([^)]*)\)(.*)")


def _described(family: str, numbers: list[Any], remarks: dict[str, Any]) -> VarianceModel:
    power = remarks.get("power")
    lags = int(remarks.get("truncation", USUAL_TRUNCATION))
    if family == "arch" and not remarks:
        return models.ARCH(*numbers)
    if family in ("garch", "arch", "gjr", "tarch"):
        p, o, q = numbers if len(numbers) == 3 else (numbers[0], 0, sum(numbers[1:]))
        power = power or (1.0 if family == "tarch" else 2.0)
        return models.GARCH(p, o, q, power, remarks.get("threshold", 0.0))
    if family == "figarch":
        return models.FIGARCH(numbers[0], numbers[1], power or 2.0, lags)
    if family == "fiaparch":
        return models.FIAPARCH(numbers[0], int("symmetric" not in remarks), numbers[1], power, lags)
    if family == "ewma":
        return models.EWMAVariance(numbers[0] if numbers else None)
    if family == "harch":
        return models.HARCH(numbers)
    rest: dict[str, list[Any]] = {
        "aparch": [power, "common" in remarks],
        "midas": ["asymmetric" in remarks],
    }
    return models.BY_NAME[family](*numbers, *rest.get(family, []))


def _from_full_name(text: str) -> VarianceModel | None:
    """The model whose `name` is `text`, such as "GJR-GARCH(2, 1, 1)"."""
    match = _FULL_NAME.fullmatch(text)
    if match:
        with contextlib.suppress(LookupError, TypeError, ValueError):
            family = _FAMILIES[match[1]][0] if match[1] in _FAMILIES else match[1]
            inside = re.findall(r"\d[\d.e+-]*", match[2])
            numbers = [int(number) if number.isdigit() else float(number) for number in inside]
            found = re.findall(r", ([a-z]+) ?([-\d][-+\d.e]*)?", match[3])
            vol = _described(family, numbers, {key: float(value or 1) for key, value in found})
            spellings = (vol.name, with_blocks(vol).name)
            if text.replace(" ", "") in [name.lower().replace(" ", "") for name in spellings]:
                return vol
    return None


def _whole_model(vol: Any, text: str) -> Any:
    """The model that `vol` is or names in full, or None if it names only a family."""
    if text:
        return _from_full_name(text)
    return vol if hasattr(vol, "parameter_names") else None


def _is_harmless(key: str, value: Any, name: str, own_value: Any) -> bool:
    """Whether an unused argument has its default, or the value that the model has anyway."""
    harmless = {"p": [0, 1], "o": [0], "q": [0, 1], "power": [1, 2] if name == "tarch" else [2]}
    if np.ndim(value):
        return False
    return value in harmless[key] or (own_value is not None and value == own_value)


def variance_model(vol: Any, p: Any, o: Any, q: Any, power: Any) -> Any:
    """The model of an `arch_model` call, with a warning for what it does not use."""
    given: dict[str, Any] = {"p": p, "o": o, "q": q, "power": power}
    text = vol.strip().lower() if isinstance(vol, str) else ""
    whole = _whole_model(vol, text)
    name, implied = _FAMILIES.get(text, (vol, {}))
    name = "" if whole is not None else choose("vol", name, models.BY_NAME)
    if name == "ngarch" and np.all(o == 0):
        raise ValueError("vol='ngarch' needs o=1 or more: o is the number of shifted shocks.")
    used = [key for key in _USED.get(name, _ORDERS) if name and key not in implied]
    unused = []
    for key, value in given.items():
        own_value = implied.get(key, getattr(whole, key, None))
        if key not in used and not _is_harmless(key, value, name, own_value):
            unused.append(key)
    if unused:
        warn(
            f"vol={vol!r} does not use {' or '.join(unused)}, which is ignored, as in arch.",
            UserWarning,
        )
    if whole is not None:
        return whole
    if name == "harch":
        return models.HARCH(p)
    if name not in _SYMMETRIC_UNLESS_TOLD:
        given["o"] = o or 1
    return models.BY_NAME[name](**{key: given[key] for key in used}, **implied)
