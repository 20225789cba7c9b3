"""A motion with and without its shaper."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.problems import ModelError, Problem, fault
from workbench.parts.motion import Motion
from workbench.parts.ratings import Basis
from workbench.results.pictures import Rival
from workbench.results.result import Figure, Plot, Result
from workbench.results.wording import in_words
from workbench.studies.design.batch import CATEGORY
from workbench.studies.design.ramp_laws import MotionName
from workbench.studies.study import part_of
from workbench.studies.vibration.transient_reading import TransientName, TransientReading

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
    basis = Basis.RUN

    study: TransientName = field("The run")
    motion: MotionName = field("The move to be shaped")

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        motion, transient = reading.parts[self.motion], self.transient(reading)
        assert isinstance(motion, Motion)
        if motion.law in {"constant", "harmonic"}:
            cause = "That motion has no start and end to be shaped."
            raise fault(cause, 'Give it a law such as "s".', "parts", self.motion, "law")
        shaper = "zvd" if motion.shaper == "none" else motion.shaper
        drives = [reading.assembled({self.motion: motion.model_copy(update={"shaper": s})}) for s in (shaper, "none")]
        if faults := [problem for problem in drives[0].problems if not problem.warning]:
            raise ModelError(faults)
        times = transient.times(self.study, 2 * len(drives[0].signals))
        swings = [f"{load.owner}.angle" for load in reading.assembly.layout.pendulums]
        swings += [signal.name for signal in drives[0].signals if signal.name.endswith((".stretch", ".twist"))]
        followed = [*swings[:1], *(figure.rpartition(".")[0] for figure, _, _ in self.limits)]
        shaped, plain = (
            transient.run_at(self.study, drives[at], times, part_of(progress, at, 2), followed) for at in (0, 1)
        )
        delay, problems = drives[0].shapers[self.motion].delay, list(shaped.problems)
        end, figures = motion.duration + delay, {"shaper.delay": Figure(kinds.TIME, delay)}
        findings = [f"The shaper makes the motion {in_words(delay, kinds.TIME)} longer."]
        if swings and transient.duration >= end + delay * (2 if shaper == "zv" else 1):
            kind = shaped.columns[swings[0]].kind
            left, bare = (
                float(np.ptp(run.outlines[swings[0]].between(end, transient.duration).values)) / 2
                for run in (shaped, plain)
            )
            figures |= {"residual.with": Figure(kind, left), "residual.without": Figure(kind, bare)}
            outcome = f"{in_words(left, kind)} with {shaper.upper()}, and by {in_words(bare, kind)} without"
            findings.insert(0, f"After the motion {swings[0]} swings by {outcome}.")
        else:
            cause = "The run ends too soon after the motion to show what swing is left."
            remedy = f"Give it {end + 2 * delay:.3g} s or more."
            problems.append(Problem(("studies", self.study, "duration"), cause, remedy, warning=True))

        shown = [*swings[:1], f"{motion.on}.speed"]
        return Result(
            name,
            dict(shaped.columns) | {f"{signal}_unshaped": plain.columns[signal] for signal in shown},
            figures | shaped.figures,
            events=shaped.events,
            findings=findings,
            problems=problems,
            outlines=shaped.outlines,
            plots=[Plot("time", (signal, f"{signal}_unshaped")) for signal in shown],
            pictures=[Rival("Without anti-sway", plain), Rival(f"With {shaper.upper()}", shaped)],
            changes_at=(lambda _: {("parts", self.motion, "shaper"): shaper}) if motion.shaper == "none" else None,
        )
