"""The text of a file in any encoding, as UTF-8."""

import codecs
import re

import charset_normalizer

from .vocabulary import is_known

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "gb18030", "cp932", "cp949", "cp950", "cp1251", "cp1250", "cp1254")
_SAMPLE_BYTES = 20_000


def as_utf8(data: bytes | str, encoding: str | None) -> tuple[bytes, str | None]:
    """The text with plain line ends, and the encoding if that had to be guessed."""
    guessed = None
    if isinstance(data, bytes) and (encoding or not data.isascii() or b"\0" in data[:100]):
        if encoding is None:
            encoding = _evident_encoding(data)
        if encoding is None:
            guessed = _likeliest_code_page(data)
        data = _decoded(data, encoding or guessed or "utf-8")
    if isinstance(data, str):
        data = data.lstrip("\ufeff").encode("utf-8", "replace")
    if b"\n" not in data[:_SAMPLE_BYTES] and b"\r" in data[: _SAMPLE_BYTES - 1]:
        data = data.replace(b"\r", b"\n")
    return data.rstrip(b"\x1a\0"), guessed


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        raise ValueError(
            f"The file is not text in {encoding} ({error}). Pass its own encoding=."
        ) from None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    # In UTF-16 every second byte of a digit is zero.
    if sample[1::2].count(0) > len(sample) / 4 > 10 * sample[::2].count(0):
        return "utf-16-le"
    if sample[::2].count(0) > len(sample) / 4 > 10 * sample[1::2].count(0):
        return "utf-16-be"
    return "utf-8" if _decodes(data, "utf-8") else None


def _likeliest_code_page(data: bytes) -> str:
    """A price file has too few words for statistics, but its headers are words that we know."""
    sample = data[:_SAMPLE_BYTES]
    foreign = {cell for cell in re.split(rb"[,;\t\r\n\"]", sample) if not cell.isascii()}

    def known_words(encoding: str) -> int:
        return sum(is_known(cell.decode(encoding, "replace")) for cell in foreign)

    for encoding in sorted(_CODE_PAGES, key=known_words, reverse=True):
        if known_words(encoding) and _decodes(data, encoding):
            return encoding
    only_accents = not re.search(rb"[\x80-\xff]{3}", sample)
    if only_accents and _decodes(data, "cp1252"):
        return "cp1252"
    best = charset_normalizer.from_bytes(b"\n".join(sorted(foreign))).best()
    return best.encoding if best is not None and _decodes(data, best.encoding) else "latin-1"
