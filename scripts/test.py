"""Sets up a local environment, then runs the tests with no display. Arguments go to pytest."""

import os
import subprocess
import sys

from environment import ROOT, hand_over, prepared_python

IN_PARALLEL = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]

if __name__ == "__main__":
    python = prepared_python("test")
    os.chdir(ROOT)
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if status := subprocess.call([python, "-m", "widgets.shell.system_check"]):
        sys.exit(status)
    hand_over([python, "-m", "pytest", *IN_PARALLEL, *sys.argv[1:]])
