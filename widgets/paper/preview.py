"""Shows pages as they will print, one under another."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from widgets.common.theme import current_theme
from widgets.paper.marks import PAGE_HEIGHT, PAGE_WIDTH, Page, paint

_GAP = 12  # pixels


class Preview(QAbstractScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.pages: Sequence[Page] = ()
        self._images: dict[int, QImage] = {}  # of the pages in sight
        self.setAccessibleName("Preview of the pages")
        self.verticalScrollBar().setSingleStep(40)

    def sizeHint(self) -> QSize:
        return QSize(700, 600)

    def show_pages(self, pages: Sequence[Page]) -> None:
        self.pages, self._images = pages, {}
        bar, height = self.verticalScrollBar(), self.viewport().height()
        bar.setRange(0, max(len(pages) * self._pitch + _GAP - height, 0))
        bar.setPageStep(height)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_pages(self.pages)

    def paintEvent(self, event: QPaintEvent) -> None:
        top, size = self.verticalScrollBar().value(), self._page_size
        in_sight = range(len(self.pages))[top // self._pitch : (top + self.viewport().height()) // self._pitch + 1]
        self._images = {at: self._images.get(at) or self._image(self.pages[at]) for at in in_sight}
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), QColor(current_theme().rule))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            for at, image in self._images.items():
                painter.drawImage(QRectF(_GAP, _GAP + at * self._pitch - top, size.width(), size.height()), image)

    @property
    def _page_size(self) -> QSize:
        width = max(self.viewport().width() - 2 * _GAP, 100)
        return QSize(width, width * PAGE_HEIGHT // PAGE_WIDTH)

    @property
    def _pitch(self) -> int:
        return self._page_size.height() + _GAP

    def _image(self, page: Page) -> QImage:
        """At twice the screen's pixels or more, or the thin lines of plots would break up."""
        image = QImage(self._page_size * max(self.devicePixelRatio(), 2.0), QImage.Format.Format_RGB32)
        image.fill(QColor("white"))
        with QPainter(image) as painter:
            painter.scale(image.width() / PAGE_WIDTH, image.width() / PAGE_WIDTH)
            paint(page, painter)
        return image
