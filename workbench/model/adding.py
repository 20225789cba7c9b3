"""New parameters, parts and studies, with sensible values and joined to the selection."""

from typing import Any

from workbench.model.declaration import Declaration
from workbench.model.editing import fresh_name
from workbench.model.edits import Set
from workbench.model.formats import BodyName
from workbench.model.kinds import Axis
from workbench.model.model import Model
from workbench.model.reading import TYPES, declared_type
from workbench.parts.part import Attachment, Connection


def with_parameter(model: Model) -> tuple[Model, str]:
    name = fresh_name(model, "parameters", "parameter")
    return model.edited(Set(("parameters", name), 1)), name


def with_entry(model: Model, section: str, type_name: str, selected: str | None = None) -> tuple[Model, str]:
    """`selected` is a part. Bodies that the new part needs, and does not find, are added with it."""
    declaration = TYPES[section][type_name]
    table: dict[str, Any] = {}
    near = _bodies_of(model, selected)
    if issubclass(declaration, Connection):
        model, table["between"] = _ends(model, declaration, near)
    elif issubclass(declaration, Attachment):
        wanted = declaration.fields()["on"].format
        assert isinstance(wanted, BodyName)
        model, table["on"] = _body(model, wanted.axis, [*near, *_bodies(model)])
    name = fresh_name(model, section, declaration.usual_name or type_name)
    return model.edited(Set((section, name), {"type": type_name, **_started(model, declaration, table)})), name


def _started(model: Model, declaration: type[Declaration], table: dict[str, Any]) -> dict[str, Any]:
    for key, spec in declaration.fields().items():
        scope = declaration.scope_for(table, model.reading.scope)
        if key not in table and spec.in_use(scope) and (start := spec.start_value(scope)) is not None:
            table[key] = start
    return table


def _bodies(model: Model) -> list[str]:
    """The newest first."""
    enabled = (name for name in model.reading.section("parts") if ("parts", name) not in model.reading.disabled)
    return [name for name in enabled if model.reading.scope.axis_of(name)][::-1]


def _named_by(model: Model, part: str) -> list[str]:
    entry = model.document["parts", part]
    declaration = declared_type("parts", entry)
    return (
        [name for _, name in declaration.references(entry) if model.reading.scope.axis_of(name)] if declaration else []
    )


def _bodies_of(model: Model, part: str | None) -> list[str]:
    """The part itself if it is a body, and otherwise those that it names, the far end first."""
    if part is None or ("parts", part) in model.reading.disabled:
        return []
    return [part] if model.reading.scope.axis_of(part) else _named_by(model, part)[::-1]


def _body(model: Model, axis: Axis | None, candidates: list[str]) -> tuple[Model, str]:
    for name in candidates:
        if axis in {None, model.reading.scope.axis_of(name)}:
            return model, name
    return with_entry(model, "parts", (axis or Axis.ROTARY).value)


def _ends(model: Model, declaration: type[Connection], near: list[str]) -> tuple[Model, list[str]]:
    """The selected body, and one that is not yet joined to it."""
    candidates = [*near, *_bodies(model)]
    selected = model.reading.scope.axis_of(candidates[0]) if candidates else None
    axes = declaration.usual_ends(selected)
    own = int(selected is not axes[0] and selected is axes[1])
    model, first = _body(model, axes[own], candidates)
    joined = _joined_to(model, first)
    before = _bodies(model)
    model, second = _body(model, axes[1 - own], [name for name in before if name not in joined])
    second_is_older = axes[0] is axes[1] and second in before and before.index(second) > before.index(first)
    return model, [second, first] if own or second_is_older else [first, second]


def _joined_to(model: Model, body: str) -> set[str]:
    links = [set(_named_by(model, part)) for part in model.reading.section("parts")]
    joined = {body}
    while more := {name for link in links if link & joined for name in link} - joined:
        joined |= more
    return joined
