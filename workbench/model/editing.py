"""Changes as a user means them: each keeps the rest of the model consistent."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from workbench.model.declaration import REQUIRED, Declaration
from workbench.model.document import Document
from workbench.model.edits import Edit, Remove, Rename, Set
from workbench.model.formula_syntax import is_formula, is_usable_name, rename_in
from workbench.model.formulas import CONSTANTS
from workbench.model.keys import Key
from workbench.model.model import Model
from workbench.model.parameters import RUN_NAMES
from workbench.model.problems import ModelError, fault, listed, quoted
from workbench.model.reading import TYPES, declared_type, name_problem, own_fields
from workbench.model.scope import Scope

_BLANK = 'format = 1\ntitle = ""\n\n[parts]\n\n[studies]\nstart = { type = "transient", duration = "2 s" }\n'


def blank_model() -> Model:
    return Model(Document.from_text(_BLANK))


def fresh_name(model: Model, section: str, stem: str) -> str:
    taken = model.reading.section(section)
    numbered = (f"{stem.rstrip('0123456789')[:90]}{number}" for number in count(2))
    return stem if stem not in taken else next(name for name in numbered if name not in taken)


def with_value(model: Model, key: Key, raw: Any) -> Model:
    """Set a value, or remove it if None. Keys that this puts in or out of use come and go with it.

    Raises ModelError if the value is at fault in itself. A clash with another value is left to the model's problems,
    as mending it may take two edits.
    """
    if raw == model.document[key]:
        return model
    document = model.document.edited(Remove(key) if raw is None else Set(key, raw))
    declaration = declared_type(str(key[0]), document[key[:2]]) if len(key) > 2 else None
    if declaration is None:
        changed = Model(document)
        if key[0] == "parameters" and (own := changed.reading.problems_at(key, warnings=False)):
            raise ModelError(own)
        return changed
    scope, before, table = model.reading.scope, own_fields(model.document[key[:2]]), own_fields(document[key[:2]])
    if spec := declaration.fields().get(str(key[2])):
        if key[2] in table:
            error = _faults(declaration, table, str(key[2]), scope)
            earlier = _faults(declaration, before, str(key[2]), scope) if key[2] in before else None
            if error and not (
                earlier and 0 < len(error.problems) < len(earlier.problems)
            ):  # a table is mended cell by cell
                raise error
        elif spec.default is REQUIRED and spec.in_use(declaration.scope_for(table, scope)):
            raise fault("A value is needed here.", f"Give a {spec.format.describe()}.")
    followers = _follow_ups(declaration, before, table, scope)
    edits = (Remove((*key[:2], name)) if value is None else Set((*key[:2], name), value) for name, value in followers)
    return Model(document.edited(*edits))


def _faults(declaration: type[Declaration], table: dict[str, Any], name: str, scope: Scope) -> ModelError | None:
    try:
        declaration.fields()[name].read(table[name], declaration.scope_for(table, scope))
    except ModelError as error:
        return error
    return None


def _follow_ups(
    declaration: type[Declaration], before: dict[str, Any], after: dict[str, Any], scope: Scope
) -> Iterator[tuple[str, Any]]:
    """New values for the fields that a change has put in use, out of use, or into other units."""
    old_scope, after = declaration.scope_for(before, scope), dict(after)
    for name, spec in declaration.fields().items():
        new_scope = declaration.scope_for(after, scope)
        if not spec.in_use(new_scope):
            if name in after and spec.in_use(old_scope):
                del after[name]
                yield name, None
        elif name not in after:
            if spec.default is REQUIRED and not spec.in_use(old_scope):
                after[name] = spec.start_value(new_scope)
                yield name, after[name]
        elif after[name] == before.get(name):
            was_sound = not _faults(declaration, before, name, scope)
            if was_sound and _faults(declaration, after, name, scope):
                yield name, spec.format.carried_over(after[name], new_scope) or spec.start_value(new_scope)


def renamed(model: Model, section: str, old: str, new: str) -> Model:
    """References and formulas follow."""
    if problem := name_problem(section, new):
        raise ModelError([problem])
    if new in model.reading.section(section):
        raise fault(f"The name {quoted(new)} is taken.", "Choose another.")
    if section != "parameters":
        edits: list[Edit] = [Set(key, new) for key in references_to(model, section, old)]
    elif is_usable_name(new) and new not in {*CONSTANTS, *RUN_NAMES}:
        edits = [Set(key, text) for key, raw in _formulas(model) if (text := rename_in(raw, old, new)) != raw]
    else:
        remedy = "Use letters, digits and underscores, and none of pi, time, angle, position and speed."
        raise fault(f"A formula could not use the name {quoted(new)}.", remedy)
    return model.edited(*edits, Rename((section, old), new))


def references_to(model: Model, section: str, name: str) -> list[Key]:
    if section == "parameters":
        return [key for key, raw in _formulas(model) if rename_in(raw, name, f"{name}_") != raw]
    return [
        (other_section, other, *place)
        for other_section in TYPES
        for other, entry in model.reading.section(other_section).items()
        if section == "parts" and (declaration := declared_type(other_section, entry))
        for place, target in declaration.references(entry)
        if target == name
    ]


def _formulas(model: Model) -> Iterator[tuple[Key, str]]:
    def within(value: Any, key: Key) -> Iterator[tuple[Key, str]]:
        if is_formula(value):
            yield key, value
        elif isinstance(value, dict | list):
            for place, item in value.items() if isinstance(value, dict) else enumerate(value):
                yield from within(item, (*key, place))

    for section in ("parameters", *TYPES):
        yield from within(model.reading.section(section), (section,))


def duplicated(model: Model, section: str, name: str) -> tuple[Model, str]:
    copy = fresh_name(model, section, name)
    return model.edited(Set((section, copy), model.document[section, name])), copy


def deleted(model: Model, section: str, name: str) -> tuple[Model, list[str]]:
    """A part takes with it whatever hangs on it; their names are returned. A parameter in use is refused."""
    users = list(dict.fromkeys(key[:2] for key in references_to(model, section, name) if key[:2] != (section, name)))
    if section == "parameters" and users:
        names = listed((quoted(key[1]) for key in users), "and")
        raise fault(f"{quoted(name)} is used by {names}.", "Give those a value of their own first.")
    return model.edited(*map(Remove, [*users, (section, name)])), [str(key[1]) for key in users]


def toggled(model: Model, section: str, name: str) -> Model:
    """Disable an entry, or enable it again."""
    key = section, name, "enabled"
    return model.edited(Remove(key) if str(model.document[key]).lower() == "false" else Set(key, False))
