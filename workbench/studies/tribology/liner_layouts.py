"""A ball joint's liners of equal area, compared."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np

from solvers.precompile import Entry
from solvers.tribology import liners
from solvers.tribology.liners import Strips
from workbench.doubts import OF_A_CALCULATION
from workbench.fields.annotations import Angle, Area, Count
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.parts.part import Part
from workbench.parts.tribology.ball_joint import BallJoint
from workbench.problems import ModelError, Problem, fault, listed
from workbench.quantities import kinds
from workbench.results.presentation import Cursor, Drawings
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.studies.study import Machine, Study, part_of
from workbench.studies.tribology.ball import BallContact, squeezed
from workbench.studies.tribology.joints import CATEGORY


class LinerLayouts(Study):
    """A cap and the four layouts of a ball joint's liner, with one area, under the load of a contact study.

    The cap starts at the pole. The band ends at `to`. Petals reach from the pole to `to`; patches and staggered strips
    from `opening` to `to`. In swing under an axial load, with a constant friction coefficient, no layout has under
    μ·N·R and no cap over 1.27 times that, so none saves over 21.5 %.
    """

    type_name = "liner_layouts"
    label = "Liner layouts compared"
    menu_place = 7
    category = CATEGORY
    examines = OF_A_CALCULATION
    usual_name = "layouts"

    study: Annotated[str, EntryName("studies", "contact")] = field("Gives the joint, its load and its motion")
    area: Area = field("Of each layout. If empty: the ball's radius squared, times 1.5", default=None, above=0)
    count: Count = field("Of patches, petals or strips", default=6, at_least=2, at_most=60)
    opening: Angle = field("Where patches and staggered strips start", default=math.radians(25), above=0, at_most=1.4)
    to: Angle = field("Where all but the cap end", default=math.radians(75), above=0, at_most=math.pi / 2)

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return machine.studies[self.study].kernels(machine)

    def reads(self, part: Part) -> bool:
        return False

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        contact = machine.study(self.study, BallContact)
        part = machine.part(contact.part, BallJoint)
        layouts = self._layouts(name, part)
        rows = dict[str, list[float]]()
        pictures = []
        problems = list[Problem]()
        for index, (label, strips) in enumerate(layouts.items()):
            try:
                history = (
                    contact.history(self.study, part, strips, part_of(progress, index, len(layouts)))
                    if strips
                    else None
                )
            except ModelError as error:
                if error.problems[0].key[-1] != "load":
                    raise
                history = None
            if history:
                approach, pressure, torque, compression, *_ = history.signals
                rows[label] = [history.mean(torque), torque.max(), pressure.max(), approach.max()]
                pictures.append(
                    history.pressures._replace(
                        title=f"{label}, at its worst", values=history.pressures.values.max(axis=0)[None], frames=None
                    )
                )
                problems = problems or list(squeezed(contact.part, part, float(compression.max())))
        if not rows:
            raise fault(
                "No layout fits this area and carries the load.",
                "Check the area and the load.",
                "studies",
                name,
                "area",
            )
        headings = {
            "mean_torque": kinds.TORQUE,
            "peak_torque": kinds.TORQUE,
            "max_pressure": kinds.PRESSURE,
            "approach": kinds.FINE_LENGTH,
        }
        columns = {"row": Column(kinds.RATIO, np.arange(1.0, len(rows) + 1))}
        columns |= {
            key: Column(kind, values)
            for (key, kind), values in zip(headings.items(), np.transpose([*rows.values()]), strict=True)
        }
        figures = {
            f"{label}.{key}": Figure(kind, float(value))
            for label, row in rows.items()
            for (key, kind), value in zip(headings.items(), row, strict=True)
        }
        least = {
            words: list(rows)[int(columns[key].values.argmin())]
            for key, words in (("mean_torque", "torque"), ("max_pressure", "pressure"), ("approach", "approach"))
            if np.ptp(columns[key].values)
        }
        findings = [f"The least {words} is that of the {label}." for words, label in least.items()]
        if left_out := [label for label in layouts if label not in rows]:
            findings.append(
                f"Left out, as they do not fit the area or cannot carry the load: {listed(left_out, 'and')}."
            )
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings, problems=problems),
            cursor=Cursor(pace=0.0),
            drawings=Drawings(pictures),
            labels=list(rows),
        )

    def _layouts(self, name: str, part: BallJoint) -> dict[str, list[Strips]]:
        """One that does not fit has no strips."""
        if self.opening >= self.to:
            raise fault("The opening must end before the layouts do.", "Make it smaller.", "studies", name, "opening")
        area, height = self.area / part.radius**2 if self.area else 1.5, self.to - self.opening
        cap, start = 1 - area / math.tau, math.cos(self.to) + area / math.tau
        layouts = {
            "cap": [Strips.band(0.0, math.acos(cap))] if cap >= -1 else [],
            "band": [Strips.band(math.acos(start), self.to)] if start <= 1 else [],
            "patches": liners.patches(self.count, area / (self.count * height), height, self.opening),
            "petals": liners.petals(self.count, area, self.to),
            "staggered": liners.staggered(self.count, area, self.opening, self.opening + height / 2, self.to),
        }
        return {
            label: strips if all(row.coverage <= 1 + 1e-9 for row in strips) else []
            for label, strips in layouts.items()
        }
