"""Keeps the study on show solved, off the GUI thread."""

import threading
import time
from dataclasses import dataclass, field
from itertools import count

from PySide6.QtCore import QCoreApplication, QObject, Qt, QTimer, Signal

from solvers.precompile import precompile, why_compiling
from widgets.common.preferences import Preferences
from widgets.state.session import Session
from workbench.doubts import needs_attention
from workbench.editing.stored_plots import stored_plots
from workbench.fault_log import log_fault
from workbench.model.declared_types import STUDY_TYPES
from workbench.model.model import Model
from workbench.problems import ModelError, Problem, quoted
from workbench.quantities.kinds import Kind, UnitSystem
from workbench.results.curves import untraced
from workbench.results.failure import SolverError
from workbench.results.result import Result
from workbench.results.wording import words_in

# An outdated run this young may still finish, or a steady drag would cancel every run and the plots would stand still.
_GRACE_SECONDS = 0.1
_QUICK_SECONDS = 0.04  # such a run's curves are traced before it is shown, or they would flicker under a drag
_INSTANT_SECONDS = 0.03  # such a run is awaited, so that the window is painted once for an edit, and not twice
_TICK_MS = 100
_PATIENCE_MS = 250  # before results look stale and progress shows


class _Cancelled(Exception):  # noqa: N818
    pass


def _essence(model: Model) -> list[object]:
    """All that results depend on."""
    studies = {
        name: {**entry, "plots": None}
        for name, entry in model.document.section("studies").items()
        if isinstance(entry, dict)
    }
    return [model.document["parameters",], model.document["parts",], studies]


def _lacks_parts(model: Model, study: str) -> bool:
    declaration = STUDY_TYPES.get(model.machine.scope.study_types[study])
    return not model.document.section("parts") and (declaration is None or declaration.needs_parts)


def _axis(result: Result) -> tuple[str, Kind]:
    return result.along, result.columns[result.along].kind


@dataclass(eq=False)
class Run:
    model: Model
    study: str
    units: UnitSystem = "metric"  # of its findings
    selected: str = ""  # the part
    result: Result | None = None
    problems: tuple[Problem, ...] = ()
    share: float = 0.0
    compiling: bool = False
    seconds: float = 0.0
    started: float = field(default_factory=time.monotonic)
    deadline: float = float("inf")
    stopped: bool = False

    def answers(self, model: Model, study: str | None) -> bool:
        if study != self.study or (model is not self.model and _essence(model) != _essence(self.model)):
            return False
        return not model.faults(study)

    def work(self) -> None:
        try:
            if kernels := self.model.kernels(self.study):
                self.compiling = True
                precompile(kernels, self._note_progress)
                self.compiling, self.started = False, time.monotonic()
            with words_in(self.units):
                self.result = self.model.run(self.study, progress=self._note_progress)
            charts = self.result.charts
            plots = stored_plots(self.model.document["studies", self.study, "plots"]) or charts.plots
            for plot in filter(None, (*map(self.result.shown, plots), charts.of_parts.get(self.selected))):
                charts.overlays_on(plot)  # they are kept, and would otherwise be computed on the GUI thread
            self.problems, self.seconds = self.result.problems, time.monotonic() - self.started
            if self.seconds < _QUICK_SECONDS:
                charts.tracer.trace(untraced(self.result, plots))
        except _Cancelled:
            pass
        except (ModelError, SolverError) as error:
            self.result = error.result if isinstance(error, SolverError) else None
            self.problems = (self.result or error).problems
        except Exception as error:
            self.problems = (Problem(("studies", self.study), log_fault(error)),)

    def _note_progress(self, share: float) -> None:
        self.share = share
        if self.stopped or (time.monotonic() > self.deadline and not self.compiling):
            raise _Cancelled


class Runner(QObject):
    result_changed = Signal()  # or the kept ones
    state_changed = Signal()
    _started = Signal()
    _finished = Signal()

    def __init__(self, session: Session, preferences: Preferences) -> None:
        super().__init__()
        self.shown: Run | None = None  # the last run with a result
        self.kept: dict[str, Run] = {}  # by the names that the user knows them by
        self.active: Run | None = None
        self.looks_stale = False
        self.is_shut_down = False
        self.names: dict[str, tuple[list[str], list[str]]] = {}  # the columns and figures that each study last gave
        self.last: Run | None = None  # to end, with a result or without
        self._session, self._preferences = session, preferences
        self._thread: threading.Thread | None = None
        self._other_thread: threading.Thread | None = None
        self._waiting_since = 0.0
        self._ticker = QTimer(self, interval=_TICK_MS)
        self._ticker.timeout.connect(self._announce)
        self._started.connect(self._await_instant_run, Qt.ConnectionType.QueuedConnection)
        self._finished.connect(self._collect, Qt.ConnectionType.QueuedConnection)
        preferences.look_changed.connect(self._follow_units)
        session.opened.connect(self._forget)
        session.model_changed.connect(self._follow_model)

    @property
    def result(self) -> Result | None:
        return self.shown.result if self.shown else None

    @property
    def compared(self) -> dict[str, Result]:
        """The kept runs that can be laid over the result on show."""
        result = self.result
        return {
            name: run.result
            for name, run in self.kept.items()
            if result and run.result and run is not self.shown and _axis(run.result) == _axis(result)
        }

    @property
    def kept_as(self) -> str | None:
        """The name of the run on show, if it is kept."""
        return next((name for name, run in self.kept.items() if run is self.shown), None)

    @property
    def is_current(self) -> bool:
        return self._answers(self.shown)

    @property
    def is_slow(self) -> bool:
        return self.active is not None and time.monotonic() - self._waiting_since > _PATIENCE_MS / 1000

    @property
    def is_about_to_answer(self) -> bool:
        """For all that is known. To draw meanwhile would only hold up the run, with which it shares the interpreter."""
        return bool(self.active and self.shown) and time.monotonic() - self._waiting_since < _TICK_MS / 2000

    @property
    def status(self) -> str:
        model, study = self._session.model, self._session.study
        if self.active and self.active.compiling:
            return why_compiling()
        if self.active:
            return f"Running {study}…"
        if study is None:
            return "There is no study to run. Add one with Add → Studies."
        if _lacks_parts(model, study):
            return "Results appear here once the model has parts."
        if self.result and self.is_current and self.result.partial:
            return "The run failed, so these results are partial. Problems says why."
        if self.shown and self.is_current:
            seconds = self.shown.seconds
            kept = f" It is kept as {quoted(self.kept_as)}." if self.kept_as else ""
            return f"Solved {study} in {f'{1e3 * seconds:.0f} ms' if seconds < 1 else f'{seconds:.1f} s'}.{kept}"
        if self.last and self.last.stopped and self._answers(self.last):
            return "The run was stopped. Run again (F5) starts it anew."
        return "The study cannot run. Problems says why."

    @property
    def problems(self) -> list[Problem]:
        """Of the model and of its run, errors first."""
        from_run = self.last.problems if self.last and self._answers(self.last) else ()
        problems = {str(problem): problem for problem in (*self._session.model.machine.problems, *from_run)}.values()
        return sorted(filter(needs_attention, problems), key=lambda problem: problem.warning)

    def rerun(self) -> None:
        self._session.finishing.emit()
        self.last = None
        self._follow_model()

    def stop(self) -> None:
        if self.active:
            self.active.stopped = True

    def wait_briefly(self) -> None:
        """Let a quick run finish, for a command that needs its result."""
        end = time.monotonic() + 1.0
        while self.active and self._thread and time.monotonic() < end:
            self._thread.join(0.05)
            QCoreApplication.sendPostedEvents(self)

    def keep(self, on: bool) -> None:
        """Keep the run on show under the next free number, or let it go."""
        if on and self.shown and not self.kept_as:
            numbered = (f"Run {number}" for number in count(len(self.kept) + 1))
            self._set_kept(self.kept | {next(name for name in numbered if name not in self.kept): self.shown})
        elif not on and self.kept_as:
            self.remove_kept(self.kept_as)

    def rename_kept(self, old: str, new: str) -> None:
        """Raises ValueError, with words for the user."""
        new = " ".join(new.split())
        if not new:
            raise ValueError(f"{quoted(old)} needs a name. Type one, or remove the run.")
        if new != old and new in self.kept:
            raise ValueError(f"Another run is kept as {quoted(new)}. Give {quoted(old)} a different name.")
        self._set_kept({new if name == old else name: run for name, run in self.kept.items()})

    def remove_kept(self, *names: str) -> None:
        self._set_kept({name: run for name, run in self.kept.items() if name not in names})

    def also_await(self, thread: threading.Thread) -> None:
        """One that works on a result, and must have ended before the program does."""
        self._other_thread = thread

    def shut_down(self) -> None:
        self.is_shut_down = True
        self._session.blockSignals(True)
        self.stop()
        self._session.history.blockSignals(True)
        self.blockSignals(True)
        self.active = None
        self._ticker.stop()
        for thread in filter(None, (self._thread, self._other_thread)):
            thread.join()

    def _set_kept(self, kept: dict[str, Run]) -> None:
        self.kept = kept
        self.result_changed.emit()
        self._announce()

    def _answers(self, run: Run | None) -> bool:
        return run is not None and run.answers(self._session.model, self._session.study)

    def _can_run(self, model: Model, study: str) -> bool:
        return not _lacks_parts(model, study) and not model.faults(study)

    def _forget(self) -> None:
        self.shown = self.last = None
        self.names, self.kept = {}, {}
        self.result_changed.emit()

    def _follow_units(self) -> None:
        if self.shown and self.result and self.result.findings and self.shown.units != self._preferences.units:
            self.rerun()

    def _follow_model(self) -> None:
        model, study = self._session.model, self._session.study
        if self.shown and self.shown.study != study:
            self.shown = None
            self.result_changed.emit()
        if self.active:
            self.active.deadline = float("inf") if self._answers(self.active) else self.active.started + _GRACE_SECONDS
        elif study is not None and self._can_run(model, study) and not self._answers(self.last):
            if not self._ticker.isActive():
                self._waiting_since = time.monotonic()
            self.active = Run(model, study, self._preferences.units, self._session.selected_part or "")
            self._thread = threading.Thread(target=self._work, args=[self.active], daemon=True)
            self._thread.start()
            self._started.emit()
        self._ticker.start() if self.active else self._ticker.stop()
        self._announce()

    def _await_instant_run(self) -> None:
        if self.active and self._thread and self.shown and self.shown.seconds < _INSTANT_SECONDS:
            self._thread.join(max(self.active.started + _INSTANT_SECONDS - time.monotonic(), 0.0))
            QCoreApplication.sendPostedEvents(self)

    def _work(self, run: Run) -> None:
        run.work()
        self._finished.emit()

    def _collect(self) -> None:
        run, self.active = self.active, None
        if run is None:
            return
        if run.stopped and self._session.study is not None:
            self.last = Run(self._session.model, self._session.study, stopped=True)
        elif run.result or run.problems:
            self.last = run
        same_file = run.model.document.source is self._session.model.document.source
        if run.result and run.study == self._session.study and same_file:
            self.names[run.study] = list(run.result), list(run.result.figures)
            self.shown, self._waiting_since = run, time.monotonic()
            self.result_changed.emit()
        elif self.last is run and not same_file:
            self.last = None
        self._follow_model()

    def _announce(self) -> None:
        self.looks_stale = self.shown is not None and not self.is_current and (self.is_slow or not self.active)
        self.state_changed.emit()
