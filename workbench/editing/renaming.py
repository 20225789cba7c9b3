"""Names of entries. In a rename, the references to one, and the formulas that use it, follow."""

from collections.abc import Iterator
from typing import Any

from workbench.keys import Key, Renaming, spell_key
from workbench.model.changes import Edit, Remove, Rename, Set
from workbench.model.checking import SECTIONS, declared_type, name_problem
from workbench.model.declared_types import TYPES
from workbench.model.model import Model
from workbench.problems import ModelError, fault, quoted
from workbench.quantities.formula_syntax import is_formula, is_usable_name, rename_in, respelt
from workbench.quantities.formulas import CONSTANTS
from workbench.quantities.parameters import RUN_NAMES
from workbench.studies.tribology.joints import linkage_behind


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
    if key[0] == "parts":
        edits += _in_formulas(model, renaming)
    if key[:-1] == ("parts",) and model.document["diagram", key[1]] is not None:
        edits += [Remove(("diagram", new))] if model.document["diagram", new] is not None else []
        edits.append(Rename(("diagram", key[1]), new))
    model, edits = model.edited(*edits), []
    for section in TYPES:
        for name, entry in model.document.section(section).items():
            declaration = declared_type(section, entry)
            for field, spec in declaration.fields().items() if declaration else ():
                if field in entry and (raw := spec.format.renamed(entry[field], renaming)) != entry[field]:
                    edits.append(Set((section, name, field), raw))
    return model.edited(*edits, Rename(key, new))


def _in_formulas(model: Model, renaming: Renaming) -> Iterator[Edit]:
    """Those that read a part's signals or keys."""
    whole = ".".join(map(str, renaming.old[1:])) + "."

    def spelling(name: str) -> str:
        if name.startswith(whole):
            return ".".join([*map(str, renaming.old[1:-1]), renaming.name, name.removeprefix(whole)])
        return renaming.in_name(name)

    for place, raw in _texts(model, *SECTIONS):
        if is_formula(raw) and (new := respelt(raw, spelling)) != raw:
            if not is_usable_name(renaming.name):
                cause = (
                    f"The formula at {spell_key(place)} reads it, and could not use the name {quoted(renaming.name)}."
                )
                raise fault(cause, "Use letters, digits and underscores, and start with a letter.")
            yield Set(place, new)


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
    entries = ((section, other) for section in TYPES for other in model.document.section(section))
    return [place for entry in entries for place in references_within(model, entry, str(key[0]), name)]


def references_to_member(model: Model, part: str, to: str, name: str) -> list[Key]:
    """To a link or a point: from its linkage, and from the studies of that linkage's joints."""
    scope = model.machine.scope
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
        yield from within(model.document.section(section), (section,))
