"""What all drawings share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple, Self, TypeVar

from widgets.scenes.canvas import Canvas, Options
from widgets.state.context import Context
from workbench.model.model import Model
from workbench.results.frames import Frame

Picture = TypeVar("Picture")


class Tool(NamedTuple):
    name: str  # of its icon too
    label: str
    hint: str


class Hand(NamedTuple):
    """A press of the mouse, at a place in the scene's units."""

    context: Context
    frame: Frame
    place: complex
    px: float
    options: Options


class Gesture:
    """From a press of the mouse to its release. Its methods may raise ModelError to refuse."""

    is_on_diagram = False  # it does its own selecting, and ends with any edit

    def move(self, place: complex) -> None:
        pass

    def release(self) -> None:
        pass

    def draw(self, canvas: Canvas) -> None:
        pass


class Scene(ABC):
    """One drawing of a model. It is made anew at each edit, and drawn for each frame."""

    title: str
    part: str | None = None  # the one that it shows, if it shows only one
    most_scale = float("inf")  # pixels for each of its units, when it is fitted
    keeps_view = False  # through an edit, while all of it stays in sight
    tools: ClassVar[tuple[Tool, ...]] = ()  # the first is the usual one
    arrows: ClassVar[tuple[str, ...]] = ("forces",)

    @classmethod
    @abstractmethod
    def find(cls, model: Model) -> Iterator[Self]:
        """One for each machine of its kind that the parts make up."""

    @abstractmethod
    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        """The lower left and upper right corners of what to show in a view of that width over height."""

    @abstractmethod
    def draw(self, canvas: Canvas, frame: Frame) -> None: ...

    def grab(self, tool: str, hand: Hand) -> Gesture | None:
        """None leaves the mouse to pan and select."""
        return None


class StudyScene(Scene):
    """A drawing of a study's result, which is on offer while that study is on show."""

    study_types: ClassVar[tuple[str, ...]]
    arrows = ()

    def __init__(self, model: Model, study: str, machines: Sequence[Scene]) -> None:
        self.machines = machines
        self.model = model
        self.study = model.machine.studies.get(study)
        self.table = model.machine.scope.entry("studies", study)

    @property
    def applies(self) -> bool:
        return True

    @property
    def part_type(self) -> str:
        """Of the part that the study is about."""
        return self.model.machine.scope.part_types.get(str(self.table.get("part")), "")

    @classmethod
    def find(cls, model: Model) -> Iterator[Self]:
        return iter(())


def pictures_of(frame: Frame, wanted: type[Picture]) -> list[Picture]:
    return [
        picture for picture in (frame.result.drawings.pictures if frame.result else ()) if isinstance(picture, wanted)
    ]
