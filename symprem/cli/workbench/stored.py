"""The one file that the workbench reads and writes."""

import hashlib
import warnings
from pathlib import Path
from typing import Any

from symprem.cli.saving import save
from symprem.errors import InputError
from symprem.files.decoding import decode, read_bytes

LARGEST_FILE = 300_000


class Changed(InputError):
    """The file is not as it was when the page last read or wrote it."""


class StoredFile:
    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path, self._encoding = path.absolute(), encoding

    def _bytes(self) -> bytes | None:
        if self.path.exists() and not self.path.is_file():
            raise InputError(f"cannot read {self.path.name}: it is not a plain file")
        return read_bytes(self.path, LARGEST_FILE) if self.path.exists() else None

    def read(self) -> dict[str, Any]:
        """Its text is None while it does not exist. Its `id` tells its drafts from those of other files."""
        data = self._bytes()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            text = None if data is None else decode(data, self._encoding)
        about = {"name": self.path.name, "id": _version(bytes(self.path)), "version": _version(data)}
        return about | {"text": text, "warnings": [str(warning.message) for warning in caught]}

    def write(self, text: str, version: str, force: bool) -> str:
        """In UTF-8, with the line endings that the file has. The result is its new version."""
        old = self._bytes()
        if not force and _version(old) != version:
            raise Changed(f"{self.path.name} has {'been removed' if old is None else 'changed on disk'}")
        data = (text.replace("\n", "\r\n") if b"\r" in (old or b"") else text).encode(errors="replace")
        if len(data) > LARGEST_FILE:
            raise InputError(f"the workbench saves {LARGEST_FILE:,} bytes at most")
        try:
            save(self.path, data)
        except OSError as error:
            raise InputError(f"cannot write {self.path.name}: {error.strerror}") from None
        self._encoding = None
        return _version(data)


def _version(data: bytes | None) -> str:
    return "" if data is None else hashlib.sha256(data).hexdigest()
