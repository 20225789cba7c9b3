"""What all drawings share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Self

from widgets.scenes.canvas import Canvas
from workbench.model.model import Model
from workbench.results.frames import Frame


class Scene(ABC):
    """One drawing of a model. It is made anew at each edit, and drawn for each frame."""

    title: str
    most_scale = float("inf")  # pixels for each of its units, when it is fitted

    @classmethod
    @abstractmethod
    def find(cls, model: Model) -> Iterator[Self]:
        """One for each machine of its kind that the parts make up."""

    @abstractmethod
    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        """The lower left and upper right corners of what to show in a view of that width over height."""

    @abstractmethod
    def draw(self, canvas: Canvas, frame: Frame) -> None: ...
