"""New parameters, parts and studies, with sensible values and joined to the selection."""

from dataclasses import replace
from typing import Any

from workbench.editing import bringing, inputs
from workbench.fields.declaration import REQUIRED, Declaration
from workbench.fields.formats import BodyName, EntryName, NamePair, Offered
from workbench.fields.holders import holder_at
from workbench.fields.nesting import Entries, Listed, within
from workbench.fields.placeholders import PLACEHOLDERS
from workbench.fields.scope import Scope
from workbench.keys import Key, fresh_name
from workbench.model.changes import Remove, Set
from workbench.model.checking import declared_type
from workbench.model.declared_types import PART_TYPES, TYPES
from workbench.model.document import Document
from workbench.model.model import Model
from workbench.parts.belt import BeltLoop
from workbench.parts.control.block import Block
from workbench.parts.linkage.part import Linkage
from workbench.parts.part import SOURCES, Connection, Inert, Part
from workbench.parts.thermal import AMBIENT
from workbench.quantities.formula_syntax import is_usable_name
from workbench.quantities.kinds import Axis, Kind
from workbench.studies.transient import Transient
from workbench.studies.tribology.joints import MemberName
from workbench.studies.tribology.slider_wear import SliderWear


def with_parameter(model: Model) -> tuple[Model, str]:
    name = fresh_name(model.document.section("parameters"), "parameter")
    return model.edited(Set(("parameters", name), 1)), name


def with_entry(
    model: Model,
    section: str,
    type_name: str,
    selected: str | None = None,
    template: str | None = None,
    shown: str | None = None,
) -> tuple[Model, str]:
    """`selected` is a part, and `shown` a study. What the new entry needs, and does not find, is added with it."""
    declaration = TYPES[section][type_name]
    table: dict[str, Any] = {}
    rotor = bringing.rotor_of(declaration)
    if (
        section == "parts"
        and declaration is not Linkage
        and not issubclass(declaration, Inert)
        and selected
        and _is_undriven(model, selected)
    ):
        model, body = inputs.on_bodies(model, selected)
        if model.machine.scope.part_types[body] == type_name:
            return model, body
        selected = body
    if type_name == SliderWear.type_name and Linkage.type_name not in model.machine.scope.part_types.values():
        model, selected = with_entry(model, "parts", Linkage.type_name, template="Slider-crank")
    near = _bodies_of(model, selected)
    if rotor and near and _awaits_motor(model, _joined_to(model, near[0])):
        near.reverse()  # to the input of a selected transmission
    if issubclass(declaration, Connection):
        model, table["between"] = _ends(model, declaration, near)
    for key, spec in declaration.fields().items():
        if spec.used and spec.default is REQUIRED and isinstance(spec.format, EntryName):
            continue  # it comes with the choice that needs it
        if isinstance(spec.format, BodyName) and spec.default is REQUIRED:
            unused = [body for body in [*near, *_bodies(model)] if body not in table.values()]
            model, table[key] = _body(model, spec.format.axis, unused, 0.0 if rotor else bringing.LIGHT)
            table |= rotor if bringing.is_brought(model, table[key]) else {}
        elif isinstance(spec.format, EntryName) and spec.default is REQUIRED:
            model, table[key] = _entry(model, spec.format, selected, shown)
        elif isinstance(spec.format, MemberName) and spec.default is REQUIRED:
            table[key] = (spec.format.offers(declaration.scope_for(table, model.machine.scope)) or [""])[-1]
        elif isinstance(spec.format, NamePair) and isinstance(spec.format.end, EntryName):
            model, table[key] = _linked(model, spec.format.end, selected)
        elif key == "on" and section == "parts" and isinstance(spec.format, BodyName):
            table |= {key: near[0]} if near and near[0] in spec.format.offers(model.machine.scope) else {}
    if issubclass(declaration, Part) and declaration.templates:
        table |= declaration.templates[template or next(iter(declaration.templates))]
    if declaration is Linkage and "links" in table:
        table["links"] = {name: link | {PLACEHOLDERS: ["mass"]} for name, link in table["links"].items()}
    if issubclass(declaration, Block) and (signal := _signal_of(model, selected)):
        table |= declaration.reading(*signal)
    stem, table = _started(declaration, table, model.machine.scope)
    name = fresh_name(model.document.section(section), stem)
    return model.edited(Set((section, name), {"type": type_name, **table})), name


def _linked(model: Model, end: EntryName, selected: str | None) -> tuple[Model, list[str]]:
    """The selected thermal mass or the newest, and the ambient."""
    if not (masses := end.offers(model.machine.scope)[:-1]):
        model, selected = with_entry(model, "parts", end.type_name)
    return model, [selected if selected and (selected in masses or not masses) else masses[-1], AMBIENT]


def _signal_of(model: Model, part: str | None) -> tuple[str, Kind] | None:
    """That of the selected part which a new block is likeliest to read."""
    own = {signal.quantity: signal for signal in model.machine.drive.signals if signal.part == part}
    signal = next((own[name] for name in ("output", "speed", "temperature", *own) if name in own), None)
    return (signal.name, signal.kind) if signal and is_usable_name(signal.part) else None


def _is_undriven(model: Model, part: str) -> bool:
    return model.machine.scope.part_types.get(part) == Linkage.type_name and not _named_by(model, part)


def with_own_study(model: Model, part: str) -> tuple[Model, str | None]:
    """A study of the part, if its type has one. In a model with no drive it replaces the idle transient."""
    if not (study := PART_TYPES[model.machine.scope.part_types[part]].own_study):
        return model, None
    idle = [name for name, kind in model.machine.scope.study_types.items() if kind == "transient"]
    if len(model.document.section("parts")) == 1:
        model = model.edited(*(Remove(("studies", name)) for name in idle))
    return with_entry(model, "studies", study, part)


def with_member(model: Model, part: str, field: str) -> tuple[Model, Key]:
    """A new entry in one of a part's named tables."""
    holder = holder_at(model.document.data, model.machine.scope, ("parts", part))
    assert holder is not None
    form, scope = holder.declaration.fields()[field].format, within(holder.scope)
    assert isinstance(form, Entries)
    table: dict[str, Any] = {}
    for key, spec in form.declaration.fields().items():
        names = spec.format.end if isinstance(spec.format, NamePair) else spec.format
        if isinstance(names, Offered) and spec.default is REQUIRED:
            offers = names.offers(scope) or [""]
            table[key] = [offers[0], offers[-1]] if isinstance(spec.format, NamePair) else offers[-1]
    stem, table = _started(form.declaration, table, scope)
    if isinstance(form, Listed):
        return inputs.with_next(model, part)
    place = "parts", part, field, fresh_name(holder.table.get(field) or (), stem)
    return model.edited(Set(place, table)), place


def _started(declaration: type[Declaration], table: dict[str, Any], outer: Scope) -> tuple[str, dict[str, Any]]:
    stem, own = declaration.starting(replace(outer, table=table))
    table = table | own
    for key, spec in declaration.fields().items():
        scope = declaration.scope_for(table, outer)
        is_wanted = spec.is_required(scope) if spec.needed else spec.in_use(scope)
        if key not in table and is_wanted and (start := spec.start_value(scope)) is not None:
            table[key] = start
    if declaration is not Transient and (guesses := declaration.placeholders(table, outer)):  # a short run is doubted
        table[PLACEHOLDERS] = guesses
    return stem, table


def _entry(model: Model, wanted: EntryName, selected: str | None, shown: str | None) -> tuple[Model, str]:
    """An exciter is of no use without an amplitude, so one that has it comes first."""
    shakes = "force" in (wanted.type_name, *wanted.others)
    offers = wanted.offers(model.machine.scope)
    if shakes:
        offers = [name for name in offers if {"amplitude", "moment"} & model.document["parts", name].keys()]
    if (chosen := selected if wanted.section == "parts" else shown) and chosen in offers:
        return model, chosen
    usual = [name for name in offers if model.machine.scope.types(wanted.section)[name] == wanted.type_name]
    if usual or (offers and wanted.section == "parts"):
        return model, (usual or offers)[-1]
    if not shakes:
        return with_entry(model, wanted.section, wanted.type_name, selected)
    slides = (
        model.machine.scope.axis_of(next(iter([*_bodies_of(model, selected), *_bodies(model)]), None)) is Axis.LINEAR
    )
    model, name = with_entry(model, "parts", "force" if slides else "torque", selected)
    wave = {"amplitude": "100 N" if slides else "10 N*m", "frequency": "10 Hz"}
    edits = (Set(("parts", name, key), raw) for key, raw in {**wave, PLACEHOLDERS: list(wave)}.items())
    return model.edited(Remove(("parts", name, "value")), *edits), name


def _bodies(model: Model) -> list[str]:
    """The newest first."""
    enabled = (name for name in model.document.section("parts") if ("parts", name) not in model.machine.disabled)
    return [name for name in enabled if model.machine.scope.axis_of(name)][::-1]


def _named_by(model: Model, part: str) -> list[str]:
    entry = model.document["parts", part]
    declaration = declared_type("parts", entry)
    return (
        [name for _, name in declaration.references(entry) if model.machine.scope.axis_of(name)] if declaration else []
    )


def _bodies_of(model: Model, part: str | None) -> list[str]:
    """The part itself if it is a body, and otherwise those that it names, the far end first."""
    if part is None or ("parts", part) in model.machine.disabled:
        return []
    return [part] if model.machine.scope.axis_of(part) else _named_by(model, part)[::-1]


def _body(model: Model, axis: Axis | None, candidates: list[str], inertia: float = bringing.LIGHT) -> tuple[Model, str]:
    for name in candidates:
        if axis in {None, model.machine.scope.axis_of(name)}:
            return model, name
    return with_entry(model, "parts", axis.value) if axis is Axis.LINEAR else bringing.with_inertia(model, inertia)


def _ends(model: Model, declaration: type[Connection], near: list[str]) -> tuple[Model, list[str]]:
    """The selected body, and one that is not yet joined to it."""
    candidates = [*near, *_bodies(model)]
    selected = model.machine.scope.axis_of(candidates[0]) if candidates else None
    axes = declaration.usual_ends(selected)
    own = int(selected is not axes[0] and selected is axes[1])
    model, first = _body(model, axes[own], candidates)
    joined = _joined_to(model, first)
    before = _bodies(model)
    is_in_line = axes == (Axis.ROTARY, Axis.ROTARY) and declaration is not BeltLoop
    if is_in_line and _parts_on(model, first, Linkage.category) and _parts_on(model, first, SOURCES):
        model, rotor = _with_sources_moved(model, first)
        return model, [rotor, first]
    loose = [name for name in before if name not in joined]
    model, second = _body(model, axes[1 - own], loose, bringing.harmless_beside(model, first))
    if is_in_line and _awaits_motor(model, joined):
        return model, [second, first]
    if second not in before and not own:
        model = model.edited(*(Set(("parts", second, key), raw) for key, raw in declaration.new_end.items()))
    second_is_older = axes[0] is axes[1] and second in before and before.index(second) > before.index(first)
    return model, [second, first] if own or second_is_older else [first, second]


def _parts_on(model: Model, body: str, category: str) -> list[str]:
    types = model.machine.scope.part_types
    of_category = (name for name, kind in types.items() if kind and PART_TYPES[kind].category == category)
    return [name for name in of_category if body in _named_by(model, name)]


def _with_sources_moved(model: Model, crankshaft: str) -> tuple[Model, str]:
    """To a body of their own, so that a transmission can stand between them and the linkage."""
    sources = _parts_on(model, crankshaft, SOURCES)
    has_rotor = any(model.document["parts", name, "rotor_inertia"] for name in sources)
    model, rotor = bringing.with_inertia(model, 0.0 if has_rotor else bringing.LIGHT)
    return model.edited(*(Set(("parts", name, "on"), rotor) for name in sources)), rotor


def _awaits_motor(model: Model, joined: set[str]) -> bool:
    """They move a linkage or a mass, and nothing drives them yet. So their line grows toward its motor."""
    if any(_parts_on(model, own, SOURCES) for own in joined):
        return False
    axes = map(model.machine.scope.axis_of, joined)
    return Axis.LINEAR in axes or any(_parts_on(model, own, Linkage.category) for own in joined)


def _joined_to(model: Model, body: str) -> set[str]:
    links = [set(_named_by(model, part)) for part in model.document.section("parts")]
    joined = {body}
    while more := {name for link in links if link & joined for name in link} - joined:
        joined |= more
    return joined


_BLANK = 'format = 1\ntitle = ""\n\n[parts]\n\n[studies]\nstart = { type = "transient", duration = "2 s" }\n'


def blank_model() -> Model:
    return Model(Document.from_text(_BLANK))
