"""The drawings and plots of a report."""

from collections.abc import Callable
from functools import cache

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent, QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QImage

from widgets.common.theme import on_white_paper
from widgets.plots.chart import Chart
from widgets.plots.legend import Legend
from widgets.scenes.canvas import Options
from widgets.scenes.catalogue import scenes_of
from widgets.scenes.scene import Scene, StudyScene
from widgets.shell.stills import blank_image, paint_scene, png_of
from workbench.drawings.filming import telling_moment
from workbench.editing.stored_plots import stored_plots
from workbench.model.model import Model
from workbench.quantities.kinds import UnitSystem
from workbench.reports.contents import Illustration
from workbench.results.frames import Frame
from workbench.results.labels import label_of
from workbench.results.presentation import Plot
from workbench.results.result import Result

_SIZE, _SCALE = QSize(460, 290), 2.5
_WHITE = 0xFFFFFFFF


def illustrate(model: Model, result: Result | None, units: UnitSystem) -> list[Illustration]:
    if result is None:
        scenes = scenes_of(model, None)
        return [_later(scene.title, _drawing, scene, Frame(None, 0.0), units) for scene in scenes[:1] + scenes[1:][-1:]]
    own = [scene for scene in scenes_of(model, result.study) if isinstance(scene, StudyScene)]
    frame = telling_moment(result)
    plots = stored_plots(model.document["studies", result.study, "plots"]) or result.charts.plots
    shown = (result.shown(plot) for plot in plots)
    return [
        *(_later(scene.title, _drawing, scene, frame, units) for scene in own),
        *(
            _later("; ".join(label_of(result, name) for name in plot.curves), _plot, plot, result, units)
            for plot in shown
            if plot.curves
        ),
    ]


def _later(title: str, draw: Callable[..., bytes], *arguments: object) -> Illustration:
    @cache
    def png() -> bytes:
        with on_white_paper():
            return draw(*arguments)

    return Illustration(title, png)


def _drawing(scene: Scene, frame: Frame, units: UnitSystem) -> bytes:
    image, area = blank_image(_SIZE, _SCALE), QRectF(0, 0, _SIZE.width(), _SIZE.height())
    paint_scene(image, area, scene, frame, Options(arrows=frozenset(), units=units), margin=6)
    return png_of(_trimmed(image))


def _trimmed(image: QImage) -> QImage:
    """Without the blank paper around what is drawn."""
    pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), image.width())
    rows, columns = (np.flatnonzero((pixels != _WHITE).any(axis)).tolist() for axis in (1, 0))
    if not rows:
        return image
    drawn = QRect(QPoint(columns[0], rows[0]), QPoint(columns[-1], rows[-1]))
    return image.copy(drawn.adjusted(-12, -12, 12, 12) & image.rect())


def _plot(plot: Plot, result: Result, units: UnitSystem) -> bytes:
    chart, legend = Chart(), Legend()
    chart.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    chart.resize(_SIZE - QSize(0, 40))
    chart.show()
    chart.show_plot(plot, result, None, units)
    for _ in range(3):  # an axis learns its size only by being painted
        chart.grab()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        chart.plotItem.layout.activate()
    legend.resize(_SIZE.width() - 8, 20)
    legend.show_entries([entry._replace(widest_value="") for entry in chart.entries])
    image = blank_image(chart.size() + QSize(0, legend.height()), _SCALE)
    chart.picture(legend, image)
    chart.deleteLater()
    return png_of(image)
