"""The place in a result that the animation and the plots' cursor show."""

import time

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from widgets.state.runner import Runner
from workbench.results.frames import Frame
from workbench.results.result import Result

SPEEDS = (10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)
_SHORTEST_SHOW = 6.0  # seconds; a quicker run starts in slow motion
_BUSY_FRAME = 0.1  # seconds between frames while a study runs, which shares the interpreter with them
_SWING = 4.0  # rad/s at which a steady vibration is shown, whatever its frequency


def _rows_on(result: Result, position: float, rows: int) -> float:
    places = result[result.along]
    nearest = int(np.abs(places - position).argmin())
    return float(places[np.clip(nearest + rows, 0, len(places) - 1)])


class Playhead(QObject):
    moved = Signal()
    mode_changed = Signal()

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self.frame = Frame(None, 0.0)
        self.second: float | None = None  # the place of the second cursor, from which differences are taken
        self.span = 0.0, 0.0
        self.speed = 1.0
        self.playing = True
        self._speed_is_chosen = False
        self._runner = runner
        self._last_tick = self._phase = 0.0
        self._is_placed = False  # by the user, in this study
        self._timer = QTimer(self, interval=16, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        runner.result_changed.connect(self._follow_result)

    def play(self, on: bool) -> None:
        self.playing, self._last_tick = on, time.monotonic()
        result = self.frame.result
        self._timer.start() if on and result and (
            result.cursor.pace or result.drawings.has_phase
        ) else self._timer.stop()
        self.mode_changed.emit()

    def restart(self) -> None:
        self._phase = 0.0
        self._move(0.0)
        self.play(True)

    def set_speed(self, speed: float) -> None:
        self.speed, self._speed_is_chosen = speed, True
        self.mode_changed.emit()

    def seek(self, position: float) -> None:
        """A run in time pauses there."""
        self._is_placed = True
        if self.playing and (self.frame.result is None or self.frame.result.cursor.pace):
            self.play(False)
        self._move(position)

    def step(self, rows: int) -> None:
        if result := self.frame.result:
            self.seek(_rows_on(result, self.frame.position, rows))

    def show_second(self, on: bool) -> None:
        """It starts where the playhead is."""
        self.place_second(self.frame.position if on else None)

    def place_second(self, position: float | None) -> None:
        """A run in time pauses, so that the differences can be read."""
        self.second = None if position is None or not self.frame.result else self._allowed(position)
        if self.second is not None:
            self.seek(self.frame.position)
        self.moved.emit()
        self.mode_changed.emit()

    def step_second(self, rows: int) -> None:
        if result := self.frame.result:
            self.place_second(_rows_on(result, self.frame.position if self.second is None else self.second, rows))

    def _follow_result(self) -> None:
        result = self._runner.result
        if result is None:
            self.span, self._speed_is_chosen, self._is_placed = (0.0, 0.0), False, False
            self.second = None
        else:
            places = result[result.along]
            self.span = (
                float(places[0]),
                float(places[0] + result.cursor.period if result.cursor.period else places[-1]),
            )
            if not self._speed_is_chosen and result.cursor.pace:
                seconds = (self.span[1] - self.span[0]) / abs(result.cursor.pace)
                self.speed = next((s for s in SPEEDS if s <= 1 and seconds / s >= _SHORTEST_SHOW), SPEEDS[-1])
            self.second = None if self.second is None else self._allowed(self.second)
        first = result.cursor.first_place if result and not self._is_placed else None
        self._move(self.frame.position if first is None else first)
        self.play(self.playing)

    def _allowed(self, position: float) -> float:
        result, position = self._runner.result, min(max(position, self.span[0]), self.span[1])
        if result and (
            result.drawings.has_phase or result.cursor.changes_at
        ):  # there is nothing between two modes or two runs
            position = float(result[result.along][Frame(result, position).nearest_row])
        return position

    def _move(self, position: float) -> None:
        self.frame = Frame(self._runner.result, self._allowed(position), self._phase)
        self.moved.emit()

    def _tick(self) -> None:
        if self._runner.active and time.monotonic() - self._last_tick < _BUSY_FRAME:
            return
        start, end = self.span
        elapsed, self._last_tick = time.monotonic() - self._last_tick, time.monotonic()
        if self.frame.result and self.frame.result.drawings.has_phase:
            self._phase += _SWING * elapsed
            self._move(self.frame.position)
        elif self.frame.result and end > start:
            way = min(elapsed, 0.25) * self.speed * self.frame.result.cursor.pace
            self._move(start + (self.frame.position + way - start) % (end - start))
