"""The records from which compiled code finds a frequency response."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solvers.memory import Index, Row


@dataclass(eq=False)
class Term(Row):
    """Of an entry of the matrix: a weight times a function of s. Or of a signal: a lever times a coordinate."""

    entry: Index
    weight: float
    form: Index = 0


@dataclass(eq=False)
class Pivot(Row):
    coordinate: Index
    entry: Index
    first_tie: Index
    end_tie: Index
    first_update: Index
    end_update: Index


@dataclass(eq=False)
class Tie(Row):
    """Between a pivot and a later coordinate."""

    coordinate: Index
    entry: Index


@dataclass(eq=False)
class Update(Row):
    entry: Index  # it loses the product of two others over the pivot
    first: Index
    second: Index


class Plan(NamedTuple):
    terms: Sequence[Term]
    pivots: Sequence[Pivot]
    ties: Sequence[Tie]
    updates: Sequence[Update]


@dataclass(eq=False)
class Wave(Row):
    """A body's position, speed and acceleration; or an element's deflection and load."""

    row: Index
    first_term: Index
    end_term: Index
    is_body: bool
    stiffness: float = 0.0
    damping: float = 0.0
    relaxation: float = 0.0
