"""A local virtual environment that follows pyproject.toml. This file needs nothing but Python."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_FOLDER = ROOT / ".venv"
_PYTHON = _FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_OLDEST = (3, 11)


def prepared_python(*extras: str) -> str:
    """The environment's Python, with the project's dependencies and those extras installed."""
    if sys.version_info < _OLDEST:
        sys.exit("Drive Workbench needs Python 3.11 or later. Run this script with a newer Python.")
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needs = project["dependencies"] + [need for extra in extras for need in project["optional-dependencies"][extra]]
    stamp = _FOLDER / f"ready-{hashlib.sha256(repr(needs).encode()).hexdigest()[:12]}"
    if not (stamp.exists() and _PYTHON.exists()):
        print(f"Setting up {_FOLDER}. This happens once, and takes a minute or two.", file=sys.stderr, flush=True)
        if not _PYTHON.exists() or not _PYTHON.with_stem("pip").exists():
            advice = "On Debian or Ubuntu, install the package python3-venv and try again."
            _run([sys.executable, "-m", "venv", "--clear", str(_FOLDER)], advice)
        install = [str(_PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        _run([*install, *needs], "Check the network connection and the message above, then try again.")
        stamp.touch()
    return str(_PYTHON)


def _run(command: list[str], advice: str) -> None:
    if subprocess.call(command, stdout=sys.stderr):
        sys.exit(f"The environment could not be set up. {advice}")


def hand_over(command: list[str]) -> None:
    """Become the command, so that it gets the signals and gives the exit status."""
    if os.name != "nt":
        os.execv(command[0], command)
    try:
        sys.exit(subprocess.call(command))
    except KeyboardInterrupt:
        sys.exit(130)
