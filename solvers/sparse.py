"""Plans the elimination of a sparse matrix whose pattern is known beforehand."""

import heapq
from collections.abc import Iterator, Mapping, Set


def fewest_first(neighbours: Mapping[int, Set[int]]) -> Iterator[tuple[int, list[int]]]:
    """Each unknown, with those that it is still tied to when its turn comes.

    Those with the fewest go first. On a chain or a tree that fills nothing in, so the cost grows with the number of
    unknowns, and not with its cube.
    """
    near = {unknown: set(others) - {unknown} for unknown, others in neighbours.items()}
    waiting = sorted((len(others), unknown) for unknown, others in near.items())
    while waiting:
        size, unknown = heapq.heappop(waiting)
        if unknown in near and size == len(near[unknown]):
            ties = near.pop(unknown)
            yield unknown, sorted(ties)
            for other in ties:
                near[other] |= ties
                near[other] -= {unknown, other}
                heapq.heappush(waiting, (len(near[other]), other))
