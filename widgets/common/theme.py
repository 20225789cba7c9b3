"""Light and dark colours."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Theme:
    window: str
    paper: str
    ink: str
    muted: str
    rule: str
    accent: str
    selection: str
    error: str
    warning: str
    success: str
    icon: str
    steel: str
    paint: str  # of a machine's moving frame
    curves: tuple[str, ...]
    loads: tuple[str, ...]  # from none to the peak

    def curve(self, index: int) -> QColor:
        return QColor(self.curves[index % len(self.curves)])

    def load(self, share: float) -> QColor:
        place = min(abs(share), 1.0) * (len(self.loads) - 1)
        below = min(int(place), len(self.loads) - 2)
        return mix(self.loads[below], self.loads[below + 1], place - below)


LIGHT = Theme(
    window="#eef1f5", paper="#ffffff", ink="#1c2530", muted="#5f6b7a", rule="#d0d7e0", accent="#1769d2",
    selection="#d5e6fc", error="#c62828", warning="#a85f00", success="#13804a", steel="#c9d3df", paint="#f6bd33",
    icon="#4f7198",
    curves=("#1769d2", "#e06c00", "#16904f", "#c42f7a", "#7a4fd0", "#008f9c", "#8a6d1a", "#5f6b7a"),
    loads=("#7a93b0", "#2a9d8f", "#eaa20c", "#d92d20"),
)  # fmt: skip
DARK = Theme(
    window="#23282f", paper="#171b21", ink="#e2e7ee", muted="#98a4b3", rule="#39424e", accent="#5aa5ff",
    selection="#24446d", error="#ff7b72", warning="#f0b24a", success="#4cd08a", steel="#45515f", paint="#d9a01d",
    icon="#a5c0de",
    curves=("#5aa5ff", "#ffa04d", "#4cd08a", "#ff7ab8", "#b596ff", "#3fd0dc", "#dcc25a", "#aab4c0"),
    loads=("#7189a6", "#35b8a8", "#f2b632", "#ff5c50"),
)  # fmt: skip

_STYLE = """
QMainWindow::separator {{ background: {window}; width: 5px; height: 5px; }}
QDockWidget {{ color: {muted}; font-weight: 600; }}
QDockWidget::title {{ background: {window}; padding: 4px 6px; }}
QToolBar {{ border: none; spacing: 1px; padding: 2px; background: {window}; }}
QToolButton {{ border: none; border-radius: 4px; padding: 3px; }}
QToolButton:hover, QToolButton:focus {{ background: {rule}; }}
QToolButton:checked, QToolButton:pressed {{ background: {selection}; }}
QToolButton:focus {{ border: 1px solid {accent}; padding: 2px; }}
QToolButton::menu-indicator {{ image: none; }}
QTreeView, QTableView, QListView, QScrollArea, QPlainTextEdit {{ border: 1px solid {rule}; }}
QTreeView:focus, QTableView:focus, QListView:focus, QPlainTextEdit:focus {{ border-color: {accent}; }}
QHeaderView::section {{ background: {paper}; color: {muted}; border: none; border-bottom: 1px solid {rule};
    padding: 3px 4px; }}
QTabBar::tab {{ padding: 4px 10px; border: none; border-bottom: 2px solid transparent; color: {muted}; }}
QTabBar::tab:selected {{ color: {ink}; border-bottom-color: {accent}; }}
QTabBar::tab:selected:focus {{ background: {selection}; }}
QComboBox:focus, QPushButton:focus {{ background-color: {selection}; }}
QSlider::groove:horizontal {{ height: 4px; border-radius: 2px; background: {rule}; }}
QSlider::handle:horizontal {{ width: 14px; margin: -5px 0; border-radius: 7px; background: {muted}; }}
QSlider::handle:horizontal:hover, QSlider::handle:horizontal:focus {{ background: {accent}; }}
QSlider::handle:horizontal:disabled {{ background: {rule}; }}
QFileDialog QToolButton {{ background: #c9d1db; margin: 1px; }}
QLineEdit {{ border: 1px solid {rule}; border-radius: 3px; padding: 2px 3px; background: {paper}; }}
QLineEdit:focus {{ border-color: {accent}; }}
QLineEdit[tone="error"] {{ border-color: {error}; }}
QLineEdit[tone="placeholder"] {{ border: 1px dashed {warning}; color: {warning}; }}
QLineEdit[tone="placeholder"]:focus {{ border: 1px solid {accent}; }}
QLabel[tone="muted"] {{ color: {muted}; }}
QLabel[tone="error"] {{ color: {error}; }}
QLabel[tone="warning"] {{ color: {warning}; }}
QCheckBox::indicator:unchecked, QListView::indicator:unchecked, QTreeView::indicator:unchecked {{
    border: 1px solid {muted}; border-radius: 2px; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QFrame#banner {{ background: {selection}; }}
QStatusBar::item {{ border: none; }}
"""


def mix(first: str | QColor, second: str | QColor, share: float) -> QColor:
    ends = QColor(first), QColor(second)
    start, end = ((colour.redF(), colour.greenF(), colour.blueF()) for colour in ends)
    red, green, blue = (a + (b - a) * share for a, b in zip(start, end, strict=True))
    return QColor.fromRgbF(red, green, blue)


def faded(colour: str | QColor, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


_for_print: list[Theme] = []


@contextmanager
def on_white_paper() -> Iterator[None]:
    """For pictures that go into reports."""
    _for_print.append(LIGHT)
    try:
        yield
    finally:
        _for_print.pop()


def current_theme() -> Theme:
    if _for_print:
        return _for_print[-1]
    return DARK if QApplication.palette().color(QPalette.ColorRole.Base).lightness() < 128 else LIGHT


def apply_theme(name: str) -> None:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    theme = DARK if name == "dark" or (name != "light" and system_is_dark) else LIGHT
    style = _STYLE.format_map(vars(theme))
    if application.styleSheet() == style:
        return
    role, palette = QPalette.ColorRole, QPalette(QColor(theme.window), QColor(theme.window))
    for colour, roles in [
        (theme.paper, [role.Base, role.ToolTipBase]),
        (theme.window, [role.AlternateBase]),
        (theme.ink, [role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText]),
        (theme.muted, [role.PlaceholderText]),
        (theme.selection, [role.Highlight]),
        (theme.accent, [role.Link, role.Accent]),
    ]:
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, mix(theme.muted, theme.window, 0.35))
    application.setStyleSheet("")
    application.setStyle("Fusion")
    application.setPalette(palette)
    application.setStyleSheet(style)
