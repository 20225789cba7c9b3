"""Line icons, in tones that read on light and dark alike."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from resources import icon_paths

_SLATE = "#6384a8"
_TONES = {"error": "#e5484d", "warning": "#d98e04", "stop": "#e5484d", "run": "#24a162"}


@cache
def icon(name: str, fallback: str = "part") -> QIcon:
    path = icon_paths().get(name) or icon_paths()[fallback]
    return _rendered(_stroke(path, _TONES.get(name, _SLATE)))


def application_icon() -> QIcon:
    return _rendered(
        '<rect width="24" height="24" rx="5" fill="#1769d2"/>' + _stroke(icon_paths()["logo"], "white"),
        (16, 32, 64, 256),
    )


def _stroke(path: str, colour: str) -> str:
    ends = 'stroke-linecap="round" stroke-linejoin="round"'
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.9" {ends}/>'


def _rendered(shapes: str, sizes: tuple[int, ...] = (16, 20, 40)) -> QIcon:
    renderer = QSvgRenderer(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">{shapes}</svg>'.encode())
    result = QIcon()
    for size in sizes:
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        result.addPixmap(pixmap)
    return result
