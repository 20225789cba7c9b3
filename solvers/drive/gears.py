"""Forces and losses in a group's tree of rigid gears. Demands are referred to the group's coordinate."""

from collections.abc import Sequence

from solvers.drive.tables import Body, Group, Mesh
from solvers.jit import inlined, kernel

FORCE_BLUR = 1e-10  # share of the forces at work by which a limit must be passed
LEAST_FORCE = 1e-12


@inlined
def loss_factor(efficiency: float, flow: float) -> float:
    """What the parent gives over what the child gets: 1/η while power flows to the child, η while it flows back."""
    if flow == 0:
        return 1.0
    return 1 / efficiency if flow > 0 else efficiency


@kernel
def refer_gains(group: Group, meshes: Sequence[Mesh], bodies: Sequence[Body]) -> None:
    """With the flows fixed the losses are linear, so each body's force counts at the group by one gain."""
    for index in range(group.end_mesh - 1, group.first_mesh - 1, -1):
        mesh = meshes[index]
        parent, child = bodies[mesh.parent], bodies[mesh.child]
        losses = parent.gain / parent.factor * loss_factor(mesh.efficiency, mesh.flow * group.direction)
        child.gain = child.factor * losses


@inlined
def _own_demand(body: Body) -> float:
    return body.factor * (body.moved_inertia * body.acceleration - body.force)


@inlined
def start_demands(group: Group, meshes: Sequence[Mesh], bodies: Sequence[Body]) -> None:
    bodies[group.root].demand = _own_demand(bodies[group.root])
    for index in range(group.first_mesh, group.end_mesh):
        child = bodies[meshes[index].child]
        child.demand = _own_demand(child)


@inlined
def _pass_demand(mesh: Mesh, bodies: Sequence[Body], factor: float) -> None:
    parent, child = bodies[mesh.parent], bodies[mesh.child]
    parent.demand += factor * child.demand
    mesh.force = child.demand / child.factor if mesh.output == mesh.child else -factor * child.demand / parent.factor


@inlined
def pass_demands_at_rest(group: Group, meshes: Sequence[Mesh], bodies: Sequence[Body], lean: float) -> float:
    """The root's demand when the gears resist as if moving (`lean` ±1), not at all (0), or in between."""
    for index in range(group.first_mesh, group.end_mesh):
        mesh = meshes[index]
        full = loss_factor(mesh.efficiency, lean * bodies[mesh.child].demand)
        _pass_demand(mesh, bodies, 1 + abs(lean) * (full - 1))
        mesh.loss, mesh.guard = 0.0, 1.0
    return bodies[group.root].demand


@inlined
def observe_gears(group: Group, meshes: Sequence[Mesh], bodies: Sequence[Body]) -> None:
    start_demands(group, meshes, bodies)
    for index in range(group.first_mesh, group.end_mesh):
        mesh = meshes[index]
        demand = bodies[mesh.child].demand
        factor = loss_factor(mesh.efficiency, mesh.flow * group.direction)
        _pass_demand(mesh, bodies, factor)
        mesh.loss = (factor - 1) * demand * bodies[group.root].speed
        mesh.guard = 1.0 if factor == 1 else mesh.flow * demand + FORCE_BLUR * group.force_size + LEAST_FORCE
