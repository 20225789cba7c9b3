"""The laws of a move, which a motion and a profile share."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated

from solvers.graph.builder import Graph, Value
from solvers.graph.operations import Operation
from workbench.fields.annotations import AnyPosition, AnySpeed, Frequency, Ratio, Time
from workbench.fields.declaration import Condition, field, when
from workbench.fields.formats import Choice, Format, Number, Rows
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.own_modes import lowest_mode
from workbench.parts.part import Part
from workbench.parts.ramps import RAMP_SLOPES, Shaper, pulse
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.results.result import Figure

_RAMPS = (*RAMP_SLOPES, "double_s")
_MOVES = ("relay", "sine")
_SHAPED = when("shaper", "zv", "zvd")


class _SpeedTable(Rows):
    fewest = 2

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"time": Number(kinds.TIME), "speed": Number(kinds.SPEEDS)}

    def describe(self) -> str:
        return 'list of pairs like [["0 s", "0 m/s"], ["2 s", "1 m/s"]]'


class Move(Part):
    law: Annotated[str, Choice(("constant", *_RAMPS, *_MOVES, "harmonic", "table"))] = field(
        "The shape of the motion", default="constant", start="s"
    )
    speed: AnySpeed = field("The steady speed", used=when("law", "constant", *_RAMPS), start=("1000 rpm", "1 m/s"))
    time: Time = field(
        "Length of the run-up, or of a whole relay or sine move",
        above=0,
        used=when("law", *_RAMPS, *_MOVES),
        start="1 s",
    )
    distance: AnyPosition = field(
        "Of a move that ends at rest. If empty, a run-up keeps its speed",
        default=None,
        nonzero=True,
        used=when("law", *_RAMPS, *_MOVES),
        needed=when("law", *_MOVES),
        start=("360 deg", "1 m"),
    )
    middle_time: Time = field(
        "When the two ramps meet. If empty: halfway", default=None, above=0, used=when("law", "double_s")
    )
    middle_speed: AnySpeed = field(
        "Speed at which they meet. If empty: half", default=None, used=when("law", "double_s")
    )
    amplitude: AnyPosition = field("Zero to peak", used=when("law", "harmonic"), start=("5 deg", "10 mm"))
    frequency: Frequency = field("Of the oscillation", above=0, used=when("law", "harmonic"), start="2 Hz")
    table: Annotated[tuple[tuple[float, float], ...], _SpeedTable()] = field(
        "Linear between its rows and level beyond them",
        used=when("law", "table"),
        start=([["0 s", "0 rpm"], ["1 s", "1000 rpm"]], [["0 s", "0 m/s"], ["1 s", "1 m/s"]]),
    )
    shaper: Annotated[str, Choice(("none", "zv", "zvd"))] = field(
        "Cancels one vibration, such as a load's sway",
        default="none",
        used=Condition('law is not "constant"', lambda scope: scope.table.get("law") != "constant"),
    )
    shaper_frequency: Frequency = field("Undamped. If empty: the model's lowest", default=None, above=0, used=_SHAPED)
    shaper_damping: Ratio = field(
        "Its damping ratio. If empty: that mode's, or 0 with a given frequency",
        default=None,
        at_least=0,
        at_most=0.9,
        used=_SHAPED,
    )

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.middle_time is not None and self.middle_time >= self.time:
            yield Problem(
                ("middle_time",), "The ramps meet after the run-up has ended.", "Give a time shorter than the run-up."
            )

        if self.law == "table" and (self.table[0][0] < 0 or len(dict(self.table)) < len(self.table)):
            yield Problem(("table",), "The speed jumps, or starts before 0 s.", "Give each row a later time.")
        if self.distance and self.law in _RAMPS and not self.speed:
            yield Problem(("speed",), "At no speed the move would never end.", "Give a speed.")

    @property
    def is_run_up(self) -> bool:
        return self.law in _RAMPS

    @property
    def duration(self) -> float:
        """Until it arrives or reaches its speed, without the shaper's delay."""
        if self.table:
            return self.table[-1][0]
        return self.time + (abs(self.distance / self.speed) if self.distance and self.is_run_up else 0.0)

    @property
    def start_speed(self) -> float:
        return self.speed if self.law == "constant" else self.table[0][1] if self.table else 0.0

    def shaped_acceleration(self, drive: Assembly, name: str) -> Value:
        """Once the drive is whole, as a shaper may tune itself to that."""
        graph, time, shaper = drive.graph, drive.layout.time, Shaper()
        graph.write_for(name)
        if self.shaper in {"zv", "zvd"}:
            frequency, damping = (self.shaper_frequency, 0.0) if self.shaper_frequency else lowest_mode(drive)
            if not frequency:
                cause = "The model has no vibration to which the shaper could tune itself."
                drive.problems.append(Problem(("parts", name, "shaper_frequency"), cause, "Give its frequency."))
                return 0
            drive.found |= (
                {} if self.shaper_frequency else {(name, "shaper_frequency"): Figure(kinds.FREQUENCY, frequency)}
            )
            shaper = Shaper(self.shaper, frequency, damping if self.shaper_damping is None else self.shaper_damping)
        drive.shapers[name] = shaper
        if self.time:
            is_under_way = graph.greater(self.duration + shaper.delay, time)
            drive.watch(is_under_way, {0: "arrives" if self.distance else "reaches its speed"})
        return sum((share * self._acceleration(graph, time - delay) for delay, share in shaper.impulses), 0)

    def _acceleration(self, graph: Graph, time: Value) -> Value:
        """It is 0 before time 0."""
        if self.law == "constant":
            return 0.0
        if self.law == "harmonic":
            wave = -self.amplitude * self.frequency**2 * graph.apply(Operation.COS, self.frequency * time)
            return graph.select(graph.greater(0.0, time), 0.0, wave) if self.shaper != "none" else wave
        if self.law == "table":
            slopes = [(a[0], (b[1] - a[1]) / (b[0] - a[0])) for a, b in pairwise(self.table)]
            return graph.steps(graph.term(time), [*slopes, (self.table[-1][0], 0.0)])
        if self.law in _MOVES:
            peak, half = 2 * self.distance / self.time, self.time / 2
            law = "linear" if self.law == "relay" else "half_sine"
            return pulse(graph, time, law, 0.0, half, peak) + pulse(graph, time, law, half, self.time, -peak)
        if self.distance:
            rising, falling = (self._run_up(graph, time - delay) for delay in (0.0, abs(self.distance / self.speed)))
            return math.copysign(1, self.distance * self.speed) * (rising - falling)
        return self._run_up(graph, time)

    def _run_up(self, graph: Graph, time: Value) -> Value:
        if self.law != "double_s":
            return pulse(graph, time, self.law, 0.0, self.time, self.speed)
        middle = self.middle_time or self.time / 2
        reached = self.speed / 2 if self.middle_speed is None else self.middle_speed
        return pulse(graph, time, "s", 0.0, middle, reached) + pulse(
            graph, time, "s", middle, self.time, self.speed - reached
        )
