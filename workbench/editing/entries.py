"""Duplicates, deletes and disables entries."""

from collections.abc import Sequence

from workbench.editing.renaming import references_to
from workbench.fields.accepting import ACCEPT
from workbench.fields.holders import holder_at
from workbench.keys import Key, fresh_name
from workbench.model.changes import Remove, Set
from workbench.model.checking import declared_type
from workbench.model.declared_types import TYPES
from workbench.model.model import Model
from workbench.problems import fault, listed, quoted


def duplicated(model: Model, key: Key) -> tuple[Model, Key]:
    if isinstance(key[-1], int):
        others = model.document[key[:-1]]
        return model.edited(Set(key[:-1], [*others, others[key[-1]]])), (*key[:-1], len(others))
    copy = *key[:-1], fresh_name(model.document[key[:-1]], str(key[-1]))
    raw = model.document[key]
    if len(key) == 2 and isinstance(raw, dict):  # a doubt was accepted for the original alone
        raw = {name: value for name, value in raw.items() if name != ACCEPT}
    return model.edited(Set(copy, raw)), copy


def deleted(model: Model, key: Key) -> tuple[Model, list[str]]:
    """What cannot do without it goes too; the names of those are returned. A parameter in use is refused."""
    if isinstance(key[-1], int):
        return model.edited(Remove(key if model.document[key[:-1]][1:] else key[:-1])), []
    places = [place for place in references_to(model, key) if place[: len(key)] != key]
    if key[0] == "parameters" and places:
        names = listed(dict.fromkeys(quoted(place[1]) for place in places), "and")
        raise fault(f"{quoted(key[1])} is used by {names}.", "Give those a value of their own first.")
    is_placed = key[:-1] == ("parts",) and model.document["diagram", key[1]] is not None
    model, others = model.edited(Remove(key), *([Remove(("diagram", key[1]))] if is_placed else [])), list[str]()
    for place in sorted(places, key=lambda place: -place[3] if place[3:] and isinstance(place[3], int) else 0):
        holder = holder_at(model.document.data, model.machine.scope, place)
        if holder is None or model.document[place] is None:
            continue
        field = place[: len(holder.key) + 1]
        is_optional = holder.declaration.fields()[str(field[-1])].default is None
        if (is_optional and not (isinstance(holder.key[-1], int) and len(key) > 2)) or len(holder.key) % 2:
            model = model.edited(Remove(holder.key if len(holder.key) % 2 else field))  # a nested table goes whole
        else:
            model, more = deleted(model, holder.key)
            others += [holder.name, *more]
    return model, others


def all_deleted(model: Model, parts: Sequence[str]) -> tuple[Model, list[str]]:
    """As `deleted`. Those that nothing else names go in one edit, as each edit checks the whole model."""
    named = {
        name
        for section in TYPES
        for own, entry in model.document.section(section).items()
        if (section != "parts" or own not in parts) and (declaration := declared_type(section, entry))
        for _, name in declaration.references(entry)
    }
    keys = [(table, name) for table in ("parts", "diagram") for name in parts if name not in named]
    model, others = model.edited(*(Remove(key) for key in keys if model.document[key] is not None)), list[str]()
    for name in parts:
        if model.document["parts", name] is not None:
            model, more = deleted(model, ("parts", name))
            others += more
    return model, [name for name in others if name not in parts]


def toggled(model: Model, entry: Key) -> Model:
    """Disable an entry, or enable it again."""
    key = *entry, "enabled"
    return model.edited(Remove(key) if str(model.document[key]).lower() == "false" else Set(key, False))
