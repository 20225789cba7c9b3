"""All the joints of a linkage, in the order in which they wear out."""

from collections.abc import Callable, Iterator

import numpy as np

from workbench.problems import ModelError, quoted
from workbench.quantities import kinds
from workbench.results.pictures import JointRank
from workbench.results.presentation import Cursor, Drawings
from workbench.results.result import Column, Remarks, Result
from workbench.studies.study import Machine
from workbench.studies.tribology.joints import Revolution, linkage_behind
from workbench.studies.tribology.pin_wear import Wear
from workbench.studies.tribology.pins import PinJoint, PinSettings
from workbench.studies.tribology.slider_wear import ShoeSettings, SliderWear, SlidingJoint


class WearRanking(ShoeSettings, PinSettings):
    """Every pin and slider of a linkage, in the order in which they wear out.

    A joint that has its own wear study takes its sizes and wear factors from that; the others take those given here.
    """

    type_name = "wear_ranking"
    label = "Ranking of the joints"
    menu_place = 3
    usual_name = "joints"

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        revolution = self.revolution(name, machine, progress)
        joints = sorted(self._joints(machine, revolution, progress), key=lambda entry: entry[2].life.in_cycles)
        rows = [
            (
                j.life.in_time,
                j.life.in_cycles,
                j.life.growth * self.cycles / j.life.cycles,
                np.abs(j.force).max(),
                j.peak_pressure,
                j.peak_pv,
            )
            for _, _, j in joints
        ]
        headings = {
            "life": kinds.LIFE,
            "cycles": kinds.RATIO,
            "growth": kinds.FINE_LENGTH,
            "peak_force": kinds.FORCE,
            "peak_pressure": kinds.PRESSURE,
            "peak_pv": kinds.PV,
        }
        columns = {"rank": Column(kinds.RATIO, np.arange(1.0, len(rows) + 1))}
        columns |= {
            key: Column(kind, np.where(np.isinf(values), np.nan, values))
            for (key, kind), values in zip(headings.items(), np.transpose(rows), strict=True)
        }
        pictures = [JointRank(point, rank) for rank, (_, point, _) in enumerate(joints, 1)]
        surfaces = [surface for _, _, joint in joints if isinstance(joint, PinJoint) for surface in joint.pictures]
        label, _, first = joints[0]
        yielding = [doubt for _, _, joint in joints if isinstance(joint, PinJoint) for doubt in joint.doubts(name)]
        findings = [
            f"{label} wears out first. {first.life}" if first.life.growth else "No joint carries a load.",
            f"The loads are those {revolution.origin}.",
        ]
        return Result(
            name,
            columns,
            first.life._replace(growth=rows[0][2], cycles=self.cycles).figures,
            remarks=Remarks(findings, problems=[*revolution.doubts, *yielding[:1]]),
            cursor=Cursor(pace=0.0),
            drawings=Drawings([*pictures, *surfaces]),
            labels=[entry[0] for entry in joints],
        )

    def _joints(
        self, machine: Machine, revolution: Revolution, progress: Callable[[float], None]
    ) -> Iterator[tuple[str, str, PinJoint | SlidingJoint]]:
        """Each with its label and its point."""
        scope, skeleton = machine.scope, revolution.linkage.skeleton
        own = [
            name
            for name, kind in scope.study_types.items()
            if kind in {Wear.type_name, SliderWear.type_name}
            and ("studies", name) not in machine.disabled
            and linkage_behind(scope.entry("studies", name), scope) == revolution.name
        ]
        if faults := [problem for name in own for problem in machine.problems_at(("studies", name), warnings=False)]:
            raise ModelError(faults)
        studies = [(f", as in {quoted(name)}", machine.studies[name]) for name in own]
        pins = {note: study.pin or study.joint(revolution).pin for note, study in studies if isinstance(study, Wear)}
        for pin, holders in skeleton.holders.items():
            progress(0.5)
            of_pin = [(note, study) for note, study in studies if isinstance(study, Wear) and pins[note] == pin]
            journal = (
                revolution.pair_at(pin, of_pin[0][1].journal if of_pin else None)[0] if len(holders) > 1 else holders[0]
            )
            for bush in (link for link in holders if link != journal):
                fitting = (
                    entry
                    for entry in of_pin
                    if revolution.pair_at(pin, entry[1].journal, entry[1].bush) == (journal, bush)
                )
                sized: list[tuple[str, PinSettings]] = list(fitting)
                for note, settings in sized or [("", self)]:
                    yield (
                        f"Pin {pin}{f' in {bush}' if len(holders) > 2 else ''}{note}",
                        pin,
                        PinJoint(revolution, pin, (journal, bush), settings),
                    )
        for shape in (shape for shape in skeleton.shapes if shape.guide):
            note, shoe = next(
                ((n, s) for n, s in studies if isinstance(s, SliderWear) and s.slider == shape.name), ("", self)
            )
            yield f"Slider {shape.name}{note}", shape.places[0][0], SlidingJoint(revolution, shape.name, shoe)
