"""A cache of machine code that checks what it loads.

numba's public cache runs a damaged file unchecked, and raises when the disk is full. This one
stands in for it through private names of numba's; `machine_code` falls back if they change.
"""

import contextlib
import hashlib
import pickle
from pathlib import Path
from typing import Any

from .cache_folder import write_whole

_SEAL_BYTES = hashlib.sha256().digest_size


class SealedCache:
    """One file for each signature and processor, which starts with a hash of the rest.

    `works` turns True once numba has loaded or saved through it, and False if that fails for
    another reason than the disk.
    """

    def __init__(self, folder: Path, dispatcher: Any) -> None:
        from numba import __version__
        from numba.core.compiler import CompileResult
        from numba.core.serialize import dumps

        if not hasattr(dispatcher, "_cache"):
            raise AttributeError("numba keeps its cache somewhere else now.")
        self.cache_path = str(folder)
        self.works: bool | None = None
        self._version = __version__
        self._dumps = dumps
        self._rebuild = CompileResult._rebuild
        vars(dispatcher)["_cache"] = self

    def load_overload(self, signature: object, context: Any) -> object:
        """numba's call for the compiled function. With None it compiles."""
        try:
            context.refresh()
            payload = _unsealed(self._path(signature, context.codegen()))
            if payload is None:
                return None
            compiled = self._rebuild(context, *pickle.loads(payload))
        except Exception:
            self.works = False
            return None
        self.works = self.works is not False
        return compiled

    def save_overload(self, signature: object, compiled: Any) -> None:
        """numba's call to keep what it has compiled."""
        try:
            # Such code holds addresses, which mean nothing to another process.
            if not compiled.library.has_dynamic_globals:
                path = self._path(signature, compiled.codegen)
                payload = self._dumps(compiled._reduce())
                with contextlib.suppress(OSError):
                    write_whole(path, _seal(path, payload) + payload)
        except Exception:
            self.works = False
            return
        self.works = self.works is not False

    def _path(self, signature: object, codegen: Any) -> Path:
        key = f"{signature} {codegen.magic_tuple()} {self._version}"
        return Path(self.cache_path, hashlib.sha256(key.encode()).hexdigest()[:16] + ".sealed")


def _seal(path: Path, payload: bytes) -> bytes:
    """The hash covers the names too, so a sound file in the wrong place is refused."""
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + payload).digest()


def _unsealed(path: Path) -> bytes | None:
    """The payload of a file, or None if it is missing or damaged."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    payload = content[_SEAL_BYTES:]
    return payload if content[:_SEAL_BYTES] == _seal(path, payload) else None
