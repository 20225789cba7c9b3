"""Parts that run on an oil film."""

from collections.abc import Iterator
from typing import Annotated

from workbench.fields.annotations import (
    Celsius,
    Count,
    FineLength,
    Length,
    Pressure,
    PressureCoefficient,
    Ratio,
    TwoFineLengths,
    TwoPressures,
    TwoRatios,
    Viscosity,
)
from workbench.fields.declaration import field, when_given
from workbench.fields.formats import Choice, Vector
from workbench.fields.scope import Scope
from workbench.parts.tribology import oils
from workbench.parts.tribology.oils import Grade, Lubricated
from workbench.problems import Problem
from workbench.quantities import kinds

_LINED = when_given("liner_thickness")
_Two = tuple[float, float]


class JournalBearing(Lubricated):
    """A plain journal bearing on a full oil film. A `film` study loads it steadily, and an `orbit` from a linkage's
    pin.

    The gap is h = c(1 + ε·cos θ), with θ from the widest gap, where oil enters at ambient pressure. Both ends are at
    ambient. `swift_stieber` keeps p ≥ 0 and shears the whole gap; `elrod` conserves mass, and a cavitated zone shears
    by its fill. A liner adds p·t(1 + ν)(1 − 2ν)/(E(1 − ν)) to the gap. The film has one temperature.
    """

    type_name = "journal_bearing"
    label = "Journal bearing"
    menu_place = 1
    usual_name = "bearing"

    diameter: Length = field("Of the journal", above=0, start="80 mm")
    width: Length = field("Along the axis", above=0, start="60 mm")
    radial_clearance: FineLength = field("Half the difference of the diameters", above=0, start="50 um")
    oil: Grade = oils.grade_field()
    temperature: Celsius = oils.temperature_field()
    viscosity: Viscosity = oils.viscosity_field("20 mPa*s")
    pressure_coefficient: PressureCoefficient = field(
        "α in η·exp(α·p); about 20 1/GPa for mineral oil", default=0.0, at_least=0
    )
    cavitation: Annotated[str, Choice(("swift_stieber", "elrod"))] = field(
        "Elrod's also gives the fill", default="swift_stieber"
    )
    peak_roughness: TwoFineLengths = field(
        "Rz of the journal and the bush; the default is illustrative", default=(1e-6, 2e-6), above=0
    )
    boundary_friction: Ratio = field("With no film; the default is illustrative", default=0.1, above=0)
    liner_thickness: Length = field("If the bush has an elastic liner", default=None, above=0)
    liner_modulus: Pressure = field("Young's modulus", above=0, used=_LINED, start="3 GPa")
    liner_poisson: Ratio = field("Poisson's ratio", default=0.35, at_least=0, at_most=0.45, used=_LINED)
    refinement: Count = field("Multiplies the grid of 180 by 40 cells, each way", default=1, at_least=1, at_most=4)

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        if self.radial_clearance > 0.025 * self.diameter:
            cause = "The clearance is over 5 % of the radius, so the film is not thin."
            yield Problem(("radial_clearance",), cause, "About a thousandth of the radius is usual.")
        if self.radial_clearance < 1e-6 * self.diameter:
            cause = "The clearance is under a millionth of the diameter."
            yield Problem(("radial_clearance",), cause, "About a thousandth of the radius is usual.")
        if not 0.01 <= self.width / self.diameter <= 10:
            yield Problem(("width",), "The width must be 0.01 to 10 times the diameter.", "Check the two.")


class LineContact(Lubricated):
    """Two cylinders that roll and slide on an oil film: gear teeth, rollers, a cam. A `film` study loads it.

    With 1/R = 1/R₁ + 1/R₂, 2/E′ = Σ(1 − ν²)/E, the load per width w, and the mean speed u: U = η·u/(E′R), G = α·E′ and
    W = w/(E′R). Hertz's half-width is b = √(8wR/(πE′)). The central film is 1.95·R·(GU)^(8/11)·W^(−1/11) (Grubin), and
    the least 2.65·R·G^0.54·U^0.7·W^(−0.13) (Dowson and Higginson). The defaults are illustrative, for hardened steel.
    """

    type_name = "line_contact"
    label = "Line contact"
    menu_place = 2
    usual_name = "contact"

    radii: Annotated[_Two, Vector(kinds.LENGTH)] = field(
        "Negative if concave, and 0 for a flat", start=["20 mm", "30 mm"]
    )
    width: Length = field("The length of the line", above=0, start="20 mm")
    moduli: TwoPressures = field("Young's", default=(210e9, 210e9), above=0)
    poisson: TwoRatios = field("Poisson's ratios", default=(0.3, 0.3), at_least=0, at_most=0.5)
    roughness: TwoFineLengths = field("Rq, the root mean square", above=0, start=["0.2 um", "0.2 um"])
    oil: Grade = oils.grade_field()
    temperature: Celsius = oils.temperature_field()
    viscosity: Viscosity = oils.viscosity_field("50 mPa*s")
    pressure_coefficient: PressureCoefficient = field("α in η·exp(α·p)", default=2e-8, above=0)
    friction: Ratio = field("For the flash temperature", default=0.06, at_least=0)
    conductivities: Annotated[_Two, Vector(kinds.CONDUCTIVITY)] = field("Thermal", default=(45.0, 45.0), above=0)
    densities: Annotated[_Two, Vector(kinds.DENSITY)] = field("Of the two bodies", default=(7850.0, 7850.0), above=0)
    specific_heats: Annotated[_Two, Vector(kinds.SPECIFIC_HEAT)] = field(
        "Of the two bodies", default=(460.0, 460.0), above=0
    )
    hardness: Pressure = field("Of the softer surface; 700 HV is about 7 GPa", default=7e9, above=0)
    asperity_radius: FineLength = field("Of the roughness's tips", default=100e-6, above=0)

    @property
    def curvature(self) -> float:
        return sum(1 / radius for radius in self.radii if radius)

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        if self.curvature <= 0:
            yield Problem(
                ("radii",), "These surfaces do not touch along a line.", "A concave radius must be the larger one."
            )
