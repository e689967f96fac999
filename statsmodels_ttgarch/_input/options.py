"""Checks on options, with errors that say what is accepted."""

import contextlib
import difflib
import math
import numbers
import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array, Seed


class WrongType(TypeError, ValueError):
    """An argument of the wrong kind. Programs catch this as either error."""


def _refusal(right_kind: bool, message: str) -> ValueError:
    return ValueError(message) if right_kind else WrongType(message)


def _suggestion(word: str, choices: Iterable[str]) -> str:
    close = difflib.get_close_matches(word, list(choices), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def choose(name: str, value: Any, choices: Collection[str]) -> str:
    """The choice that `value` names, in any letter case."""
    word = value.strip().lower() if isinstance(value, str) else None
    if word is not None and word in choices:
        return word
    raise _refusal(
        word is not None,
        f"Unknown {name}={value!r}.{_suggestion(word or '', choices)} "
        f"Choose from {', '.join(map(repr, choices))}.",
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
    if type(value) is int and value >= minimum:  # the general test is slow
        return value
    value = value[()] if isinstance(value, np.ndarray) else value  # one without dimensions
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not whole or int(value) < minimum:
        raise _refusal(
            whole, f"{name} must be a whole number of at least {minimum}, not {value!r}."
        )
    return int(value)


def number_between(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a float strictly between the limits."""
    real = isinstance(value, (float, numbers.Real)) and not isinstance(value, bool)
    if not (real and low < float(value) < high):
        sides = {"above": low, "below": high}
        limits = [f"{side} {limit:g}" for side, limit in sides.items() if math.isfinite(limit)]
        wanted = f"a finite number {' and '.join(limits)}".strip()
        raise _refusal(real, f"{name} must be {wanted}, not {value!r}.")
    return float(value)


def flag(name: str, value: Any) -> bool:
    """`value` as a bool. Text is refused, since "False" is true."""
    whole = isinstance(value, (int, np.bool_, numbers.Integral))
    if whole and value in (0, 1):
        return bool(value)
    raise _refusal(whole, f"{name} must be True or False, not {value!r}.")


def real_array(name: str, values: Any) -> Array:
    """`values` as a new float array. None and complex numbers are refused, not converted."""
    try:
        given = np.asarray(values)
    except ValueError:
        raise ValueError(f"The rows of {name} differ in length. Pass a regular array.") from None
    if values is not None and given.dtype.kind not in "cmM":
        with contextlib.suppress(TypeError, ValueError):
            return given.astype(float)
    raise WrongType(f"{name} must hold real numbers, not {reprlib.repr(values)}.")


def function(name: str, value: Any) -> Callable[..., Any]:
    """`value`, if it can be called."""
    if not callable(value):
        raise WrongType(f"{name} must be a function, not {reprlib.repr(value)}.")
    return value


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
    vector = real_array(name, values)
    if vector.shape != (len(names),):
        raise ValueError(
            f"{name} has {vector.size} values, but the model has {len(names)} parameters: "
            f"{', '.join(names)}."
        )
    if not np.isfinite(vector).all():
        raise ValueError(f"{name} must be finite numbers, not {vector.tolist()}.")
    return vector
