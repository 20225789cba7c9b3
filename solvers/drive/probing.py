"""The compiled evaluation of a drive's laws at given speeds and positions, with its stores brought to rest."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from solvers.graph.interpreter import interpret
from solvers.graph.schedule import Step, packed
from solvers.jit import compile_entry, kernel
from solvers.memory import Addresses, Floats, Index, Row, records


@dataclass(eq=False)
class Unknown(Row):
    """A store. Those that depend on each other stand together, after those that they depend on."""

    value: Index  # addresses
    rate: Index
    store: Index
    end: Index  # of its block
    first_slope: Index  # of its rate over each in its block


class Resting(NamedTuple):
    program: Sequence[Step]
    unknowns: Sequence[Unknown]
    slopes: Addresses


class Room(NamedTuple):
    memory: Floats
    tables: Floats
    stores: Floats  # the start, the size and the reach of each
    matrix: Floats


@kernel
def _solve(matrix: Floats, size: int) -> bool:
    """Column `size` holds the right side, and then the solution. False if there is none."""
    for pivot in range(size):
        best = pivot
        for row in range(pivot, size):
            best = row if abs(matrix[row, pivot]) > abs(matrix[best, pivot]) else best
        head = matrix[best, pivot]
        if not 0 < abs(head) < math.inf:
            return False
        for column in range(pivot, size + 1):
            matrix[best, column], matrix[pivot, column] = matrix[pivot, column], matrix[best, column] / head
        for row in range(size):
            share = 0.0 if row == pivot else matrix[row, pivot]
            for column in range(pivot, size + 1):
                matrix[row, column] -= share * matrix[pivot, column]
    return True


@kernel
def _is_reached(resting: Resting, room: Room, unknown: Unknown) -> bool:
    """Whether its rate still drives it just short of where it is. A valve may have ended that long before."""
    root = room.memory[unknown.value]
    way = root - room.stores[unknown.store, 0]
    room.memory[unknown.value] = root - 1e-6 * way
    interpret(resting.program, room.memory, room.tables)
    room.memory[unknown.value] = root
    return bool(abs(way) < 1e-6 * room.stores[unknown.store, 1] or way * room.memory[unknown.rate] > 0)


@kernel
def _by_newton(resting: Resting, room: Room, first: int, size: int) -> bool:
    memory, matrix = room.memory, room.matrix
    for _ in range(12):
        interpret(resting.program, memory, room.tables)
        for row in range(size):
            unknown = resting.unknowns[first + row]
            matrix[row, size] = memory[unknown.rate]
            for column in range(size):
                matrix[row, column] = memory[resting.slopes[unknown.first_slope + column]]
        if not _solve(matrix, size):
            return False
        is_near = True
        for row in range(size):
            unknown = resting.unknowns[first + row]
            memory[unknown.value] -= matrix[row, size]
            is_near &= abs(matrix[row, size]) <= 1e-9 * (abs(memory[unknown.value]) + room.stores[unknown.store, 1])
        if is_near:
            return size > 1 or _is_reached(resting, room, resting.unknowns[first])
    return False


@kernel
def _by_bracket(resting: Resting, room: Room, unknown: Unknown) -> None:
    """It goes the way that its rate drives it, to the first place where that ends. A valve may hold it there."""
    memory, size = room.memory, room.stores[unknown.store, 1]
    interpret(resting.program, memory, room.tables)
    way, near, reach = np.sign(memory[unknown.rate]), memory[unknown.value], size
    far, is_found = near, False
    for _ in range(70 if way else 0):
        if not is_found and reach > room.stores[unknown.store, 2]:
            return
        memory[unknown.value] = 0.5 * (near + far) if is_found else near + way * reach
        interpret(resting.program, memory, room.tables)
        if way * memory[unknown.rate] > 0:
            near, reach = memory[unknown.value], 4 * reach
        else:
            far, is_found = memory[unknown.value], True
    memory[unknown.value] = far


@kernel
def _restart(resting: Resting, room: Room, first: int, end: int) -> None:
    for unknown in resting.unknowns[first:end]:
        room.memory[unknown.value] = room.stores[unknown.store, 0]


def _probe(resting: Resting, room: Room, inputs: Addresses, given: Floats, outputs: Addresses, found: Floats) -> None:
    memory = room.memory
    for row in range(len(given)):
        for column, address in enumerate(inputs):
            memory[address] = given[row, column]
        _restart(resting, room, 0, len(resting.unknowns))
        first = 0
        while first < len(resting.unknowns):
            end = int(resting.unknowns[first].end)
            if not _by_newton(resting, room, first, end - first):
                _restart(resting, room, first, end)
                for _ in range(1 if end - first == 1 else 20):
                    for unknown in resting.unknowns[first:end]:
                        _by_bracket(resting, room, unknown)
            first = end
        interpret(resting.program, memory, room.tables)
        for column, address in enumerate(outputs):
            found[row, column] = memory[address]


def kernels() -> list[tuple[Callable[..., Any], Any]]:
    import numba

    addresses, matrix = np.zeros(0, np.uint32), np.zeros((1, 1))
    resting, room = Resting(packed([]), records(Unknown, []), addresses), Room(matrix[0], matrix[0], matrix, matrix)
    return [(_probe, numba.types.void(*map(numba.typeof, (resting, room, addresses, matrix, addresses, matrix))))]


@cache
def prober() -> Callable[[Resting, Room, Addresses, Floats, Addresses, Floats], None]:
    entry = compile_entry(*kernels()[0])
    return entry.get_overload(entry.signatures[0])  # type: ignore[no-any-return]
