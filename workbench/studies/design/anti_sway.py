"""A motion with and without its shaper."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.problems import ModelError, Problem, fault
from workbench.parts.motion import Motion
from workbench.results.pictures import Rival
from workbench.results.result import Column, Figure, Plot, Result
from workbench.studies.design.batch import CATEGORY
from workbench.studies.design.ramp_laws import MotionName
from workbench.studies.presenting import in_words
from workbench.studies.study import part_of
from workbench.studies.vibration.nonlinear import TransientName, TransientReading

if TYPE_CHECKING:
    from workbench.model.reading import Reading


class AntiSway(TransientReading):
    """A transient with and without a shaper on its motion, side by side.

    It takes the motion's own shaper, or else `zvd`. `residual.with` and `residual.without` are half the swing of the
    first swinging load, or of the first spring, once the shaped motion is over.
    """

    type_name = "anti_sway"
    label = "With and without anti-sway"
    category = CATEGORY

    study: TransientName = field("The run")
    motion: MotionName = field("The move to be shaped")

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        motion, key = reading.parts[self.motion], ("parts", self.motion, "shaper")
        assert isinstance(motion, Motion)
        if motion.law in {"constant", "harmonic"}:
            raise fault(
                "That motion has no start and end to be shaped.",
                'Give it a law such as "s".',
                "parts",
                self.motion,
                "law",
            )
        shaper = "zvd" if motion.shaper == "none" else motion.shaper
        drives = [
            reading.assembled({self.motion: motion.model_copy(update={"shaper": kind})}) for kind in (shaper, "none")
        ]
        if faults := [problem for problem in drives[0].problems if not problem.warning]:
            raise ModelError(faults)
        transient = self.transient(reading)
        shaped, plain = (
            transient.run_at(
                self.study, drive, transient.times(self.study, 2 * len(drive.signals)), part_of(progress, at, 2)
            )
            for at, drive in enumerate(drives)
        )
        swings = [f"{load.owner}.angle" for load in reading.assembly.layout.pendulums] + [
            signal for signal in shaped if signal.endswith((".stretch", ".twist"))
        ]
        shown, delay = [*swings[:1], f"{motion.on}.speed"], drives[0].shapers[self.motion].delay
        end = delay + (
            motion.table[-1][0]
            if motion.table
            else motion.time + (abs(motion.distance / motion.speed) if motion.distance and motion.is_run_up else 0.0)
        )
        figures, findings, problems = (
            {"shaper.delay": Figure(kinds.TIME, delay)},
            [f"The shaper makes the motion {in_words(delay, kinds.TIME)} longer."],
            list(shaped.problems),
        )
        if not swings or transient.duration < end + delay * (2 if shaper == "zv" else 1):
            cause = "The run ends too soon after the motion to show what swing is left."
            problems.append(
                Problem(
                    ("studies", self.study, "duration"),
                    cause,
                    f"Give it {end + 2 * delay:.3g} s or more.",
                    warning=True,
                )
            )
        else:
            kind, (left, bare) = (
                shaped.columns[swings[0]].kind,
                (float(np.ptp(run[swings[0]][run["time"] >= end])) / 2 for run in (shaped, plain)),
            )
            figures |= {"residual.with": Figure(kind, left), "residual.without": Figure(kind, bare)}
            findings.insert(
                0,
                (
                    f"After the motion {swings[0]} swings by {in_words(left, kind)} with {shaper.upper()}, "
                    f"and by {in_words(bare, kind)} without."
                ),
            )
        return Result(
            name,
            dict(shaped.columns) | {f"{signal}_unshaped": Column(*plain.columns[signal]) for signal in shown},
            figures | shaped.figures,
            events=shaped.events,
            findings=findings,
            problems=problems,
            plots=[Plot("time", (signal, f"{signal}_unshaped")) for signal in shown],
            pictures=[Rival("Without anti-sway", plain), Rival(f"With {shaper.upper()}", shaped)],
            changes_at=(lambda _: {key: shaper}) if motion.shaper == "none" else None,
        )
