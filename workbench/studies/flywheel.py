"""Sizes a flywheel, and confirms it by running the drive."""

from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np

from solvers.precompile import LINKAGE_DRIVE, Entry
from workbench.doubts import EVERY_PREMISE, Doubt
from workbench.fields.annotations import Ratio, RotaryBody
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.parts.bodies import Inertia
from workbench.parts.linkage.part import Linkage
from workbench.parts.neighbours import Neighbours
from workbench.problems import Problem, fault, quoted
from workbench.quantities import kinds
from workbench.results.failure import SolverError
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.studies.cycle import LinkageName
from workbench.studies.linkage_plots import further_plots
from workbench.studies.steady_turn import steady_turn
from workbench.studies.study import Machine, Study
from workbench.studies.transient import Transient
from workbench.studies.turn import Turn, energy_swing

_AGREEMENT = 1e-3
_MOST_TRIES = 10


class _Steady(NamedTuple):
    added: float
    columns: dict[str, Column]
    mean_speed: float
    fluctuation: float
    duration: float
    doubts: list[Doubt]


class Flywheel(Study):
    """The inertia to add so that a linkage's input runs within a given speed fluctuation.

    Fluctuation is (ω_max − ω_min)/ω_mean over a steady turn. The first `estimate` is the energy swing over
    fluctuation·ω², less the inertia that is rigidly tied to the input. The transient is then run until it is steady,
    and the `inertia` corrected until the run confirms it. The table is a steady turn with that flywheel.
    """

    type_name = "flywheel"
    label = "Flywheel"
    menu_place = 4
    examines = EVERY_PREMISE

    linkage: LinkageName = field("Whose input must run evenly")
    study: Annotated[str, EntryName("studies", "transient")] = field("The run-up; it is extended until it is steady")
    fluctuation: Ratio = field("The most that is allowed, such as 0.05 or 5 %", at_least=1e-4, at_most=1, start=0.05)
    on: RotaryBody = field("The body that gets the flywheel. If empty: the linkage's own", default=None)

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return LINKAGE_DRIVE

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        sizing = _Sizing(self, name, machine, progress)
        bare = sizing.steady(0.0, sizing.transient.duration)
        swing, estimate = sizing.estimate(bare)
        sized = sizing.confirm(bare, estimate)
        speed = f"{sizing.shaft}.speed"
        columns = sized.columns | {f"{speed}_without_flywheel": bare.columns[speed]}
        figures = {
            "flywheel.inertia": Figure(kinds.INERTIA, sized.added),
            "flywheel.estimate": Figure(kinds.INERTIA, estimate),
            "flywheel.energy_swing": Figure(kinds.ENERGY, swing),
            "fluctuation.without": Figure(kinds.RATIO, bare.fluctuation),
            "fluctuation.with": Figure(kinds.RATIO, sized.fluctuation),
            f"{sizing.shaft}.mean_speed": Figure(kinds.ANGULAR_SPEED, sized.mean_speed),
        }
        finding = f"No flywheel is needed: the speed fluctuates by {100 * bare.fluctuation:.3g} %."
        if sized.added:
            finding = (
                f"Add {sized.added:.4g} kg·m² to {quoted(sizing.carrier)}. A run of {sized.duration:.3g} s "
                "confirms that the fluctuation falls "
                f"from {100 * bare.fluctuation:.3g} % to {100 * sized.fluctuation:.3g} %."
            )
        source = Neighbours(machine.parts).nearest_source(sizing.shaft)
        plots = [Plot("angle", (f"{speed}_without_flywheel", speed)), Plot("angle", (f"{self.linkage}.torque",))]
        plots.append(Plot("angle", (f"{source}.torque",)))
        more, period = further_plots(self.linkage, sizing.linkage), sizing.period
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks([finding], problems=sized.doubts),
            charts=Charts(plots, further=more),
            cursor=Cursor(pace=sized.mean_speed, period=period),
        )


class _Sizing:
    def __init__(self, study: Flywheel, name: str, machine: Machine, progress: Callable[[float], None]) -> None:
        linkage, transient = machine.part(study.linkage, Linkage), machine.study(study.study, Transient)
        if linkage.shaft is None:
            raise fault(
                "The linkage is not driven by one crank on an inertia.", "Put it on one.", "parts", study.linkage, "on"
            )
        self._study, self._name, self._machine, self._progress = study, name, machine, progress
        self.linkage = linkage
        self.transient = transient
        self.shaft = linkage.shaft
        self.carrier = study.on or linkage.shaft
        turn = Turn(machine.drive, study.linkage, 1.0)
        if not turn.is_full:
            raise fault("Its input cannot turn fully.", "A cycle study shows the limits.", "studies", name, "linkage")
        self._turn, self.period, self._runs = turn, turn.span[1] - turn.span[0], 0

    def estimate(self, bare: _Steady) -> tuple[float, float]:
        """The energy swing at steady speed, and the inertia to add on the carrier."""
        drive = self._machine.drive
        turn = Turn(self._machine.drive, self._study.linkage, bare.mean_speed)
        angles, table = turn.fine()
        swing = energy_swing(angles, np.nan_to_num(table[:, turn.columns["torque"]]))
        factors = drive.train_of(drive.body(self.shaft)).factors
        present = sum(drive.layout.bodies[body].inertia * factor**2 for body, factor in factors.items())
        present = present / factors[drive.body(self.shaft)] ** 2 + float(table[:, turn.columns["inertia"]].mean())
        ratio = bare.columns[f"{self.carrier}.speed"].values.mean() / bare.columns[f"{self.shaft}.speed"].values.mean()
        if abs(ratio) < 1e-6:
            raise fault(
                "That body does not turn with the linkage.", "Choose one that does.", "studies", self._name, "on"
            )
        return swing, max(0.0, swing / (self._study.fluctuation * bare.mean_speed**2) - present) / float(ratio) ** 2

    def confirm(self, bare: _Steady, estimate: float) -> _Steady:
        """By the secant method on 1/fluctuation, which rises nearly in step with the inertia."""
        aim = self._study.fluctuation * (1 - 2 * _AGREEMENT)
        if bare.fluctuation <= self._study.fluctuation:
            return bare
        earlier = bare
        added = estimate or 0.1 * float(bare.columns[f"{self._study.linkage}.inertia"].values.mean())
        for _ in range(_MOST_TRIES):
            later = self.steady(added, earlier.duration / 2)
            if abs(later.fluctuation / aim - 1) <= 2 * _AGREEMENT:
                return later
            slope = (1 / later.fluctuation - 1 / earlier.fluctuation) / (later.added - earlier.added)
            added = later.added + (1 / aim - 1 / later.fluctuation) / slope if slope > 0 else 4 * later.added
            earlier, added = later, min(max(added, later.added / 10), later.added * 10)
        raise self._failure(
            "More inertia there does not even out the speed.",
            "Look for a resonance, or move the flywheel nearer to the linkage.",
        )

    def steady(self, added: float, duration: float) -> _Steady:
        body = self._machine.part(self.carrier, Inertia)
        drive = self._machine.assembled({self.carrier: body.replaced({"inertia": body.inertia + added})})
        turn = steady_turn(self.transient, self._study.study, drive, self._turn, duration, self._note_run)
        return _Steady(added, *turn)

    def _note_run(self, share: float) -> None:
        self._runs += share == 0
        self._progress(1 - 0.9**self._runs)

    def _failure(self, cause: str, remedy: str) -> SolverError:
        return SolverError([Problem(("studies", self._name), cause, remedy)])
