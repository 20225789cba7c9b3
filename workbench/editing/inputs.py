"""Adds a linkage's inputs and takes them away, and puts them on bodies."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from solvers.linkage.skeleton import FRAME
from workbench.editing.drafting import Draft, Sheet, Target
from workbench.editing.values import with_value
from workbench.fields.holders import own_fields
from workbench.fields.placeholders import PLACEHOLDERS
from workbench.keys import Key, fresh_name
from workbench.model.changes import Edit, Remove, Set
from workbench.model.model import Model
from workbench.parts.linkage.members import input_axis
from workbench.parts.linkage.part import Linkage
from workbench.problems import ModelError, fault, quoted
from workbench.quantities.kinds import Axis
from workbench.studies.cycle import Cycle


def with_cylinder(draft: Draft, start: Target, end: Target) -> Model:
    if abs(end.place - start.place) < 1e-6 or not (start.point or start.link or end.point or end.link):
        raise fault("A cylinder needs a link at one end at least.", "Drag from one end to the other.")
    sheet, points = Sheet(draft), []
    for target in (start, end):
        points.append(sheet.point_at(target, in_open=False))
        if not (target.point or target.link):
            sheet.table.setdefault("frame", {})[points[-1]] = sheet.spelt(target.place)
    return _with_input(draft, sheet, {"cylinder": points, "length": sheet.length(abs(end.place - start.place))})


def toggled(draft: Draft, link: str) -> Model:
    """A link that is not pivoted on the frame turns against the one that holds its first pin."""
    skeleton = draft.linkage.skeleton
    if link in draft.driven:
        return without(draft, [own.moved for own in skeleton.inputs].index(link))
    if skeleton.links[link].guide:
        return _with_input(draft, Sheet(draft), {"slider": link})
    holders = (other for point in skeleton.links[link].points for other in skeleton.holders[point] if other != link)
    if not (against := FRAME if skeleton.pivot_of(link) else next(holders, None)):
        raise fault(f"{quoted(link)} is pinned to nothing.", "Join it first.")
    return _with_input(draft, Sheet(draft), {"link": link} | ({} if against == FRAME else {"against": against}))


def with_next(model: Model, name: str) -> tuple[Model, Key]:
    """On the first link that no input holds, or else on the last."""
    with suppress(ModelError, StopIteration):
        draft = Draft.of(model, name)
        links = [*draft.linkage.structure.loose, *reversed(dict(draft.linkage.links))]
        model = toggled(draft, next(link for link in links if link not in draft.driven))
    count = len(model.document["parts", name, "inputs"] or ())
    return model, ("parts", name, "inputs", count - 1) if count else ("parts", name)


def without(draft: Draft, index: int) -> Model:
    sheet = Sheet(draft)
    inputs = _listed(sheet.table)
    del inputs[index]
    return _finished(draft, sheet, inputs)


def _listed(table: dict[str, Any]) -> list[dict[str, Any]]:
    """Takes them out of the table, with a lone crank among them."""
    link, body, inputs = (table.pop(key, None) for key in ("input", "on", "inputs"))
    table.pop("input_angle", None)
    return inputs or ([{"link": link} | ({"on": body} if body else {})] if link else [])


def _with_input(draft: Draft, sheet: Sheet, new: dict[str, Any]) -> Model:
    """It takes the place of an earlier input that it would fight."""
    inputs = _listed(sheet.table)

    def conflicts(kept: list[dict[str, Any]]) -> int:
        structure = Linkage.read(
            own_fields(sheet.table | {"inputs": [*kept, new]}), draft.model.machine.scope
        ).structure
        return len(structure.jammed) + max(structure.redundancy - draft.linkage.structure.redundancy, 0)

    kept = min(
        [inputs, *(inputs[:index] + inputs[index + 1 :] for index in reversed(range(len(inputs))))], key=conflicts
    )
    model = _finished(draft, sheet, [*kept, new])
    return on_bodies(model, draft.name)[0] if any("on" in own for own in kept) else model


def _finished(draft: Draft, sheet: Sheet, inputs: list[dict[str, Any]]) -> Model:
    skeleton, edits = draft.linkage.skeleton, list[Edit]()
    if len(inputs) == 1 and inputs[0].keys() == {"link"} and skeleton.pivot_of(inputs[0]["link"]):
        sheet.table["input"] = inputs[0]["link"]
    elif inputs:
        sheet.table["inputs"] = inputs
    if draft.linkage.on and (angle := draft.linkage.input_angle):
        edits.append(Set(("parts", draft.linkage.on, "angle"), f"{math.degrees(angle):.6g} deg"))
    model = sheet.model()
    return model.edited(*edits, *_cycles_mended(model, draft.name))


def _cycles_mended(model: Model, name: str) -> Iterator[Edit]:
    """One whose input has gone, or has changed between turning and sliding."""
    for study in (study for study, kind in model.machine.scope.study_types.items() if kind == Cycle.type_name):
        key, table = ("studies", study), own_fields(model.document["studies", study])
        if table.get("linkage") == name and model.machine.problems_at(key, warnings=False):
            yield from (Remove((*key, field)) for field in ("input", "acceleration") if table.pop(field, None))
            yield Set((*key, "speed"), Cycle.fields()["speed"].start_value(Cycle.scope_for(table, model.machine.scope)))


def on_bodies(model: Model, name: str) -> tuple[Model, str]:
    """Each input that is on none gets a new body, with no inertia unless the links have none. Gives the first."""
    key, table = ("parts", name), model.document["parts", name]
    links = table.get("links")
    is_massive = isinstance(links, dict) and any(isinstance(own, dict) and "mass" in own for own in links.values())
    places: list[Key] = [(*key, "inputs", index, "on") for index in range(len(table.get("inputs") or ()))] or [
        (*key, "on")
    ]
    for index, place in enumerate(places):
        if model.document[place] is None:
            turns = input_axis(table, index, model.machine.scope) is Axis.ROTARY
            body = fresh_name(model.document.section("parts"), "crankshaft" if turns else "ram")
            amount = "0" if is_massive and table.get("inputs") else "0.01" if turns else "1"
            entry = (
                {"type": "inertia", "inertia": f"{amount} kg*m^2"}
                if turns
                else {"type": "mass", "mass": f"{amount} kg"}
            )
            marks = {} if amount == "0" else {PLACEHOLDERS: [entry["type"]]}
            model = with_value(model.edited(Set(("parts", body), entry | marks)), place, body)
    return model, model.document[places[0]]
