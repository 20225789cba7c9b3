"""The study of a steady oil film."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from workbench.doubts import OF_A_CALCULATION
from workbench.fields.annotations import AngularSpeed, Force
from workbench.fields.declaration import Condition, field
from workbench.fields.formats import Choice, EntryName, Vector
from workbench.fields.scope import Scope
from workbench.parts.part import Part
from workbench.parts.tribology.films import JournalBearing, LineContact
from workbench.quantities import kinds
from workbench.results.result import Result
from workbench.studies.study import Machine, Study
from workbench.studies.tribology.bearing import bearing_result
from workbench.studies.tribology.joints import CATEGORY
from workbench.studies.tribology.rollers import contact_result


def _is_line(scope: Scope) -> bool:
    return scope.part_types.get(str(scope.table.get("part"))) == LineContact.type_name


@dataclass(frozen=True)
class _Tables(Choice):
    follows = True

    def offers(self, scope: Scope) -> list[str]:
        return ["profile", "stress"] if _is_line(scope) else ["profile", "field", "stribeck"]

    def read(self, raw: Any, scope: Scope) -> str:
        return Choice(tuple(self.offers(scope))).read(raw, scope)


class OilFilm(Study):
    """The oil film of a journal bearing or a line contact, under a steady load.

    A bearing's `table` is its `profile` in the middle plane; or the `field`, with `pressure1` and so on from the middle
    to the edge; or the `stribeck` curve over the speed. Its `film_margin` is the least gap over the summed peak
    roughness, and below 1 the friction coefficient blends towards the boundary one by (1 − margin)². A line contact's
    `table` is its `profile`, or the `stress` under it without friction. Its `flash_temperature` is a rise.
    """

    type_name = "film"
    label = "Oil film"
    menu_place = 4
    category = CATEGORY
    examines = OF_A_CALCULATION

    part: Annotated[str, EntryName("parts", "journal_bearing", ("line_contact",))] = field("The bearing or contact")
    speed: AngularSpeed = field(
        "Of the journal",
        above=0,
        used=Condition("part is a journal bearing", lambda scope: not _is_line(scope)),
        start="1500 rpm",
    )
    speeds: Annotated[tuple[float, float], Vector(kinds.SPEED)] = field(
        "Of the two surfaces", used=Condition("part is a line contact", _is_line), start=["3 m/s", "2 m/s"]
    )
    load: Force = field("Steady", above=0, start="6 kN")
    table: Annotated[str, _Tables(("profile", "field", "stribeck", "stress"))] = field(
        "What the table and the plots show", default="profile"
    )

    def reads(self, part: Part) -> bool:
        return False

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        if isinstance(part := machine.parts[self.part], LineContact):
            return contact_result(name, self.part, part, self.speeds, self.load, self.table)
        assert isinstance(part, JournalBearing)
        return bearing_result(name, self.part, part, self.speed, self.load, self.table, progress)
