"""The real window: from an edit to redrawn plots, panning six plots of a million points, and the animation."""

import gc
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import count, pairwise

from pyqtgraph import PlotCurveItem
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.timing import at_least, at_most
from resources import Example, examples
from solvers.precompile import EVERYTHING, precompile
from widgets.shell.launch import start_application
from widgets.shell.window import Window
from workbench.editing.stored_plots import with_plots
from workbench.results.presentation import Plot
from workbench.studies.design.knobs import knob_at, number_keys


class Bench(QObject):
    def __init__(self) -> None:
        super().__init__()
        self.window = Window()
        self.window.resize(1366, 740)
        self.window.show()
        self.session, self.runner = self.window.context.session, self.window.context.runner
        self.frames = 0
        self.paints: list[tuple[float, bool]] = []  # when each ended with no run under way, and if it drew a curve
        self._has_drawn = False
        for watched in (self.window, self.window.animation.view):
            watched.installEventFilter(self)
        paint = PlotCurveItem.paint

        def noted(*arguments: object) -> None:
            self._has_drawn = True
            paint(*arguments)

        PlotCurveItem.paint = noted

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:  # noqa: N802
        if watched is not self.window:
            self.frames += event.type() == QEvent.Type.Paint
        elif event.type() == QEvent.Type.UpdateRequest and not self.runner.active:
            self._has_drawn = False
            self.window.event(event)
            self.paints.append((time.perf_counter(), self._has_drawn))
            return True
        return False

    def turns_until(self, is_over: Callable[[], bool]) -> list[float]:
        """The moments at which the event loop came round."""
        loop = QEventLoop()
        timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
        moments = list[float]()
        timer.timeout.connect(lambda: moments.append(time.perf_counter()))
        timer.timeout.connect(lambda: loop.quit() if is_over() else None)
        timer.start()
        loop.exec()
        timer.stop()
        return moments

    def wait(self, seconds: float) -> None:
        end = time.perf_counter() + seconds
        self.turns_until(lambda: time.perf_counter() > end and not self.runner.active)

    def open(self, example: Example) -> None:
        self.session.history.setClean()
        self.window.files.open_example(example)
        self.wait(0.0)
        self.wait(0.2)
        if example is examples()[0]:
            gc.freeze()  # as the program does after its start

    def edit(self, turn: int) -> tuple[float, float]:
        """Change a number a little, with the animation playing. The time to the plots, and the longest block."""
        scope = self.session.model.machine.scope
        knob = next(k for key in number_keys(scope) if (k := knob_at(scope, key)).nominal and not k.is_whole)
        start, self.paints = time.perf_counter(), []
        self.session.set_value(knob.key, knob.raw((knob.nominal or 0) * 1.001 ** (-1) ** turn))
        moments = [start, *self.turns_until(lambda: not self.runner.active)]
        QApplication.processEvents()  # paints what is still due
        moments.append(time.perf_counter())
        end = max((at for at, has_drawn in self.paints if has_drawn), default=moments[-1])
        return end - start, max(later - earlier for earlier, later in pairwise(moments))

    def animation_rate(self) -> float:
        start, self.frames = time.perf_counter(), 0
        self.wait(1.0)
        return self.frames / (time.perf_counter() - start)

    def panning_rate(self) -> float:
        self.open(examples()[0])
        signals = "load.angle", "shaft.torque", "girder.force", "rotor.speed", "motors.torque", "bridge.acceleration"
        plots = with_plots(self.session.model, "travel", [Plot("time", (name,)) for name in signals])
        self.session.commit(plots.changed({"studies.travel.step": "35 us"}), "a million rows")
        self.wait(1.0)
        self.window.context.playhead.play(False)
        view, start = self.window.plots.docks[0].chart.view, time.perf_counter()
        for frames in count(1):
            view.setXRange(left := 0.05 * (frames % 40), left + 33, padding=0)
            view.sigRangeChangedManually.emit([True, False])
            QApplication.processEvents()
            QApplication.processEvents()  # the first pass only asks for the paint
            if (spent := time.perf_counter() - start) > 3:
                break
        return frames / spent


def main() -> int:
    precompile(EVERYTHING, lambda _: None)
    start_application()
    bench = Bench()
    delays = dict[str, float]()
    blocks = dict[str, float]()
    rates = dict[str, float]()
    for example in examples():
        bench.open(example)
        edits = list(zip(*map(bench.edit, range(3)), strict=True))
        delays[example.name], blocks[example.name] = 1e3 * statistics.median(edits[0]), 1e3 * max(edits[1])
        if bench.runner.result and bench.runner.result.cursor.pace:
            rates[example.name] = bench.animation_rate()
    for title, values, sign in (("edits, ms", delays, -1), ("blocks, ms", blocks, -1), ("animations, fps", rates, 1)):
        worst = sorted(values.items(), key=lambda item: sign * item[1])[:6]
        print(f"The slowest {title}:", ", ".join(f"{name} {value:.0f}" for name, value in worst))
    status = at_most("Edit to redrawn plots, median", statistics.median(delays.values()), 100, "ms")
    status |= at_most("Longest block of the GUI thread in an edit", max(blocks.values()), 100, "ms")
    status |= at_least("Animation, median", statistics.median(rates.values()), 60, "frames a second")
    status |= at_least("Panning six plots of a million points", bench.panning_rate(), 20, "frames a second")
    bench.session.history.setClean()
    bench.window.close()
    return status


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["DRIVE_WORKBENCH_STATE"]:
        sys.exit(main())
