"""What all part types share."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum, auto
from typing import TYPE_CHECKING, Any, ClassVar, cast

from workbench.fields.declaration import Declaration
from workbench.fields.scope import GROUND, Scope
from workbench.parts.assembly import Assembly
from workbench.problems import Problem
from workbench.quantities.kinds import Axis

SOURCES, CONTROL, HEATING, CHECKS = "Motors and sources", "Supplies and control", "Heating", "Design checks"
# The menus.
PART_CATEGORIES = (
    "Bodies",
    "Connections",
    SOURCES,
    CONTROL,
    "Friction and loads",
    HEATING,
    "Linkages",
    "Tribology",
    CHECKS,
)


class Stage(IntEnum):
    """The order in which parts are built."""

    BODIES = auto()
    USUAL = auto()
    LATE = auto()  # the trains are known
    SUPPLIES = auto()  # and all inertias
    CHECKS = auto()
    BLOCKS = auto()  # all other signals are known


class Part(Declaration):
    """The docstring of a part type is its help in the editor and its entry in the reference."""

    signals: ClassVar[str]  # for the reference
    rigid: ClassVar[bool] = False  # it can stand in for a body's inertia
    needs_inertia: ClassVar[bool] = False  # its law leaves the speed of a body with none undetermined
    stage: ClassVar[Stage] = Stage.USUAL
    moves_the_drive: ClassVar[bool] = True
    own_study: ClassVar[str] = ""  # the type of the study that comes with a new one
    templates: ClassVar[Mapping[str, Mapping[str, Any]]] = {}  # tables that a new one can start from

    @classmethod
    def pushes_forward(cls, table: Mapping[str, Any]) -> bool:
        """Whether its effort, when it acts on one body alone, is positive along that body's direction."""
        between = table.get("between")
        return cls.category == SOURCES or (isinstance(between, list) and between[:1] == [GROUND])

    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis | None:
        """That of the first body that it names."""
        return next((axis for _, name in cls.references(table) if (axis := scope.axis_of(name))), None)

    @classmethod
    def may_give(cls, quantity: str) -> bool:
        """Whether that may be a signal of it."""
        return f"`{quantity}`" in cls.signals

    def holds_at(self, time: float) -> bool:
        """Whether it is then there to keep the drive at rest, as an applied brake is."""
        return False

    def drives_at(self, time: float) -> bool:
        return self.category == SOURCES

    @abstractmethod
    def build(self, drive: Assembly) -> None:
        """State the part's law, and name its signals, energies and events."""


class Inert(Part):
    """Takes no part in the drive's motion."""

    signals = "none"
    moves_the_drive = False

    def build(self, drive: Assembly) -> None:
        pass


class Body(Part):
    category = "Bodies"
    stage = Stage.BODIES
    axis: ClassVar[Axis]


class Connection(Part):
    """Joins two bodies."""

    category = "Connections"
    new_end: ClassVar[Mapping[str, Any]] = {}  # keys of a body that is added for its far end

    if TYPE_CHECKING:
        between: tuple[str, str]

    @classmethod
    def usual_ends(cls, selected: Axis | None) -> tuple[Axis, Axis]:
        """The kinds of body that a new one joins, given that of the selected body."""
        return selected or Axis.LINEAR, Axis.LINEAR


class Attachment(Part):
    """Acts on one body."""

    if TYPE_CHECKING:
        on: str


class TribologyPart(Inert):
    """Has studies of its own."""

    category = "Tribology"


def check_alike(key: str, bodies: Iterable[str], scope: Scope) -> Iterator[Problem]:
    first, second = bodies
    if first == second:
        yield Problem((key,), "Both sides are on the same body.", "Choose another body, or the ground.")
    elif GROUND not in (first, second) and scope.axis_of(first) is not scope.axis_of(second):
        yield Problem((key,), "One body turns and the other slides.", "Choose a body of the same type, or the ground.")


def is_powered(drive: Assembly, time: float, but: str = "") -> bool:
    """Whether any source, or any but that one, may be driving."""
    return any(part.drives_at(time) for name, part in parts_in(drive).items() if name != but)


def parts_in(drive: Assembly) -> Mapping[str, Part]:
    return cast("Mapping[str, Part]", drive.parts)
