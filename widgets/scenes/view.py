"""Shows a scene at the playhead. The wheel zooms, a drag pans, and a click selects."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from widgets.common.theme import current_theme
from widgets.scenes.canvas import Camera, Canvas, Options
from widgets.scenes.scene import Gesture, Hand, Scene
from widgets.state.context import Context
from workbench.problems import ModelError
from workbench.results.frames import Frame

_MARGIN = 10
_NEAR_THE_EDGE = 40  # pixels


class SceneView(QWidget):
    refused = Signal(str)
    escaped = Signal()

    def __init__(self, context: Context, options: Options) -> None:
        super().__init__()
        self._context, self._options = context, options
        self.scene: Scene | None = None
        self.canvas: Canvas | None = None  # as last drawn
        self.tool = "select"
        self._zoom, self._pan = 1.0, 0j
        self._held: tuple[complex, complex] | None = None  # the bounds, which must not shift under a drawing hand
        self._pressed: QPointF | None = None
        self._gesture: Gesture | None = None
        self._dragged = False
        self.setMinimumSize(240, 120)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def sizeHint(self) -> QSize:
        return QSize(520, 400)

    def fit(self) -> None:
        self._zoom, self._pan, self._held = 1.0, 0j, None
        self.update()

    def show_scene(self, scene: Scene | None) -> None:
        earlier, self.scene = self.scene, scene
        if self._gesture and self._gesture.is_on_diagram:  # its parts may be gone, as after an undo
            self._gesture = self._pressed = None
        if earlier and scene and scene.keeps_view and earlier.title == scene.title and self._stays(earlier, scene):
            self._held = self._bounds(earlier, self._frame)
        elif self._gesture is None and self.tool == "select":
            self._held = None
        self.refresh()

    def refresh(self) -> None:
        """The runner's next word brings it up to date, if this does not."""
        if self.is_dragging or not self._context.runner.is_about_to_answer:
            self.update()

    def _stays(self, earlier: Scene, scene: Scene) -> bool:
        camera, corners = self._camera(earlier, self._frame), scene.bounds(self._frame, self._aspect)
        return self._zoom > 1 or all(QRectF(self.rect()).contains(camera.pixel(corner)) for corner in corners)

    @property
    def is_dragging(self) -> bool:
        return self._pressed is not None

    def begin(self, gesture: Gesture, pixel: QPointF) -> None:
        """For a press of the mouse that another has taken."""
        self._pressed, self._dragged, self._gesture = pixel, False, gesture

    def preview(self, gesture: Gesture | None) -> None:
        """Of a drag that began elsewhere."""
        self._gesture = gesture
        self.update()

    def point_at(self, pixel: QPointF) -> complex:
        assert self.scene
        return self._camera(self.scene, self._frame).point(pixel)

    def pixel_of(self, point: complex) -> QPointF:
        assert self.scene
        return self._camera(self.scene, self._frame).pixel(point)

    def bring_into_view(self, point: complex) -> None:
        pixel, edge = self.pixel_of(point), _NEAR_THE_EDGE
        nearest = complex(
            min(max(pixel.x(), edge), self.width() - edge), min(max(pixel.y(), edge), self.height() - edge)
        )
        if not QRectF(self.rect()).contains(pixel):
            self._pan += nearest - _complex(pixel)
        self.update()

    def zoom_by(self, factor: float, about: complex = 0) -> None:
        """`about` is in pixels from the middle."""
        zoom = min(max(self._zoom * factor, 0.05), 200.0)
        self._pan, self._zoom = about + (self._pan - about) * zoom / self._zoom, zoom
        self.update()

    @property
    def _frame(self) -> Frame:
        runner, frame = self._context.runner, self._context.playhead.frame
        return Frame(None, 0.0) if runner.looks_stale else frame.marked(runner.is_current)

    def paintEvent(self, event: QPaintEvent) -> None:
        context, area, frame = self._context, QRectF(self.rect()), self._frame
        selection = context.session.selection
        self._options.selected = selection[1:] if selection[:1] == ("parts",) else ()
        self._options.units = context.preferences.units
        with QPainter(self) as painter:
            painter.fillRect(area, QColor(current_theme().paper))
            if self.scene:
                self.canvas = Canvas(painter, area, self._camera(self.scene, frame), self._options)
                self.scene.draw(self.canvas, frame)
                if self._gesture:
                    self._gesture.draw(self.canvas)
            else:
                self.canvas = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.0015 ** event.angleDelta().y(), _complex(event.position() - QRectF(self.rect()).center()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._gesture = self._pressed = None
            self.escaped.emit()
            self.update()
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._dragged, self._gesture = event.position(), False, None
        self._context.session.finishing.emit()
        self.refused.emit("")
        if self.scene and event.button() == Qt.MouseButton.LeftButton:
            frame, camera = self._frame, self._camera(self.scene, self._frame)
            hand = Hand(self._context, frame, camera.point(event.position()), 1 / camera.scale, self._options)
            if gesture := self.scene.grab(self.tool, hand):
                self._gesture, self._held = gesture, self._bounds(self.scene, frame)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            over_part = self.canvas and self.canvas.part_at(event.position())
            usual = Qt.CursorShape.PointingHandCursor if over_part else Qt.CursorShape.ArrowCursor
            self.setCursor(usual if self.tool == "select" else Qt.CursorShape.CrossCursor)
        elif self._dragged or (event.position() - self._pressed).manhattanLength() > 5:
            if (gesture := self._gesture) and self.scene:
                place = self._camera(self.scene, self._frame).point(event.position())
                self._attempt(lambda: gesture.move(place))
            else:
                self._pan += _complex(event.position() - self._pressed)
            self._pressed, self._dragged = event.position(), True
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked, self._pressed = self._pressed is not None and not self._dragged, None
        if gesture := self._gesture:
            clicked = clicked and not gesture.is_on_diagram
            self._attempt(gesture.release)
        self._gesture = None
        if clicked and self.tool == "select" and self.canvas and (part := self.canvas.part_at(event.position())):
            self._context.session.select(("parts", *part))
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.tool != "select":
            self.mousePressEvent(event)
        elif self.canvas and (part := self.canvas.part_at(event.position())):
            self._context.session.reveal(("parts", *part))
        else:
            self.fit()

    def _attempt(self, act: Callable[[], None]) -> None:
        try:
            act()
        except ModelError as error:
            self.refused.emit(" ".join(problem.explanation for problem in error.problems))

    @property
    def _area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)

    @property
    def _aspect(self) -> float:
        return self._area.width() / self._area.height()

    def _bounds(self, scene: Scene, frame: Frame) -> tuple[complex, complex]:
        return self._held or scene.bounds(frame, self._aspect)

    def _camera(self, scene: Scene, frame: Frame) -> Camera:
        low, high = self._bounds(scene, frame)
        scale = min(Camera.framing(low, high, self._area).scale, scene.most_scale) * self._zoom
        return Camera(_complex(self._area.center()) + self._pan - ((low + high) / 2).conjugate() * scale, scale)


def _complex(point: QPointF) -> complex:
    return complex(point.x(), point.y())
