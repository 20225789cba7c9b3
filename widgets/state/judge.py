"""Keeps the verdict on the whole model. It runs the other studies that have checks while the window is idle."""

import threading

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from widgets.common.preferences import Preferences
from widgets.state.runner import Run, Runner
from widgets.state.session import Session
from workbench.problems import ModelError
from workbench.reports.whole_model import DoubtEntry, Section, deciding_studies, doubt_entries, verdict_on
from workbench.results.verdict import Verdict

_IDLE_MS = 150
_IDLE_BEFORE_A_SEARCH_MS = 1500  # it takes every core, and the next edit would waste it


class Judge(QObject):
    changed = Signal()
    _finished = Signal()

    def __init__(self, session: Session, runner: Runner, preferences: Preferences) -> None:
        super().__init__()
        self.verdict = Verdict(())
        self.doubts: list[DoubtEntry] = []
        self.pending: list[str] = []  # studies that have checks, and no answer for the present model yet
        self._session, self._runner, self._preferences = session, runner, preferences
        self._runs: dict[str, Run] = {}
        self._judged: tuple[object, ...] = ()
        self._active: Run | None = None
        self._thread: threading.Thread | None = None
        self._idle = QTimer(self, singleShot=True)
        self._idle.timeout.connect(self._start_next)
        self._finished.connect(self._collect, Qt.ConnectionType.QueuedConnection)
        runner.state_changed.connect(self._refresh)

    @property
    def is_working(self) -> bool:
        return bool(self.pending) and (
            self._runner.active is not None or self._active is not None or self._idle.isActive()
        )

    def shut_down(self) -> None:
        self.blockSignals(True)
        self._idle.stop()
        if self._active:
            self._active.stopped = True
        if self._thread:
            self._thread.join()

    def _refresh(self) -> None:
        model, last = self._session.model, self._runner.last
        if last and not last.stopped:
            self._runs[last.study] = last
        self._runs = {name: run for name, run in self._runs.items() if run.answers(model, name)}
        if self._active and (self._runner.active or not self._active.answers(model, self._active.study)):
            self._active.stopped = True  # the study on show comes first
        was_working, state = self.is_working, (model, *self._runs.values())
        if is_new := state != self._judged:
            self._judged = state
            self._judge()
        self._idle.stop()
        if (waiting := self._waiting) and not self._runner.active and not self._active:
            is_search = model.machine.studies[waiting[0]].is_search
            self._idle.start(_IDLE_BEFORE_A_SEARCH_MS if is_search else _IDLE_MS)
        if is_new or was_working != self.is_working or not self.is_working:
            self.changed.emit()

    def _judge(self) -> None:
        model = self._session.model
        deciding = deciding_studies(model)
        sections = [_section(self._runs[name]) for name in model.study_names if name in self._runs]
        faulty = [name for name in deciding if model.faults(name)]
        self.pending = [name for name in deciding if name not in self._runs and name not in faulty]
        self.verdict = verdict_on(model, [s for s in sections if s.study in deciding])
        self.doubts = doubt_entries(model, sections)

    @property
    def _waiting(self) -> list[str]:
        """The searches last. The study on show is the runner's, even if the user has stopped it."""
        studies = self._session.model.machine.studies
        return sorted(
            (name for name in self.pending if name != self._session.study), key=lambda n: studies[n].is_search
        )

    def _start_next(self) -> None:
        if self._waiting and not self._active:
            self._active = run = Run(self._session.model, self._waiting[0], self._preferences.units)
            self._thread = threading.Thread(target=self._work, args=[run], daemon=True)
            self._thread.start()

    def _work(self, run: Run) -> None:
        run.work()
        self._finished.emit()

    def _collect(self) -> None:
        run, self._active = self._active, None
        if run and (run.result or run.problems):
            self._runs[run.study] = run
        self._refresh()


def _section(run: Run) -> Section:
    is_whole = run.result is not None and not run.result.partial
    return Section(run.study, run.result, None if is_whole else ModelError(run.problems))
