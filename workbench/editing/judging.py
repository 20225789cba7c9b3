"""A study's limits, and the doubts that the user accepts."""

from typing import Any

from workbench.editing.typing_in import stored
from workbench.keys import Key
from workbench.model.changes import Remove, Set
from workbench.model.model import Model
from workbench.quantities.kinds import UnitSystem
from workbench.quantities.quantity import Quantity
from workbench.results.display import Scale
from workbench.results.result import Figure


def usual_limit(figure: Figure, units: UnitSystem) -> Any:
    """A round value a little above the present one."""
    scale = Scale.choose(figure.kind, units, abs(figure.value))
    number = float(f"{scale.shown(figure.value) + 0.2 * abs(scale.shown(figure.value)):.2g}")
    return stored(Quantity(number, "" if scale.unit == "1" else scale.unit))


def with_limit(model: Model, key: Key, name: str, value: Any) -> Model:
    before = model.document[key] if isinstance(model.document[key], list) else []
    return model.edited(Set(key, [*before, {"figure": name, "must_be": "at most", "value": value}]))


def with_acceptance(model: Model, key: Key, reason: str | None) -> Model:
    """Accept a doubt, or withdraw that if `reason` is None."""
    if reason == model.document[key]:
        return model
    table = model.document[key[:-1]] if isinstance(model.document[key[:-1]], dict) else {}
    table = {word: own for word, own in (table | {key[-1]: reason}).items() if own is not None}
    return model.edited(Set(key[:-1], table) if table else Remove(key[:-1]))
