"""Starts the application."""

import gc
import os
import signal
import sys
import threading
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from solvers.precompile import DRIVE, EVERYTHING, start_compiling, uncompiled
from widgets.shell.system_check import missing_requirement
from workbench.command_line import Painter, Publisher

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from widgets.state.runner import Runner

_CANNOT_START = 2
_SWITCH_SECONDS = 0.0002  # a paint enters Python hundreds of times, and waits this long each time while a study runs


def open_window(model: Path | None) -> int:
    if advice := missing_requirement():
        print(advice, file=sys.stderr)
        return _CANNOT_START

    gc.disable()  # until the first result, as nearly all that is made till then stays
    _preload_solver()
    from widgets.shell.window import Window
    from workbench.fault_log import report_faults_to

    application, window = start_application(), Window()
    report_faults_to(window.banner.tell)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # unsaved work is in the recovery file
    window.context.runner.state_changed.connect(partial(_finish_starting, window.context.runner))
    window.show()
    window.files.start(model)
    return application.exec()


def _preload_solver() -> None:
    """numba comes before Qt, whose hook slows every later import. The kernels are linked while Qt loads."""
    if not uncompiled(DRIVE):
        from solvers.drive.engine import drive_integrator

        threading.Thread(target=drive_integrator, args=[False], daemon=True).start()


def start_application() -> "QApplication":
    from PySide6.QtWidgets import QApplication

    from widgets.common.icons import application_icon

    sys.setswitchinterval(_SWITCH_SECONDS)
    application = QApplication(["drive-workbench"])
    application.setApplicationDisplayName("Drive Workbench")
    application.setWindowIcon(application_icon())
    return application


def _finish_starting(runner: "Runner") -> None:
    """Once the first run is over, the other solvers compile behind it, so that no later example has to wait."""
    if not gc.isenabled() and (not runner.active or runner.active.share):
        gc.freeze()  # or each full search for garbage would hold the window for a tenth of a second
        gc.enable()
    if runner.result and not runner.active:
        start_compiling(EVERYTHING, gently=True)


def _start_offscreen() -> str | None:
    """Starts Qt without a window, or says what it lacks."""
    os.environ["QT_QPA_PLATFORM"] = (
        "offscreen" if sys.platform.startswith("linux") else os.environ.get("QT_QPA_PLATFORM", "")
    )
    if advice := missing_requirement():
        return advice
    from PySide6.QtGui import QFontDatabase
    from PySide6.QtWidgets import QApplication

    _ = QApplication.instance() or QApplication(["drive-workbench"])
    return None if QFontDatabase.families() else "No font is installed. On Debian or Ubuntu, add fonts-dejavu-core."


def offscreen_painter() -> Painter | None:
    if advice := _start_offscreen():
        print("A picture cannot be drawn.", advice, file=sys.stderr)
        return None
    from widgets.shell.drawing_files import drawn

    return drawn


def offscreen_publisher(with_pdf: bool) -> Publisher | None:
    """Where Qt cannot start, a report has no pictures; and if it is to be a PDF, there is none."""
    if advice := _start_offscreen():
        lack = "A PDF cannot be written." if with_pdf else "The report will have no pictures."
        print(lack, advice, file=sys.stderr)
        return None if with_pdf else Publisher(lambda *_: [])
    from widgets.paper.pdf import pdf_report
    from widgets.shell.illustrations import illustrate

    return Publisher(illustrate, pdf_report if with_pdf else None)
