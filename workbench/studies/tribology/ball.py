"""A ball joint over time."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, Any, NamedTuple

import numpy as np

from solvers.memory import Floats
from solvers.precompile import DRIVE, Entry
from solvers.tribology.ball import Joint, Memory, NotCarriedError
from solvers.tribology.liners import Strips, Surface
from workbench.doubts import OF_A_CALCULATION, Concern, doubt
from workbench.fields.annotations import Time
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName, Vector
from workbench.parts.part import Part
from workbench.parts.tribology.ball_joint import BallJoint
from workbench.problems import Problem, fault
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.results.pictures import HeatMap
from workbench.results.presentation import Charts, Cursor, Drawings, Plot
from workbench.results.result import Column, Figure, Remarks, Result, signal_figures
from workbench.results.wording import in_words
from workbench.studies.study import Machine, Study
from workbench.studies.timelines import Timeline
from workbench.studies.tribology.joints import CATEGORY

_XYZ = ("x", "y", "z")
_SIGNALS = {
    "approach": kinds.FINE_LENGTH,
    "max_pressure": kinds.PRESSURE,
    "friction_torque": kinds.TORQUE,
    "compression": kinds.FINE_LENGTH,
    "contact_area": kinds.AREA,
    "load": kinds.FORCE,
}
_MOST_ROWS, _MOST_FRAMES, _MAP_SIZE = 200_000, 300, 240


class History(NamedTuple):
    times: Floats  # of every step
    signals: Floats  # a row for each of _SIGNALS
    rows: Any  # the steps that are written out
    pressures: HeatMap
    has_negative_friction: bool

    def mean(self, values: Floats) -> float:
        return float(np.trapezoid(values, self.times) / self.times[-1])


class BallContact(Study):
    """The creep, pressure and friction torque of a ball joint over time.

    The load acts on the ball from the start, so the first row is the elastic response. `approach` is the ball's
    displacement along the load, and `friction_torque` the component against the rotation. The summary has each signal's
    `.max`, `.min`, `.rms` and `.final`, and `mean_torque`. Steps are refined where a formula bends or switches.
    """

    type_name = "contact"
    label = "Ball joint over time"
    menu_place = 6
    category = CATEGORY
    examines = OF_A_CALCULATION

    part: Annotated[str, EntryName("parts", "ball_joint")] = field("The joint")
    load: Annotated[tuple[float | Formula, ...], Vector(kinds.FORCE, True, _XYZ)] = field(
        "On the ball; z is towards the socket's pole", start=["0 kN", "0 kN", "20 kN"]
    )
    rotation: Annotated[tuple[float | Formula, ...], Vector(kinds.ANGULAR_SPEED, True, _XYZ)] = field(
        "Of the ball. About z it spins; about x or y it swings", start=["1 rad/s", "0 rad/s", "0 rad/s"]
    )
    duration: Time = field("How long to follow it", at_least=1e-6, start="200 s")
    step: Time = field("Between rows. If empty: 200 rows", default=None, above=0)

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return DRIVE if any(isinstance(value, Formula) for value in (*self.load, *self.rotation)) else ()

    def reads(self, part: Part) -> bool:
        return False

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        part = machine.part(self.part, BallJoint)
        history = shown = self.history(name, part, part.strips, progress, self.step)
        if self.step:  # the rows are steps of the creep, and the figures must not depend on them
            history = self.history(name, part, part.strips, lambda _: progress(1.0))
        columns = {"time": Column(kinds.TIME, shown.times[shown.rows])}
        columns |= {
            f"{self.part}.{key}": Column(kind, values[shown.rows])
            for (key, kind), values in zip(_SIGNALS.items(), shown.signals, strict=True)
        }
        figures = signal_figures(
            columns, np.array([[v.max(), v.min(), math.sqrt(history.mean(v**2)), v[-1]] for v in history.signals])
        )
        approach, pressure, torque, compression, *_ = history.signals
        figures[f"{self.part}.mean_torque"] = Figure(kinds.TORQUE, history.mean(torque))
        findings = [
            (
                f"The mean friction torque is {in_words(history.mean(torque), kinds.TORQUE)}, "
                f"and the greatest pressure {in_words(pressure.max(), kinds.PRESSURE)}."
            ),
            (
                f"The ball sinks in by {in_words(approach[0], kinds.FINE_LENGTH)} at first, "
                f"and by {in_words(approach[-1], kinds.FINE_LENGTH)} at the end."
            ),
        ]
        problems = list(squeezed(self.part, part, float(compression.max())))
        if approach.min() < 0 < part.interference:
            cause = "The interference pushes the ball out against its load, so the approach is negative."
            remedy = "A liner past the equator would hold it."
            problems.append(doubt(Concern.THEORY, cause, remedy, "parts", self.part, "interference"))
        if history.has_negative_friction:
            cause = "The friction coefficient goes negative, and is taken as 0 there."
            problems.append(doubt(Concern.THEORY, cause, "Check the terms.", "parts", self.part, "friction_terms"))
        plots = [Plot("time", (column,)) for column in list(columns)[1:4]]
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings, problems=problems),
            charts=Charts(plots),
            cursor=Cursor(pace=max(self.duration / 12, 1.0)),
            drawings=Drawings([shown.pressures]),
        )

    def history(
        self,
        name: str,
        part: BallJoint,
        strips: list[Strips],
        progress: Callable[[float], None],
        step: float | None = None,
    ) -> History:
        written, times, inputs = self._schedule(name, part, min(step or self.duration / 200, self.duration), progress)
        surface, rows = Surface(strips, part.refinement), np.searchsorted(times, written)
        areas, law = surface.areas * part.radius**2, part.relaxation
        memory = Memory.of(law.strength, law.exponent, law.rate, 1e-3 * written[1]) if law else Memory.of(0, 1, 1, 1)
        joint = Joint(surface.normals, areas * part.modulus / part.thickness, part.interference, memory, part.radius)
        shown = dict.fromkeys(rows[:: 1 + len(rows) // _MOST_FRAMES].tolist(), areas)
        signals = np.empty((len(times), len(_SIGNALS)))
        way = np.array([0.0, 0.0, 1.0])
        least_friction = 0.0
        for index, (time, load, rotation) in enumerate(zip(times.tolist(), inputs[:3].T, inputs[3:].T, strict=True)):
            progress(index / len(times))
            try:
                joint.advance(time - times[max(index - 1, 0)], load)
                if joint.shift[2] < -part.thickness - abs(part.interference):
                    raise NotCarriedError
            except NotCarriedError:
                cause = (
                    f"At {time:.6g} s the liner cannot hold the ball: the load, or the interference, "
                    "drives it out of the socket."
                )
                raise fault(
                    cause, "Turn the load towards the liner, or extend the liner.", "studies", name, "load"
                ) from None
            pressures, size, spin = joint.forces / areas, math.hypot(*load), math.hypot(*rotation)
            arms = np.sqrt(np.maximum(1 - (rotation @ surface.normals / spin) ** 2, 0.0)) if spin else 0 * areas
            friction: Any = part.friction
            for factor, *powers in part.friction_terms:
                ratios = pressures / part.at_pressure, spin * part.radius * arms / part.at_speed, time / part.at_time
                friction = friction + factor * math.prod(
                    ratio**power for ratio, power in zip(ratios, powers, strict=True)
                )
            least_friction, way = min(least_friction, np.min(friction)), load / size if size else way
            torque = part.radius * (np.maximum(friction, 0.0) * joint.forces) @ arms
            signals[index] = (
                joint.shift @ way,
                pressures.max(),
                torque,
                joint.compression.max(),
                areas @ (pressures > 0),
                size,
            )
            if index in shown:
                shown[index] = pressures
        picture = HeatMap(
            "pressure, seen from the pole",
            kinds.PRESSURE,
            np.array([*shown.values()]),
            surface.seen_from_the_pole(_MAP_SIZE),
            frames=times[list(shown)],
        )
        return History(times, signals.T, rows, picture, least_friction < 0)

    def _schedule(
        self, name: str, part: BallJoint, step: float, progress: Callable[[float], None]
    ) -> tuple[Floats, Floats, Floats]:
        """The rows' times, those of all steps, and the load and rotation there. Creep starts abruptly after a jump."""
        if self.duration / step > _MOST_ROWS:
            raise fault(f"The limit is {_MOST_ROWS:,} rows.", "Give a longer step.", "studies", name, "step")
        written = np.append(np.arange(math.ceil(self.duration / step * (1 - 1e-10))) * step, self.duration)
        timeline = Timeline(name, [*self.load, *self.rotation], self.duration, progress)
        jumps, blink = np.append(timeline.at(written)[1], 0.0), 1e-9 * self.duration
        creeping = (
            np.geomspace(1e-4 * step, self.duration, 60)
            if part.relaxation and part.relaxation.strength
            else np.zeros(0)
        )
        after = (
            jumps[:, None] + np.concatenate([[-blink, blink], creeping if len(jumps) < 20 else creeping[:20:2]])
        ).ravel()
        times = timeline.refined(np.union1d(written, after[(after > 0) & (after < self.duration)]))
        return written, times, timeline.at(times)[0]


def squeezed(name: str, part: BallJoint, compression: float) -> Iterator[Problem]:
    if (share := compression / part.thickness) > 0.2:
        outcome = "it is crushed" if share >= 1 else "it is no longer linear"
        cause = (
            f"The liner is compressed by {100 * share:.0f} % of its thickness, "
            f"so {outcome} and the results do not hold."
        )
        remedy = "Lower the load, or enlarge or stiffen the liner."
        yield doubt(Concern.YIELD, cause, remedy, "parts", name, "thickness")
