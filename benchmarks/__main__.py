"""Runs every benchmark, or those named, each in a process of its own: python -m benchmarks [NAME]..."""

import os
import subprocess
import sys
from importlib.util import find_spec

from benchmarks.timing import MET, MISSED

PEERS = {
    "ten_mass_start": "CyRK",
    "induction_start": "motulator",
    "servo_drive": "motulator",
    "edits": "",
    "scaling": "",
    "start_up": "",
    "window": "",
    "sweep_cores": "",
    "stiff_mesh": "",
    "linkage_positions": "pylinkage",
    "torsional_chain": "opentorsion",
    "contacts": "",
}


def verdicts(name: str) -> list[str]:
    if name not in PEERS:
        sys.exit(f"There is no benchmark {name}. Choose among {', '.join(PEERS)}.")
    if PEERS[name] and not find_spec(PEERS[name]):
        return [f'not run {name} needs {PEERS[name]}: pip install ".[benchmarks]"']
    print(f"\n== {name}", flush=True)
    done = subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], stdout=subprocess.PIPE, text=True)
    print(done.stdout, end="")
    lines = [line for line in done.stdout.splitlines() if line.startswith((MET, MISSED))]
    if done.returncode and not any(line.startswith(MISSED) for line in lines):
        lines.append(f"{MISSED} {name} failed, or its answers differ from its peer's.")
    return lines


if __name__ == "__main__":
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    found = [line for name in sys.argv[1:] or PEERS for line in verdicts(name)]
    print("\n== Summary", *found, sep="\n")
    sys.exit(any(line.startswith(MISSED) for line in found))
