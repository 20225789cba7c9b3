"""The order in which a graph's values can be found."""

from collections.abc import Container, Iterable, Sequence

from solvers.graph.operations import LAST_LEAF, LATCHES, Node


class CircleError(Exception):
    """The argument holds the nodes of a circle, each of which needs the next."""


def ordered(
    nodes: Sequence[Node], roots: Iterable[int], given: Container[int] = (), latched: bool = False
) -> list[int]:
    """All that the roots need, each after its operands. It stops at `given` nodes, and at latches if `latched`."""
    order: list[int] = []
    is_done: dict[int, bool] = {}
    for root in roots:
        waiting = [root]
        while waiting:
            place = waiting.pop()
            if place < 0:
                is_done[~place] = True
                order.append(~place)
            elif place not in is_done:
                operation, first, second, third = nodes[place]
                if operation <= LAST_LEAF or place in given or (latched and operation in LATCHES):
                    is_done[place] = True
                    order.append(place)
                else:
                    is_done[place] = False
                    waiting += ~place, third, second, first
            elif not is_done[place]:
                path = [~opened for opened in waiting if opened < 0]
                raise CircleError(path[path.index(place) :])
    return order


def leaves(nodes: Sequence[Node], roots: Iterable[int], given: Container[int] = ()) -> set[int]:
    """The leaves and `given` nodes on which the roots depend."""
    return {place for place in ordered(nodes, roots, given) if nodes[place][0] <= LAST_LEAF or place in given}
