"""Joins parts that are there, and puts new ones on a part or in a line."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from workbench.editing import adding, bringing
from workbench.editing.topology import Carries, Topology, Wire
from workbench.editing.values import with_value, with_values
from workbench.fields.declaration import REQUIRED
from workbench.fields.formats import BodyName, EntryName, NamePair, Number
from workbench.fields.signal_values import AnyValue
from workbench.keys import Key, fresh_name
from workbench.model.changes import Set
from workbench.model.declared_types import PART_TYPES
from workbench.model.model import Model
from workbench.parts.assembly import Signal
from workbench.parts.control.block import Block
from workbench.parts.converter.keys import ControlKeys, reference_kind
from workbench.parts.part import SOURCES, Body, Connection
from workbench.parts.thermal import ThermalLink, ThermalMass
from workbench.problems import fault, listed, quoted
from workbench.quantities.formula_syntax import is_usable_name, rename_in
from workbench.quantities.kinds import Axis

_PLAIN_CONNECTION = {Axis.ROTARY: "shaft", Axis.LINEAR: "spring"}


class Joint(NamedTuple):
    """One way to join two parts."""

    text: str
    make: Callable[[], tuple[Model, str]]  # with the part that is new or has changed
    group: str = ""  # a heading that it shares with others


def joints(model: Model, source: str, target: str) -> list[Joint]:
    """The likeliest first. Raises ModelError if there is none."""
    found = [*_connections(model, source, target)] or [*_attachments(model, source, target)]
    if not found and target in _named_by(model, source):
        raise fault(f"{quoted(source)} is already joined to {quoted(target)}.", "Drag it to a free place to move it.")
    found = found or [*_attachments(model, target, source), *_readings(model, source, target)]
    if not found:
        cause = f"{quoted(source)} does not fit on {quoted(target)}, and has no signal of a kind that this takes."
        raise fault(cause, "Join a body to a body, a part to its body or motor, or a signal to an input of its unit.")
    return found


def with_part_on(model: Model, type_name: str, template: str | None, target: str) -> tuple[Model, str]:
    """A supply or a check that is put on a body goes to the part there that it suits."""
    declaration, scope = PART_TYPES[type_name], model.machine.scope
    for spec in declaration.fields().values():
        if isinstance(spec.format, EntryName) and spec.default is REQUIRED:
            offers = spec.format.offers(scope)
            fitting = [target] if target in offers else [own for own in offers if target in _named_by(model, own)]
            if offers and not fitting:
                remedy = f"Put it on {listed(map(quoted, offers[:5]))}."
                raise fault(f"{declaration.label} does not fit on {quoted(target)}.", remedy)
            target = fitting[0] if fitting else target
    return adding.with_entry(model, "parts", type_name, target, template)


def goes_in_line(type_name: str, wire: Wire) -> bool:
    if wire.carries is Carries.SIGNAL:
        return bool(wire.signal) and issubclass(PART_TYPES[type_name], Block)
    return wire.carries is Carries.EFFORT and issubclass(PART_TYPES[type_name], Body | Connection)


def line_through(model: Model, type_name: str, part: str) -> Wire | None:
    """The end of a connection at which a new part goes in line: the far one, if it fits there."""
    wires = [w for w in Topology.of(model).wires if w.part == part and w.key[0] == "between"]
    wires = [wire for wire in reversed(wires) if goes_in_line(type_name, wire)]
    return next((wire for wire in wires if _fits_in_line(model, type_name, wire)), next(iter(wires), None))


def with_part_in_line(model: Model, type_name: str, wire: Wire) -> tuple[Model, str]:
    """A connection brings a body, and a body brings a connection, as the two must alternate."""
    declaration, key = PART_TYPES[type_name], ("parts", wire.part, *wire.key)
    if wire.carries is Carries.SIGNAL:
        return _filtered(model, type_name, wire)
    axis = model.machine.scope.axis_of(wire.other)
    if axis is None or not _fits_in_line(model, type_name, wire):
        cause = f"{declaration.label} does not fit between {quoted(wire.part)} and {quoted(wire.other)}."
        raise fault(cause, "Both sides of a line move alike. Drop it on a body to start a branch.")
    is_body = issubclass(declaration, Body)
    if is_body or axis is Axis.LINEAR:
        model, body = adding.with_entry(model, "parts", axis.value)
    else:
        model, body = bringing.with_inertia(model, bringing.harmless_beside(model, wire.other))
    leads = wire.key == ("between", 1) or model.machine.scope.declared("parts", wire.part).category == SOURCES
    ends = (body, wire.other) if leads else (wire.other, body)
    model, link = _connected(model.edited(Set(key, body)), _PLAIN_CONNECTION[axis] if is_body else type_name, *ends)
    return model, body if is_body else link


def without_signal(model: Model, wire: Wire) -> Model:
    """The key that read it is emptied, or gets the value of a new part."""
    scope, field = model.machine.scope, str(wire.key[0])
    declaration = scope.declared("parts", wire.part)
    spec, own = declaration.fields()[field], declaration.scope_for(scope.entry("parts", wire.part), scope)
    raw = (spec.format.carried_over(None, own) or spec.start_value(own)) if spec.is_required(own) else None
    return with_value(model, ("parts", wire.part, field), raw)


def _named_by(model: Model, part: str) -> list[str]:
    scope = model.machine.scope
    return [name for _, name in scope.declared("parts", part).references(scope.entry("parts", part))]


def _fits_in_line(model: Model, type_name: str, wire: Wire) -> bool:
    declaration, axis = PART_TYPES[type_name], model.machine.scope.axis_of(wire.other)
    if issubclass(declaration, Body):
        return declaration.axis is axis
    return issubclass(declaration, Connection) and declaration.usual_ends(axis) == (axis, axis)


def _filtered(model: Model, type_name: str, wire: Wire) -> tuple[Model, str]:
    declaration, key = PART_TYPES[type_name], ("parts", wire.part, *wire.key)
    signal = next((own for own in model.machine.drive.signals if own.name == wire.signal), None)
    reading = declaration.reading(signal.name, signal.kind) if signal and issubclass(declaration, Block) else {}
    if not reading:
        cause = f"{declaration.label} cannot read {quoted(wire.signal)}."
        raise fault(cause, "Choose a block that has an input, and mend any fault of the part that gives the signal.")
    model, name = adding.with_entry(model, "parts", type_name)
    edits = (Set(("parts", name, own), raw) for own, raw in reading.items())
    return model.edited(*edits, Set(key, rename_in(model.document[key], wire.signal, f"{name}.output"))), name


def _connections(model: Model, source: str, target: str) -> Iterator[Joint]:
    scope = model.machine.scope
    if scope.part_types[source] == scope.part_types[target] == ThermalMass.type_name:
        yield Joint(ThermalLink.label, partial(_connected, model, ThermalLink.type_name, source, target))
    for type_name, declaration in PART_TYPES.items():
        for first, second in ((source, target), (target, source)) if issubclass(declaration, Connection) else ():
            axes = scope.axis_of(first), scope.axis_of(second)
            if issubclass(declaration, Connection) and declaration.usual_ends(axes[0]) == axes:
                yield Joint(declaration.label, partial(_connected, model, type_name, first, second))
                break


def _connected(model: Model, type_name: str, first: str, second: str) -> tuple[Model, str]:
    """It is started in a model of those two alone, where it can choose no other ends."""
    pair = {name: model.document["parts", name] for name in (first, second)}
    alone, stem = adding.with_entry(
        model.edited(Set(("parts",), pair), Set(("studies",), {})), "parts", type_name, first
    )
    name = fresh_name(model.document.section("parts"), stem)
    return model.edited(Set(("parts", name), alone.document["parts", stem] | {"between": [first, second]})), name


def _changed(model: Model, part: str, changes: dict[Key, Any]) -> tuple[Model, str]:
    return with_values(model, {("parts", part, *key): raw for key, raw in changes.items()}), part


def _attachments(model: Model, part: str, other: str) -> Iterator[Joint]:
    """By a key of the part that can name the other."""
    scope = model.machine.scope
    declaration, table = scope.declared("parts", part), scope.entry("parts", part)
    own = declaration.scope_for(table, scope)
    for key, spec in declaration.fields().items() if other not in _named_by(model, part) else ():
        form, ends = spec.format, table.get(key)
        if isinstance(form, BodyName | EntryName) and spec.in_use(own) and other in form.offers(scope):
            text = f"Put {part} on {other}" if key in {"on", "motor"} else f"Set {key} of {part} to {other}"
            yield Joint(text, partial(_changed, model, part, {(key,): other}))
        elif isinstance(form, NamePair) and isinstance(ends, list) and other in form.end.offers(scope):
            for index, end in enumerate(ends):
                if scope.axis_of(end) in {None, scope.axis_of(other)}:
                    changes: dict[Key, Any] = {(key,): [*ends[:index], other, *ends[index + 1 :]]}
                    yield Joint(f"Move {part} from {end} to {other}", partial(_changed, model, part, changes))


def _readings(model: Model, source: str, target: str) -> Iterator[Joint]:
    """A signal of the source, into a key of the target that may vary."""
    scope = model.machine.scope
    signals = [own for own in model.machine.drive.signals if own.part == source and is_usable_name(source)]
    declaration = scope.declared("parts", target)
    own = declaration.scope_for(scope.entry("parts", target), scope)
    for key, spec in declaration.fields().items():
        form = spec.format
        if issubclass(declaration, ControlKeys) and key == "reference":
            yield from (joint for signal in signals for joint in _references(model, signal, target))
        elif isinstance(form, Number) and form.varies and spec.in_use(own):
            for signal in signals:
                if isinstance(form, AnyValue) or own.kind(form.kind).si == signal.kind.si:
                    change = partial(_changed, model, target, {(key,): f"= {signal.name}"})
                    yield Joint(f"{key} = {signal.name}", change, key)


def _references(model: Model, signal: Signal, converter: str) -> Iterator[Joint]:
    """The kind of the signal decides what the converter controls, and whether it measures a body that slides."""
    scope = model.machine.scope
    table = scope.entry("parts", converter)
    measured = table.get("feedback")
    for control in ("position", "v_f" if table.get("control") == "v_f" else "speed", "torque"):
        for axis in Axis if control in {"position", "speed"} else [Axis.ROTARY]:
            if reference_kind(control, axis).si != signal.kind.si:
                continue
            if control in {"position", "speed"} and scope.axis_of(measured) is axis:
                bodies: list[Any] = [measured]
            else:
                bodies = [None] if axis is Axis.ROTARY else [*BodyName(axis).offers(scope)]
            for body in bodies:
                changes: dict[Key, Any] = {("control",): control, ("feedback",): body}
                changes["reference",] = f"= {signal.name}"
                text = f"Follow {signal.name} in {control} control" + (f" of {body}" if body else "")
                yield Joint(text, partial(_changed, model, converter, changes))
