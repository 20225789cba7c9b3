"""The wear of one pin joint."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats
from solvers.tribology.pin import Exposure, Rubbing, expose, peak_pressure, persson_half_angle
from workbench.doubts import Concern, Doubt, doubt
from workbench.fields.annotations import Angle, FineLength, Length, TwoPressures, TwoRatios
from workbench.fields.declaration import Condition, field
from workbench.fields.scope import Scope
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.results.pictures import WornSurface
from workbench.results.wording import in_words
from workbench.studies.tribology.joints import Revolution
from workbench.studies.tribology.life import Life, Wearing


class PinSettings(Wearing):
    diameter: Length = field("Of the pin", above=0, start="30 mm")
    width: Length = field("Of the bush", above=0, start="30 mm")
    contact_angle: Angle = field(
        "The whole arc of contact. If empty, the clearance gives it",
        default=None,
        at_least=0.02,
        at_most=math.pi,
        start="100 deg",
    )
    radial_clearance: FineLength = field(
        "When new",
        above=0,
        used=Condition("no contact_angle is given", lambda scope: not scope.table.get("contact_angle")),
        start="20 um",
    )
    allowed_wear: FineLength = field(
        "Growth of the clearance that ends the life. If empty: 1 % of the pin's radius", default=None, above=0
    )
    moduli: TwoPressures = field("Young's, of the pin and the bush", default=(210e9, 210e9), above=0)
    poisson: TwoRatios = field("Their Poisson's ratios", default=(0.3, 0.3), at_least=0, at_most=0.5)

    @property
    def contact_modulus(self) -> float:
        """The harmonic mean of E/(1 − ν²)."""
        return 2 / sum((1 - ratio**2) / modulus for modulus, ratio in zip(self.moduli, self.poisson, strict=True))

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        if (self.radial_clearance or 0.0) > 0.025 * self.diameter:
            yield Problem(
                ("radial_clearance",),
                "It is over 5 % of the radius, so the surfaces do not conform.",
                "Use a line contact.",
            )


class Surface(NamedTuple):
    link: str
    rubbing: Rubbing
    exposure: Exposure  # at the joint's own fine angles
    factor: float  # depth over all cycles, per unit of work in one

    @property
    def depths(self) -> Floats:
        return self.factor * self.exposure.work


class PinJoint:
    def __init__(self, revolution: Revolution, pin: str, links: tuple[str, str], settings: PinSettings) -> None:
        """`links` are the journal and the bush."""
        self.pin, self._yield_pressure = pin, 2e-3 * min(settings.moduli)
        self.force = revolution.force_on(links[1], pin)
        radius = settings.diameter / 2
        size = np.abs(self.force)
        half = (
            np.full_like(size, settings.contact_angle / 2)
            if settings.contact_angle
            else persson_half_angle(size, settings.contact_modulus, settings.radial_clearance, settings.width)
        )
        self.half_angle = float(half[size.argmax()])
        self.angles = np.linspace(0, math.tau, 360 * min(math.ceil(0.3 / self.half_angle), 8), endpoint=False)
        sliding = revolution.slope(revolution.angle_of(links[1]) - revolution.angle_of(links[0]))
        self.relative_speed = sliding * revolution.speeds
        pressed = (
            half,
            peak_pressure(size, half, radius, settings.width),
            radius * np.abs(sliding) * revolution.step,
            radius * np.abs(self.relative_speed),
        )
        self.surfaces = []
        for link, factor in zip(links, settings.factors, strict=True):
            rubbing = Rubbing(np.unwrap(np.angle(self.force)) - revolution.angle_of(link), *pressed)
            self.surfaces.append(Surface(link, rubbing, expose(rubbing, self.angles), factor * settings.cycles))
        together = np.sum(
            [np.interp(s.rubbing.direction, self.angles, s.depths, period=math.tau) for s in self.surfaces], axis=0
        )
        self.life = Life(float(together.max()), settings.cycles, settings.allowed_wear or radius / 100, revolution)
        self.peak_pressure = float(pressed[1].max())
        self.peak_pv = float((pressed[1] * pressed[3]).max())

    def doubts(self, study: str) -> Iterator[Doubt]:
        if self.peak_pressure > self._yield_pressure:
            cause = (
                f"At {in_words(self.peak_pressure, kinds.PRESSURE)} the surfaces may yield or seize, "
                "which Archard's law leaves out."
            )
            yield doubt(Concern.YIELD, cause, "Enlarge the pin, or check the materials.", "studies", study, "diameter")

    @property
    def pictures(self) -> list[WornSurface]:
        return [
            WornSurface(self.pin, surface.link, not index, surface.depths)
            for index, surface in enumerate(self.surfaces)
        ]
