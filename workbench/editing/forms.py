"""What an editor shows for a place in the model."""

from dataclasses import dataclass, field, replace

from workbench.fields.declaration import Field
from workbench.fields.formats import Choice, Notes, Text
from workbench.fields.holders import holder_at
from workbench.fields.nesting import Entries, Nested
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.model.checking import SECTIONS
from workbench.model.declared_types import TYPES
from workbench.model.model import Model
from workbench.problems import Problem

_PURPOSES = {
    "parameters": 'Named values. Any field can use them in a formula, such as "= 2 * radius".',
    "parts": "What the machine is made of. Select a part to edit it. Add joins a new part to the selected one.",
    "studies": "What to compute. Select a study to run it and see its results.",
}
_PARAMETER_HELP = 'A number with any unit, or a formula that starts with "="'
_MOST_PARAMETERS = 100


@dataclass(frozen=True)
class Form:
    title: str
    purpose: str
    scope: Scope
    fields: dict[Key, Field] = field(default_factory=dict)
    details: str = ""
    strays: tuple[tuple[Problem, bool], ...] = ()  # problems at no field, and whether removing the key mends them
    scopes: dict[Key, Scope] = field(default_factory=dict)  # of the fields of nested tables


def form_for(model: Model, key: Key) -> Form:
    form = _bare_form(model, key)
    if len(key) == 1:
        return form
    problems = [p for p in model.machine.problems_at(key) if key or not p.key or p.key[0] not in SECTIONS]
    strays = (p for p in problems if not any(p.key[: len(place)] == place for place in form.fields))
    return replace(form, strays=tuple((p, _is_removable(model, p.key, key)) for p in strays))


def _is_removable(model: Model, key: Key, entry: Key) -> bool:
    return len(key) == len(entry) + 1 and key != ("format",) and model.document[key] is not None


def _bare_form(model: Model, key: Key) -> Form:
    scope = model.machine.scope
    if not key:
        fields: dict[Key, Field] = {("title",): Field("", "", format=Text()), ("notes",): Field("", "", format=Notes())}
        return Form("Model", "The title heads every report.", scope, fields)
    section = str(key[0])
    if section == "parameters":
        names = key[1:] or list(model.document.section(section))[:_MOST_PARAMETERS]
        fields = {(section, name): Field(_PARAMETER_HELP if key[1:] else "") for name in names}
        return Form("Parameter" if key[1:] else "Parameters", _PURPOSES[section], scope, fields)
    if len(key) == 1:
        return Form(section.capitalize(), _PURPOSES[section], scope)
    holder = holder_at(model.document.data, scope, key)
    if holder is None:
        choice = {(*key, "type"): Field("", format=Choice(tuple(TYPES[section])))}
        return Form(str(key[1]), "Its type is unknown.", scope, choice if isinstance(model.document[key], dict) else {})
    declaration, fields, scopes = holder.declaration, {}, {}
    for name, spec in declaration.fields().items():
        is_flat = isinstance(spec.format, Nested) and not spec.format.has_switch
        if spec.in_use(holder.scope) and not (is_flat or isinstance(spec.format, Entries)):
            fields[*key, name] = spec
        if (nested := holder.nested(name)) and (nested.table or is_flat):
            for inner, inner_spec in list(nested.declaration.fields().items())[0 if is_flat else 1 :]:
                if inner_spec.in_use(nested.scope):
                    fields[*key, name, inner], scopes[*key, name, inner] = inner_spec, nested.scope
    title = f"{holder.name} · {declaration.label}"
    return Form(title, declaration.purpose(), holder.scope, fields, declaration.details(), scopes=scopes)
