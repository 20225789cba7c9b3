"""A boundary-lubricated pair, as a control loop."""

from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple

from workbench.fields.annotations import FineLength, Rate, Ratio, Time, Volume
from workbench.fields.declaration import field, when
from workbench.fields.formats import Choice, Number
from workbench.fields.scope import Scope
from workbench.parts.part import TribologyPart
from workbench.problems import Problem
from workbench.quantities import kinds

# The shape factor in 1/m and the quality factor in J/m³ of Vojtov and Voitov's three designs.
_PUBLISHED = {
    "steel_steel_hydraulic_oil": (6.25, 1.12e10),
    "steel_bronze_engine_oil": (12.5, 5.5e10),
    "steel_brass_gear_oil": (14.5, 7.69e10),
}
_Quality = Annotated[float, Number(kinds.ENERGY_DENSITY)]
_PerLength = Annotated[float, Number(kinds.PER_LENGTH)]


def _given(help: str, start: object) -> Any:
    return field(help, above=0, used=when("constants", "given"), start=start)


def _designed(help: str, start: object) -> Any:
    return field(help, above=0, used=when("constants", "design"), start=start)


class Constants(NamedTuple):
    T1: float
    T2: float
    T3_wear: float
    T3_friction: float
    K1: float
    K2: float
    K3: float


class Tribosystem(TribologyPart):
    """A boundary-lubricated pair, in Vojtov and Voitov's model of how its wear and friction answer a change of load.

    From the design, in SI: T₁ = t/3; T₂ = 254·V/(a·d·n); T₃ = 428,000·V_d/(ε̇·d³·n) for wear, and with 1,068,000 for
    friction; K₁ = Q_max/Q₀; K₂ = 5500·P·K_f/(Q_max·a), with P = μ·load·speed; K₃ = 170·RS²·a/ε̇. The authors publish
    only K_f and Q₀, for three `pair`s. The other values of a new part are illustrative.
    """

    type_name = "tribosystem"
    label = "Tribosystem"
    menu_place = 4
    usual_name = "pair"
    own_study = "robustness"

    constants: Annotated[str, Choice(("given", "design"))] = field(
        "Given here, or found from the design", default="given"
    )
    T1: Time = _given("Of running in", "400 s")
    T2: Time = _given("Of heating", "60 s")
    T3_wear: Time = _given("Of the surface's change, for wear", "120 s")
    T3_friction: Time = _given("And for friction", "300 s")
    K1: Ratio = _given("Gain of running in", 1.5)
    K2: Ratio = _given("Gain of the dissipated power", 2.0)
    K3: Ratio = _given("Gain of the feedback", 4.0)
    pair: Annotated[str, Choice((*_PUBLISHED, "other"))] = field(
        "A published design gives K_f and Q₀", used=when("constants", "design"), start="steel_bronze_engine_oil"
    )
    shape_factor: _PerLength = field("K_f", above=0, used=when("pair", "other"), start="12.5 1/m")
    quality: _Quality = field("Q₀, before running in", above=0, used=when("pair", "other"), start="55 GJ/m^3")
    final_quality: _Quality = _designed("Q_max, after running in", "90 GJ/m^3")
    running_in_time: Time = _designed("t, until the wear is steady", "1200 s")
    volume: Volume = _designed("V, the reduced volume of the two bodies", "2 cm^3")
    diffusivity: Annotated[float, Number(kinds.DIFFUSIVITY)] = _designed("a, thermal", "15 mm^2/s")
    spot_diameter: FineLength = _designed("d, of a contact spot", "20 um")
    spots: Ratio = _designed("n, their number", 30000)
    deformed_volume: Volume = _designed("V_d, of the surface layer", "0.01 mm^3")
    strain_rate: Rate = _designed("ε̇, in the surface layer", "150 1/s")
    rheological_index: _PerLength = _designed("RS, of the materials", "500 1/m")
    friction: Ratio = _designed("μ, for the dissipated power", 0.08)

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.constants == "design" and self.constants_at(1.0, 1.0).K1 < 1:
            yield Problem(
                ("final_quality",),
                "Running in should raise the quality, and this is below Q₀.",
                "Check it.",
                warning=True,
            )

    def constants_at(self, load: float, speed: float) -> Constants:
        if self.constants == "given":
            return Constants(self.T1, self.T2, self.T3_wear, self.T3_friction, self.K1, self.K2, self.K3)
        shape, quality = _PUBLISHED.get(self.pair) or (self.shape_factor, self.quality)
        renewal = self.deformed_volume / (self.strain_rate * self.spot_diameter**3 * self.spots)
        return Constants(
            T1=self.running_in_time / 3,
            T2=254 * self.volume / (self.diffusivity * self.spot_diameter * self.spots),
            T3_wear=428_000 * renewal,
            T3_friction=1_068_000 * renewal,
            K1=self.final_quality / quality,
            K2=5500 * self.friction * load * speed * shape / (self.final_quality * self.diffusivity),
            K3=170 * self.rheological_index**2 * self.diffusivity / self.strain_rate,
        )
