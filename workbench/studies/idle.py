"""Parts that were meant to load a drive, and do not."""

from collections.abc import Iterator

from workbench.doubts import Concern, Doubt
from workbench.fields.scope import GROUND
from workbench.parts.bodies import Mass
from workbench.parts.efforts import Load
from workbench.parts.elastic import Rope
from workbench.parts.friction import Friction
from workbench.parts.part import SOURCES, Body
from workbench.parts.structure import joined_to
from workbench.problems import quoted
from workbench.studies.study import Machine


def idle_parts(machine: Machine) -> Iterator[Doubt]:
    parts = {name: part for name, part in machine.parts.items() if part.moves_the_drive}
    if not any(isinstance(part, Load | Friction | Rope) for part in parts.values()):
        return
    named = {
        name: {body for _, body in part.references(machine.scope.entry("parts", name))} - {GROUND}
        for name, part in parts.items()
    }
    sources = [name for name, part in parts.items() if part.category == SOURCES]
    moving = [
        name
        for name, part in parts.items()
        if isinstance(part, Body) and (vars(part)["speed"] or vars(part).get("slope"))
    ]
    driven = joined_to(GROUND, [{GROUND, *sources, *moving}, *({name, *bodies} for name, bodies in named.items())])
    for name, part in parts.items():
        if sources and isinstance(part, Load | Friction) and name not in driven:
            cause = f"Nothing joins its body, {quoted(part.on)}, to a motor, so it loads none."
            yield Doubt(
                ("parts", name, "on"), cause, "Join that body to the drive.", concern=Concern.IDLE, is_latent=True
            )
        if isinstance(part, Rope) and isinstance(parts.get(load := part.between[1]), Mass):
            is_free = all(isinstance(parts[other], Rope) for other, bodies in named.items() if load in bodies)
            if is_free and "slope" not in machine.scope.entry("parts", load):
                cause = "It has no slope and no resistance, so its rope carries no weight."
                remedy = "Give a hanging load the slope 90 deg."
                yield Doubt(("parts", load, "slope"), cause, remedy, concern=Concern.IDLE, is_latent=True)
