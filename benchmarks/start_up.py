"""From the command to the first plotted result, with a full compile cache and with an empty one."""

import compileall
import os
import re
import subprocess
import sys
import tempfile
import time

from benchmarks.timing import at_most
from solvers.precompile import EVERYTHING, precompile

BARE = "import PySide6.QtWidgets, pyqtgraph, numba; import os; print(flush=True); os._exit(0)"
# The program as it is, but it prints a line at the window's first paint and at the first plot's, and then quits.
# The watcher waits for the program to load Qt, so that the imports keep their order.
WATCHED = """
import main
from widgets.shell import launch

def watched_start(start=launch.start_application):
    from PySide6.QtCore import QEvent, QObject, QTimer
    from PySide6.QtWidgets import QMainWindow

    class Watch(QObject):
        def eventFilter(self, seen, event):
            if event.type() == QEvent.Type.Paint:
                seen.removeEventFilter(self)
                QTimer.singleShot(0, lambda: (print(flush=True), seen.isWindow() or seen.window().close()))
            return False

    def show(window, watch=Watch()):
        window.installEventFilter(watch)
        plots, runner = window.plots.docks, window.context.runner
        runner.result_changed.connect(lambda: plots and plots[-1].chart.viewport().installEventFilter(watch))
        window.setVisible(True)

    QMainWindow.show = show
    return start()

launch.start_application = watched_start
main.main([])
"""


def moments(code: str, **environment: str) -> list[float]:
    """At which a new process prints its lines."""
    with tempfile.TemporaryDirectory() as state:
        start, command = time.perf_counter(), [sys.executable, "-c", code]
        variables = os.environ | {"DRIVE_WORKBENCH_STATE": state} | environment
        with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            return [time.perf_counter() - start for _ in child.stdout or ()]


def main() -> int:
    precompile(EVERYTHING, lambda _: None)
    compileall.compile_dir(".", rx=re.compile(r"[/\\]\."), quiet=2)  # as an installation does
    rounds = [(moments(BARE)[0], *moments(WATCHED)) for _ in range(15)]
    bare, window, plot = map(min, zip(*rounds, strict=True))
    print(f"A bare import takes {bare:.2f} s. The window is painted at {window:.2f} s, and the plots at {plot:.2f} s.")
    with tempfile.TemporaryDirectory() as cache:
        first_window, first_plot = moments(WATCHED, DRIVE_WORKBENCH_CACHE=cache)
    print(f"With an empty cache the window is painted after {first_window:.2f} s.")
    return at_most("Warm start over a bare import", plot / bare, 2) | at_most("First start", first_plot, 30, "s")


if __name__ == "__main__":
    sys.exit(main())
