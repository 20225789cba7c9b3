"""Starts the application."""

import os
import signal
import sys
from pathlib import Path

from widgets.system_check import missing_requirement
from workbench.reports.html_report import Illustrator

_CANNOT_START = 2


def open_window(model: Path | None) -> int:
    if advice := missing_requirement():
        print(advice, file=sys.stderr)
        return _CANNOT_START

    from PySide6.QtWidgets import QApplication

    from widgets.faults import report_faults_to
    from widgets.icons import application_icon
    from widgets.window import Window

    application = QApplication(["drive-workbench"])
    application.setApplicationDisplayName("Drive Workbench")
    application.setWindowIcon(application_icon())
    window = Window()
    report_faults_to(window.banner.tell)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # unsaved work is in the recovery file
    window.show()
    window.files.start(model)
    return application.exec()


def offscreen_illustrator() -> Illustrator:
    """For a report without a window. Where Qt cannot start, the report has no pictures."""
    os.environ["QT_QPA_PLATFORM"] = (
        "offscreen" if sys.platform.startswith("linux") else os.environ.get("QT_QPA_PLATFORM", "")
    )
    if advice := missing_requirement():
        print(f"The report will have no pictures. {advice}", file=sys.stderr)
        return lambda *_: []
    from PySide6.QtWidgets import QApplication

    from widgets.illustrations import illustrate

    _ = QApplication.instance() or QApplication(["drive-workbench"])
    return illustrate
