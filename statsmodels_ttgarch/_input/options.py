"""Checks on options, with errors that say what is accepted."""

import difflib
import math
import numbers
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array, Seed


def _suggestion(word: str, choices: Iterable[str]) -> str:
    close = difflib.get_close_matches(word, list(choices), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def choose(name: str, value: Any, choices: Collection[str]) -> str:
    """The choice that `value` names, in any letter case."""
    word = value.strip().lower() if isinstance(value, str) else None
    if word is not None and word in choices:
        return word
    raise ValueError(
        f"Unknown {name}={value!r}.{_suggestion(word or '', choices)} "
        f"Choose from {', '.join(map(repr, choices))}."
    )


def refuse_unknown(owner: str, given: Iterable[str], known: Collection[str]) -> None:
    """Raise for the first keyword that is not known."""
    for keyword in given:
        if keyword not in known:
            raise TypeError(
                f"{owner} has no option {keyword!r}.{_suggestion(keyword, known)} "
                f"Its options are: {', '.join(known) or 'none'}."
            )


def whole_number(name: str, value: Any, minimum: int = 0) -> int:
    """`value` as an int of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def number_between(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a float strictly between the limits."""
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not low < float(value) < high
    ):
        limits = [f"above {low:g}"] * (low > -math.inf) + [f"below {high:g}"] * (high < math.inf)
        wanted = f"a finite number {' and '.join(limits)}".strip()
        raise ValueError(f"{name} must be {wanted}, not {value!r}.")
    return float(value)


def flag(name: str, value: Any) -> bool:
    """`value` as a bool. Text is refused, since "False" is true."""
    if isinstance(value, bool | np.bool_ | int) and value in (0, 1):
        return bool(value)
    raise ValueError(f"{name} must be True or False, not {value!r}.")


def generator(seed: Seed) -> np.random.Generator:
    """A NumPy generator from any of the usual kinds of seed."""
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(2**31, size=4))
    return np.random.default_rng(seed)


def parameter_vector(name: str, values: Any, names: Sequence[str]) -> Array:
    """Parameters in the model's order, from a sequence or by name."""
    if isinstance(values, pd.Series) and set(values.index) == set(names):
        values = values.to_dict()
    if isinstance(values, Mapping):
        if set(values) != set(names):
            raise ValueError(f"{name} names {list(values)}, but the model has {list(names)}.")
        values = [values[key] for key in names]
    vector = np.array(values, dtype=float)
    if vector.shape != (len(names),):
        raise ValueError(
            f"{name} has {vector.size} values, but the model has {len(names)} parameters: "
            f"{', '.join(names)}."
        )
    if not np.isfinite(vector).all():
        raise ValueError(f"{name} must be finite numbers, not {vector.tolist()}.")
    return vector
