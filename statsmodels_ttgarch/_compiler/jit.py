"""The decorator for numerical loops, which are compiled once that repays the wait."""

import contextlib
import types
from collections.abc import Callable
from typing import Any

from . import allowance
from .addresses import Address, address_in
from .interpreter import UnfinishedError, interpret
from .machine_code import run_compiled
from .routine import Routine, uint64

__all__ = [
    "Jitted",
    "address_of",
    "jit",
    "jit_in_place_of",
    "jit_replacing",
    "uint64",
    "unless_numba_refuses",
]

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


def jit_replacing(function: Function, **callees: Function) -> Function:
    """`jit` for a function that Python also runs as it is, with some of its callees replaced."""
    copy = types.FunctionType(function.__code__, function.__globals__ | callees)
    copy.__annotations__ = function.__annotations__
    return jit(copy)


_addresses: dict[Function, Address | None] = {}
_refused: set[Function] = set()


def address_of(routine: Function, args: tuple[Any, ...]) -> Address | None:
    """The address of a routine's machine code, for arguments of these types.

    The first request runs the routine on them. The answer is None while routines are interpreted,
    and if numba does not give addresses.
    """
    if routine not in _addresses:
        if allowance.ALLOWANCE.is_left():
            return None
        try:
            routine(*args)
            # Once a routine has run, it holds its machine code.
            _addresses[routine] = address_in(routine.__call__, args)  # type: ignore[operator]
        except MemoryError:
            raise
        except Exception:
            _addresses[routine] = None
    return _addresses[routine]


def unless_numba_refuses(routine: Function, args: tuple[Any, ...]) -> Any:
    """The result of a routine that calls an address, or None if that has ever failed."""
    if routine in _refused:
        return None
    try:
        return routine(*args)
    except MemoryError:
        raise
    except Exception:
        _refused.add(routine)
        return None
