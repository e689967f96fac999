"""Compilation by numba, with the best cache that works.

Whatever goes wrong with a cache, on the disk or inside numba, costs a compilation and nothing more.
A cache fails before any of the routine has run, so it is safe to try again with the next one. An
error of the routine's own comes from its arguments' types or shapes, and recurs with every cache.
"""

import contextlib
import enum
import gc
from collections.abc import Callable
from typing import Any

from .addresses import call_at, compiled_call_at
from .cache_folder import cache_folder, write_whole
from .routine import Routine, uint64
from .sealed_cache import SealedCache


class _Cache(enum.Enum):
    """The ways to keep machine code, the best first. They share no files."""

    SEALED = enum.auto()
    PUBLIC = enum.auto()
    NONE = enum.auto()


class _MachineCode:
    """A routine as numba compiles it, for whatever types it is called with."""

    def __init__(self, routine: Routine, cache: _Cache) -> None:
        import numba

        self._callees = {name: _code(callee, cache) for name, callee in routine.callees.items()}
        names = {name: callee.dispatcher for name, callee in self._callees.items()}
        for name, value in routine.references.items():
            if value is uint64:
                names[name] = numba.uint64
            elif value is call_at:
                names[name] = compiled_call_at()
        function = routine.rebound(names)
        folder = cache_folder() / routine.unique_name

        # None of these flags lets the compiler assume that there is no NaN or infinity.
        fastmath = {"contract", "reassoc", "nsz"} if routine.reorder else {"contract"}
        options: dict[str, Any] = {"error_model": "numpy", "nogil": True, "fastmath": fastmath}
        if cache is _Cache.SEALED:
            # No routine is passed as a value, so none needs the wrapper for that.
            options["no_cfunc_wrapper"] = True
        elif cache is _Cache.PUBLIC:
            # numba places its cache by the function's file, so the function is given one here.
            marker = folder / "public.py"
            if not marker.exists():
                write_whole(marker, b"# numba keeps machine code under this file's name.\n")
            code = function.__code__
            function.__code__ = code.replace(co_filename=str(marker), co_firstlineno=1)
            options["cache"] = True
        self.dispatcher: Any = numba.njit(**options)(function)
        self.sealed = SealedCache(folder, self.dispatcher) if cache is _Cache.SEALED else None
        self._has_run = False

    def call(self, args: tuple[Any, ...]) -> Any:
        """The routine's result."""
        if self._has_run or not gc.isenabled():
            return self.dispatcher(*args)
        # The compiler makes so many objects that collecting them takes an eighth of its time.
        gc.disable()
        try:
            return self.dispatcher(*args)
        finally:
            gc.enable()
            self._has_run = True

    def empty_public_cache(self) -> None:
        """Drop files that may be damaged, which would otherwise fail in every later process."""
        for callee in self._callees.values():
            callee.empty_public_cache()
        with contextlib.suppress(Exception):
            self.dispatcher.recompile()


_known: dict[tuple[str, _Cache], _MachineCode] = {}
_uncachable: set[str] = set()
_sealing_works = True


def _code(routine: Routine, cache: _Cache) -> _MachineCode:
    """Callers share one compilation of a callee, and so do threads."""
    key = routine.unique_name, cache
    return _known.get(key) or _known.setdefault(key, _MachineCode(routine, cache))


def run_compiled(routine: Routine, args: tuple[Any, ...]) -> tuple[Any, Callable[..., Any] | None]:
    """The routine's result, and its machine code if later calls can go straight to that."""
    global _sealing_works
    if not _sealing_works:
        return _run_by_public_interface(routine, args), None
    try:
        code = _code(routine, _Cache.SEALED)
        result = code.call(args)
    except MemoryError:
        raise
    except Exception:
        result = _run_by_public_interface(routine, args)
    else:
        if code.sealed is not None and code.sealed.works:
            return result, code.dispatcher
    _sealing_works = False
    return result, None


def _run_by_public_interface(routine: Routine, args: tuple[Any, ...]) -> Any:
    if routine.unique_name not in _uncachable:
        try:
            return _code(routine, _Cache.PUBLIC).call(args)
        except MemoryError:
            raise
        except Exception:
            _uncachable.add(routine.unique_name)
            with contextlib.suppress(Exception):
                _code(routine, _Cache.PUBLIC).empty_public_cache()
    return _code(routine, _Cache.NONE).call(args)
