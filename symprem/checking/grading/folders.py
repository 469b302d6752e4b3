"""A class's answers from a folder with one file for each student."""

import codecs
import hashlib
import re
import unicodedata
import warnings
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from symprem.checking.grading.documents import LARGEST_DOCUMENT, body_of
from symprem.checking.grading.exam import Exam
from symprem.checking.grading.responses import Response, warn_of
from symprem.checking.grading.splitting import Split, split
from symprem.checking.grading.submissions import VARIANT_WORDS
from symprem.errors import InputError, SympremError, SympremWarning
from symprem.files.decoding import decode, read_bytes
from symprem.render.escaping import printable

_VARIANT = re.compile(
    rf"\b(?:{'|'.join(set(VARIANT_WORDS) - {'version'})})[ :#~*]{{0,4}}([0-9]{{1,6}})\b", re.IGNORECASE
)
_TEXTS = (".tex", ".md", ".txt")
_OTHER_WORK = (".pdf", ".doc", ".docx", ".odt", ".rtf", ".jpg", ".jpeg", ".png", ".heic", ".zip", ".ipynb", ".rmd")


def folder_responses(exam: Exam, folder: Path, encoding: str | None, skipped: Collection[Path] = ()) -> list[Response]:
    """A student is named by a file, or by a folder with a file in it. `skipped` holds the teacher's own files."""
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'") from None
    handed_in = _by_student(folder, {path.resolve() for path in skipped})
    if not any(path.suffix.lower() in _TEXTS for paths in handed_in.values() for path in paths):
        raise InputError("the folder has no .tex, .md or .txt file")
    splits = {student: _split(paths, exam, encoding) for student, paths in handed_in.items()}
    for remark in dict.fromkeys(remark for found in splits.values() for remark in found.remarks):
        warn_of(remark, (student for student, found in splits.items() if remark in found.remarks))
    answered = {*exam.expected, *(question for found in splits.values() for question in found.texts)}
    questions = [question for question in exam.questions if question in answered]
    absent = (
        f"{s} ({q.name})" for s, found in splits.items() for q in questions if q not in found.texts | found.doubts
    )
    warn_of("a question without a heading counts as blank", absent)
    return [
        Response(
            student, question, found.texts.get(question, ""), found.doubts.get(question, ""), variant=found.variant
        )
        for student, found in splits.items()
        for question in questions
    ]


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$", "__MACOSX")))
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None


def _by_student(folder: Path, skipped: set[Path]) -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = {}
    others = []
    for path in (path for path in _entries(folder) if path.is_symlink() or path.resolve() not in skipped):
        is_folder = path.is_dir() and not path.is_symlink()
        name = printable(unicodedata.normalize("NFC", path.name if is_folder else path.stem))
        if is_folder or path.suffix.lower() in (*_TEXTS, *_OTHER_WORK):
            found.setdefault(name, []).extend(_entries(path) if is_folder else [path])
        else:
            others.append((name, path.name))
    warn_of("these files were left out", (file for name, file in others if name not in found))
    return found


def _split(paths: list[Path], exam: Exam, encoding: str | None) -> Split:
    """One student's trouble is left to a person, and stops nobody else's marks."""
    texts = [path for path in paths if path.suffix.lower() in _TEXTS]
    try:
        if len(texts) != 1:
            names = ", ".join(path.name for path in (texts or paths)[:5]) or "nothing"
            raise InputError(f"one .tex, .md or .txt file was expected, but there is {names}")
        (path,) = texts
        # A link could put one of the teacher's files on a student's feedback page.
        if path.is_symlink() or not path.is_file():
            raise InputError(f"{path.name} is not a plain file")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SympremWarning)
            text = decode(read_bytes(path, LARGEST_DOCUMENT), encoding)
        result = split(body_of(text, path.suffix.lower()), exam)
    except SympremError as error:
        reason = str(error).replace(str(texts[0]), texts[0].name) if texts else str(error)
        listing, doubt = "\n".join(map(_described, texts or paths)), f"the file was not read: {reason}"
        return Split(dict.fromkeys(exam.expected, listing), dict.fromkeys(exam.expected, doubt))
    named = {found[1].lstrip("0") for found in _VARIANT.finditer(text)}
    result.variant = named.pop() if len(named) == 1 else ""
    result.remarks += [str(warning.message) for warning in caught]
    return result


def _described(path: Path) -> str:
    """It stands for a file that was not read, so that an override notices when the file is replaced."""
    if path.is_file() and not path.is_symlink():
        with suppress(OSError), path.open("rb") as file:
            return f"{path.name} (checksum {hashlib.file_digest(file, 'sha256').hexdigest()[:12]})"
    return path.name
