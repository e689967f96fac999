"""The decorator for numerical loops, which are compiled on first use."""

from collections.abc import Callable
from typing import Any

from .machine_code import run_compiled
from .routine import Routine, uint64

__all__ = ["Jitted", "jit", "uint64"]


class Jitted(Routine):
    """A routine that can be called, with positional arguments."""

    # Each object holds what a call of it runs, so machine code is reached through no Python code.
    __slots__ = ("__call__",)
    __call__: Callable[..., Any]

    def __init__(self, function: Callable[..., Any], reorder: bool, source: str | None) -> None:
        super().__init__(function, reorder, source)
        self.__call__ = self._first_calls

    def _first_calls(self, *args: Any) -> Any:
        result, machine_code = run_compiled(self, args)
        if machine_code is not None:
            self.__call__ = machine_code
        return result


def jit(function: Callable[..., Any], reorder: bool = True) -> Callable[..., Any]:
    """Compile on first use. `reorder` lets sums be vectorised; NaN and inf keep their meaning."""
    return Jitted(function, reorder, source=None)
