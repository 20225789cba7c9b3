"""The inertia of a body that is added only because another part needs it."""

import math
from typing import Any

from workbench.fields.declaration import Declaration
from workbench.fields.placeholders import PLACEHOLDERS, placeholders_in
from workbench.keys import fresh_name
from workbench.model.changes import Set
from workbench.model.model import Model
from workbench.parts.bodies import Inertia
from workbench.quantities.kinds import Axis

LIGHT = 0.01  # kg·m², where there is nothing to go by
_HARMLESS_SHARE = 0.01


def with_inertia(model: Model, amount: float) -> tuple[Model, str]:
    """With none at all, its motor has the placeholder."""
    name = fresh_name(model.document.section("parts"), Inertia.type_name)
    table: dict[str, Any] = {"type": Inertia.type_name, "inertia": f"{amount:.1g} kg*m^2"}
    return model.edited(Set(("parts", name), table | ({PLACEHOLDERS: ["inertia"]} if amount else {}))), name


def is_brought(model: Model, body: str) -> bool:
    """Its inertia is neither the user's own, nor that of a body which they added in order to type one."""
    table = model.document["parts", body]
    if "inertia" in placeholders_in(table):
        return bool(table.get("inertia") != Inertia.fields()["inertia"].start)
    return table.get("inertia") == "0 kg*m^2" and "diameter" not in table


def harmless_beside(model: Model, body: str) -> float:
    drive = model.machine.drive
    if model.machine.scope.axis_of(body) is not Axis.ROTARY or not drive.has_body(body):
        return LIGHT
    amount = drive.rigid_inertia(drive.body(body))
    return _HARMLESS_SHARE * amount if 0 < amount < math.inf else LIGHT


def rotor_of(declaration: type[Declaration]) -> dict[str, str]:
    """The key by which a motor brings its own inertia; empty for any other part."""
    usual = getattr(declaration, "usual_rotor", "")
    return {"rotor_inertia": usual} if usual else {}
