"""The compiled linkage solver."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numba
from numba import types

from solvers.graph.interpreter import interpret
from solvers.graph.schedule import Step, packed
from solvers.jit import compile_entry
from solvers.linkage.forces import observe
from solvers.linkage.motion import move, solve, trace
from solvers.linkage.rows import NO_LINKAGES
from solvers.linkage.tables import Link, Mechanism
from solvers.memory import Addresses, Floats, Places, records
from solvers.pointers import by_reference


def _probe(tables: Mechanism, motion: Floats) -> None:
    """Solve from the present poses. `motion` gets each link's x, y and angle, their rates and their curves."""
    mechanism: Mechanism = by_reference(tables)
    solve(mechanism)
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
    program: Sequence[Step],
    points: Floats,
    requirements: Addresses,
    start: float,
    positions: Floats,
    cells: Addresses,
    table: Floats,
) -> int:
    """Observe the cells at each position of the leading input. Returns the index of a failed requirement, or -1."""
    mechanism: Mechanism = by_reference(tables)
    header = mechanism.headers[0]
    lead = mechanism.inputs[header.lead]
    for row, position in enumerate(positions):
        header.time, lead.position = abs((position - start) / lead.speed) if lead.speed else 0.0, position
        move(mechanism)
        interpret(program, memory, points)
        for index, requirement in enumerate(requirements):
            if memory[requirement] < 0:
                return index
        observe(mechanism, memory, math.copysign(1.0, lead.speed))
        for column, cell in enumerate(cells):
            table[row, column] = memory[cell]
    return -1


def kernels() -> list[tuple[Callable[..., Any], Any]]:
    tables = numba.typeof(NO_LINKAGES)
    number, vector, matrix = types.float64, types.float64[::1], types.float64[:, ::1]
    program, links, addresses = numba.typeof(packed([])), numba.typeof(records(Link, [])), types.uint32[::1]
    return [
        (_probe, types.void(tables, matrix)),
        (_trace, types.void(tables, number, number, types.complex128[:, ::1], links)),
        (_sweep, types.int64(tables, vector, program, vector, addresses, number, vector, addresses, matrix)),
    ]


class Solver(NamedTuple):
    probe: Callable[[Mechanism, Floats], None]
    sweep: Callable[..., int]


@cache
def linkage_solver() -> Solver:
    return Solver(_compiled(0), _compiled(2))


@cache
def tracer() -> Callable[[Mechanism, float, float, Places, Sequence[Link]], None]:
    return _compiled(1)  # type: ignore[no-any-return]


def _compiled(place: int) -> Any:
    entry = compile_entry(*kernels()[place])
    return entry.get_overload(entry.signatures[0])
