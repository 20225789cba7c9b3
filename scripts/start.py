"""Sets up a local environment, then runs Drive Workbench with the given arguments."""

import sys

from environment import ROOT, hand_over, prepared_python

if __name__ == "__main__":
    hand_over([prepared_python(), str(ROOT / "main.py"), *sys.argv[1:]])
