"""Text from a file, however it was saved."""

import codecs
import warnings
from pathlib import Path

from symprem.errors import InputError, LimitError, SympremWarning
from symprem.files.code_pages import likeliest

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    if len(data) > most:
        raise LimitError(f"{path} is larger than the limit of {most:,} bytes")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text with plain newlines. A code page has to be guessed, and that guess comes with a warning."""
    try:
        text = data.decode(encoding or _detect(data))
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'") from None
    except UnicodeError as error:
        raise InputError(f"the file is not valid text in its encoding: {error}") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"the file is not text: line {line} has a NUL character")
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) * 4 > min(len(data), 2000) > 0:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeError as error:
        mostly = data.decode("utf-8", errors="replace")
        if sum(ord(character) > 127 for character in mostly) > 3 * mostly.count("\ufffd"):
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"the file is UTF-8, but line {line} has a byte that is not; retype it") from None
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    page, word = likeliest(data)
    note = f"the file is not UTF-8, so it was read as {page}, a guess that gives '{word}'; --encoding overrides that"
    warnings.warn(note, SympremWarning, stacklevel=2)
    return page
