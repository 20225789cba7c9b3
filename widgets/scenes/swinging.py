"""The shapes of a steady vibration."""

from typing import Any

import numpy as np

from widgets.common.theme import faded
from widgets.scenes import shapes
from widgets.scenes.canvas import Canvas
from widgets.scenes.scene import StudyScene
from widgets.scenes.shapes import turned
from workbench.quantities.kinds import Axis
from workbench.results.display import Scale
from workbench.results.frames import Frame
from workbench.results.presentation import Shapes
from workbench.studies.vibration.whirl import Whirl

_WIDTH, _HEIGHT, _BODIES = 560, 85, 160j
_MOST_NAMED = 14


def _shape_of(frame: Frame) -> Any:
    """Turned so that its largest value is 1."""
    assert frame.result is not None
    assert frame.result.drawings.shapes is not None
    values = frame.result.drawings.shapes.values[frame.nearest_row]
    return values / (values[np.abs(values).argmax()] or 1.0)


class ModeShape(StudyScene):
    """The bodies swing above a diagram of their amplitudes, all referred to one shaft."""

    title = "Shape"
    study_types = ("modes", "response")
    most_scale = 1.5

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        return -20 - 135j, _WIDTH + 20 + 285j

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        if frame.result is None or (drawn := frame.result.drawings.shapes) is None:
            return
        theme, shape, pitch = canvas.theme, _shape_of(frame), _WIDTH / len(drawn.names)
        xs = (pitch * (np.arange(len(shape)) + 0.5)).tolist()
        now = (shape * turned(frame.phase)).real.tolist()
        kind, frequencies = frame.result.columns["frequency"]
        frequency = float(frequencies[frame.nearest_row])
        heading = f"Mode {frame.nearest_row + 1}: " if "mode" in frame else ""
        heading += (
            Scale.choose(kind, canvas.options.units, frequency).text(frequency, 4) if frequency else "free motion"
        )
        canvas.text(_WIDTH / 2 + 272j, heading, bold=True)
        canvas.line(0, _WIDTH, colour=theme.rule)
        outline = (np.abs(shape) * np.sign(shape.real) * _HEIGHT * 1j + xs).tolist()
        for name, ends in drawn.spans.items():
            self._draw_element(
                canvas, frame, drawn, name, [(xs[end], outline[end], now[end]) for end in ends if end is not None]
            )
        for index, name in enumerate(drawn.names):
            with canvas.part(name.partition(".")[0]):
                self._draw_body(canvas, name, xs[index] + _BODIES, min(0.3 * pitch, 26), now[index])
                canvas.line(xs[index], xs[index] + 1j * _HEIGHT * now[index], colour=theme.accent, width=2)
                canvas.circle(xs[index] + 1j * _HEIGHT * now[index], min(4, 0.2 * pitch), theme.accent, width=0)
                if len(xs) <= _MOST_NAMED:
                    lower = index % 2 if len(xs) > 5 else 0
                    canvas.text(
                        xs[index] - 98j - 14j * lower * canvas.px,
                        name,
                        align=-1j,
                        room=2 * pitch if len(xs) > 5 else pitch,
                    )

    def _draw_element(
        self, canvas: Canvas, frame: Frame, drawn: Shapes, name: str, ends: list[tuple[float, complex, float]]
    ) -> None:
        theme = canvas.theme
        share = frame[f"{name}.strain_share"]
        pitch = _WIDTH / len(drawn.names)
        with canvas.part(name.partition(".")[0]):
            if len(ends) == 1:
                top = ends[0][0] + _BODIES - 58j
                shapes.coil(canvas, ends[0][0] + _BODIES, top, min(12, 0.3 * pitch), theme.load(share))
                shapes.ground(canvas, top - 0.2 * min(pitch, 70), top + 0.2 * min(pitch, 70))
                canvas.text(top + 10 + 18j, f"{100 * share:.0f} %" if share > 0.1 else "", theme.muted, 1)
            elif len(ends) == 2:
                (first, start, early), (second, end, late) = ends
                middle, arch = (first + second) / 2 + _BODIES, 42j if abs(first - second) > 1.5 * pitch else 0
                canvas.line(
                    first + _BODIES,
                    first + _BODIES + arch,
                    second + _BODIES + arch,
                    second + _BODIES,
                    colour=theme.load(share),
                    width=4,
                )
                canvas.line(start, end, colour=faded(theme.ink, 0.6), width=1, dashed=True)
                canvas.line(first + 1j * _HEIGHT * early, second + 1j * _HEIGHT * late, colour=theme.accent, width=1)
                if share > 0.15 or len(drawn.names) <= 4:
                    words = f"{name} {100 * share:.0f} %" if share else name
                    canvas.text(
                        middle + (46j if arch else -30j),
                        words,
                        align=1j if arch else -1j,
                        room=abs(first - second) * 1.3,
                    )
                if (along := drawn.nodes(frame.nearest_row).get(name)) is not None and len(drawn.names) < 60:
                    canvas.circle(first + along * (second - first), 4.5, theme.paper, theme.error, 2)

    def _draw_body(self, canvas: Canvas, name: str, centre: complex, size: float, swing: float) -> None:
        if dict(self.model.machine.drive.bodies).get(name) is Axis.ROTARY:
            shapes.spoked_wheel(canvas, centre, size, 0.9 * swing)
        else:
            canvas.box(centre + 0.6 * size * swing, size * (1.7 + 1.5j), canvas.theme.steel)


class BentShaft(StudyScene):
    """Seen from the side as it whirls. Its bend is magnified."""

    title = "Shaft"
    study_types = ("whirl",)
    most_scale = 1.5

    def bounds(self, frame: Frame, aspect: float) -> tuple[complex, complex]:
        return -40 - 150j, _WIDTH + 40 + 170j

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        if not isinstance(shaft := self.study, Whirl):
            return
        theme, scale = canvas.theme, _WIDTH / shaft.length
        bearings = [shaft.first_bearing, shaft.second_bearing or shaft.length]
        places, bends = [disc[0] for disc in shaft.discs], np.zeros(len(shaft.discs))
        if frame.result and frame.is_current and (drawn := frame.result.drawings.shapes):
            size = (np.abs(drawn.values[frame.nearest_row]).max() / (np.abs(drawn.values).max() or 1.0)) ** 0.3
            places = list(drawn.places)
            bends = 60 * size * (_shape_of(frame) * turned(frame.phase)).real
        points = sorted(zip([*places, *bearings], [*bends.tolist(), 0.0, 0.0], strict=True))
        line = [complex(scale * place, bend) for place, bend in points]
        canvas.line(-20, _WIDTH + 20, colour=theme.muted, width=1, dashed=True)
        for place in bearings:
            foot = scale * place - 34j
            canvas.polygon(scale * place, foot - 18, foot + 18, fill=theme.steel)
            shapes.ground(canvas, foot - 28, foot + 28)
        canvas.line(complex(0, line[0].imag), *line, complex(_WIDTH, line[-1].imag), colour=theme.muted, width=7)
        heaviest = max(mass for _, mass, _ in shaft.discs)
        for index, (place, mass, _) in enumerate(shaft.discs):
            canvas.box(complex(scale * place, bends[index]), 20 + 130j * (mass / heaviest) ** 0.4, theme.paint)
            canvas.text(scale * place + 135j + 14j * canvas.px, f"disc{index + 1}", align=1j)
            canvas.text(
                scale * place + 135j, frame.text(f"disc{index + 1}.deflection", canvas.options.units), theme.muted, 1j
            )
