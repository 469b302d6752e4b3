"""Run symprem from a clone, with nothing installed but Python.

    python run.py derive derivations/premium-principles.prem     any symprem command
    python run.py serve                                          the workbench
    python run.py test                                           the tests

The first call sets up a virtual environment in .venv.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extra: str) -> None:
    """Install again only when the project's requirements have changed."""
    stamp, requirements = ENVIRONMENT / f"installed-{extra}", (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == requirements:
        return
    print(f"Installing symprem into {ENVIRONMENT} ...", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".[{extra}]"]
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; see pip's messages above.")
    subprocess.call([str(PYTHON), "-m", "compileall", "-q", "symprem"], cwd=ROOT)
    stamp.write_bytes(requirements)


def main(arguments: list) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("symprem needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        set_up("dev")
        return subprocess.call([str(PYTHON), "-m", "pytest", "-n", "auto", *arguments[1:]], cwd=ROOT)
    set_up("web" if arguments[:1] == ["serve"] else "plot")
    command = [str(PYTHON), "-m", "symprem", *arguments]
    if os.name != "nt":
        # In this process's place, so that Ctrl-C and kill reach the command itself.
        os.execv(command[0], command)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
