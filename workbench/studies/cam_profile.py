"""A cam's motion and its profile, over one turn."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated

import numpy as np

from solvers.memory import Floats
from workbench.doubts import OF_A_CALCULATION
from workbench.fields.annotations import Count
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.parts.cams import Cam, Guiding
from workbench.parts.part import Part
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.study import Machine, Study


class CamProfile(Study):
    """A cam's lift and its derivatives by the cam's angle, its pressure angle, and its profile as points.

    `profile.x` and `.y` are the points to cut, and `pitch.x` and `.y` the path of the roller's centre, in the cam's own
    axes, for a cam that turns anticlockwise. The summary has each column's `.max` and `.min`, and `least_radius`, that
    of the profile's sharpest convex place, which is negative where it is undercut. None depends on `steps`.
    """

    type_name = "cam_profile"
    label = "Cam profile"
    menu_place = 3
    usual_name = "profile"
    examines = OF_A_CALCULATION

    part: Annotated[str, EntryName("parts", "cam", ("indexer",))] = field("The cam")
    steps: Count = field("Rows of the table", default=720, at_least=3, at_most=1_000_000)

    def reads(self, part: Part) -> bool:
        return False

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        cam = machine.part(self.part, Guiding)
        angles, own = np.linspace(0, math.tau, self.steps, endpoint=False), f"{self.part}."
        columns = {"angle": Column(kinds.ANGLE, angles)}
        columns |= {own + key: column for key, column in _columns(cam, machine, angles)}
        figures = {
            f"{own}{key}.{end}": Figure(kind, float(pick(values)))
            for key, (kind, values) in _columns(cam, machine, cam.lift.fine)
            for end, pick in (("max", np.max), ("min", np.min))
        }
        plots = [Plot("angle", (own + key,)) for key in ("lift", "speed_analogue", "acceleration_analogue")]
        findings = []
        if isinstance(cam, Cam) and cam.shape:
            touch = cam.touch(cam.lift.fine)
            least = (
                touch.reach * touch.blunting.min()
                if cam.follower == "flat"
                else 1 / touch.curvature.max() - cam.shape.roller
            )
            figures[f"{own}least_radius"] = Figure(kinds.LENGTH, float(least))
            steepest = in_words(float(np.abs(touch.pressure_angle).max()), kinds.ANGLE)
            findings = [
                f"The pressure angle reaches {steepest}, and the sharpest radius is {in_words(least, kinds.LENGTH)}."
            ]
            plots[1] = Plot("angle", (f"{own}pressure_angle",))
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings),
            charts=Charts(
                plots, further={"Profile": Plot(f"{own}profile.x", (f"{own}profile.y",))} if findings else {}
            ),
            cursor=Cursor(period=math.tau),
        )


def _columns(cam: Guiding, machine: Machine, angles: Floats) -> Iterator[tuple[str, Column]]:
    slides = machine.drive.axis(cam.between[1]) is kinds.Axis.LINEAR
    own = (kinds.LENGTH, *kinds.analogues(True, False)) if slides else (kinds.ANGLE, *kinds.analogues(False, False))
    for key, kind, values in zip(
        ("lift", "speed_analogue", "acceleration_analogue"), own, cam.lift.at(angles), strict=True
    ):
        yield key, Column(kind, values)
    if isinstance(cam, Cam) and cam.shape:
        touch = cam.touch(angles)
        yield "pressure_angle", Column(kinds.ANGLE, touch.pressure_angle + 0 * angles)
        yield "curvature", Column(kinds.PER_LENGTH, touch.curvature)
        for key, (x, y) in (("profile", touch.point), ("pitch", touch.centre)):
            places = (x + 1j * y) * np.exp(-1j * angles)
            yield f"{key}.x", Column(kinds.LENGTH, places.real)
            yield f"{key}.y", Column(kinds.LENGTH, places.imag)
