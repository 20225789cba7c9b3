"""Orders a layout's rows the way the kernels walk them, and packs them into memory."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.drive import tables
from solvers.drive.layout import Layout
from solvers.drive.tables import GROUND, Contact, Floor, Friction, Group, Island, Mesh, Play, System
from solvers.drive.trains import Train
from solvers.linkage.rig import joined_mechanism, joined_rows
from solvers.memory import Cell, Image, Row, addresses, records
from solvers.ode.problem import OdeProblem, Variable
from solvers.tape.instructions import Constant, Instruction, Point

_POSITIONS, _SPEEDS = 1, 2  # families of states
_LEAST_MOTION = 1e-6
_LEAST_WITNESS = 1e-3

# In the order of System's fields.
_ROW_TYPES: list[type[Row]] = [
    tables.Whole, tables.Body, Group, Mesh, Floor, tables.Spring, tables.Effort, tables.Switchgear, tables.Kloss,
    tables.Store, tables.Command, Friction, Contact, Island, tables.Pendulum, tables.Unbalance, Instruction, Point,
]  # fmt: skip


class PackedDrive:
    """A valid layout, ready to run any number of times."""

    def __init__(
        self, layout: Layout, trains: Sequence[Train], signals: Sequence[Cell], watches: Sequence[Cell]
    ) -> None:
        self.layout = layout
        self._groups: list[Group] = []
        self._meshes: list[Mesh] = []
        self._contacts: list[Contact] = []
        self._islands: list[Island] = []
        self._frictions: list[Friction] = []
        self._floors: list[Floor] = []
        self._start: list[float] = []
        self._variables: list[Variable] = []

        motions = {motion.root: motion for motion in layout.motions}
        for train in trains:
            self._add_group(train, motions.get(train.root))
        for pendulum in layout.pendulums:
            pendulum.state = len(self._start)
            self._add_coordinate(pendulum.owner, pendulum.angle, pendulum.speed)
        for store in layout.stores:
            store.state = len(self._start)
            self._add_state(store.owner, store.value, Variable(store.size))
        self._add_contacts()
        self._rigs = [rig for rig, _ in layout.linkages]
        for rig, holder in layout.linkages:
            rig.start_at(layout.bodies[rig.header.body].position)
            rig.header.holder = self._frictions.index(holder) if holder else -1
        witnesses, layout.whole.first_witness = self._witnesses(), len(self._start)
        for cell in witnesses:
            self._add_state(cell.row.owner, 0.0, Variable(_LEAST_WITNESS))

        rows: list[Sequence[Row]] = [
            [layout.whole], layout.bodies, self._groups, self._meshes, self._floors, layout.springs, layout.efforts,
            layout.switchgears, layout.motors, layout.stores, layout.commands, self._frictions, self._contacts,
            self._islands, layout.pendulums, layout.unbalances, layout.tape.instructions, layout.tape.points,
        ]  # fmt: skip
        own = dict(zip(_ROW_TYPES, rows, strict=True))
        self.image = Image(own | joined_rows(self._rigs) | {Constant: layout.tape.constants})
        self._cells = [addresses(cells) for cells in (witnesses, signals, self._guards(), watches)]
        self._variable_records = records(Variable, self._variables)
        clutches = max((island.end_contact - island.first_clutch for island in self._islands), default=0)
        self._matrix_size = 1 + max([clutches, *(island.columns for island in self._islands)])

    def problem(self) -> OdeProblem:
        memory, views = self.image.copy()
        witnesses, signals, guards, watches = self._cells
        fields: list[Any] = [memory, *(views[row_type] for row_type in _ROW_TYPES), witnesses]
        system = System._make(
            [*fields, joined_mechanism(self._rigs, views), np.zeros((self._matrix_size, self._matrix_size))]
        )
        return OdeProblem(system, memory, np.array(self._start), self._variable_records, signals, guards, watches)

    @property
    def groups(self) -> Sequence[Group]:
        return self._groups

    def owner_of_state(self, index: int) -> str:
        return self._variables[index].owner

    def _add_state(self, owner: str, start: float, variable: Variable) -> None:
        variable.owner = owner
        self._start.append(start)
        self._variables.append(variable)

    def _add_coordinate(self, owner: str, position: float, speed: float) -> None:
        self._add_state(owner, position, Variable(_LEAST_MOTION, _POSITIONS))
        self._add_state(owner, speed, Variable(_LEAST_MOTION, _SPEEDS))

    def _add_group(self, train: Train, motion: Group | None) -> None:
        layout, fixed = self.layout, train.root == GROUND
        group = motion or Group(train.root, layout.tape.cell(0.0), prescribed=fixed, free=not fixed)
        group.first_mesh = len(self._meshes)
        self._meshes += train.meshes
        group.end_mesh = len(self._meshes)
        position, speed = layout.start_position(train, train.root), layout.start_speed(train)
        for index, factor in train.factors.items():
            body = layout.bodies[index]
            body.group, body.factor, body.gain = len(self._groups), factor, factor
            body.position = layout.start_positions.get(index, factor * position)
            body.offset = body.position - factor * position
        self._groups.append(group)
        self._add_coordinate(layout.bodies[train.root].owner, position, speed)

    def _add_contacts(self) -> None:
        bodies = self.layout.bodies
        frictions, floors = defaultdict(list), defaultdict(list)
        clutches: dict[Contact, list[Friction]] = {planetary: [] for planetary in self.layout.planetaries}
        for friction in self.layout.frictions:
            body, against = bodies[friction.body], bodies[friction.against]
            if against.group in {GROUND, body.group}:
                lever = body.factor - (against.factor if against.group == body.group else 0.0)
                friction.lever = lever if abs(lever) > 1e-12 * abs(body.factor) else 0.0
                frictions[body.group].append(friction)
            else:
                clutches[Contact(friction.body, friction.against)] = [friction]
        for floor in self.layout.floors:
            floors[bodies[floor.body].group].append(floor)
        for members, joining in self._find_islands(list(clutches)):
            first_contact = len(self._contacts)
            for column, index in enumerate(members):
                group = self._groups[index]
                group.column = column
                lossy = any(mesh.efficiency < 1 for mesh in self._meshes[group.first_mesh : group.end_mesh])
                if lossy or frictions[index] or floors[index]:
                    group.contact = len(self._contacts)
                    self._add_contact(Contact(group.root), frictions[index], floors[index])
            first_clutch = len(self._contacts)
            for clutch in sorted(joining, key=lambda clutch: clutch.third == GROUND):  # a planetary set must carry
                self._add_contact(clutch, clutches[clutch], [])
            if len(self._contacts) > first_contact:
                self._islands.append(Island(first_contact, first_clutch, len(self._contacts), len(members)))

    def _find_islands(self, clutches: list[Contact]) -> list[tuple[list[int], list[Contact]]]:
        """A prescribed group joins no island, as nothing passes through it."""
        islands: dict[int, tuple[list[int], list[Contact]]] = {
            index: ([index], []) for index in range(len(self._groups))
        }
        home = list(range(len(self._groups)))
        for clutch in clutches:
            ends = [self.layout.bodies[body].group for body in (clutch.body, clutch.against, clutch.third)]
            homes = {home[end] for end in ends if not self._groups[end].prescribed} or {GROUND}
            kept, *merged = sorted(homes, key=lambda index: -len(islands[index][0]))
            for members, joining in map(islands.pop, merged):
                islands[kept][0].extend(members)
                islands[kept][1].extend(joining)
                for member in members:
                    home[member] = kept
            islands[kept][1].append(clutch)
        return list(islands.values())

    def _add_contact(self, contact: Contact, frictions: list[Friction], floors: list[Floor]) -> None:
        contact.owner = contact.owner or (frictions[0] if frictions else self.layout.bodies[contact.body]).owner
        for friction in frictions:
            friction.contact = len(self._contacts)
        contact.first_friction, contact.first_floor = len(self._frictions), len(self._floors)
        self._frictions += frictions
        self._floors += floors
        contact.end_friction, contact.end_floor = len(self._frictions), len(self._floors)
        self._contacts.append(contact)

    @property
    def inputs(self) -> list[Cell]:
        """The forces and friction levels that the tape computes."""
        cells = [effort.value for effort in self.layout.efforts]
        cells += [cell for friction in self.layout.frictions for cell in (friction.level, friction.breakaway)]
        return [cell for cell in cells if isinstance(cell.row, Instruction)]

    def _witnesses(self) -> list[Cell]:
        """Forces on a held or prescribed body move no state, yet the steps must follow them."""
        efforts = [motion.cell("effort") for motion in self.layout.motions]
        inputs = self.inputs if efforts or self._contacts else []
        return list(
            dict.fromkeys([*inputs, *self.layout.tape.waves, *efforts, *(m.header.cell("bustle") for m in self._rigs)])
        )

    def _guards(self) -> list[Cell]:
        layout = self.layout
        guarded: list[tuple[Sequence[Row], list[str]]] = [
            ([s for s in layout.springs if s.play != Play.NONE], ["gap_guard", "lower_guard", "upper_guard"]),
            (layout.switchgears, ["command_guard", "plug_guard", "ramp_guard"]),
            (self._contacts, ["forward_guard", "backward_guard", "margin_guard", "bias_guard"]),
            ([f for f in self._frictions if f.curve != tables.Curve.CONSTANT], ["guard"]),
            ([mesh for mesh in self._meshes if mesh.efficiency < 1], ["guard"]),
            (self._floors, ["guard"]),
            ([rig.header for rig in self._rigs if rig.header.has_friction], ["free_margin"]),
        ]
        return layout.tape.guards + [row.cell(name) for rows, names in guarded for row in rows for name in names]
