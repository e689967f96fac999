"""numba compilation with a disk cache, wherever a cache can be written."""

import contextlib
import functools
import hashlib
import os
import sys
import tempfile
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs

CACHE_VARIABLE = "STATSMODELS_TTGARCH_CACHE"
_HEADER = "from math import exp, inf, log, sqrt, tanh\n\n\n"


def jit(function: Callable[..., Any], reorder: bool = True) -> Callable[..., Any]:
    """Compile on first use. `reorder` lets sums be vectorised; NaN and inf keep their meaning."""
    options: dict[str, Any] = {
        "error_model": "numpy",
        "nogil": True,
        "fastmath": {"contract", "reassoc", "nsz"} if reorder else {"contract"},
    }
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # numba found nowhere to write
        return numba.njit(**options)(function)


@functools.cache
def compile_source(source: str) -> Callable[..., Any]:
    """Compile the function `kernel` in generated source.

    numba caches only functions that live in a file, so the source is saved under its hash.
    What runs is always the text in memory, never the file's.
    """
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
