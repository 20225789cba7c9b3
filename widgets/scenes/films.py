"""Sections through an oil film. The gap is magnified."""

import numpy as np

from widgets.common.theme import faded, mix
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.scene import StudyScene, pictures_of
from workbench.results.display import Scale
from workbench.results.frames import Frame
from workbench.results.pictures import JournalSection

_OIL = "#e3b23c"
_BORE, _JOURNAL = 100, 80


class _Film(StudyScene):
    study_types = ("film",)

    def note(self, canvas: Canvas, frame: Frame, at: complex, figure: str, words: str, align: complex) -> None:
        if frame.result and (found := frame.result.figures.get(f"{self.table.get('part')}.{figure}")):
            canvas.text(at + 7j * canvas.px, words, align=align)
            canvas.text(
                at - 7j * canvas.px,
                Scale.choose(found.kind, canvas.options.units, found.value).text(found.value, 3),
                canvas.theme.muted,
                align,
            )


class Journal(_Film):
    title = "Bearing"

    @property
    def applies(self) -> bool:
        return self.part_type == "journal_bearing"

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        return -230 - 225j, 270 + 130j

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme = canvas.theme
        centre = 0j
        section = next(iter(pictures_of(frame, JournalSection)), None)
        if section:
            centre = section.centre * (_BORE - _JOURNAL)
            outline = section.directions * (116 + 100 * section.pressures / section.pressures.max())
            canvas.polygon(*outline.tolist(), fill=faded(theme.accent, 0.22), edge=theme.accent)
            canvas.lines(((0j, tip) for tip in outline[::5].tolist()), faded(theme.accent, 0.5))
        with canvas.part(str(self.table.get("part"))):
            canvas.circle(0, 116, mix(theme.steel, theme.ink, 0.2))
            canvas.circle(0, _BORE, _OIL)
            canvas.circle(centre, _JOURNAL, theme.steel)
        shapes.turning_arrow(canvas, centre, 58, 0.5, 2.1, theme.ink)
        shapes.arrow(canvas, centre, centre - 68j, theme.error, 2.5)
        if section:
            line = shapes.heading(centre)
            canvas.line(-125 * line, 125 * line, width=1, dashed=True)
            self.note(canvas, frame, 135 + 40j, "min_film", "least film", 1)
            self.note(canvas, frame, -135 + 40j, "eccentricity", "eccentricity", -1)
            self.note(canvas, frame, -135 - 60j, "attitude", "attitude", -1)
            self.note(canvas, frame, 165 - 175j, "max_pressure", "peak pressure", 1)


class Rollers(_Film):
    title = "Contact"

    @property
    def applies(self) -> bool:
        return self.part_type == "line_contact"

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        return -250 - 135j, 250 + 165j

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        theme, places = canvas.theme, np.linspace(-2.5, 2.5, 101)
        rise = 5 + 22 * np.maximum(np.abs(places) - 1, 0) ** 1.5 * 2
        canvas.polygon(
            *(90 * places + 1j * rise).tolist(),
            *(90 * places - 1j * rise)[::-1].tolist(),
            fill=faded(_OIL, 0.8),
            width=0,
        )
        speeds = getattr(self.study, "speeds", None) or (0.0, 0.0)
        for side, speed in zip((1j, -1j), speeds, strict=True):
            with canvas.part(str(self.table.get("part"))):
                canvas.polygon(
                    *(90 * places + side * rise).tolist(), 225 + 130 * side, -225 + 130 * side, fill=theme.steel
                )
            shapes.arrow(
                canvas, -150 + 95 * side, -150 + 95 * side + 55 * speed / (max(map(abs, speeds)) or 1.0), theme.ink
            )
        canvas.polygon(
            *(90 * p.real + 5j + 110j * p.imag for p in shapes.arc_points(0, 1, 0, np.pi)),
            fill=faded(theme.accent, 0.25),
            edge=theme.accent,
        )
        self.note(canvas, frame, 60j, "max_pressure", "peak pressure", 0)
        self.note(canvas, frame, -40j, "min_film", "least film", 0)
        self.note(canvas, frame, -95j, "half_width", "half-width", 0)
