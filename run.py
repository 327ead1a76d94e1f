"""Set up .venv if needed, then run cjrp or its tests. Needs only Python.

python run.py               open the dashboard
python run.py solve ...     any other cjrp command
python run.py test ...      run the tests; further arguments go to pytest
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Install the project, unless that was done for this pyproject.toml in this folder."""
    stamp = VENV / f"installed{extras}"
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print("Setting up .venv. The first time, this takes a minute or two.", file=sys.stderr)
    if not PYTHON.exists() and subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        shutil.rmtree(VENV, ignore_errors=True)
        sys.exit("Could not create .venv. On Debian or Ubuntu, install the package python3-venv.")
    if subprocess.call(
        [PYTHON, "-m", "pip", "install", "--quiet", "-e", f".{extras}"], cwd=ROOT, stdout=sys.stderr
    ):
        sys.exit("Could not install the dependencies. See pip's message above, then run this again.")
    stamp.write_text(digest)


def test(arguments: list[str]) -> int:
    install("[test]")
    if not any(map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))):
        fetch = [str(PYTHON), "-m", "playwright", "install", "chromium", "--only-shell"]
        if subprocess.call(fetch):
            print("No Chromium could be found or fetched, so the browser tests will be skipped.")
    return subprocess.call([PYTHON, "-m", "pytest", "-q", "-n", "2", *arguments], cwd=ROOT)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file must run on older ones to say so
        sys.exit("cjrp needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        return test(arguments[1:])
    install("")
    command = [str(PYTHON), "-m", "cjrp", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
