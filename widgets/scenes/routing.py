"""Finds the lines of a diagram a way round its symbols and labels, along the rows, columns and gaps of its grid."""

import heapq
import math
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, pairwise

from workbench.editing.places import CELL_WIDTH, point_of
from workbench.editing.topology import Carries, Topology, Wire

_WAYS = (1 + 0j, -1 + 0j, 1j, -1j)
_BEND, _CROSSING = 1.5, 3.0  # in steps of half a cell
_ALONG_ITS_OWN = 0.4  # so that the lines from one part share a trunk
_LANES = (0, 4 + 5j, -4 - 5j)  # that keep lines apart where they share a gap
_MOST_TRIED = 3000
_GAP = 12  # between two labels, for the lines


@dataclass(frozen=True)
class Routes:
    lines: Mapping[Wire, Sequence[complex]]  # from the middle of its part to that of the other
    ways: Mapping[str, complex]  # along which each symbol runs
    sides: Mapping[str, complex]  # of its symbol that its label is on: above or below
    rooms: Mapping[str, float]  # the width of its label


@lru_cache(maxsize=8)
def routed(topology: Topology, placed: tuple[tuple[str, complex], ...]) -> Routes:
    cells, ends = dict(placed), topology.ends()
    sides = _label_sides(topology, cells)
    blocked = {*cells.values(), *(cells[name] + side / 2 for name, side in sides.items())}
    ways: dict[str, complex] = dict.fromkeys(cells, 1)
    for name, own in ends.items():
        if len(own) > 1 and cells[own[1]].real < cells[own[0]].real:
            ways[name] = -1
    lines, used = dict[Wire, list[complex]](), defaultdict[complex, dict[str, complex]](dict)

    def turn(wire: Wire) -> tuple[bool, bool, float]:
        return wire.carries is Carries.SIGNAL, len(ends[wire.part]) < 2, abs(cells[wire.part] - cells[wire.other])

    for wire in sorted(topology.wires, key=turn):
        own, exits = ends[wire.part], dict.fromkeys(_WAYS, 0.0)
        is_effort = wire.carries is Carries.EFFORT
        if is_effort and len(own) > 1 and wire.other in own[:2]:
            exits = {ways[wire.part] * (-1 if wire.other == own[0] else 1): 0.0}
        elif is_effort and cells[wire.part].imag != cells[wire.other].imag:
            exits |= {1: 1.0, -1: 1.0}
        if wire.carries is Carries.SIGNAL:  # an input has a side to itself, if there is one
            exits = {way: 4 * _CROSSING * len(used[cells[wire.part] + way / 2]) for way in _WAYS}
        net = f"{wire.carries.name} {wire.other}"
        steps = _shortest(cells[wire.part], cells[wire.other], exits, blocked, used, net)
        if wire.carries is Carries.SUPPLY or (is_effort and own == [wire.other]):
            ways[wire.part] = (steps[0] - steps[1]) / abs(steps[0] - steps[1])
        others = {lane for step in steps[1:-1] for owner, lane in used[step].items() if owner != net}
        lane = 0 if is_effort else next((lane for lane in _LANES if lane not in others), _LANES[1])
        for step in steps[1:-1]:
            used[step][net] = lane
        lines[wire] = [point_of(corner) + lane for corner in _corners(steps)]
        if is_effort and others:  # it must still meet its symbols in their middles
            shift = _LANES[1 + (cells[wire.other].real < cells[wire.part].real)].real
            lines[wire] = [point_of(corner) + (shift if corner.real % 1 else 0) for corner in _corners(steps)]
    rooms = {}
    for name, side in sides.items():
        spot = cells[name] + side / 2
        is_hemmed_in = any(spot + way in blocked or used.get(spot + way / 2) for way in (-1, 1))
        rooms[name] = float(CELL_WIDTH * (1 if is_hemmed_in else 2) - _GAP)
    return Routes(lines, ways, sides, rooms)


def merged(pieces: Iterable[tuple[complex, complex]]) -> Iterator[tuple[complex, complex]]:
    """Level and upright pieces, with each stretch once. A trunk drawn twice looks bold, and loses its dashes."""
    tracks = defaultdict[tuple[complex, float], list[tuple[float, float]]](list)
    for start, end in pieces:
        way = 1 if abs((end - start).real) > abs((end - start).imag) else 1j
        ends = (start / way).real, (end / way).real
        tracks[way, (end / way).imag].append((min(ends), max(ends)))
    for (way, across), spans in tracks.items():
        low, high = min(spans)
        for onset, finish in [*sorted(spans), (math.inf, math.inf)]:
            if onset > high:
                yield complex(low, across) * way, complex(high, across) * way
                low = onset
            high = max(high, finish)


def _label_sides(topology: Topology, cells: Mapping[str, complex]) -> dict[str, complex]:
    """Away from its lines. The gap between two rows holds one label, and the upper part chooses first."""
    ends, taken, rises = topology.ends(), set(cells.values()), defaultdict[str, list[float]](list)
    for wire in topology.wires:
        if wire.carries is not Carries.SIGNAL and len(ends[wire.part]) < 2:
            rise = cells[wire.other].imag - cells[wire.part].imag
            rises[wire.part].append(rise)
            rises[wire.other].append(-rise)
    sides, filled = dict[str, complex](), set[complex]()
    for name, cell in sorted(cells.items(), key=lambda item: -item[1].imag):
        if any(rises[name]):
            is_above = max(rises[name]) <= 0
        elif name in topology.hubs or cell + 1j in taken:
            is_above = name not in topology.hubs and len(ends[name]) < 2 and cell - 1j in taken and not rises[name]
        else:
            is_above = True
        sides[name] = 1j if is_above and cell + 0.5j not in filled else -1j
        filled.add(cell + sides[name] / 2)
    return sides


def _shortest(
    start: complex,
    end: complex,
    exits: Mapping[complex, float],
    blocked: Container[complex],
    used: Mapping[complex, Mapping[str, complex]],
    net: str,
) -> list[complex]:
    """By A*, in half cells. Over a long way it settles for a good route, and in a maze for a plain corner."""
    haste, order = 2.0 if abs(end - start) < 6 else 2.5, count()
    heap = [(cost, next(order), cost, start + way / 2, way, (start, 0j)) for way, cost in exits.items()]
    heapq.heapify(heap)
    before: dict[tuple[complex, complex], tuple[complex, complex]] = {}
    while heap and len(before) < _MOST_TRIED:
        _, _, cost, spot, way, previous = heapq.heappop(heap)
        if (spot, way) in before or (spot in blocked and spot != end):
            continue
        before[spot, way] = previous
        if spot == end:
            steps, state = [spot], (spot, way)
            while state in before:
                state = before[state]
                steps.append(state[0])
            return steps[::-1]
        owners = used.get(spot, ())
        cost += (_ALONG_ITS_OWN if net in owners else 1) + _CROSSING * sum(owner != net for owner in owners)
        for turn in (way, way * 1j, way * -1j):
            onward, total = spot + turn / 2, cost if turn == way else cost + _BEND
            left = abs(end.real - onward.real) + abs(end.imag - onward.imag)
            heapq.heappush(heap, (total + haste * left, -next(order), total, onward, turn, (spot, way)))
    first = start + next(iter(exits)) / 2
    return list(dict.fromkeys([start, first, complex(first.real, end.imag), end]))


def _corners(steps: Sequence[complex]) -> list[complex]:
    moves = [later - earlier for earlier, later in pairwise(steps)]
    bends = [step for step, (first, second) in zip(steps[1:], pairwise(moves), strict=False) if first != second]
    return [steps[0], *bends, steps[-1]]
