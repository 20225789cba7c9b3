"""A journal bearing at a linkage's pin."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np

from workbench.doubts import Concern, doubt
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.parts.tribology.films import JournalBearing
from workbench.problems import fault
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Overlay, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.presenting import fixed
from workbench.studies.study import Machine
from workbench.studies.tribology.joints import PinStudy


class JournalOrbit(PinStudy):
    """The path of a journal in its bush under a pin's changing load, and the least film of the cycle.

    Both the wedge and the squeeze of the film count. `x` and `y` are the journal's centre in the bush's own axes. The
    film is rigid, of constant viscosity, and cavitates as Swift and Stieber have it; the journal's mass is left out.
    """

    type_name = "orbit"
    label = "Orbit of a journal"
    menu_place = 5

    part: Annotated[str, EntryName("parts", "journal_bearing")] = field("The bearing at that pin")

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        from solvers.tribology.orbit import MOST_ECCENTRIC, orbit  # SciPy is slow to import

        revolution, part = self.revolution(name, machine, progress), machine.part(self.part, JournalBearing)
        if math.isinf(revolution.duration):
            raise fault("At no speed there is no film.", "Give the cycle a speed.", "studies", name, "cycle")
        journal, bush = revolution.pair_at(self.pin, self.journal, self.bush)
        force = revolution.force_on(bush, self.pin)
        radius = part.diameter / 2
        clearance = part.radial_clearance
        if not force.any():
            raise fault(
                "The pin carries no load, so the journal has no orbit.", "Choose another.", "studies", name, "pin"
            )
        turning = revolution.slope(revolution.angle_of(journal) + revolution.angle_of(bush)) * revolution.speeds / 2
        loads = force * clearance**2 / (12 * part.oil_viscosity * radius**4)
        way = 1 if revolution.pace > 0 else -1
        path = orbit(
            part.width / part.diameter,
            loads[::way],
            turning[::way],
            (revolution.step / np.abs(revolution.speeds))[::way],
            progress,
        )
        places = path.places[::way] * np.exp(-1j * revolution.angle_of(bush))
        gaps = clearance * (1 - np.abs(places))
        pressures = path.peaking[::way] * np.abs(force) / radius**2
        own = {
            "film": Column(kinds.FINE_LENGTH, gaps),
            "pressure": Column(kinds.PRESSURE, pressures),
            "eccentricity": Column(kinds.RATIO, np.abs(places)),
            "x": Column(kinds.FINE_LENGTH, clearance * places.real),
            "y": Column(kinds.FINE_LENGTH, clearance * places.imag),
        }
        least, at = float(gaps.min()), float(revolution.angles[gaps.argmin()])
        margin = least / sum(part.peak_roughness)
        figures = {
            f"{self.part}.min_film": Figure(kinds.FINE_LENGTH, least),
            f"{self.part}.min_film_angle": Figure(kinds.ANGLE, at),
            f"{self.part}.film_margin": Figure(kinds.RATIO, margin),
            f"{self.part}.max_pressure": Figure(kinds.PRESSURE, float(pressures.max())),
        }
        touches = np.abs(places).max() > MOST_ECCENTRIC - 1e-6
        figures = (
            {
                f"{self.part}.{key}": Figure(kind, 0.0)
                for key, kind in (("min_film", kinds.FINE_LENGTH), ("film_margin", kinds.RATIO))
            }
            if touches
            else figures
        )
        larger = "Enlarge the bearing, or thicken the oil."
        doubts = {
            (
                Concern.BROKEN_FILM,
                "The film is overloaded: the journal reaches the wall, so the table does not hold.",
                larger,
            ): touches,
            (Concern.BROKEN_FILM, "The least gap is under the peak roughness, so the surfaces touch.", larger): margin
            < 1
            and not touches,
            (
                Concern.NOT_REPEATING,
                "The orbit does not repeat: the journal may whirl at half its speed.",
                "The table is its last cycle.",
            ): path.mismatch > 0.02,
            (
                Concern.LEFT_OUT,
                "The orbit leaves out the liner, Barus's law and Elrod's cavitation.",
                "A film study has them.",
            ): part.liner_thickness or part.pressure_coefficient or part.cavitation == "elrod",
        }
        plots = [
            Plot(f"{self.part}.x", (f"{self.part}.y",)),
            Plot("angle", (f"{self.part}.film", f"{self.part}.pressure")),
        ]
        wall = clearance * np.exp(1j * np.linspace(0, math.tau, 121))
        verdict = (
            f"The least film is {in_words(least, kinds.FINE_LENGTH)}, with the input at {math.degrees(at):.0f}°: "
            f"{margin:.3g} times the peak roughness."
        )
        return Result(
            name,
            {"angle": revolution.columns["angle"]}
            | {f"{self.part}.{key}": column for key, column in own.items()}
            | dict(revolution.columns),
            figures,
            remarks=Remarks(
                ["The film breaks down." if touches else verdict, f"The loads are those {revolution.origin}."],
                problems=[
                    *revolution.doubts,
                    *(doubt(*what, "studies", name) for what, applies in doubts.items() if applies),
                ],
            ),
            charts=Charts(plots, overlays=fixed(plots[0], [Overlay("clearance", wall.real, wall.imag)])),
            cursor=Cursor(pace=revolution.pace, period=revolution.period),
        )
