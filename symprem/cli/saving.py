"""Writing an output file so that nothing is lost: not its old content on a failure, and not its permissions."""

import errno
import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_MOST_LINKS = 40


def descriptor(path: Path) -> int | None:
    """The open file that a name such as - or /dev/stdout stands for. Opening it anew would erase what `>>` keeps."""
    if str(path) == "-":
        return 1
    for _ in range(_MOST_LINKS):
        name = os.path.join(os.path.realpath(path.parent), path.name)
        if found := re.fullmatch(rf"(?:/dev|/proc/{os.getpid()}(?:/task/\d+)?)/fd/(\d{{1,9}})", name):
            return int(found[1])
        if not path.is_symlink():
            return None
        path = path.parent / path.readlink()
    raise _error(errno.ELOOP)


def check_writable(path: Path) -> None:
    """Raises the `OSError` that saving would, short of a full disk."""
    if (number := descriptor(path)) is not None:
        os.write(number, b"")
    elif path.is_dir():
        raise OSError(errno.EISDIR, "it is a folder")
    elif not path.parent.is_dir():
        raise OSError(errno.ENOENT, "its folder does not exist")
    elif _is_special(path):
        if not os.access(path, os.W_OK):
            raise _error(errno.EACCES)
    else:
        with _draft(path.resolve()):
            pass


def save(path: Path, data: bytes) -> None:
    """All or nothing: an existing file is replaced only by a complete new one."""
    if (number := descriptor(path)) is not None:
        with open(number, "wb", closefd=False) as stream:
            stream.write(data)
    elif _is_special(path):
        path.write_bytes(data)
    else:
        with _draft(target := path.resolve()) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
            file.close()
            os.replace(file.name, target)


def _error(code: int) -> OSError:
    return OSError(code, os.strerror(code))


def _is_special(path: Path) -> bool:
    return path.exists() and not path.is_file()


@contextmanager
def _draft(target: Path) -> Iterator[BinaryIO]:
    """An empty file beside the target, which nobody can read who cannot read that."""
    old = target.stat() if target.exists() else None
    # The mode counts even for an administrator, whom the system would let write.
    if old and not (old.st_mode & 0o222 and os.access(target, os.W_OK)):
        raise OSError(errno.EACCES, "it is read-only")
    draft = target.with_name(f".symprem-{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600 if old else 0o666)) as file:
            if old:
                _copy_access(target, old, draft)
            yield file
    finally:
        with suppress(OSError):
            draft.unlink()


def _copy_access(target: Path, old: os.stat_result, draft: Path) -> None:
    for owner in (old.st_uid, -1) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, owner, old.st_gid)
    # Some file systems, such as FAT, have no modes.
    with suppress(OSError):
        if draft.stat().st_gid == old.st_gid:
            shutil.copystat(target, draft)
        else:
            draft.chmod(stat.S_IMODE(old.st_mode) & ~stat.S_IRWXG)
