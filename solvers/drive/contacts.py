"""Finds what can stick in a drive, and makes the rows by which its modes are chosen."""

from collections import defaultdict
from dataclasses import dataclass, field

from solvers.drive import rows
from solvers.drive.elements import GROUND
from solvers.drive.shape import ConstraintShape, FloorShape, FrictionShape, Levers, MeshShape, Shape
from solvers.graph.builder import Graph, Term
from solvers.graph.operations import Operation
from solvers.memory import Image, Row


@dataclass(eq=False)
class Sticking:
    """A contact, with what is gathered in it."""

    ends: Levers
    name: Term  # a value that its part has written
    frictions: list[FrictionShape] = field(default_factory=list)
    floors: list[tuple[FloorShape, rows.Landing]] = field(default_factory=list)
    constraint: ConstraintShape | None = None
    row: rows.Contact = field(init=False)
    end_rows: list[rows.End] = field(init=False)


class Contacts:
    def __init__(self, shape: Shape, graph: Graph) -> None:
        """The rows get their room in the graph."""
        self._shape, self._graph = shape, graph
        self.whole = rows.Whole()
        self.groups = [rows.Group(own := group.prescription is not None, free=float(not own)) for group in shape.groups]
        self.cranks = [rows.Crank(shape.bodies[body].group) for linkage in shape.linkages for body in linkage.bodies]
        self.own: dict[int, Sticking] = {}  # by group
        self.clutches: list[Sticking] = []  # with the constraints
        self.flows: dict[MeshShape, rows.Flow] = {}
        self.islands: list[rows.Island] = []
        self.all: list[Sticking] = []
        self._ends: list[rows.End] = []
        self._gather()
        tables: list[list[Row]] = [
            [self.whole],
            [*self.groups],
            [*self.flows.values()],
            [*self._ends],
            [landing for contact in self.all for _, landing in contact.floors],
            [contact.row for contact in self.all],
            [*self.islands],
            [*self.cranks],
        ]
        self.image = Image(dict(zip(rows.ROW_TYPES, tables, strict=True)), len(graph.nodes))
        graph.reserve(self.image.size, Operation.HELD)

    def mode(self, row: Row, name: str) -> Term:
        return self._graph.at(row.cell(name))

    def _gather(self) -> None:
        shape, bodies = self._shape, self._shape.bodies
        frictions, floors = defaultdict(list), defaultdict(list)
        clutches = [Sticking(own.ends, own.force, constraint=own) for own in shape.constraints]
        for friction in sorted(shape.frictions, key=lambda own: not own.is_one_way):  # the first ones carry
            if bodies[friction.against].group in {GROUND, bodies[friction.body].group} and not friction.is_one_way:
                frictions[bodies[friction.body].group].append(friction)
            else:
                clutches.append(Sticking(((friction.body, 1), (friction.against, -1)), friction.total, [friction]))
        for floor in shape.floors:
            floors[bodies[floor.body].group].append((floor, rows.Landing(bodies[floor.body].group)))
        for members, joining in self._find_islands(clutches):
            first_contact, first_flow = len(self.all), len(self.flows)
            for column, index in enumerate(members):
                group, self.groups[index].column = shape.groups[index], column
                self.flows |= (lossy := {mesh: rows.Flow() for mesh in group.meshes if mesh.losses})
                if lossy or frictions[index] or floors[index]:
                    name = frictions[index][0].total if frictions[index] else bodies[group.root].position
                    self.groups[index].contact = len(self.all)
                    self.own[index] = self._add(Sticking(((group.root, 1),), name, frictions[index], floors[index]))
            first_clutch = len(self.all)
            self.clutches += (self._add(clutch) for clutch in sorted(joining, key=clutches.index))
            if len(self.all) > first_contact:
                spans = first_contact, first_clutch, len(self.all), first_flow, len(self.flows)
                self.islands.append(rows.Island(*spans, len(members)))

    def _add(self, contact: Sticking) -> Sticking:
        contact.end_rows = [rows.End(self._shape.bodies[body].group) for body, _ in contact.ends]
        contact.row = rows.Contact(len(self._ends), len(self._ends) + len(contact.ends))
        contact.row.is_rigid = contact.constraint is not None
        contact.row.is_one_way = any(own.is_one_way for own in contact.frictions)
        self._ends += contact.end_rows
        self.all.append(contact)
        return contact

    def _find_islands(self, clutches: list[Sticking]) -> list[tuple[list[int], list[Sticking]]]:
        """A prescribed group joins no island, as nothing passes through it."""
        islands = {index: ([index], list[Sticking]()) for index in range(len(self.groups))}
        home = list(range(len(self.groups)))
        for clutch in clutches:
            ends = [self._shape.bodies[body].group for body, _ in clutch.ends]
            homes = {home[end] for end in ends if not self.groups[end].prescribed} or {GROUND}
            kept, *merged = sorted(homes, key=lambda index: -len(islands[index][0]))
            for members, joining in map(islands.pop, merged):
                islands[kept][0].extend(members)
                islands[kept][1].extend(joining)
                for member in members:
                    home[member] = kept
            islands[kept][1].append(clutch)
        return list(islands.values())
