"""A motion with and without its shaper."""

from collections.abc import Callable

import numpy as np

from workbench.fields.declaration import field
from workbench.parts.assembly import Assembly
from workbench.parts.judge import Basis
from workbench.parts.motion import Motion
from workbench.problems import ModelError, Problem, fault
from workbench.quantities import kinds
from workbench.results.pictures import Rival
from workbench.results.presentation import Charts, Cursor, Drawings, Plot
from workbench.results.result import Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.design.batch import CATEGORY
from workbench.studies.design.ramp_laws import MotionName
from workbench.studies.study import Machine, part_of
from workbench.studies.vibration.transient_reading import TransientName, TransientReading


def swing_signals(drive: Assembly) -> list[str]:
    """Those of the swinging loads, then of the springs."""
    springs = [signal.name for signal in drive.signals if signal.name.endswith((".stretch", ".twist"))]
    return [f"{load.owner}.angle" for load in drive.layout.pendulums] + springs


class AntiSway(TransientReading):
    """A transient with and without a shaper on its motion, side by side.

    It takes the motion's own shaper, or else `zvd`. `residual.with` and `residual.without` are half the swing of the
    first swinging load, or of the first spring, once the shaped motion is over.
    """

    type_name = "anti_sway"
    label = "With and without anti-sway"
    menu_place = 8
    category = CATEGORY
    is_aid = True
    basis = Basis.RUN

    study: TransientName = field("The run")
    motion: MotionName = field("The move to be shaped")

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        motion, transient = machine.part(self.motion, Motion), self.transient(machine)
        if motion.law in {"constant", "harmonic"}:
            cause = "That motion has no start and end to be shaped."
            raise fault(cause, 'Give it a law such as "s".', "parts", self.motion, "law")
        shaper = "zvd" if motion.shaper == "none" else motion.shaper
        drives = [machine.assembled({self.motion: motion.replaced({"shaper": s})}) for s in (shaper, "none")]
        if faults := [problem for problem in drives[0].problems if not problem.warning]:
            raise ModelError(faults)
        times = transient.times(self.study, 2 * len(drives[0].signals))
        swings = swing_signals(drives[0])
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
            {**figures, **shaped.figures},
            remarks=Remarks(findings, problems=problems, events=shaped.events),
            charts=Charts([Plot("time", (signal, f"{signal}_unshaped")) for signal in shown]),
            cursor=Cursor(
                changes_at=(lambda _: {("parts", self.motion, "shaper"): shaper}) if motion.shaper == "none" else None
            ),
            drawings=Drawings([Rival("Without anti-sway", plain), Rival(f"With {shaper.upper()}", shaped)]),
            outlines=shaped.outlines,
        )
