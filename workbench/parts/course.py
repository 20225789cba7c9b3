"""How a transient went, as its parts look it over."""

from collections.abc import Container, Mapping
from typing import NamedTuple, Protocol

from solvers.graph.builder import Term
from solvers.ode.outline import Outline
from workbench.results.result import Column, Event, Summary


class Bench(Protocol):
    """One motor, running forward at steady speeds, with its supply as it is at some time."""

    def top_speed(self, time: float) -> float:
        """At no load."""

    def effort(self, speed: float, time: float) -> float: ...

    def placed(self, positions: Mapping[int, float]) -> "Bench":
        """With the bodies held there, for a supply that reads them."""


class Steady(Protocol):
    """What the drive would do in the long run, whenever the run happens to end."""

    @property
    def varies(self) -> bool:
        """Whether any of its loads or supplies depends on the time."""

    @property
    def is_whole(self) -> bool:
        """Whether its steady loads are all there is. A vibration, for one, takes a torque that they leave out."""

    def bench(self, motor: str) -> Bench: ...

    def running_speed(self, motor: str, supplied_at: float, loaded_at: float) -> float | None:
        """Where that motor's steady curve meets the load, if it does."""

    def surplus(self, motor: str, speed: float, time: float) -> float | None:
        """What is left to accelerate that motor's body at that speed, if that is known."""

    def holding_effort(self, body: str, time: float) -> tuple[float, float] | None:
        """The least and the greatest effort on that body at which the drive stays at rest, with no motor or brake."""


class Course(NamedTuple):
    """Parts may still add to the columns and figures, or take from them."""

    columns: dict[str, Column]
    figures: Summary
    outlines: Mapping[Term, Outline]  # of the followed terms
    changes: Mapping[Term, list[tuple[float, float]]]  # of the watched terms: each time, and the new value
    duration: float
    steady: Steady
    events: list[Event]  # besides the changes
    wanted: Container[str] | None = None  # the only figures that will be read, if that is known

    def needs(self, figure: str) -> bool:
        """Whether one that costs some work is wanted, and not yet there."""
        return figure not in self.figures and (self.wanted is None or figure in self.wanted)

    def range_of(self, signal: str) -> tuple[float, float]:
        return self.figures.numbers[f"{signal}.min"], self.figures.numbers[f"{signal}.max"]
