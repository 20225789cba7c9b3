"""All that a drive's equations are derived from. It holds no data, so it is the key under which they are kept."""

from typing import Any, NamedTuple, TypeAlias, TypeVar

from solvers.graph.builder import Graph, Term, Value
from solvers.graph.operations import Node

Levers: TypeAlias = tuple[tuple[int, Value], ...]  # on bodies
Shaped = TypeVar("Shaped")


class BodyShape(NamedTuple):
    position: Term
    speed: Term
    acceleration: Term
    inertia: Value
    weight: Value
    group: int
    factor: Value
    offset: Value


class MeshShape(NamedTuple):
    parent: int
    child: int
    output: int
    losses: tuple[Term, ...]  # the two factors of its `Efficiency`, then those at rest if they differ
    force: Term
    loss: Term
    locked: Term


class Lightness(NamedTuple):
    """Of a group with no inertia of its own. See `massless`."""

    usual_inertia: Term
    lag: Value


class GroupShape(NamedTuple):
    root: int
    meshes: tuple[MeshShape, ...] = ()
    prescription: "Value | None" = None  # its acceleration
    effort: Term | None = None
    lightness: Lightness | None = None


class Push(NamedTuple):
    ends: Levers
    force: Term
    is_inertial: bool = False
    is_given: bool = False  # by a source or a load


class ConstraintShape(NamedTuple):
    """Σ lever · acceleration + bias = 0."""

    ends: Levers
    force: Term
    bias: Value = 0
    has_dead_points: bool = False  # of its first end


class FrictionShape(NamedTuple):
    body: int
    against: int
    lever: Value  # its sliding speed over its contact's
    sliding: Term
    hold: Term
    fallen: Term
    engaged: Term
    direction: Term
    total: Term
    power: Term
    grip: Term
    is_one_way: bool


class FloorShape(NamedTuple):
    body: int
    level: Term
    force: Term
    touching: Term
    impact_loss: Term


class StoreShape(NamedTuple):
    value: Term
    rate: Term
    reset: Term | None = None
    is_deflection: bool = False


class LinkageShape(NamedTuple):
    bodies: tuple[int, ...]
    holder: int | None  # among the frictions
    given: tuple[Term, ...]
    bustle: Term
    margin: Term | None  # positive until friction locks it


class Shape(NamedTuple):
    """A swing counts as a body with a group of its own."""

    nodes: tuple[Node, ...]
    clock: Term
    layer: tuple[Term, Term]
    alarms: tuple[Term, ...]
    bodies: tuple[BodyShape, ...]
    groups: tuple[GroupShape, ...]
    pushes: tuple[Push, ...]
    frictions: tuple[FrictionShape, ...]
    floors: tuple[FloorShape, ...]
    constraints: tuple[ConstraintShape, ...]
    stores: tuple[StoreShape, ...]
    modes: tuple[tuple[Term, Term], ...]
    linkages: tuple[LinkageShape, ...]
    kinetic: tuple[Term, ...]  # the total, then its terms
    potential: tuple[Term, ...]
    signals: tuple[Term, ...]
    watches: tuple[Term, ...]

    def __hash__(self) -> int:
        return hash(self.nodes)


def on_graph(item: Shaped, graph: Graph) -> Shaped:
    """With its terms on another graph of the same nodes."""
    own: Any = item
    if isinstance(own, Term):
        own = graph.at(own)
    elif isinstance(own, tuple):
        own = getattr(type(own), "_make", tuple)([on_graph(part, graph) for part in own])
    return own  # type: ignore[no-any-return]
