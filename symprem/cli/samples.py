"""The worksheets that ship with symprem."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_READING_ORDER = "premium risk aggregate axioms ruin credibility bonus fitting incomplete reserving checking".split()


def samples() -> dict[str, Path]:
    """By name, in the order of the book's chapters."""
    # An installed package has its own copy; a clone has them beside the package.
    folder = next(path for path in (_PACKAGE / "derivations", _PACKAGE.parent / "derivations") if path.is_dir())

    def place(path: Path) -> tuple[int, str]:
        topic = path.stem.split("-")[0]
        return _READING_ORDER.index(topic) if topic in _READING_ORDER else len(_READING_ORDER), path.stem

    return {path.stem: path for path in sorted(folder.glob("*.prem"), key=place)}


def title_of(worksheet: str) -> str:
    return worksheet.partition("\n")[0].strip("# ")
