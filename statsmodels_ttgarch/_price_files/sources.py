"""The bytes of a local file or a buffer, unpacked and within the size limit."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

# Reading takes several times a file's size in memory. This is some eight million daily bars.
MAX_BYTES = 500_000_000

_CHUNK = 1 << 22
_URL = re.compile(r"[A-Za-z][\w+.:-]+://")
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|dat|prn|xls[xm]|parquet|pq|gz|bz2|xz|zip))+$", re.I)


def is_file(source: Any) -> bool:
    """Whether this is a path or an open file."""
    is_buffer = callable(getattr(type(source), "read", None)) or hasattr(source, "readline")
    return isinstance(source, str | bytes | os.PathLike) or is_buffer


def file_stem(source: Any) -> str | None:
    """A file's name without its folder and its type, such as "BRK.B" for "data/BRK.B.csv.gz"."""
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return _SUFFIXES.sub("", Path(path).name) if isinstance(path, str | os.PathLike) else None


def contents(source: Any) -> bytes | str:
    """All that a path or buffer holds, unpacked if it is compressed. Workbooks stay packed."""
    data = _stored(source)
    return data if isinstance(data, str) else _unpacked(data)


def is_workbook(data: bytes) -> bool:
    """Whether these are the bytes of an xlsx file."""
    return data.startswith(b"PK") and b"xl/workbook.xml" in data


def require_within_limit(size: int, what: str) -> None:
    """Refuse more bytes than the limit."""
    if size > MAX_BYTES:
        raise ValueError(
            f"{what} more than the limit of {MAX_BYTES / 1e6:g} MB. Read the part that you need "
            "with pandas, and pass that frame."
        )


def _stored(source: Any) -> bytes | str:
    if isinstance(source, bytes):
        source = io.BytesIO(source)
    if not isinstance(source, str | os.PathLike):
        return _read_within_limit(source, "The buffer holds")
    name = os.fsdecode(source)
    if _URL.match(name):
        raise ValueError(f"{name!r} is a URL, and only local files are read. Download it first.")
    if "\n" in name:
        raise ValueError("This is the text of a file, not its path. Pass io.StringIO(text).")
    path = Path(name).expanduser()
    if path.is_dir():
        raise ValueError(
            f"{name!r} is a folder. For a panel of its files, pass a list of their paths, such as "
            "sorted(pathlib.Path(folder).glob('*.csv'))."
        )
    require_within_limit(path.stat().st_size, "The file holds")
    if path.is_file():  # a pipe has no size
        return path.read_bytes()
    with path.open("rb") as file:
        return _read_within_limit(file, "The file holds")


def _read_within_limit(file: IO[Any], what: str) -> Any:
    chunks = [file.read(_CHUNK)]
    size = len(chunks[0])
    while chunks[-1]:
        require_within_limit(size, what)
        chunks.append(file.read(_CHUNK))
        size += len(chunks[-1])
    return chunks[0][:0].join(chunks)


def _unpacked(data: bytes) -> bytes:
    try:
        for signature, unpack in _UNPACKERS.items():
            if data.startswith(signature):
                with unpack(io.BytesIO(data)) as file:
                    return _read_within_limit(file, "The file unpacks to")
        if data.startswith(b"PK\x03\x04") and not is_workbook(data):
            return _only_member(zipfile.ZipFile(io.BytesIO(data)))
    except _DAMAGE as error:
        raise ValueError(
            f"The compressed file is damaged or incomplete ({error}). Download or save it again."
        ) from None
    return data


def _only_member(archive: zipfile.ZipFile) -> bytes:
    names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/", name)]
    if "mimetype" in names or "xl/workbook.bin" in names:
        raise ValueError("This kind of spreadsheet (ods or xlsb) is not read. Save it as xlsx.")
    if len(names) != 1:
        raise ValueError(
            f"The zip archive holds {len(names)} files, not one. Unpack it, and pass the paths of "
            "those that you need."
        )
    with archive.open(names[0]) as file:
        return _read_within_limit(file, "The file unpacks to")
