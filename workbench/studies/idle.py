"""Parts that were meant to load a drive, and do not."""

from collections.abc import Iterator

from solvers.drive.elements import GROUND, Role
from solvers.drive.layout import Layout
from workbench.doubts import Concern, Doubt
from workbench.parts.bodies import Mass
from workbench.parts.efforts import Load
from workbench.parts.friction import Friction
from workbench.parts.rope import Rope
from workbench.parts.structure import joined_to
from workbench.problems import quoted
from workbench.studies.study import Machine

_SOURCES = Role.MOTOR, Role.SOURCE


def idle_parts(machine: Machine) -> Iterator[Doubt]:
    drive, parts = machine.drive, machine.parts
    loads = {name: part.on for name, part in parts.items() if isinstance(part, (Load, Friction))}
    driven = _driven(drive.layout) if loads else None
    for name, part in parts.items():
        if driven and name in loads and drive.body(loads[name]) not in driven:
            cause = f"Nothing joins its body, {quoted(loads[name])}, to a motor, so it loads none."
            yield Doubt(
                ("parts", name, "on"), cause, "Join that body to the drive.", concern=Concern.IDLE, is_latent=True
            )
        if (
            isinstance(part, Rope)
            and isinstance(parts.get(load := part.between[1]), Mass)
            and _hangs_free(machine, load)
        ):
            cause, remedy = (
                "It has no slope and no resistance, so its rope carries no weight.",
                "Give a hanging load the slope 90 deg.",
            )
            yield Doubt(("parts", load, "slope"), cause, remedy, concern=Concern.IDLE, is_latent=True)


def _driven(layout: Layout) -> set[int] | None:
    """None if it has no source."""
    sources = [own.ends[0][0] for own in layout.elements if own.role in _SOURCES] + [m.root for m in layout.motions]
    moving = [index for index, body in enumerate(layout.bodies) if body.weight or layout.start_speeds.get(index)]
    ends = [own.ends for own in layout.elements] + [own.start_ends for own in layout.constraints]
    joins = [[body for body, _ in own] for own in ends if len(own) > 1]
    joins += [[tie.first, tie.second] for tie in layout.ties] + [[own.rotor, own.carrier] for own in layout.unbalances]
    joins += [rig.bodies for rig, _ in layout.linkages]
    return joined_to(GROUND, [[GROUND, *sources, *moving], *joins]) if sources else None


def _hangs_free(machine: Machine, load: str) -> bool:
    return "slope" not in machine.scope.entry("parts", load) and all(
        isinstance(part, Rope)
        for name, part in machine.parts.items()
        if part.moves_the_drive and any(body == load for _, body in part.references(machine.scope.entry("parts", name)))
    )
