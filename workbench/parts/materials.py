"""Round bars and discs. The values are usual handbook ones."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple

from workbench.fields.declaration import Condition, field, when_given
from workbench.fields.formats import Choice
from workbench.problems import Problem


class Material(NamedTuple):
    density: float
    shear_modulus: float


SHAFT_SIZES = 1e-4, 3.0  # m
MATERIALS = {
    "steel": Material(7850, 80e9),
    "cast_iron": Material(7200, 45e9),
    "aluminium": Material(2700, 26e9),
    "bronze": Material(8800, 41e9),
}
MaterialName = Annotated[str, Choice(tuple(MATERIALS))]
ROUND: Condition = when_given("diameter")


def bore_field() -> Any:
    return field("Inner diameter, if it is hollow", default=0.0, at_least=0, used=ROUND)


def material_field() -> Any:
    values = ", ".join(
        f"{name} {density:g} kg/m³ and {modulus / 1e9:g} GPa" for name, (density, modulus) in MATERIALS.items()
    )
    return field(f"Sets the density and shear modulus: {values}", default="steel", used=ROUND)


def density_field() -> Any:
    return field("If empty: the material's", default=None, above=0, used=ROUND)


def polar_moment(diameter: float, bore: float) -> float:
    return math.pi / 32 * (diameter**4 - bore**4)


def check_bore(diameter: float | None, bore: float | None) -> Iterator[Problem]:
    if diameter and bore and bore >= diameter:
        yield Problem(("bore",), "The bore is not smaller than the diameter.", "Check the two.")
