"""Everything that pickles, as plain and versioned state.

Pickles name the `restore` functions of this module, so they never move. A change to what `classes`
lists raises `FORMAT` and adds a step to `_MIGRATIONS`, unless it only adds a field with a default.
"""

from collections.abc import Callable
from typing import Any

from .._values import Versioned, reduced
from . import format_1, old_modules
from .plain import decode, encode

FORMAT = 2
# From the plain state of each format after the first to that of the next.
_MIGRATIONS: dict[int, Callable[[Any], Any]] = {}

old_modules.register()


@reduced.register
def _versioned_state(value: Versioned) -> tuple[Any, ...]:
    return restore, ({"format": FORMAT, "value": encode(value)},)


def restore(state: dict[str, Any]) -> Any:
    """Rebuild what was pickled in format 2 or later."""
    if state["format"] > FORMAT:
        raise ValueError(
            f"These results were saved in format {state['format']}, and this version reads up to "
            f"{FORMAT}. Upgrade statsmodels_ttgarch."
        )
    value = state["value"]
    for older in range(state["format"], FORMAT):
        value = _MIGRATIONS[older](value)
    return decode(value)


def restore_results(state: dict[str, Any]) -> Any:
    """Rebuild a fit from format 1."""
    return format_1.results(decode(state))


def restore_arch_results(state: dict[str, Any]) -> Any:
    """Rebuild an arch-style fit from format 1."""
    return format_1.arch_results(decode(state))
