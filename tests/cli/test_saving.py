import errno
import os
import stat
import subprocess
import sys

import pytest
from support import run

import symprem
from symprem.cli.saving import check_writable, save

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="modes and devices as on Linux")


@pytest.fixture
def grades(tmp_path):
    (path := tmp_path / "grades.csv").write_text("old")
    return path


def status_and_errors(stdout, *arguments):
    result = subprocess.run([sys.executable, "-m", "symprem", *arguments], stdout=stdout, stderr=subprocess.PIPE)
    return result.returncode, result.stderr.decode()


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_file_keeps_its_mode_and_a_link_stays_one(grades, mode):
    grades.chmod(mode)
    (link := grades.with_name("link")).symlink_to(grades)
    save(link, b"new")
    assert (grades.read_text(), stat.S_IMODE(grades.stat().st_mode), link.is_symlink()) == ("new", mode, True)


def test_a_read_only_file_is_not_replaced(grades):
    grades.chmod(0o444)
    for attempt in (check_writable, lambda path: save(path, b"new")):
        with pytest.raises(OSError, match="read-only"):
            attempt(grades)
    assert grades.read_text() == "old"


def test_a_full_disk_leaves_the_old_file_and_no_other(grades, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="full"):
        save(grades, b"new")
    assert [path.read_text() for path in grades.parent.iterdir()] == ["old"]


def test_an_unwritable_folder_is_found_before_the_work():
    result = run("eval", "-e", "1 +", "-o", "/proc/out.txt")
    assert result.returncode == 2 and "cannot write" in result.stderr


def test_standard_output_by_name_is_appended_to(grades):
    with grades.open("a") as file:
        assert status_and_errors(file, "examples", "-o", "/dev/stdout") == (0, "")
    assert grades.read_text().startswith("oldpremium")


@pytest.mark.parametrize("arguments", [["examples"], ["--help"], ["examples", "-o", "-"]])
def test_a_full_disk_and_a_closed_pipe(arguments):
    with open("/dev/full", "w") as full:
        status, errors = status_and_errors(full, *arguments)
    assert status == 2 and errors.startswith("error: cannot write") and errors.count("\n") == 1
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        assert status_and_errors(pipe, *arguments) == (141, "")


def test_the_version():
    assert run("--version").stdout == f"symprem {symprem.__version__}\n"
