"""Changes as a user means them: each keeps the rest of the model consistent."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from workbench.model.accepting import ACCEPT
from workbench.model.document import Document
from workbench.model.edits import Edit, Remove, Rename, Set
from workbench.model.formats import Number, Rows
from workbench.model.formula_syntax import is_formula, is_usable_name, rename_in
from workbench.model.formulas import CONSTANTS
from workbench.model.keys import Key, Renaming
from workbench.model.kinds import UnitSystem
from workbench.model.model import Model
from workbench.model.parameters import RUN_NAMES
from workbench.model.places import Holder, holder_at
from workbench.model.problems import ModelError, fault, listed, quoted
from workbench.model.quantities import Quantity
from workbench.model.reading import SECTIONS, TYPES, declared_type, name_problem
from workbench.model.typing_in import stored
from workbench.parts.linkage.part import Linkage
from workbench.results.display import Scale
from workbench.results.result import Figure
from workbench.studies.tribology.joints import linkage_behind

_BLANK = 'format = 1\ntitle = ""\n\n[parts]\n\n[studies]\nstart = { type = "transient", duration = "2 s" }\n'


def blank_model() -> Model:
    return Model(Document.from_text(_BLANK))


def fresh_name(taken: Collection[str], stem: str) -> str:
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
    before, after = (holder_at(version, model.reading.scope, key) for version in (model.document, document))
    if before is None or after is None:
        changed = Model(document)
        if key[0] == "parameters" and (own := changed.reading.problems_at(key, warnings=False)):
            raise ModelError(own)
        return changed
    name = str(key[len(after.key)])
    if spec := after.declaration.fields().get(name):
        if name in after.table:
            error = _faults(after, name)
            earlier = _faults(before, name) if name in before.table else None
            is_better = (
                error and earlier and 0 < len(error.problems) < len(earlier.problems)
            )  # a table is mended cell by cell
            if error and not is_better:
                raise error
        elif spec.is_required(after.scope):
            raise fault("A value is needed here.", f"Give a {spec.format.describe()}.")
    edits = (
        Remove((*after.key, n)) if value is None else Set((*after.key, n), value)
        for n, value in _follow_ups(before, after)
    )
    return Model(document.edited(*edits, *_keeping_start(model, key)))


def _keeping_start(model: Model, key: Key) -> Iterator[Edit]:
    """A linkage that is put on an inertia would otherwise jump to that body's angle."""
    part = model.reading.parts.get(str(key[1])) if key[0] == "parts" and key[2:] == ("on",) else None
    if isinstance(part, Linkage) and part.on is None and part.input_angle is None and (start := part.start_angle(None)):
        yield Set((*key[:2], "input_angle"), f"{math.degrees(start):.6g} deg")


def _faults(holder: Holder, name: str) -> ModelError | None:
    try:
        holder.declaration.fields()[name].read(holder.table[name], holder.scope)
    except ModelError as error:
        return error
    return None


def _follow_ups(before: Holder, after: Holder) -> Iterator[tuple[str, Any]]:
    """New values for the fields that a change has put in use, out of use, or into other units."""
    after = replace(after, table=dict(after.table))
    for name, spec in after.declaration.fields().items():
        if not spec.in_use(after.scope):
            if name in after.table and spec.in_use(before.scope):
                del after.table[name]
                yield name, None
        elif name not in after.table:
            if spec.is_required(after.scope) and not spec.is_required(before.scope):
                after.table[name] = spec.start_value(after.scope)
                yield name, after.table[name]
        elif after.table[name] == before.table.get(name) and _faults(after, name) and not _faults(before, name):
            carried = spec.format.carried_over(after.table[name], after.scope) or spec.start_value(after.scope)
            if isinstance(spec.format, Number | Rows) or spec.format.follows:
                yield ((name, carried))


def renamed(model: Model, key: Key, new: str) -> Model:
    """A parameter, a part, a study, or an entry within a part. References and formulas follow."""
    if problem := name_problem(str(key[0]) if len(key) == 2 else "", new):
        raise ModelError([problem])
    if new in model.document[key[:-1]]:
        raise fault(f"The name {quoted(new)} is taken.", "Choose another.")
    if key[0] != "parameters":
        edits: list[Edit] = [Set(place, new) for place in references_to(model, key)]
    elif is_usable_name(new) and new not in {*CONSTANTS, *RUN_NAMES}:
        edits = [Set(place, rename_in(model.document[place], str(key[1]), new)) for place in references_to(model, key)]
    else:
        remedy = "Use letters, digits and underscores, and none of pi, time, angle, position and speed."
        raise fault(f"A formula could not use the name {quoted(new)}.", remedy)
    model, renaming = model.edited(*edits), Renaming(key, new)
    edits = [
        Set(place, renaming.in_name(raw))
        for place, raw in _texts(model, "studies")
        if "plots" in place[2:3] and renaming.in_name(raw) != raw
    ]
    for section in TYPES:
        for name, entry in model.reading.section(section).items():
            declaration = declared_type(section, entry)
            for field, spec in declaration.fields().items() if declaration else ():
                if field in entry and (raw := spec.format.renamed(entry[field], renaming)) != entry[field]:
                    edits.append(Set((section, name, field), raw))
    return model.edited(*edits, Rename(key, new))


def references_to(model: Model, key: Key) -> list[Key]:
    name = str(key[-1])
    if key[0] == "parameters":
        return [
            place
            for place, raw in _texts(model, *SECTIONS)
            if is_formula(raw) and rename_in(raw, name, f"{name}_") != raw
        ]
    if len(key) > 2:
        return references_to_member(model, str(key[1]), str(key[2]).removesuffix("s"), name)
    entries = ((section, other) for section in TYPES for other in model.reading.section(section))
    return [place for entry in entries for place in references_within(model, entry, str(key[0]), name)]


def references_to_member(model: Model, part: str, to: str, name: str) -> list[Key]:
    """To a link or a point: from its linkage, and from the studies of that linkage's joints."""
    scope = model.reading.scope
    studies = [("studies", s) for s in scope.study_types if linkage_behind(scope.entry("studies", s), scope) == part]
    return [place for entry in [("parts", part), *studies] for place in references_within(model, entry, to, name)]


def references_within(model: Model, entry: Key, to: str, name: str) -> list[Key]:
    declaration = declared_type(str(entry[0]), model.document[entry])
    found = declaration.references(model.document[entry], to) if declaration else ()
    return [(*entry, *place) for place, target in found if target == name]


def _texts(model: Model, *sections: str) -> Iterator[tuple[Key, str]]:
    def within(value: Any, key: Key) -> Iterator[tuple[Key, str]]:
        if isinstance(value, str):
            yield key, value
        elif isinstance(value, dict | list):
            for place, item in value.items() if isinstance(value, dict) else enumerate(value):
                yield from within(item, (*key, place))

    for section in sections:
        yield from within(model.reading.section(section), (section,))


def duplicated(model: Model, key: Key) -> tuple[Model, Key]:
    copy = *key[:-1], fresh_name(model.document[key[:-1]], str(key[-1]))
    raw = model.document[key]
    if len(key) == 2 and isinstance(raw, dict):  # a doubt was accepted for the original alone
        raw = {name: value for name, value in raw.items() if name != ACCEPT}
    return model.edited(Set(copy, raw)), copy


def deleted(model: Model, key: Key) -> tuple[Model, list[str]]:
    """What cannot do without it goes too; the names of those are returned. A parameter in use is refused."""
    places = [place for place in references_to(model, key) if place[: len(key)] != key]
    if key[0] == "parameters" and places:
        names = listed(dict.fromkeys(quoted(place[1]) for place in places), "and")
        raise fault(f"{quoted(key[1])} is used by {names}.", "Give those a value of their own first.")
    model, others = model.edited(Remove(key)), list[str]()
    for place in places:
        holder = holder_at(model.document, model.reading.scope, place)
        if holder is None or model.document[place] is None:
            continue
        field = place[: len(holder.key) + 1]
        if holder.declaration.fields()[str(field[-1])].default is None or len(holder.key) % 2:
            model = model.edited(Remove(holder.key if len(holder.key) % 2 else field))  # a nested table goes whole
        else:
            model, more = deleted(model, holder.key)
            others += [str(holder.key[-1]), *more]
    return model, others


def toggled(model: Model, entry: Key) -> Model:
    """Disable an entry, or enable it again."""
    key = *entry, "enabled"
    return model.edited(Remove(key) if str(model.document[key]).lower() == "false" else Set(key, False))


def usual_limit(figure: Figure, units: UnitSystem) -> Any:
    """A round value a little above the present one."""
    scale = Scale.choose(figure.kind, units, abs(figure.value))
    number = float(f"{(figure.value + 0.2 * abs(figure.value)) / scale.factor:.2g}")
    return stored(Quantity(number, "" if scale.unit == "1" else scale.unit))


def with_limit(model: Model, key: Key, name: str, value: Any) -> Model:
    before = model.document[key] if isinstance(model.document[key], list) else []
    return model.edited(Set(key, [*before, {"figure": name, "must_be": "at most", "value": value}]))


def with_values(model: Model, changes: Mapping[Key, Any]) -> Model:
    """What is put in or out of use comes and goes, as with single values."""
    for key, raw in changes.items():
        model = with_value(model, key, raw)
    return model


def with_acceptance(model: Model, key: Key, reason: str | None) -> Model:
    """Accept a doubt, or withdraw that if `reason` is None."""
    if reason == model.document[key]:
        return model
    table = model.document[key[:-1]] if isinstance(model.document[key[:-1]], dict) else {}
    table = {word: own for word, own in (table | {key[-1]: reason}).items() if own is not None}
    return model.edited(Set(key[:-1], table) if table else Remove(key[:-1]))
