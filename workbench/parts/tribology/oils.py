"""Viscosity over temperature."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

from workbench.doubts import Concern, doubt
from workbench.fields.declaration import Condition, field, when_given
from workbench.fields.formats import Choice
from workbench.fields.scope import Scope
from workbench.parts.part import TribologyPart
from workbench.problems import Problem

# mm²/s at 100 °C, of an illustrative mineral oil with a viscosity index near 100. The grade is the value at 40 °C.
_AT_100 = {
    10: 2.6,
    15: 3.4,
    22: 4.3,
    32: 5.4,
    46: 6.8,
    68: 8.7,
    100: 11.4,
    150: 15.0,
    220: 19.4,
    320: 25.0,
    460: 30.4,
    680: 39.4,
}
Grade = Annotated[str, Choice(tuple(f"VG {grade}" for grade in _AT_100))]


def grade_field() -> Any:
    return field("The ISO grade of a mineral oil, in place of a viscosity", default=None)


def temperature_field() -> Any:
    return field("Of the oil in the film", at_least=233.15, at_most=473.15, used=when_given("oil"), start="60 °C")


def viscosity_field(start: str) -> Any:
    used = Condition("no oil is given", lambda scope: not scope.table.get("oil"))
    return field("Dynamic, at the film's temperature", above=0, used=used, start=start)


class Lubricated(TribologyPart):
    own_study = "film"

    if TYPE_CHECKING:
        oil: str
        temperature: float
        viscosity: float

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.oil and not 273.15 <= self.temperature <= 393.15:
            cause = "Outside 0 to 120 °C, the viscosity from the grade is only a guess."
            yield doubt(Concern.VISCOSITY, cause, "Give the oil's measured viscosity.", "temperature")

    @property
    def oil_viscosity(self) -> float:
        """By Walther's law, log log(ν + 0.7) is straight over log T."""
        if not self.oil:
            return self.viscosity
        grade = int(self.oil.removeprefix("VG "))
        cool, hot = (math.log(math.log(value + 0.7)) for value in (grade, _AT_100[grade]))
        share = math.log(self.temperature / 313.15) / math.log(373.15 / 313.15)
        density = 875 * (1 - 7e-4 * (self.temperature - 288.15))
        return density * 1e-6 * (math.exp(math.exp(cool + share * (hot - cool))) - 0.7)
