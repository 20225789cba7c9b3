"""Gives each part a cell of the diagram's grid, with power flowing from left to right."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import pairwise

from workbench.editing.places import cells_around, free_cell, point_of
from workbench.editing.topology import Carries, Topology

_STOREY = 10_000  # rows that a line of bodies has above it for its other parts, until the empty ones are closed up
_ROOMY = 7  # the fewest columns of a folded row
_FOLDS_TRIED = 10


@lru_cache(maxsize=8)
def automatic_cells(topology: Topology, aspect: float) -> Mapping[str, complex]:
    """A long drive is folded into rows that run right and left in turn, where that lets it be drawn larger."""
    trees = list(_trees(topology))
    longest = max((int(cell.real) + 1 for tree in trees for cell in tree.values()), default=1)
    square = math.sqrt(len(topology.parts) * aspect)
    widths = {max(round(square * (0.6 + 1.2 * step / _FOLDS_TRIED)), _ROOMY) for step in range(_FOLDS_TRIED)}
    trials = [_arranged(topology, trees, width) for width in (max(longest, 4), *sorted(widths, reverse=True))]

    def scale(cells: Mapping[str, complex]) -> float:
        low, high = extent(cells)
        size = point_of(high - low + 1 + 1.2j)
        return min(aspect / size.real, 1 / size.imag, 1 / 330) * (1.2 if cells is trials[0] else 1)

    return max(trials, key=scale)


def completed_cells(topology: Topology, saved: Mapping[str, complex]) -> dict[str, complex]:
    """The saved cells, one part in each. A part that has none goes beside what it is joined to."""
    cells, taken = dict[str, complex](), set[complex]()
    for name in (name for name in topology.parts if name in saved):
        cells[name] = free_cell(saved[name], taken)
        taken.add(cells[name])
    ends = topology.ends()
    for name, anchor in _outward(topology, cells):
        placed = [cells[end] for end in ends[name][:2] if end in cells]
        if anchor is None:
            low, _ = extent(cells)
            wish = low - 1j
        elif len(placed) == 2:
            middle = (placed[0] + placed[1]) / 2
            wish = complex(round(middle.real), round(middle.imag))
        elif name in topology.hubs or len(ends[name]) > 1:
            wish = cells[anchor] + 1
        else:
            wish = cells[anchor] + (1j if ends[name] else -1)
        cells[name] = free_cell(wish, taken)
        taken.add(cells[name])
    return cells


def extent(cells: Mapping[str, complex]) -> tuple[complex, complex]:
    columns, rows = [cell.real for cell in cells.values()] or [0], [cell.imag for cell in cells.values()] or [0]
    return complex(min(columns), min(rows)), complex(max(columns), max(rows))


def _trees(topology: Topology) -> Iterator[dict[str, complex]]:
    """Hubs and links, depth first: a hub's first branch continues its row, and each other starts a new one."""
    ends, links = topology.ends(), defaultdict[str, list[str]](list)
    for name, own in ends.items():
        for end in own if len(own) > 1 else ():
            links[end].append(name)
    driven = {ends[name][0] for name in topology.sources if ends[name]}
    followers = {own[1] for own in ends.values() if len(own) > 1}
    hubs = [name for name in topology.parts if name in topology.hubs]
    seen = set[str]()
    for root in sorted(hubs, key=lambda name: (name in followers, name not in driven)):
        tree, row, latest = dict[str, complex](), 0, ""
        waiting = [(root, "", 0)]
        while waiting:
            name, parent, column = waiting.pop()
            onward = [other for other in (links[name] if name in topology.hubs else ends[name]) if other not in seen]
            if name in seen or not (onward or name in topology.hubs):  # a link that closes a loop comes later
                continue
            if parent != latest:
                row += 1
            seen.add(name)
            tree[name], latest = complex(column, row), name
            waiting += [(other, name, column + 1) for other in reversed(onward)]
        if tree:
            yield tree


def _arranged(topology: Topology, trees: list[dict[str, complex]], width: int) -> dict[str, complex]:
    cells, storey, used = dict[str, complex](), 0, width
    for tree in trees:
        size = extent(tree)[1] + 1 + 1j
        shift = used + 1 if size.imag == 1 and used + 1 + size.real <= width else 0  # short ones share a row
        storey -= 1 if shift else 0
        for name, cell in tree.items():
            fold, column = divmod(int(cell.real), width)
            row = storey + fold * size.imag + cell.imag
            cells[name] = complex(shift + (width - 1 - column if fold % 2 else column), -_STOREY * row)
        storey += math.ceil(size.real / width) * int(size.imag)
        used = shift + int(size.real) if size.imag == 1 else width
    ends, taken, shelved = topology.ends(), set(cells.values()), 0
    supplies = {wire.part for wire in topology.wires if wire.carries is Carries.SUPPLY}
    for name, anchor in _outward(topology, cells):
        if anchor is None:
            wish, shelved = complex(shelved % width, -_STOREY * (storey + shelved // width) + 1), shelved + 1
        elif len(ends[name]) > 1:
            cells[name] = _closing(cells[ends[name][0]], cells[ends[name][1]], taken)
            taken.add(cells[name])
            continue
        else:
            wish = cells[anchor] + (1j if ends[name] else -1 if name in supplies else 0)
        floor = _STOREY * math.floor(wish.imag / _STOREY)
        free = (c for c in cells_around(wish) if c not in taken and c.imag > floor and -1 <= c.real <= width)
        first, second = next(free), next(free)
        is_as_near = abs(second - wish) <= abs(first - wish)
        cells[name] = second if is_as_near and second.imag < first.imag and second.real >= 0 else first
        taken.add(cells[name])
    return _closed_up(cells)


def _closing(first: complex, second: complex, taken: set[complex]) -> complex:
    """For a link that closes a loop: beside one of its ends and toward the other, or else above the two."""
    way = -1 if second.real < first.real else 1
    beside = (cell for cell in (first + way, second - way) if cell not in taken and first.imag != second.imag)
    middle = complex((first.real + second.real) // 2, max(first.imag, second.imag) + 2)
    return next(beside, next(cell for cell in cells_around(middle) if cell not in taken and cell.imag >= middle.imag))


def _closed_up(cells: Mapping[str, complex]) -> dict[str, complex]:
    """A row stays empty where the labels under one storey would meet those over the next."""
    columns = defaultdict[float, set[float]](set)
    for cell in cells.values():
        columns[cell.imag].add(cell.real)
    rows, place = sorted(columns, reverse=True), 0
    places = dict.fromkeys(rows[:1], 0)
    for upper, lower in pairwise(rows):
        would_meet = upper % _STOREY == 0 and lower % _STOREY and columns[upper] & columns[lower]
        place = places[lower] = place - (2 if would_meet else 1)
    return {name: complex(cell.real, places[cell.imag]) for name, cell in cells.items()}


def _neighbours(topology: Topology) -> dict[str, list[tuple[str, Carries]]]:
    near: dict[str, list[tuple[str, Carries]]] = {name: [] for name in topology.parts}
    for wire in sorted(topology.wires, key=lambda wire: wire.part not in topology.sources):
        near[wire.part].append((wire.other, wire.carries))
        near[wire.other].append((wire.part, wire.carries))
    return near


def _outward(topology: Topology, cells: Mapping[str, complex]) -> Iterator[tuple[str, str | None]]:
    """Each part without a cell, and one beside which it belongs. The caller gives it its cell before the next."""
    near, readers = _neighbours(topology), {(wire.part, wire.other) for wire in topology.wires}
    queues = [deque[tuple[str, str]]() for _ in range(4)]  # effort, supply, what is read, what reads

    def reach_from(anchor: str) -> None:
        for name, carries in near[anchor]:
            rank = 3 if carries is Carries.SIGNAL and (name, anchor) in readers else list(Carries).index(carries)
            queues[rank].append((name, anchor))

    for anchor in cells:
        reach_from(anchor)
    rest = iter(topology.parts)
    while len(cells) < len(topology.parts):
        queue = next((queue for queue in queues if queue), None)
        name, beside = queue.popleft() if queue else (next(rest), None)
        if name not in cells:
            yield name, beside
            reach_from(name)
