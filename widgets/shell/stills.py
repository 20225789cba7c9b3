"""A scene at one moment, painted on white paper for a file."""

from PySide6.QtCore import QBuffer, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from widgets.common.theme import LIGHT, on_white_paper
from widgets.scenes.canvas import Camera, Canvas, Options
from widgets.scenes.scene import Scene
from workbench.results.frames import Frame

_SIZE, _MARGIN = QSize(800, 500), 12
_CLOCK_HEIGHT = 20
_SHARP, _QUICK_PNG = 2.5, 80  # a still's pixels for each of the scene's; a quality, which for PNG is little packing


def paint_scene(
    device: QPaintDevice, area: QRectF, scene: Scene, frame: Frame, options: Options, margin: float
) -> None:
    inner = area.adjusted(margin, margin, -margin, -margin)
    with on_white_paper(), QPainter(device) as painter:
        painter.fillRect(area, QColor(LIGHT.paper))
        camera = Camera.framing(*scene.bounds(frame, inner.width() / inner.height()), inner, scene.most_scale)
        scene.draw(Canvas(painter, area, camera, options), frame)


def blank_image(size: QSize, scale: float) -> QImage:
    image = QImage(size * scale, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    image.fill(QColor(LIGHT.paper))
    return image


def png_of(image: QImage, quality: int = -1) -> bytes:
    buffer = QBuffer()
    image.save(buffer, "PNG", quality)  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def still(scene: Scene, frame: Frame, options: Options, suffix: str) -> bytes:
    """A PNG or an SVG."""
    area = QRectF(0, 0, _SIZE.width(), _SIZE.height())
    if suffix == ".png":
        paint_scene(image := blank_image(_SIZE, _SHARP), area, scene, frame, options, _MARGIN)
        return png_of(image)
    buffer, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setResolution(blank_image(QSize(1, 1), 1).logicalDpiY())  # at which text is measured
    generator.setSize(_SIZE)
    generator.setViewBox(area)
    generator.setTitle(scene.title)
    generator.setDescription("")
    paint_scene(generator, area, scene, frame, options, _MARGIN)
    return bytes(buffer.data().data())


def film_picture(scene: Scene, frame: Frame, options: Options) -> bytes:
    """With a clock, as a film is seldom in real time."""
    image, top = blank_image(_SIZE, 1), _SIZE.height() - _CLOCK_HEIGHT
    paint_scene(image, QRectF(0, 0, _SIZE.width(), top), scene, frame, options, _MARGIN)
    if result := frame.result:
        place = f"{frame.position:g}" if result.along == "mode" else frame.text(result.along, options.units)
        with QPainter(image) as painter:
            painter.fillRect(0, top, _SIZE.width(), _CLOCK_HEIGHT, QColor(LIGHT.paper))
            painter.setPen(QColor(LIGHT.muted))
            strip = QRectF(_MARGIN, top, _SIZE.width(), _CLOCK_HEIGHT)
            painter.drawText(strip, Qt.AlignmentFlag.AlignVCenter, f"{result.study}: {result.along} {place}")
    return png_of(image, _QUICK_PNG)
