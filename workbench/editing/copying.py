"""Parts as text for the clipboard. It is TOML as in a model file, with all that the parts cannot do without."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from workbench.editing.places import as_place, cells_in
from workbench.editing.topology import names_in
from workbench.fields.accepting import ACCEPT
from workbench.fields.declaration import formulas_in
from workbench.keys import Key, fresh_name
from workbench.model.changes import Set, applied
from workbench.model.checking import declared_type
from workbench.model.document import LARGEST_FILE
from workbench.model.model import Model
from workbench.model.toml_reading import read_toml
from workbench.parts.part import CHECKS
from workbench.problems import ModelError, fault
from workbench.quantities.formula_syntax import respelt

_SECTIONS = "parameters", "parts"
_NEEDED = "needed"  # the parts that were not chosen, and are pasted only where they are missing


def copied(model: Model, names: Sequence[str], cells: Mapping[str, complex]) -> str:
    """Their checks go with them."""
    import tomlkit  # it is slow to import

    data = {section: model.document.section(section) for section in _SECTIONS}
    checks = [
        name
        for name, entry in data["parts"].items()
        if getattr(declared_type("parts", entry), "category", "") == CHECKS
        and any(other in names for _, other in _references(entry))
    ]
    chosen = [*names, *checks]
    wanted = _with_needs(data, [("parts", name) for name in chosen], ())
    text: dict[str, Any] = {own: {n: raw for n, raw in data[own].items() if (own, n) in wanted} for own in _SECTIONS}
    text[_NEEDED] = [name for name in text["parts"] if name not in chosen]
    text["diagram"] = {name: as_place(cells[name]) for name in text["parts"] if name in cells}
    return tomlkit.dumps({key: value for key, value in text.items() if value})


def pasted(model: Model, text: str) -> tuple[Model, dict[str, complex | None]]:
    """With the new parts, and the cells that they were copied from.

    A parameter that the model has with another value comes under a new name, so that no number changes unseen.
    """
    data = _read(text)
    needed, types = data[_NEEDED], model.machine.scope.part_types
    shared = {
        ("parts", name) for name, entry in data["parts"].items() if name in needed and entry["type"] == types.get(name)
    }
    alike = {("parameters", n) for n, raw in data["parameters"].items() if raw == model.document["parameters", n]}
    chosen = [("parts", name) for name in data["parts"] if name not in needed]
    shared |= {key for key in alike if _with_needs(data, [key], ()) <= alike | shared}
    wanted, names = _with_needs(data, chosen, shared), dict[str, dict[str, str]]()
    for section in _SECTIONS:
        taken, names[section] = set(model.document.section(section)), {}
        for name in (name for name in data[section] if (section, name) in wanted):
            names[section][name] = fresh_name(taken, name)
            taken.add(names[section][name])
    edits = [
        Set((section, new), _following(data[section][old], names))
        for section in _SECTIONS
        for old, new in names[section].items()
    ]
    cells = cells_in(data.get("diagram"))
    return model.edited(*edits), {new: cells.get(old) for old, new in names["parts"].items()}


def _read(text: str) -> dict[str, Any]:
    refusal = fault("The clipboard holds no parts.", "Copy some on a diagram, or the [parts] table of a model file.")
    try:
        data = {"parameters": {}, _NEEDED: [], **read_toml(text if len(text) <= LARGEST_FILE else "")[1]}
    except ModelError:
        raise refusal from None
    parts = data.get("parts")
    if not (isinstance(parts, dict) and isinstance(data["parameters"], dict) and isinstance(data[_NEEDED], list)):
        raise refusal
    if all(name in data[_NEEDED] for name in parts) or not all(declared_type("parts", own) for own in parts.values()):
        raise refusal
    return data


def _references(entry: Any) -> Iterator[tuple[Key, str]]:
    declaration = declared_type("parts", entry)
    return declaration.references(entry) if declaration else iter(())


def _with_needs(
    data: Mapping[str, Any], start: Sequence[tuple[str, str]], there: Collection[tuple[str, str]]
) -> set[tuple[str, str]]:
    """Those entries, and all that they name or read, but for what is `there` already."""
    found, waiting = set[tuple[str, str]](), list(start)
    while waiting:
        section, name = key = waiting.pop()
        if key not in found and key not in there and name in data[section]:
            found.add(key)
            waiting += [("parts", other) for _, other in _references(data[section][name])]
            for _, formula in formulas_in(data[section][name], ()):
                waiting += [("parts" if "." in own else "parameters", own.split(".")[0]) for own in names_in(formula)]
    return found


def _following(raw: Any, names: Mapping[str, Mapping[str, str]]) -> Any:
    """With the new names. A doubt was accepted for the original alone."""

    def spelling(name: str) -> str:
        first, dot, rest = name.partition(".")
        return names["parts" if dot else "parameters"].get(first, first) + dot + rest

    edits = [Set(("", *key), names["parts"].get(other, other)) for key, other in _references(raw)]
    edits += [Set(("", *key), respelt(formula, spelling)) for key, formula in formulas_in(raw, ())]
    holder = {"": raw}
    for edit in edits:
        holder = applied(holder, edit)
    return {key: value for key, value in holder[""].items() if key != ACCEPT} if isinstance(raw, dict) else holder[""]
