"""Bending critical speeds of a shaft with discs."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated

import numpy as np

from solvers.vibration.beam import compliances
from workbench.fields.annotations import AngularSpeed, Density, Length, Pressure, Ratio
from workbench.fields.declaration import field
from workbench.fields.formats import Format, Number, Rows
from workbench.fields.scope import Scope
from workbench.parts import materials
from workbench.parts.part import Part
from workbench.problems import Problem, fault, listed
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Drawings, Plot, Shapes
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.presenting import dots, fixed
from workbench.studies.study import Machine
from workbench.studies.vibration.base import ZERO_TO_PEAK, VibrationStudy

_PIECES = 60  # into which the shaft's own mass is lumped
_TOLD = 4


class _Discs(Rows):
    fewest = 1

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"position": Number(kinds.LENGTH), "mass": Number(kinds.MASS), "eccentricity": Number(kinds.LENGTH)}

    def describe(self) -> str:
        return 'list of a position, a mass and an eccentricity, like [["400 mm", "25 kg", "0.1 mm"]]'


class Whirl(VibrationStudy):
    """The bending critical speeds of a uniform shaft with discs on two bearings, and how far the discs run out.

    One disc of mass m and eccentricity e, where the shaft's compliance is δ, has the critical speed 1/√(δ·m) and the
    deflection e·r²/(1 − r²); above it the disc centres itself. The bearings are rigid and let the shaft tilt, and the
    discs are points, with no gyroscopic effect. It needs no parts.
    """

    type_name = "whirl"
    label = "Flexible shaft"
    menu_place = 7
    needs_parts = False

    length: Length = field("Of the whole shaft", above=0, start="800 mm")
    diameter: Length = field("Of the shaft", above=0, start="30 mm")
    bore: Length = field("If it is hollow", default=0.0, at_least=0)
    first_bearing: Length = field("Its position", default=0.0, at_least=0)
    second_bearing: Length = field("If empty: the shaft's end", default=None, above=0)
    discs: Annotated[tuple[tuple[float, float, float], ...], _Discs()] = field(
        "A negative eccentricity is on the opposite side", start=[["400 mm", "25 kg", "0.1 mm"]]
    )
    speed: AngularSpeed = field("At which it works", above=0, start="3000 rpm")
    modulus: Pressure = field("Young's modulus; that of steel if empty", default=210e9, above=0)
    density: Density = field("Of the shaft; 0 leaves its own mass out", default=7850.0, at_least=0)
    damping_ratio: Ratio = field("Of every mode", default=0.02, above=0)

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from materials.check_bore(self.diameter, self.bore)
        if not self.first_bearing < (self.second_bearing or self.length) <= self.length:
            yield Problem(
                ("second_bearing",),
                "The bearings must lie on the shaft, the first before the second.",
                "Check their positions.",
            )
        if not all(0 <= position <= self.length and mass > 0 for position, mass, _ in self.discs):
            yield Problem(("discs",), "Each disc must lie on the shaft, and have a mass.", "Check the table.")

    def reads(self, part: Part) -> bool:
        return False

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        lump = self.density * math.pi / 4 * (self.diameter**2 - self.bore**2) * self.length / _PIECES
        lumps = [((piece + 0.5) * self.length / _PIECES, lump, 0.0) for piece in range(_PIECES if lump else 0)]
        places, masses, offsets = np.array([*self.discs, *lumps]).T
        rigidity = self.modulus * materials.polar_moment(self.diameter, self.bore) / 2
        roots = np.sqrt(masses)
        yields = compliances(places, (self.first_bearing, self.second_bearing or self.length), rigidity)
        values, vectors = np.linalg.eigh(roots[:, None] * yields * roots)
        kept = np.flatnonzero(values > max(1e-9 * values.max(), 1e-20))[::-1]
        if not len(kept):
            raise fault("Every mass sits on a bearing, so nothing bends.", "Move a disc.", "studies", name, "discs")
        criticals, vectors = values[kept] ** -0.5, vectors[:, kept]
        speeds = np.append(np.linspace(0, 1.5 * max(self.speed, criticals[0]), 1200), self.speed)
        r = speeds / criticals[:, None]
        bends = (vectors / roots[:, None]) @ (
            (vectors.T @ (roots * offsets))[:, None] * r**2 / (1 - r**2 + 2j * self.damping_ratio * r)
        )
        columns, figures = {"speed": Column(kinds.ANGULAR_SPEED, speeds[:-1])}, {}
        for number, (bend, (_, _, offset)) in enumerate(zip(bends, self.discs, strict=False), 1):
            columns[f"disc{number}.deflection"] = Column(kinds.LENGTH, np.abs(bend[:-1]))
            columns[f"disc{number}.centre_orbit"] = Column(kinds.LENGTH, np.abs(bend[:-1] + offset))
            figures[f"disc{number}.working_deflection"] = Figure(kinds.LENGTH, float(abs(bend[-1])))
        told = [
            speed for at, speed in enumerate(criticals[:_TOLD].tolist()) if at < len(self.discs) or speed < speeds[-2]
        ]
        margin = float(np.abs(criticals / self.speed - 1).min())
        figures = (
            {f"critical{n}.speed": Figure(kinds.ANGULAR_SPEED, s) for n, s in enumerate(told, 1)}
            | {"margin.least": Figure(kinds.RATIO, margin)}
            | figures
        )
        passes = int((criticals < self.speed).sum())
        side = f"above {passes} of them, which it must pass through" if passes else "below the first"
        finding = (
            f"The shaft is critical at {listed((in_words(s, kinds.ANGULAR_SPEED) for s in told), 'and')}. "
            f"It works {side}."
        )
        plots = [
            Plot("speed", tuple(n for n in columns if n.endswith(ending))[:6])
            for ending in (".deflection", ".centre_orbit")
        ]
        overlays = fixed(plots[0], dots("working speed", [(self.speed, float(abs(bends[0, -1])))]))
        findings = [f"{finding} The nearest is {100 * margin:.0f} % away.", ZERO_TO_PEAK]
        shapes = Shapes(
            [f"disc{n + 1}" if n < len(self.discs) else "" for n in range(len(places))],
            bends.T[:-1],
            {},
            places.tolist(),
        )
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings),
            charts=Charts(plots, overlays=overlays),
            cursor=Cursor(first_place=self.speed, pace=0.0),
            drawings=Drawings(shapes=shapes),
        )
