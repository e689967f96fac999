"""The decorator for numerical loops, which are compiled once that repays the wait."""

import contextlib
from collections.abc import Callable
from typing import Any

from . import allowance
from .interpreter import UnfinishedError, interpret
from .machine_code import run_compiled
from .routine import Routine, uint64

__all__ = ["Jitted", "jit", "jit_in_place_of", "uint64"]

Function = Callable[..., Any]


class Jitted(Routine):
    """A routine that can be called, with positional arguments."""

    # Each object holds what a call of it runs, so machine code is reached through no Python code.
    __slots__ = ("__call__",)
    __call__: Function

    def __init__(
        self, function: Function, reorder: bool, source: str | None, plain: Function | None = None
    ) -> None:
        super().__init__(function, reorder, source, plain)
        self.__call__ = self._first_calls

    def _first_calls(self, *args: Any) -> Any:
        if allowance.ALLOWANCE.is_left():
            with contextlib.suppress(UnfinishedError):
                return interpret(self, args)
        result, machine_code = run_compiled(self, args)
        if machine_code is not None:
            self.__call__ = machine_code
        return result


def jit(function: Function, reorder: bool = True) -> Function:
    """The function, run by Python at first and as machine code once that is worth compiling.

    `reorder` lets sums be taken in any order. On either path a division by zero, an overflow or a
    value outside a function's domain gives an infinity or NaN, with no error and no warning.
    """
    return Jitted(function, reorder, source=None)


def jit_in_place_of(plain: Function) -> Callable[[Function], Function]:
    """`jit` for a loop that is only a quicker way to sort or search than NumPy's `plain` one.

    Until the loop is compiled, `plain` runs instead.
    """
    return lambda function: Jitted(function, reorder=True, source=None, plain=plain)
