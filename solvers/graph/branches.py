"""Finds the steps that count only while some mode is on, or off, so that machine code can pass over them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple, TypeAlias

from solvers.graph.operations import Operation
from solvers.graph.schedule import Step

_WORTH = 12  # steps
_SLOW = 5  # steps, that a division or a function counts as
_DEEPEST = 6
Condition: TypeAlias = tuple[int, bool]  # the address of a value that the program does not change, and whether it is on


class Branch(NamedTuple):
    condition: Condition
    steps: list["Step | Branch"]


def conditions_of(steps: Sequence[Step], results: Iterable[int], varying: Iterable[int]) -> dict[int, set[Condition]]:
    """For each value, those that hold wherever it is used."""
    changing = {*varying, *(step.target for step in steps)}
    found: dict[int, set[Condition]] = {address: set() for address in results}
    for step in reversed(steps):
        own = found.setdefault(step.target, set())
        needs = [(address, own) for address in step[1:4]]
        if step.operation == Operation.SELECT and step.first not in changing and len(own) < _DEEPEST:
            needs[1:] = (step.second, own | {(step.first, True)}), (step.third, own | {(step.first, False)})
        for address, conditions in needs:
            found[address] = found[address] & conditions if address in found else conditions
    return found


def branched(
    steps: Sequence[Step], conditions: dict[int, set[Condition]], known: frozenset[Condition] = frozenset()
) -> Iterator[Step | Branch]:
    """In their order."""
    at = 0
    while at < len(steps):
        runs = (
            (len(list(takewhile(lambda step: own in conditions[step.target], steps[at:]))), own)  # noqa: B023
            for own in conditions[steps[at].target] - known
        )
        length, condition = max(runs, default=(0, (0, False)))
        if is_worth := sum(map(_cost, steps[at : at + length])) >= _WORTH:
            yield Branch(condition, list(branched(steps[at : at + length], conditions, known | {condition})))
        else:
            yield steps[at]
        at += length if is_worth else 1


def _cost(step: Step) -> int:
    return _SLOW if step.operation == Operation.DIVIDE or step.operation >= Operation.SQRT else 1
