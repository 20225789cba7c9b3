"""What a diagram says of a part: its key value, and the worst of its checks."""

import re
from collections import defaultdict
from collections.abc import Sequence

from workbench.fields.formats import Number
from workbench.fields.placeholders import placeholders_in
from workbench.fields.signal_values import AnyValue
from workbench.model.model import Model
from workbench.parts.part import CHECKS
from workbench.quantities.kinds import UnitSystem
from workbench.results.checks import Check, worst_of
from workbench.results.display import Scale, pretty_unit

# The first of these that a part has is shown.
_KEY_VALUES = {
    "ratio": "i = {}",
    "rated_power": "{}",
    "inertia": "{}",
    "mass": "{}",
    "lead": "lead {}",
    "stations": "{} stations",
    "control": "{} mode",
    "centre_distance": "a = {}",
    "head_radius": "r = {}",
    "stiffness": "{}",
    "radius": "r = {}",
    "bend": "{}",
    "base_radius": "r = {}",
    "moment": "{}",
    "torque_constant": "{}",
    "flux": "{}",
    "breakdown_torque": "max {}",
    "no_load_speed": "{}",
    "voltage": "{}",
    "line_voltage": "{}",
    "displacement": "{}",
    "diameter": "⌀ {}",
    "bore": "⌀ {}",
    "torque": "{}",
    "force": "{}",
    "coefficient": "µ = {}",
    "amplitude": "± {}",
    "value": "{}",
    "distance": "{}",
    "speed": "{}",
    "gain": "× {}",
    "time_constant": "T = {}",
    "frequency": "{}",
    "period": "{}",
    "rise": "{}",
    "on_above": "> {}",
    "ramp_time": "{}",
    "star_time": "{}",
    "capacity": "{}",
    "conductance": "{}",
}


def key_value(model: Model, name: str, units: UnitSystem) -> str:
    """Empty if it has none that is fixed, or is at fault. A placeholder has a question mark."""
    part, scope = model.machine.parts.get(name), model.machine.scope
    table = scope.entry("parts", name)
    for key, words in _KEY_VALUES.items() if part else ():
        value = getattr(part, key, None) if key in table else None
        if part is None or not isinstance(value, str | int | float):
            continue
        if (count := getattr(part, "count", 1)) > 1:
            words = f"{count} × {words}"
        form, mark = part.fields()[key].format, " ?" if key in placeholders_in(table) else ""
        if isinstance(form, Number) and not isinstance(form, AnyValue) and not isinstance(value, str):
            kind = part.scope_for(table, scope).kind(form.kind)
            return words.format(_briefly(value, Scale.choose(kind, units, abs(value)))) + mark
        if not str(table[key]).lstrip().startswith("="):
            return words.format(pretty_unit(str(table[key]).replace("v_f", "V/f")) or table[key]) + mark
    return ""


def _briefly(value: float, scale: Scale) -> str:
    """A stiffness would have too many digits for a label."""
    while abs(value) >= 1e4 * scale.factor and (prefix := re.match(r"k?(?=N)", scale.unit)):
        scale = Scale(("M" if prefix[0] else "k") + scale.unit[prefix.end() :], 1e3 * scale.factor, scale.size)
    return scale.text(value, 4)


def worst_checks(model: Model, checks: Sequence[Check]) -> dict[str, Check]:
    """By the part that is judged, which a rating names, and a study's limit has in its figure."""
    scope, found = model.machine.scope, defaultdict[str, list[Check]](list)
    for check in checks:
        name = str(check.key[1]) if check.key[:1] == ("parts",) else check.name.split(".")[0]
        declaration = scope.declared("parts", name)
        if declaration and declaration.category == CHECKS:
            name = next((other for _, other in declaration.references(scope.entry("parts", name))), name)
        if declaration and not check.is_of_search:
            found[name].append(check)
    return {name: worst_of(own) for name, own in found.items()}
