"""Finds the peaks between the rows of the plotted runs, off the GUI thread."""

import threading
from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import QObject, QTimer, Signal

from widgets.state.runner import Runner
from workbench.fault_log import log_fault
from workbench.results.curves import untraced
from workbench.results.presentation import Plot
from workbench.results.result import Result


class _OutdatedError(Exception):
    pass


class Tracing(QObject):
    """It gives way to the runner, and takes up its work again when that is idle."""

    finished = Signal()

    def __init__(self, runner: Runner, parent: QObject) -> None:
        super().__init__(parent)
        self._runner = runner
        self._wanted: list[tuple[Result, list[str]]] = []
        self._failed: Result | None = None
        self._thread: threading.Thread | None = None
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._look)

    @property
    def is_working(self) -> bool:
        return self._timer.isActive()

    def follow(self, plots: Sequence[Plot]) -> None:
        runs = (
            run for run in (self._runner.result, *self._runner.compared.values()) if run and run is not self._failed
        )
        self._wanted = [(run, names) for run in runs if (names := untraced(run, plots))]
        if self._wanted and not self.is_working:
            self._timer.start()

    def _look(self) -> None:
        if self._runner.is_shut_down:
            self._timer.stop()
            return
        if self._runner.active or (self._thread and self._thread.is_alive()):
            return
        if self._thread:
            self._thread = None
            self.finished.emit()
        elif self._wanted:
            self._thread = threading.Thread(target=self._work, args=self._wanted[0], daemon=True)
            self._runner.also_await(self._thread)
            self._thread.start()
        else:
            self._timer.stop()

    def _work(self, result: Result, names: list[str]) -> None:
        def progress(_share: float) -> None:
            runner = self._runner
            if runner.active or runner.is_shut_down or all(run is not result for run, _ in self._wanted):
                raise _OutdatedError

        try:
            with suppress(_OutdatedError):
                result.charts.tracer.trace(names, progress)
        except Exception as error:  # the rows are still there to be drawn
            self._failed = result
            log_fault(error)
