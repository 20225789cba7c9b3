"""The kinds of quantity, and the units in which each is shown."""

from dataclasses import dataclass
from enum import Enum
from typing import Literal, TypeAlias

from workbench.quantities.dimensions import Dimension
from workbench.quantities.units import Unit, read_unit

UnitSystem: TypeAlias = Literal["si", "metric", "imperial"]
UNIT_SYSTEMS: tuple[UnitSystem, ...] = ("si", "metric", "imperial")


@dataclass(frozen=True)
class Kind:
    """`metric` and `imperial` list the unit of exported files first, then others that a plot may choose."""

    name: str
    si: str
    metric: str = ""
    imperial: str = ""
    names_its_angle: bool = False  # leaving the angle unsaid would hide a factor of 2π

    @property
    def unit(self) -> Unit:
        return read_unit(self.si)

    @property
    def with_article(self) -> str:
        return f"{'an' if self.name[0] in 'aeiou' else 'a'} {self.name}"

    def units(self, system: UnitSystem) -> list[str]:
        choices = {"si": self.si, "metric": self.metric, "imperial": self.imperial or self.metric}[system]
        return (choices or self.si).split()

    def best_unit(self, system: UnitSystem, size: float) -> str:
        """The usual unit if that gives a handy number, and otherwise the largest in which `size` is at least 1."""
        rising = sorted(self.units(system), key=lambda unit: read_unit(unit).factor)
        if self is ANGLE and system != "si" and abs(size) > 20 * read_unit("rev").factor:
            return "rev"
        if system == "metric" and 1 <= abs(size) / read_unit(self.units(system)[0]).factor < 5000:
            return self.units(system)[0]
        if size == 0:
            return self.si if self.si in rising else self.units(system)[0]
        return next((unit for unit in reversed(rising) if abs(size) >= read_unit(unit).factor), rising[0])


RATIO = Kind("plain number", "1")
TIME = Kind("time", "s")
ANGLE = Kind("angle", "rad", "deg")
ANGULAR_SPEED = Kind("angular speed", "rad/s", "rpm")
FREQUENCY = Kind("frequency", "Hz")
ANGULAR_ACCELERATION = Kind("angular acceleration", "rad/s^2")
LENGTH = Kind("length", "m", "mm m", "in ft")
SPEED = Kind("speed", "m/s", "m/s mm/s", "ft/s in/s")
ACCELERATION = Kind("acceleration", "m/s^2", imperial="ft/s^2")
MASS = Kind("mass", "kg", "kg t", "lb")
INERTIA = Kind("moment of inertia", "kg*m^2", imperial="lb*ft^2")
STATIC_MOMENT = Kind("static moment", "kg*m", imperial="lb*in")
FORCE = Kind("force", "N", "kN N", "lbf")
TORQUE = Kind("torque", "N*m", "N*m kN*m", "lbf*ft")
ENERGY = Kind("energy", "J", "kJ J", "ft*lbf")
POWER = Kind("power", "W", "kW W", "hp")
STIFFNESS = Kind("stiffness", "N/m", "kN/m", "lbf/in")
TORSIONAL_STIFFNESS = Kind("torsional stiffness", "N*m/rad", imperial="lbf*ft/rad")
DAMPING = Kind("damping", "N*s/m", imperial="lbf*s/in")
TORSIONAL_DAMPING = Kind("torsional damping", "N*m*s/rad", imperial="lbf*ft*s/rad")
CUBIC_STIFFNESS = Kind("cubic stiffness", "N/m^3", "N/mm^3", "lbf/in^3")
CUBIC_TORSIONAL_STIFFNESS = Kind("cubic torsional stiffness", "N*m/rad^3", imperial="lbf*ft/rad^3")
AREA = Kind("area", "m^2", "mm^2", "in^2")
VOLUME = Kind("volume", "m^3", "L", "in^3")
DENSITY = Kind("density", "kg/m^3", imperial="lb/in^3")
PRESSURE = Kind("pressure", "Pa", "MPa kPa GPa", "psi")
FLOW = Kind("flow", "m^3/s", "L/min", "in^3/s")
LEAKAGE = Kind("flow per pressure", "m^3/s/Pa", "L/min/bar", "in^3/s/psi")
DISPLACEMENT = Kind("volume per turn", "m^3/rad", "cm^3/rev", "in^3/rev", names_its_angle=True)
TEMPERATURE = Kind("temperature", "K")
CELSIUS = Kind("temperature", "K", "degC", "degF")  # never a difference
VOLTAGE = Kind("voltage", "V")
CURRENT = Kind("current", "A")
RESISTANCE = Kind("resistance", "ohm")
INDUCTANCE = Kind("inductance", "H", "mH")
MOTOR_CONSTANT = Kind("motor constant", "V*s/rad", "N*m/A")
FINE_LENGTH = Kind("length", "m", "um mm", "in")
LIFE = Kind("time", "s", "h s")
TIME_SQUARED = Kind("time squared", "s^2")
TIME_CUBED = Kind("time cubed", "s^3")
RATE = Kind("rate", "1/s")
VISCOSITY = Kind("viscosity", "Pa*s", "mPa*s")
PRESSURE_COEFFICIENT = Kind("pressure coefficient", "1/Pa", "1/GPa", "1/psi")
WEAR_FACTOR = Kind("wear factor", "m^2/N", "mm^3/(N*m)", "in^3/(lbf*ft)")
PV = Kind("pressure times speed", "Pa*m/s", "MPa*m/s", "psi*ft/s")
LAYER_STIFFNESS = Kind("pressure per depth", "Pa/m", "MPa/um", "psi/in")
CONDUCTIVITY = Kind("thermal conductivity", "W/(m*K)")
SPECIFIC_HEAT = Kind("specific heat", "J/(kg*K)")
DIFFUSIVITY = Kind("diffusivity or kinematic viscosity", "m^2/s", "mm^2/s")
ENERGY_DENSITY = Kind("energy per volume", "J/m^3", "GJ/m^3")
PER_LENGTH = Kind("reciprocal length", "1/m")
CAPACITANCE = Kind("capacitance", "F", "uF mF")
FLUX = Kind("flux linkage", "V*s")
HEAT_CAPACITY = Kind("heat capacity", "J/K", "kJ/K J/K")
CONDUCTANCE = Kind("thermal conductance", "W/K")
MASS_PER_LENGTH = Kind("mass per length", "kg/m", imperial="lb/ft")

_ALL = [kind for kind in list(globals().values()) if isinstance(kind, Kind)]


FREQUENCIES = {"Hz": FREQUENCY} | {unit: Kind("frequency", "Hz", unit) for unit in ("rpm", "rad/s")}


_ANALOGUES = {
    (True, False): (
        Kind("length per angle", "m/rad", "mm/rad", "in/rad"),
        Kind("length per angle squared", "m/rad^2", "mm/rad^2", "in/rad^2"),
    ),
    (False, False): (RATIO, RATIO),
    (True, True): (RATIO, PER_LENGTH),
    (False, True): (Kind("angle per length", "rad/m"), Kind("angle per length squared", "rad/m^2")),
}


def analogues(of_length: bool, by_length: bool) -> tuple[Kind, Kind]:
    """Of the first and second derivative of one length or angle by another."""
    return _ANALOGUES[of_length, by_length]


def kind_of(dimension: Dimension, angle_power: float | None = None) -> Kind | None:
    fits = (kind for kind in _ALL if kind.unit.dimension == dimension)
    return next((kind for kind in fits if angle_power in {None, kind.unit.angle_power}), None)


def difference_of(kind: Kind) -> Kind:
    return TEMPERATURE if kind is CELSIUS else kind


def any_kind(dimension: Dimension, angle_power: float) -> Kind:
    """Where only the angle tells two kinds apart, as in 1/s and rad/s, it decides."""
    is_angular = not any(power for at, power in enumerate(dimension.powers) if at != 2)
    named = kind_of(dimension, angle_power) or (None if is_angular else kind_of(dimension))
    return named or Kind(f"value in {dimension}", str(dimension))


def describe(dimension: Dimension, angle_power: float | None = None) -> str:
    """Such as "a force", or "a value in kg*m" for a dimension with no name."""
    kind = kind_of(dimension, angle_power)
    return kind.with_article if kind else f"a value in {dimension}"


class Axis(Enum):
    """How a body moves. The value is the body's part type."""

    ROTARY = "inertia"
    LINEAR = "mass"


@dataclass(frozen=True)
class Paired:
    """The rotary and the linear form of a quantity."""

    rotary: Kind
    linear: Kind

    def __getitem__(self, axis: Axis) -> Kind:
        return self.rotary if axis is Axis.ROTARY else self.linear


POSITIONS = Paired(ANGLE, LENGTH)
SPEEDS = Paired(ANGULAR_SPEED, SPEED)
ACCELERATIONS = Paired(ANGULAR_ACCELERATION, ACCELERATION)
EFFORTS = Paired(TORQUE, FORCE)
DAMPINGS = Paired(TORSIONAL_DAMPING, DAMPING)
STIFFNESSES = Paired(TORSIONAL_STIFFNESS, STIFFNESS)
INERTIAS = Paired(INERTIA, MASS)
POSITION_NAMES = {Axis.ROTARY: "angle", Axis.LINEAR: "position"}
EFFORT_NAMES = {Axis.ROTARY: "torque", Axis.LINEAR: "force"}
