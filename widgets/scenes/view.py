"""Shows a scene at the playhead. The wheel zooms, a drag pans, and a click selects."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from widgets.context import Context
from widgets.controls import paint_hint
from widgets.scenes.canvas import Camera, Canvas, Options
from widgets.scenes.scene import Scene
from widgets.theme import current_theme
from workbench.results.frames import Frame

_MARGIN = 10
_EMPTY = "The machine appears here as you build it.\n\nStart with Add → Bodies → Inertia, or open one of the Examples."


class SceneView(QWidget):
    def __init__(self, context: Context, options: Options) -> None:
        super().__init__()
        self._context, self._options = context, options
        self.scene: Scene | None = None
        self.canvas: Canvas | None = None  # as last drawn
        self._zoom, self._pan = 1.0, 0j
        self._pressed: QPointF | None = None
        self._dragged = False
        self.setMinimumSize(240, 120)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def sizeHint(self) -> QSize:
        return QSize(520, 400)

    def fit(self) -> None:
        self._zoom, self._pan = 1.0, 0j
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        context, area = self._context, QRectF(self.rect())
        frame = Frame(None, 0.0) if context.runner.looks_stale else context.playhead.frame
        self._options.selected, self._options.units = context.session.selected_part, context.preferences.units
        with QPainter(self) as painter:
            painter.fillRect(area, QColor(current_theme().paper))
            if self.scene:
                self.canvas = Canvas(painter, area, self._camera(self.scene, frame), self._options)
                self.scene.draw(self.canvas, frame)
            else:
                self.canvas = None
                paint_hint(painter, self, _EMPTY)

    def wheelEvent(self, event: QWheelEvent) -> None:
        zoom = min(max(self._zoom * 1.0015 ** event.angleDelta().y(), 0.2), 200.0)
        pointer = _complex(event.position() - QRectF(self.rect()).center())
        self._pan, self._zoom = pointer + (self._pan - pointer) * zoom / self._zoom, zoom
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._dragged = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            over_part = self.canvas and self.canvas.part_at(event.position())
            self.setCursor(Qt.CursorShape.PointingHandCursor if over_part else Qt.CursorShape.ArrowCursor)
        elif self._dragged or (event.position() - self._pressed).manhattanLength() > 5:
            self._pan += _complex(event.position() - self._pressed)
            self._pressed, self._dragged = event.position(), True
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked, self._pressed = self._pressed is not None and not self._dragged, None
        if clicked and self.canvas and (part := self.canvas.part_at(event.position())):
            self._context.session.select(("parts", part))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()

    def _camera(self, scene: Scene, frame: Frame) -> Camera:
        area = QRectF(self.rect()).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        low, high = scene.bounds(frame, area.width() / area.height())
        scale = min(Camera.framing(low, high, area).scale, scene.most_scale) * self._zoom
        return Camera(_complex(area.center()) + self._pan - ((low + high) / 2).conjugate() * scale, scale)


def _complex(point: QPointF) -> complex:
    return complex(point.x(), point.y())
