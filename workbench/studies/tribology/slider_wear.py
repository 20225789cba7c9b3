"""The wear of a slider and its guide."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from solvers.tribology.shoe import Bedding
from workbench.fields.annotations import FineLength, Length
from workbench.fields.declaration import field
from workbench.fields.formats import Choice, Number
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.study import Machine
from workbench.studies.tribology.joints import JointStudy, MemberName, Revolution
from workbench.studies.tribology.life import Life, Wearing

_ROWS = 201
_FACES = ("lower", "upper")


class ShoeSettings(Wearing):
    shoe_length: Length = field("Along the guide", above=0, start="80 mm")
    shoe_width: Length = field("Of each face", above=0, start="40 mm")
    shoe_offset: Length = field("Of its middle, from the slider's first pin", default=0.0)
    shoe_clearance: FineLength = field(
        "Between the two faces; it matters when the shoe cocks", default=30e-6, at_least=0
    )
    face_stiffness: Annotated[float, Number(kinds.LAYER_STIFFNESS)] = field(
        "Pressure over approach; the default is illustrative", default=1e12, above=0
    )
    allowed_shoe_wear: FineLength = field("Of shoe and guide together, which ends the life", default=200e-6, above=0)


class SlidingJoint:
    """The lower face is on the slider's −y side."""

    def __init__(self, revolution: Revolution, slider: str, settings: ShoeSettings) -> None:
        length, width = settings.shoe_length, settings.shoe_width
        self.force = revolution[f"{slider}.normal_force"]
        self.moment = revolution[f"{slider}.guide_moment"] - self.force * settings.shoe_offset
        self.moment[np.abs(self.moment) < 1e-9 * length * np.abs(self.force).max()] = 0.0
        bedding = Bedding.under(
            self.force, self.moment, length, settings.face_stiffness * width * settings.shoe_clearance
        )
        middle = revolution[f"{slider}.travel"] + settings.shoe_offset
        sliding = np.abs(revolution.slope(middle))
        self.shoe = np.linspace(-length / 2, length / 2, _ROWS)
        self.guide = np.linspace(middle.min() - length / 2, middle.max() + length / 2, _ROWS)
        on_shoe, on_guide = bedding.loads(self.shoe), bedding.loads(self.guide - middle[:, None])
        self.depths = {
            f"{part}.{face}_depth": factor * settings.cycles * revolution.step * (sliding @ load) / width
            for part, factor, loads in zip(("shoe", "guide"), settings.factors, (on_shoe, on_guide), strict=True)
            for face, load in zip(_FACES, loads, strict=True)
        }
        self.pressure = np.maximum(*on_shoe).max(axis=1) / width
        self.cocks = bool((on_shoe[0].any(axis=1) & on_shoe[1].any(axis=1)).any())
        self.peak_pressure = float(self.pressure.max())
        self.peak_pv = float((self.pressure * sliding * np.abs(revolution.speeds)).max())
        growth = max(
            sum(float(self.depths[f"{part}.{face}_depth"].max()) for part in ("shoe", "guide")) for face in _FACES
        )
        self.life = Life(growth, settings.cycles, settings.allowed_shoe_wear, revolution)


class _OfSlider(JointStudy):
    slider: Annotated[str, MemberName("slider")] = field("The link that slides")


class SliderWear(ShoeSettings, _OfSlider):
    """Where a slider's shoe and its guide wear, and how long they last.

    The normal force N and the moment M act at h = M/N from the shoe's middle. The pressure is linear along the shoe,
    lifts off at one end past a sixth of its length, and bears on both faces once the tilt has taken up the clearance.
    The lower face is on the slider's −y side. The `table` is over the `surface`, or over the `cycle`.
    """

    type_name = "slider_wear"
    label = "Wear of a slider"
    menu_place = 2

    table: Annotated[str, Choice(("surface", "cycle"))] = field("What the table and the plots show", default="surface")

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        revolution = self.revolution(name, machine, progress)
        joint = SlidingJoint(revolution, self.slider, self)
        figures = joint.life.figures | {
            f"{key}.max": Figure(kinds.FINE_LENGTH, float(depths.max())) for key, depths in joint.depths.items()
        }
        figures |= {
            "shoe.peak_pressure": Figure(kinds.PRESSURE, joint.peak_pressure),
            "shoe.peak_pv": Figure(kinds.PV, joint.peak_pv),
        }
        columns = {
            "shoe.position": Column(kinds.LENGTH, joint.shoe),
            "guide.position": Column(kinds.LENGTH, joint.guide),
        }
        columns |= {key: Column(kinds.FINE_LENGTH, depths) for key, depths in joint.depths.items()}
        plots = [
            Plot(f"{part}.position", tuple(f"{part}.{face}_depth" for face in _FACES)) for part in ("shoe", "guide")
        ]
        if is_turning := self.table == "cycle":
            is_near = np.abs(joint.moment) < 5 * self.shoe_length * np.abs(
                joint.force
            )  # h is unbounded where N changes sign
            arm = np.divide(joint.moment, joint.force, out=np.full_like(joint.force, np.nan), where=is_near)
            columns = {
                "angle": revolution.columns["angle"],
                "normal_force": Column(kinds.FORCE, joint.force),
                "moment": Column(kinds.TORQUE, joint.moment),
                "arm": Column(kinds.LENGTH, arm),
                "arm_speed": Column(kinds.SPEED, revolution.slope(arm) * revolution.speeds),
                "pressure": Column(kinds.PRESSURE, joint.pressure),
            } | dict(revolution.columns)
            plots = [Plot("angle", curves) for curves in (("normal_force", "moment"), ("arm",), ("pressure",))]
        cocking = " The shoe cocks, and bears on both faces; that peak depends on the clearance." if joint.cocks else ""
        findings = [
            str(joint.life),
            f"The greatest pressure is {in_words(joint.peak_pressure, kinds.PRESSURE)}.{cocking}",
            f"The loads are those {revolution.origin}.",
        ]
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings, problems=list(joint.life.warnings(name))),
            charts=Charts(plots),
            cursor=Cursor(
                pace=revolution.pace if is_turning else 0.0, period=revolution.period if is_turning else None
            ),
        )
