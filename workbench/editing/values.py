"""Sets a value, with what that puts in or out of use."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from workbench.fields.formats import EntryName, Number, Rows
from workbench.fields.holders import Holder, holder_at, own_fields
from workbench.fields.placeholders import PLACEHOLDERS, SAMPLES, placeholders_in, sample_parameters
from workbench.keys import Key
from workbench.model.changes import Edit, Remove, Set
from workbench.model.model import Model
from workbench.parts.linkage.members import Link
from workbench.parts.linkage.part import Linkage
from workbench.problems import ModelError, fault
from workbench.quantities.kinds import Axis


def with_value(model: Model, key: Key, raw: Any) -> Model:
    """Set a value, or remove it if None. Keys that this puts in or out of use come and go with it.

    Raises ModelError if the value is at fault in itself. A clash with another value is left to the model's problems,
    as mending it may take two edits.
    """
    before = holder_at(model.document.data, model.machine.scope, key)
    if raw == model.document[key]:
        marks = list(_marks(before, key, {})) if before else []
        marks += [Remove((SAMPLES, key[1]))] if len(key) == 2 and is_placeholder(model, key) else []
        return model.edited(*marks) if marks else model
    document = model.document.edited(Remove(key) if raw is None else Set(key, raw))
    after = holder_at(document.data, model.machine.scope, key)
    if before is None or after is None:
        changed = Model(document, model)
        if key[0] == "parameters" and (own := changed.machine.problems_at(key, warnings=False)):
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
    others = dict(_follow_ups(before, after))
    edits = (
        Remove((*after.key, n)) if value is None else Set((*after.key, n), value)
        for n, value in (others | _spread(model, before, name, raw)).items()
        if value is not None or n in after.table
    )
    return Model(document.edited(*edits, *_marks(after, key, others), *_keeping_start(model, key, raw)), model)


def is_placeholder(model: Model, key: Key) -> bool:
    if key[:-1] == ("parameters",):
        return key[-1] in sample_parameters(model.document.data)
    return key[-1] in placeholders_in(model.document[key[:-1]]) if len(key) > 2 else False


def _marks(holder: Holder, typed: Key, put_in: Mapping[str, Any]) -> Iterator[Edit]:
    """What is typed is no placeholder any more, and what comes with it is one."""
    old, fields = placeholders_in(holder.table), holder.declaration.fields()
    new = [name for name in old if (name,) != typed[len(holder.key) :][:1] and name not in put_in]
    new += [name for name, raw in put_in.items() if raw is not None and fields[name].is_guess(True)]
    if new != old:
        yield Set((*holder.key, PLACEHOLDERS), new) if new else Remove((*holder.key, PLACEHOLDERS))


def _spread(model: Model, link: Holder, name: str, raw: Any) -> dict[str, Any]:
    """A link's first mass makes it a bar; and one that stops being a bar keeps a bar's centre and inertia."""
    if link.declaration is not Link:
        return {}
    if name == "mass" and not link.table.keys() & {"mass", "uniform", "centre", "inertia", "slides"}:
        return {"uniform": True}
    if name == "uniform" and raw:
        return {"centre": None, "inertia": None}
    if name == "uniform":
        with suppress(ModelError):
            linkage = Linkage.read(own_fields(model.document[link.key[:2]]), model.machine.scope)
            bar = linkage.skeleton.links[str(link.key[-1])]
            own = {
                "centre": [f"{1e3 * part:.6g} mm" for part in (bar.centre.real, bar.centre.imag)],
                "inertia": f"{bar.inertia:.6g} kg*m^2",
            }
            return {key: value for key, value in own.items() if key not in link.table}
    return {}


def _keeping_start(model: Model, key: Key, body: Any) -> Iterator[Edit]:
    """A linkage that is put on a body would otherwise jump to that body's position."""
    is_linkage = key[0] == "parts" and model.machine.scope.part_types.get(str(key[1])) == Linkage.type_name
    if not (is_linkage and key[-1] == "on" and key[2] in {"on", "inputs"} and body and model.document[key] is None):
        return
    with suppress(ModelError):
        linkage, index = (
            Linkage.read(own_fields(model.document[key[:2]]), model.machine.scope),
            int(key[3]) if key[3:] else 0,
        )
        start = [*linkage.starts(lambda _: 0.0), 0.0][index]
        if abs(start) > 1e-7 and linkage.input_angle is None:
            turns = linkage.axes[index] is Axis.ROTARY
            place = ("parts", body, "angle" if turns else "position") if linkage.inputs else (*key[:2], "input_angle")
            if model.document[place] is None and model.machine.scope.axis_of(body) is linkage.axes[index]:
                yield Set(place, f"{math.degrees(start):.6g} deg" if turns else f"{1e3 * start:.6g} mm")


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
                offers = spec.format.offers(after.scope) if isinstance(spec.format, EntryName) else []
                after.table[name] = offers[-1] if offers else spec.start_value(after.scope)
                yield name, after.table[name]
        elif after.table[name] == before.table.get(name) and _faults(after, name) and not _faults(before, name):
            carried = spec.format.carried_over(after.table[name], after.scope) or spec.start_value(after.scope)
            if isinstance(spec.format, Number | Rows) or spec.format.follows:
                yield ((name, carried))


def with_values(model: Model, changes: Mapping[Key, Any]) -> Model:
    """What is put in or out of use comes and goes, as with single values."""
    for key, raw in changes.items():
        model = with_value(model, key, raw)
    return model
