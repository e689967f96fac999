"""Everything that pickles, as plain and versioned state.

Pickles name the `restore` functions of this module, so they never move. `schema` names what the
state holds. A release that adds to the schema raises `FORMAT`, so that older ones refuse its files.
A change of meaning also adds a step to `_MIGRATIONS`.
"""

import copyreg
from collections.abc import Callable
from typing import Any

from .._values import Versioned, reduced
from . import format_1, format_2, old_modules, schema
from .plain import decode, encode

FORMAT = 3
# From the plain state of each format after the first to that of the next.
_MIGRATIONS: dict[int, Callable[[Any], Any]] = {2: format_2.migrated}


def _versioned_state(value: Any) -> tuple[Any, ...]:
    return restore, ({"format": FORMAT, "value": encode(value)},)


reduced.register(Versioned, _versioned_state)
for _cls in schema.PLAIN_VALUES:
    copyreg.pickle(_cls, _versioned_state)
old_modules.register()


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
