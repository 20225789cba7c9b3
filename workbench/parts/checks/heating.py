"""The temperature of a motor's winding, against its insulation class."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

from solvers.graph.builder import Graph, Value
from workbench.doubts import EVERY_PREMISE
from workbench.fields.annotations import AngularSpeed, Celsius, Current, Ratio, Temperature, Time
from workbench.fields.declaration import Condition, field, when
from workbench.fields.formats import Choice, EntryName
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.checks.rating import NO_NAMEPLATE, Rating, has_nameplate
from workbench.parts.judge import Basis, Evidence
from workbench.parts.motors.induction import CatalogueMotor
from workbench.parts.thermal import ROOM, USUAL_TEMPERATURES
from workbench.quantities import kinds
from workbench.results.checks import Check

# K, of the winding's mean over air at 40 °C, by IEC 60034-1. The rest of each class is left to its hottest spot.
_RISES = {"A": 60.0, "E": 75.0, "B": 80.0, "F": 105.0, "H": 125.0}
_RATED_AMBIENT = 313.15
_OWN_FAN = when("cooling", "own_fan")


class MotorHeating(Rating):
    """Checks a motor's temperature rise in a duty study, against its insulation class.

    The motor is one body: τ·θ′ = rated_rise·(I/Iₙ)² − c·θ. So a direct start heats by its current. With its own fan, c
    rises in a straight line from `standstill_cooling` to 1 at the rated speed. The classes A, E, B, F and H allow a
    rise of 60, 75, 80, 105 and 125 K over air at 40 °C, and as much less as the air is warmer. In an overload of
    seconds the winding heats faster than one body does: model that with thermal masses.
    """

    type_name = "motor_heating"
    label = "Motor heating"
    menu_place = 1
    usual_name = "heating"
    own_study = "duty"
    premises = EVERY_PREMISE
    quantity = "current"
    signals = "`temperature`"
    catalogued = "rated_current", "rated_speed"

    part: Annotated[str, EntryName("parts", "catalogue_motor", ("induction_motor", "pm_motor", "dc_motor"))] = field(
        "The motor"
    )
    rated_current: Current = field("RMS, of one motor, without end", above=0, used=NO_NAMEPLATE, start="5 A")
    rated_rise: Temperature = field("In K, at that current", above=0, usual=(10, 200), start="80 K")
    time_constant: Time = field("τ, of its warming", above=0, usual=(5, 5e4), start="20 min")
    insulation: Annotated[str, Choice(tuple(_RISES))] = field("Its class", default="F")
    ambient: Celsius = field("Of its cooling air", default=_RATED_AMBIENT, above=0, usual=USUAL_TEMPERATURES)
    cooling: Annotated[str, Choice(("own_fan", "constant"))] = field(
        "Constant with a separate fan, or with none, as in most servo motors", default="own_fan"
    )
    standstill_cooling: Ratio = field(
        "Share of that at the rated speed", default=0.4, above=0, at_most=1, used=_OWN_FAN
    )
    rated_speed: AngularSpeed = field(
        "At which its fan cools fully",
        above=0,
        used=Condition(
            "it has its own fan, and no nameplate", lambda scope: _OWN_FAN.holds(scope) and not has_nameplate(scope)
        ),
        start="1500 rpm",
    )

    @classmethod
    def starting(cls, scope: Scope) -> tuple[str, dict[str, Any]]:
        is_servo = scope.part_types.get(str(scope.table.get("part"))) == "pm_motor"
        return cls.usual_name, {"cooling": "constant"} if is_servo else {}

    @property
    def allowed_rise(self) -> float:
        return _RISES[self.insulation] + _RATED_AMBIENT - self.ambient

    def current_of(self, motor: Any) -> float:
        """The rated one. A nameplate motor counts its own as 1."""
        return 1.0 if isinstance(motor, CatalogueMotor) else float(self.rated_current or motor.rated_current)

    def cooling_at(self, graph: Graph, motor: Any, speed: Value) -> Value:
        if self.cooling == "constant":
            return 1
        share = abs(speed) / (self.rated_speed or motor.rated_speed)
        return self.standstill_cooling + (1 - self.standstill_cooling) * graph.select(graph.above(share, 1), 1, share)

    def build(self, drive: Assembly) -> None:
        if self.part not in drive.current_squares:
            return  # its own fault is told
        motor: Any = drive.parts[self.part]
        store = drive.heated[drive.graph.owner] = drive.layout.store(ROOM, self.ambient)
        heat = self.rated_rise / self.current_of(motor) ** 2 * drive.current_squares[self.part]
        cooling = self.cooling_at(drive.graph, motor, drive.speed(motor.on))
        store.rate = (heat - cooling * (store.value - self.ambient)) / self.time_constant
        drive.signal("temperature", kinds.CELSIUS, store.value)

    def applies_to(self, basis: Basis, drive: Assembly) -> bool:
        return basis is Basis.DUTY

    def follows(self, drive: Assembly) -> list[str]:
        return []

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check]:
        rise = evidence.result.summary.get(figure := f"{name}.temperature.max", math.nan) - self.ambient
        check = self.check_of(
            name, evidence.result, "temperature_rise", kinds.TEMPERATURE, rise, self.allowed_rise, "insulation"
        )
        yield check._replace(reads=(figure,))
