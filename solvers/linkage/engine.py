"""The compiled linkage solver."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numba
from numba import types

from solvers.jit import compile_entry
from solvers.linkage.forces import observe
from solvers.linkage.motion import move, solve, trace
from solvers.linkage.rows import ROW_TYPES, mechanism_of
from solvers.linkage.tables import Link, Mechanism, Station
from solvers.memory import Addresses, Floats, Places, records
from solvers.pointers import by_reference
from solvers.tape.instructions import Instruction, Point
from solvers.tape.interpreter import broken_requirement, run_tape


def _probe(tables: Mechanism, angle: float, motion: Floats) -> None:
    """Solve from the present poses. `motion` gets each link's x, y and angle, their rates and their curves."""
    mechanism: Mechanism = by_reference(tables)
    solve(mechanism, angle)
    scale = 1 / mechanism.headers[0].size
    for index, link in enumerate(mechanism.links):
        orders = (link.origin, link.angle), (link.origin_rate, link.angle_rate), (link.origin_curve, link.angle_curve)
        for order, (origin, turn) in enumerate(orders):
            motion[order, 3 * index] = scale * origin.real
            motion[order, 3 * index + 1] = scale * origin.imag
            motion[order, 3 * index + 2] = turn


def _trace(tables: Mechanism, start: float, step: float, paths: Places, batch: Sequence[Link]) -> None:
    trace(by_reference(tables), start, step, paths, batch)


def _sweep(
    tables: Mechanism,
    memory: Floats,
    tape: Sequence[Instruction],
    points: Sequence[Point],
    start: float,
    angles: Floats,
    cells: Addresses,
    table: Floats,
) -> int:
    """Observe the cells at each angle, at the header's speed. Returns the address of a failed requirement, or -1."""
    mechanism: Mechanism = by_reference(tables)
    header = mechanism.headers[0]
    for row, angle in enumerate(angles):
        header.time = abs((angle - start) / header.speed) if header.speed else 0.0
        move(mechanism, angle)
        run_tape(tape, points, memory, True)
        if broken_requirement(tape) >= 0:
            return broken_requirement(tape)
        observe(mechanism, memory, math.copysign(1.0, header.speed))
        for column, cell in enumerate(cells):
            table[row, column] = memory[cell]
    return -1


def kernels() -> list[tuple[Callable[..., Any], Any]]:
    tables = numba.typeof(mechanism_of([records(row, []) for row in (*ROW_TYPES, Station, Link)], []))
    number, vector, matrix = types.float64, types.float64[::1], types.float64[:, ::1]
    tape, points, links = (numba.typeof(records(row, [])) for row in (Instruction, Point, Link))
    return [
        (_probe, types.void(tables, number, matrix)),
        (_trace, types.void(tables, number, number, types.complex128[:, ::1], links)),
        (_sweep, types.int64(tables, vector, tape, points, number, vector, types.uint32[::1], matrix)),
    ]


class Solver(NamedTuple):
    probe: Callable[[Mechanism, float, Floats], None]
    trace: Callable[[Mechanism, float, float, Places, Sequence[Link]], None]
    sweep: Callable[..., int]


@cache
def linkage_solver() -> Solver:
    compiled = (compile_entry(*kernel) for kernel in kernels())
    return Solver(*(entry.get_overload(entry.signatures[0]) for entry in compiled))
