"""Where machine code is kept between runs."""

import contextlib
import functools
import hashlib
import importlib.metadata
import os
import sys
import uuid
from pathlib import Path

import platformdirs

CACHE_VARIABLE = "STATSMODELS_TTGARCH_CACHE"
_PACKAGE = "statsmodels_ttgarch"
# These decide how a routine is compiled and stored, so other text in them means another cache.
_WRITERS = ("addresses.py", "machine_code.py", "sealed_cache.py")


def cache_folder() -> Path:
    """The folder for this version of the package, of Python and of the compiler.

    It may not exist yet. The releases numbered 0.1.0 never look inside it.
    """
    return _root() / _edition()


def _root() -> Path:
    if os.environ.get(CACHE_VARIABLE):
        return Path(os.environ[CACHE_VARIABLE])
    if os.environ.get("NUMBA_CACHE_DIR"):
        return Path(os.environ["NUMBA_CACHE_DIR"], _PACKAGE)
    return _default_root()


@functools.cache
def _default_root() -> Path:
    """The user's cache folder or, for a user who can have none, one beside the package."""
    with contextlib.suppress(OSError, RuntimeError, KeyError):
        root = Path(platformdirs.user_cache_dir(_PACKAGE))
        nearest = next(folder for folder in (root, *root.parents) if folder.exists())
        if nearest == root or (nearest.is_dir() and os.access(nearest, os.W_OK)):
            return root
    return Path(__file__).with_name("__pycache__")


@functools.cache
def _edition() -> str:
    digest = hashlib.sha256(f"{sys.implementation.cache_tag} {sys.platform}".encode())
    for library in ("numba", "llvmlite", "numpy"):
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            digest.update(f"{library} {importlib.metadata.version(library)}".encode())
    for name in _WRITERS:
        with contextlib.suppress(OSError):  # a frozen application has no source
            digest.update(Path(__file__).with_name(name).read_bytes())
    return f"{sys.modules[_PACKAGE].__version__}-{digest.hexdigest()[:12]}"


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that no other process can see a part of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{uuid.uuid4().hex[:12]}.draft")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
