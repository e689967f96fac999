"""Where a report goes, and in which format."""

import importlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .. import _files as files
from .._input.options import WrongType
from .content import Document
from .page import page_of
from .workbook import workbook_of


class Format(NamedTuple):
    """How a document becomes a file, and the optional `library` that this needs."""

    render: Callable[[Document], bytes]
    library: str


_PAGE = Format(page_of, "matplotlib")
_FORMATS = {".html": _PAGE, ".htm": _PAGE, ".xlsx": Format(workbook_of, "openpyxl")}


@dataclass(frozen=True)
class Destination:
    """A path, and the format that its suffix names."""

    path: Path
    format: Format

    @classmethod
    def read(cls, given: Any) -> "Destination":
        """Refuse at once what could not be written, since a large report takes a while."""
        if not isinstance(given, str | os.PathLike):
            raise WrongType(f"A report needs a path, such as 'risk.html', not {given!r}.")
        path = Path(given).expanduser()
        suffix = path.suffix.lower()
        if suffix not in _FORMATS:
            raise ValueError(
                f"The suffix of {path.name!r} names no format of a report. Use .html for a page, "
                "which a browser can print as a PDF, or .xlsx for a workbook."
            )
        if not path.parent.is_dir():
            raise FileNotFoundError(f"There is no folder {str(path.parent)!r}. Make it first.")
        library = _FORMATS[suffix].library
        try:
            importlib.import_module(library)
        except ImportError:
            raise ImportError(f"A {suffix} report needs {library}: pip install {library}") from None
        return cls(path, _FORMATS[suffix])

    def write(self, document: Document) -> None:
        """Any old file stays until the new one is whole."""
        files.write_bytes(self.format.render(document), self.path)
