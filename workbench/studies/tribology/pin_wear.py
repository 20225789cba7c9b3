"""The wear study of a pin joint."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated

import numpy as np

from solvers.memory import Floats
from solvers.tribology.pin import along_pin, expose
from solvers.vibration.beam import compliances
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import Angle, Count, Length, Pressure, Ratio
from workbench.fields.declaration import field, when
from workbench.fields.formats import Choice
from workbench.fields.scope import Scope
from workbench.problems import Problem, quoted
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Drawings, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.study import Machine
from workbench.studies.tribology.joints import MemberName, PinStudy, Revolution
from workbench.studies.tribology.pins import PinJoint, PinSettings, Surface
from workbench.studies.tribology.subsurface import Tabulation, stress_table

_SLICES = 120  # of the bush's width


class Wear(PinSettings, PinStudy):
    """Where a pin and its bush wear, how fast, and how long they last.

    The pressure is p₀·cos(πθ/(2γ)) around the reaction, with γ half the contact angle, or from Persson's relation. The
    depth is Archard's: wear factor times ∫p·ds. Angles are in each link's own axes, and values are means over the
    width. The `table` is over the `surface`; or over the `cycle`, with each link's sliding ratio λ, the relative speed
    over the speed at which the reaction travels; or one `element`'s history; or along the pin's `width`; or the
    `stress` under the worst element. See [Tribology](tribology.md#wear-of-joints).
    """

    type_name = "wear"
    label = "Wear of a pin"
    menu_place = 1

    pin: Annotated[str, MemberName("pin")] = field("The joint. If empty: the one that wears out first", default=None)
    table: Annotated[str, Choice(("surface", "cycle", "element", "width", "stress"))] = field(
        "What the table and the plots show", default="surface"
    )
    elements: Count = field(
        "Rows around the surface; the summary does not depend on it", default=360, at_least=4, at_most=7200
    )
    element: Angle = field("On each link. If empty: its worst", default=None, used=when("table", "element"))
    support: Annotated[str, Choice(("both_ends", "one_end"))] = field(
        "Of the pin, beside the bush", default="both_ends"
    )
    offset: Length = field("Of the load, from the middle of the bush; it tilts the pin", default=0.0)
    layer_stiffness: Pressure = field(
        "Load per width over the approach. If empty: half of E/(1 − ν²), which is rough", default=None, above=0
    )
    friction: Ratio = field("For the stresses", default=0.1, at_least=0)

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        if abs(self.offset) > 0.47 * self.width:
            yield Problem(
                ("offset",), "The load is at the bush's edge, or beyond it.", "Keep it within 0.47 of the width."
            )

    def joint(self, revolution: Revolution) -> PinJoint:
        if self.pin:
            return PinJoint(revolution, self.pin, revolution.pair_at(self.pin, self.journal, self.bush), self)
        holders = revolution.linkage.skeleton.holders
        journals = {pin: revolution.pair_at(pin)[0] for pin, links in holders.items() if len(links) > 1}
        joints = (
            PinJoint(revolution, pin, (journal, bush), self)
            for pin, journal in journals.items()
            for bush in holders[pin]
            if bush != journal
        )
        return min(joints, key=lambda joint: joint.life.in_cycles)

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        revolution = self.revolution(name, machine, progress)
        joint = self.joint(revolution)
        places, shares = self._along_pin()
        edge = float(max(shares.max(), *(1.5 * shares[[0, -1]] - 0.5 * shares[[1, -2]])))
        reach = self.diameter / 2 * joint.half_angle
        stress = stress_table(
            lambda u: np.cos(math.pi / 2 * u), reach, edge * joint.peak_pressure, self.friction, self.poisson[1]
        )
        figures = joint.life.figures
        for surface in joint.surfaces:
            figures[f"{surface.link}.depth.max"] = Figure(kinds.FINE_LENGTH, float(surface.depths.max()))
            if np.ptp(surface.depths) > 1e-3 * surface.depths.max():
                figures[f"{surface.link}.worst_angle"] = Figure(
                    kinds.ANGLE, float(joint.angles[surface.depths.argmax()])
                )
        figures |= {
            "pin.peak_force": Figure(kinds.FORCE, float(np.abs(joint.force).max())),
            "pin.contact_angle": Figure(kinds.ANGLE, 2 * joint.half_angle),
            "pin.peak_pressure": Figure(kinds.PRESSURE, joint.peak_pressure),
            "pin.peak_pv": Figure(kinds.PV, joint.peak_pv),
            "pin.edge_factor": Figure(kinds.RATIO, edge),
            "pin.greatest_shear": Figure(kinds.PRESSURE, float(stress.columns["shear"].values.max())),
        }
        along = {
            "position": Column(kinds.LENGTH, places),
            "pressure": Column(kinds.PRESSURE, shares * joint.peak_pressure),
        }
        columns, plots = {
            "surface": lambda: self._surface_table(joint),
            "cycle": lambda: _cycle_table(revolution, joint),
            "element": lambda: self._element_table(revolution, joint),
            "width": lambda: Tabulation(along, [Plot("position", ("pressure",))]),
            "stress": lambda: stress,
        }[self.table]()
        is_turning = self.table in {"cycle", "element"}
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(
                list(self._findings(revolution, joint, edge)),
                problems=[*joint.life.warnings(name), *self._warnings(name, joint)],
            ),
            charts=Charts(plots),
            cursor=Cursor(
                pace=revolution.pace if is_turning else 0.0, period=revolution.period if is_turning else None
            ),
            drawings=Drawings(joint.pictures),
        )

    def _along_pin(self) -> tuple[Floats, Floats]:
        places = self.width * ((np.arange(_SLICES) + 0.5) / _SLICES - 0.5)
        root = -self.width / 2  # two bearings close together clamp the pin
        bearings = (root, -root) if self.support == "both_ends" else (root - 1e-6 * self.width, root)
        bending = compliances(places, bearings, self.moduli[0] * math.pi * self.diameter**4 / 64)
        return places, along_pin(
            bending, places, _SLICES / self.width / (self.layer_stiffness or self.contact_modulus / 2), self.offset
        )

    def _surface_table(self, joint: PinJoint) -> Tabulation:
        angles = np.linspace(0, math.tau, self.elements, endpoint=False)
        columns = {"angle": Column(kinds.ANGLE, angles)}
        for link, rubbing, fine, factor in joint.surfaces:
            exposure = fine if len(angles) == len(joint.angles) else expose(rubbing, angles)
            columns |= {
                f"{link}.depth": Column(kinds.FINE_LENGTH, factor * exposure.work),
                f"{link}.peak_pressure": Column(kinds.PRESSURE, exposure.peak_pressure),
                f"{link}.mean_pressure": Column(kinds.PRESSURE, exposure.mean_pressure),
                f"{link}.path": Column(kinds.LENGTH, exposure.path),
                f"{link}.peak_pv": Column(kinds.PV, exposure.peak_pv),
            }
        return Tabulation(columns, [_of_both(joint, quantity) for quantity in ("depth", "peak_pressure", "path")])

    def _element_table(self, revolution: Revolution, joint: PinJoint) -> Tabulation:
        columns, way = {"angle": revolution.columns["angle"]}, 1 if revolution.pace > 0 else -1
        for surface in joint.surfaces:
            angle = joint.angles[surface.depths.argmax()] if self.element is None else self.element
            pressures = surface.rubbing.pressures(np.array([angle]))[:, 0]
            columns[f"{surface.link}.pressure"] = Column(kinds.PRESSURE, pressures)
            columns[f"{surface.link}.path"] = Column(
                kinds.LENGTH, np.cumsum(np.where(pressures > 0, surface.rubbing.path, 0.0)[::way])[::way]
            )
        histories = [Plot(f"{surface.link}.path", (f"{surface.link}.pressure",)) for surface in joint.surfaces]
        return Tabulation(columns | dict(revolution.columns), [_of_both(joint, "pressure"), *histories])

    def _findings(self, revolution: Revolution, joint: PinJoint, edge: float) -> Iterator[str]:
        worst = max(joint.surfaces, key=lambda surface: surface.depths.max())
        yield str(joint.life) if self.pin else f"Pin {quoted(joint.pin)} wears out first. {joint.life}"
        if worst.depths.any():
            depth = in_words(worst.depths.max(), kinds.FINE_LENGTH)
            angle = math.degrees(joint.angles[worst.depths.argmax()])
            yield (
                f"The worst spot is on {quoted(worst.link)} at {angle:.0f}°, "
                f"{depth} deep after {self.cycles:.3g} cycles."
            )
        if len(revolution.linkage.skeleton.holders[joint.pin]) > 2:
            others = " The pin has others, which may wear faster." if self.pin else ""
            yield f"This is the bush of {quoted(joint.surfaces[1].link)}.{others}"
        if edge > 1.1:
            yield f"Tilt and bending raise the pressure at the bush's edge {edge:.3g} times, until that has worn in."
        unlike = (
            " For unlike materials the contact angle is an approximation."
            if not self.contact_angle and len(set(self.moduli)) > 1
            else ""
        )
        yield f"The loads are those {revolution.origin}. Life is in inverse proportion to the wear factor.{unlike}"

    def _warnings(self, name: str, joint: PinJoint) -> Iterator[Problem]:
        yield from joint.doubts(name)
        if joint.force.any() and joint.half_angle < math.tau / (self.elements if self.table == "surface" else 720):
            cause = (
                f"The contact is only {math.degrees(2 * joint.half_angle):.2g}° wide, "
                "so the elements may miss its peaks."
            )
            key, remedy = ("studies", name, "elements"), "Give more, or check the clearance."
            is_coarse = joint.half_angle < math.tau / len(joint.angles)  # and not the table alone
            yield doubt(Concern.COARSE, cause, remedy, *key) if is_coarse else Problem(key, cause, remedy, warning=True)


def _of_both(joint: PinJoint, quantity: str) -> Plot:
    return Plot("angle", tuple(f"{surface.link}.{quantity}" for surface in joint.surfaces))


def _cycle_table(revolution: Revolution, joint: PinJoint) -> Tabulation:
    size = np.abs(joint.force)

    def factors(surface: Surface) -> dict[str, Column]:
        """Where the reaction dwells, λ is unbounded, and its cell is empty."""
        travel = revolution.slope(surface.rubbing.direction) * revolution.speeds
        moves = np.abs(travel) > 1e-2 * np.abs(joint.relative_speed) + 1e-12
        ratio = np.divide(joint.relative_speed, travel, out=np.full_like(size, np.nan), where=moves)
        return {
            f"{surface.link}.direction": Column(
                kinds.ANGLE, surface.rubbing.direction - math.tau * (surface.rubbing.direction[0] // math.tau)
            ),
            f"{surface.link}.travel_speed": Column(kinds.ANGULAR_SPEED, travel),
            f"{surface.link}.sliding_ratio": Column(kinds.RATIO, ratio),
            f"{surface.link}.sliding_force": Column(kinds.FORCE, ratio * size),
        }

    columns = {"angle": revolution.columns["angle"], "force": Column(kinds.FORCE, size)}
    columns["pressure"] = Column(kinds.PRESSURE, joint.surfaces[0].rubbing.peak)
    columns["relative_speed"] = Column(kinds.ANGULAR_SPEED, joint.relative_speed)
    columns |= factors(joint.surfaces[0]) | factors(joint.surfaces[1]) | dict(revolution.columns)
    return Tabulation(
        columns,
        [Plot("angle", ("force", "relative_speed")), _of_both(joint, "direction"), _of_both(joint, "sliding_ratio")],
    )
