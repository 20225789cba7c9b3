"""Line icons, in the tones of the theme in which they are shown."""

from functools import cache

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from resources import icon_paths
from widgets.common.theme import current_theme, mix

_TONES = {"error": "error", "warning": "warning", "stop": "error", "run": "success"}


class _Engine(QIconEngine):
    def __init__(self, path: str, tone: str) -> None:
        super().__init__()
        self._path, self._tone = path, tone

    def clone(self) -> QIconEngine:
        return _Engine(self._path, self._tone)

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        theme = current_theme()
        is_disabled = mode == QIcon.Mode.Disabled
        colour = mix(theme.muted, theme.window, 0.45).name() if is_disabled else getattr(theme, self._tone)
        return _rendered(_stroke(self._path, colour), min(size.width(), size.height()))

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        side = min(rect.width(), rect.height())
        square = QRect(rect.x() + (rect.width() - side) // 2, rect.y() + (rect.height() - side) // 2, side, side)
        painter.drawPixmap(square, self.pixmap(square.size() * painter.device().devicePixelRatio(), mode, state))


@cache
def icon(name: str, fallback: str = "part") -> QIcon:
    return QIcon(_Engine(icon_paths().get(name) or icon_paths()[fallback], _TONES.get(name, "icon")))


def application_icon() -> QIcon:
    shapes = '<rect width="24" height="24" rx="5" fill="#1769d2"/>' + _stroke(icon_paths()["logo"], "white")
    result = QIcon()
    for size in (16, 32, 64, 256):
        result.addPixmap(_rendered(shapes, size))
    return result


def _stroke(path: str, colour: str) -> str:
    ends = 'stroke-linecap="round" stroke-linejoin="round"'
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.9" {ends}/>'


@cache
def _rendered(shapes: str, size: int) -> QPixmap:
    renderer = QSvgRenderer(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">{shapes}</svg>'.encode())
    pixmap = QPixmap(max(size, 1), max(size, 1))
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        renderer.render(painter)
    return pixmap
