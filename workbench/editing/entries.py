"""Duplicates, deletes and disables entries."""

from workbench.editing.renaming import (
    references_to,
)
from workbench.fields.accepting import ACCEPT
from workbench.fields.holders import holder_at
from workbench.keys import Key, fresh_name
from workbench.model.changes import Remove, Set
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
    model, others = model.edited(Remove(key)), list[str]()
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


def toggled(model: Model, entry: Key) -> Model:
    """Disable an entry, or enable it again."""
    key = *entry, "enabled"
    return model.edited(Remove(key) if str(model.document[key]).lower() == "false" else Set(key, False))
