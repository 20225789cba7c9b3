"""Transmissions that are driven, and drive nothing."""

from collections import Counter
from collections.abc import Iterator, Mapping

from workbench.doubts import Concern, Doubt, doubt
from workbench.fields.placeholders import placeholders_in
from workbench.fields.scope import Scope
from workbench.parts.belt import BeltLoop
from workbench.parts.bodies import Inertia
from workbench.parts.neighbours import Neighbours
from workbench.parts.part import CHECKS, Connection, Part
from workbench.problems import quoted


def dead_ends(parts: Mapping[str, Part], scope: Scope) -> Iterator[Doubt]:
    """A body at the end of a line is a load in itself, once the user has given it an inertia."""
    joins = Counter([body for part in parts.values() if isinstance(part, Connection) for body in part.between[:2]])
    bare = [
        name
        for name, count in joins.items()
        if count == 1
        and isinstance(part := parts.get(name), Inertia)
        and not part.diameter
        and (not part.inertia or "inertia" in placeholders_in(scope.entry("parts", name)))
    ]
    if not bare:
        return
    near, acting = Neighbours(parts), {name: part for name, part in parts.items() if part.category != CHECKS}
    uses = Counter(body for name, part in acting.items() for _, body in part.references(scope.entry("parts", name)))
    for body in (body for body in bare if uses[body] == 1):
        for name, _ in near.joined(body):
            if near.nearest_source(body) and not isinstance(parts[name], BeltLoop):  # whose tail only idles
                cause = f"It drives nothing: {quoted(body)} has no load, and no inertia of yours."
                remedy = "Put the load on that body, join it to the machine, or type its inertia."
                yield doubt(Concern.IDLE, cause, remedy, "parts", name, "between")
