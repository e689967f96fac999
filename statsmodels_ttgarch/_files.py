"""Writing a file whole or not at all, and reading a fit back."""

import os
import pickle
import secrets
import shutil
from pathlib import Path
from typing import Any


def write(value: Any, file: Any) -> None:
    """Pickle to an open file, or to a path whose old file stays until the new one is whole."""
    data = pickle.dumps(value, protocol=4)
    if hasattr(file, "write"):
        file.write(data)
    else:
        write_bytes(data, file)


def write_bytes(data: bytes, file: Any) -> None:
    """Write to a path whose old file stays until the new one is whole."""
    path = Path(os.path.realpath(os.fsdecode(file)))
    if not path.parent.is_dir() or (
        path.exists() and not (path.is_file() and os.access(path, os.W_OK))
    ):
        path.write_bytes(data)  # a pipe or a device takes it; anything else raises the right error
        return
    draft = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as stream:
            if path.exists():
                shutil.copymode(path, draft)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def read(file: Any) -> Any:
    """Unpickle from an open file or a path."""
    try:
        if hasattr(file, "read"):
            return pickle.load(file)
        return pickle.loads(Path(os.fsdecode(file)).read_bytes())
    except OSError:
        raise
    except Exception as error:  # other bytes can make pickle raise anything
        raise ValueError(f"{file!s} is not a whole file written by save(). {error}") from error
