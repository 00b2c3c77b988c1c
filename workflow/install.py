"""Make a virtual environment hold the pinned packages and this checkout: install.py FOLDER REQUIREMENTS.

It needs only the standard library, and does nothing when the environment is already right.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

UV = "uv==0.13.15"  # It installs in seconds what takes pip minutes.


def _run(*command: object) -> None:
    if subprocess.run([str(word) for word in command], check=False).returncode:
        sys.exit(f"Could not install: `{' '.join(map(str, command))}` failed, for the reason above.")


def _says(stamp: Path, text: str) -> bool:
    return stamp.is_file() and stamp.read_bytes() == os.fsencode(text)


def install(folder: Path, requirements: Path) -> None:
    python, home, stamp = folder / "bin/python", folder / "home.stamp", folder / f"{requirements.stem}.stamp"
    wanted = hashlib.sha256(requirements.read_bytes() + Path("pyproject.toml").read_bytes()).hexdigest()
    # An environment holds its own absolute path, so one that has moved (or was left half made) is made anew.
    if not (_says(home, str(folder.resolve())) and python.exists()):
        print(f"Making {folder}", file=sys.stderr)
        if (folder / "pyvenv.cfg").exists():
            shutil.rmtree(folder)
        _run(sys.executable, "-m", "venv", folder)
        _run(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", UV)
        home.write_bytes(os.fsencode(folder.resolve()))
    if not _says(stamp, wanted):
        print(f"Installing {requirements}", file=sys.stderr)
        options = ["--quiet", "--compile-bytecode", "--python", python, "--requirement", requirements]
        _run(folder / "bin/uv", "pip", "install", *options, "--editable", ".")
        _run(python, "-m", "compileall", "-q", "--invalidation-mode", "checked-hash", "src")
        stamp.write_text(wanted)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before anything has checked the version)
        sys.exit("waitlab needs Python 3.11 or later: make PYTHON=/path/to/python3.11")
    try:
        install(*map(Path, sys.argv[1:]))
    except OSError as error:
        sys.exit(f"Could not install: {error.strerror}: {error.filename}")
