"""One machine in two runs, side by side."""

from functools import partial

from widgets.scenes.canvas import Canvas
from widgets.scenes.scene import StudyScene, pictures_of
from workbench.results.frames import Frame
from workbench.results.pictures import Rival


class SideBySide(StudyScene):
    title = "Side by side"
    study_types = ("anti_sway",)
    _size = 1 + 1j

    @property
    def applies(self) -> bool:
        return bool(self.machines)

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        self._size = complex(aspect, 1)
        return 0j, self._size

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        half, px = self._size.real / 2, canvas.px
        for place, rival in enumerate(pictures_of(frame, Rival)):
            own = Frame(rival.result, frame.position)
            with canvas.inset(
                place * half + 3 * px, (place + 1) * half + 1j - (3 + 20j) * px, partial(self.machines[0].bounds, own)
            ) as inner:
                self.machines[0].draw(inner, own)
            canvas.text((place + 0.5) * half + 1j, rival.title, align=-1j, bold=True)
