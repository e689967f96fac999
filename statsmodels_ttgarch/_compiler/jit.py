"""numba compilation with a disk cache, wherever a cache can be written."""

import contextlib
import functools
import gc
import hashlib
import os
import pickle
import re
import sys
import tempfile
import types
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import caching, registry, serialize

CACHE_VARIABLE = "STATSMODELS_TTGARCH_CACHE"
_HEADER = "from math import exp, inf, log, sqrt, tanh\n\n\n"
_LITERAL = re.compile(r"\((-?\d+\.\d+|-?\d[\d.]*e[-+]\d+)\)")
# These stay in the code, where the compiler can simplify around them.
_FOLDED = (0.0, 0.5, 1.0, 2.0)


class _SealedCode(caching.CompileResultCacheImpl):
    """Machine code with a checksum, since damage to it would not show until it ran."""

    def reduce(self, compiled: Any) -> tuple[bytes, int]:
        payload = serialize.dumps(super().reduce(compiled))
        return payload, zlib.crc32(payload)

    def rebuild(self, context: Any, sealed: tuple[bytes, int]) -> Any:
        if zlib.crc32(sealed[0]) != sealed[1]:
            raise OSError("The cached code is damaged.")
        return super().rebuild(context, pickle.loads(sealed[0]))


class _ForgivingCache(caching.FunctionCache):
    """Whatever goes wrong on the disk costs a compilation and nothing more."""

    _impl_class = _SealedCode

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        # numba watches only a function's own file, though what it calls is compiled into it.
        return (*super()._index_key(signature, codegen), *sorted(_callee_times(self._py_func)))

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(Exception):
            return super().load_overload(signature, context)
        with contextlib.suppress(Exception):
            self.flush()  # a damaged index would stop the new code from being saved

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


def _callee_times(function: Any) -> set[float]:
    """When the files of the compiled functions that it calls were last changed."""
    times = set()
    for name in function.__code__.co_names:
        if isinstance(callee := function.__globals__.get(name), _Dispatcher):
            times |= {os.path.getmtime(callee.py_func.__code__.co_filename)}
            times |= _callee_times(callee.py_func)
    return times


class _Dispatcher(registry.CPUDispatcher):
    def enable_caching(self) -> None:
        with contextlib.suppress(RuntimeError, OSError):  # nowhere to write
            self._cache = _ForgivingCache(self.py_func)

    def compile(self, sig: Any) -> Any:
        # The compiler makes so many objects that collecting them takes an eighth of its time.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(sig)
        finally:
            if collecting:
                gc.enable()


def jit(function: Callable[..., Any], reorder: bool = True) -> Callable[..., Any]:
    """Compile on first use. `reorder` lets sums be vectorised; NaN and inf keep their meaning."""
    if getattr(numba.config, "DISABLE_JIT", False):
        return function
    fastmath = {"contract", "reassoc", "nsz"} if reorder else {"contract"}
    options = {"nopython": True, "error_model": "numpy", "nogil": True, "fastmath": fastmath}
    # No function is passed as a value, so none needs the wrapper for that.
    compiled = _Dispatcher(function, targetoptions=options | {"no_cfunc_wrapper": True})
    compiled.enable_caching()
    return compiled


def compile_source(source: str) -> Callable[..., Any]:
    """Compile the function `kernel` in generated source.

    Its constants become an argument, so that models that differ only in those share their code.
    """
    head, mark, rest = source.partition("def kernel(")
    values: list[float] = []

    def lifted(literal: re.Match[str]) -> str:
        if abs(value := float(literal[1])) in _FOLDED:
            return literal[0]
        values.append(value)
        return f"(constant{len(values) - 1})"

    arguments, body = _LITERAL.sub(lifted, rest).split("\n", 1)
    if not values:
        return _compiled(source)
    loads = "".join(f"    constant{i} = constants[{i}]\n" for i in range(len(values)))
    kernel = _compiled(f"{head}{mark}constants, {arguments}\n{loads}{body}")
    return functools.partial(kernel, np.array(values))


@functools.cache
def _compiled(source: str) -> Callable[..., Any]:
    # numba caches only functions that live in a file, so the source is saved under its hash.
    # What runs is always the text in memory, never the file's.
    source = _HEADER + source
    module = types.ModuleType("ttgarch_" + hashlib.sha256(source.encode()).hexdigest()[:24])
    path = _saved(module.__name__ + ".py", source)
    exec(compile(source, str(path or "<generated>"), "exec"), module.__dict__)
    sys.modules[module.__name__] = module  # numba imports it by name when it loads the cache
    return jit(module.kernel, reorder=False)


def _saved(name: str, source: str) -> Path | None:
    folder = os.environ.get(CACHE_VARIABLE) or platformdirs.user_cache_dir("statsmodels_ttgarch")
    path = Path(folder, name)
    try:
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder) as scratch:
                draft = Path(scratch, name)
                draft.write_text(source, encoding="utf-8")
                # Another process may have won; replacing its file would void its cache.
                with contextlib.suppress(FileExistsError):
                    if not path.exists():
                        draft.rename(path)
    except OSError:
        return None
    return path
