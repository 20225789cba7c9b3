"""The verdict on the whole model, which is always in sight."""

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from widgets.common.text import tooltip
from widgets.common.theme import current_theme, faded
from widgets.state.context import Context
from widgets.state.session import Session
from workbench.problems import listed, quoted
from workbench.reports.report import placeholder_keys
from workbench.results.checks import Check, Standing
from workbench.results.display import check_in_words
from workbench.results.verdict import Ruling

_PADDING = 8
_SMALL = 0.88
_CHECKING = "CHECKING"


def ruling_colour(ruling: Ruling | None) -> QColor:
    theme = current_theme()
    colours = {
        Ruling.PASSED: theme.success,
        Ruling.FAILED: theme.error,
        Ruling.NOT_CHECKED: theme.muted,
        None: theme.muted,
    }
    return QColor(colours.get(ruling, theme.warning))


def go_to_check(session: Session, check: Check) -> None:
    """Show its study, and its limit in the editor."""
    if check.study in session.model.study_names and check.study != session.study:
        session.show_study(check.study)
    session.reveal(check.key)


class VerdictBar(QAbstractButton):
    """A click goes to the worst check."""

    panel_wanted = Signal(str)

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.ruling: Ruling | None = None  # while it is being found
        self.words = ""
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the menu has its command
        self.clicked.connect(self.go_to_worst)
        context.judge.changed.connect(self._refresh)
        context.preferences.look_changed.connect(self._refresh)

    def go_to_worst(self) -> None:
        session, verdict = self._context.session, self._context.judge.verdict
        worst, panel = verdict.worst, "Checks"
        if self.ruling is Ruling.INCOMPLETE:
            session.select(("studies", verdict.outstanding[0]))
            panel = "Problems"
        elif worst:
            go_to_check(session, worst)
            panel = "Doubts" if worst.doubts and worst.standing is Standing.NOT_PROVEN else panel
        self.panel_wanted.emit(panel)

    def minimumSizeHint(self) -> QSize:
        return QSize(140, round(2 * _SMALL * self.fontMetrics().height()) + 4)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        colour, whole, bold = ruling_colour(self.ruling), QRectF(self.rect()).adjusted(6, 1, -2, -1), QFont(self.font())
        bold.setBold(True)
        badge = self.ruling.value if self.ruling else _CHECKING
        left = QRectF(whole)
        left.setWidth(QFontMetrics(bold).horizontalAdvance(badge) + 2 * _PADDING)
        right = whole.adjusted(left.width() + _PADDING, 0, -_PADDING, 0)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for area, fill in ((whole, faded(colour, 0.13)), (left, colour)):
                painter.setBrush(fill)
                painter.drawRoundedRect(area, 4, 4)
            painter.setPen(QColor(current_theme().ink))
            self._paint_words(painter, right)
            painter.setFont(bold)
            painter.setPen(QColor(current_theme().paper))
            painter.drawText(left, Qt.AlignmentFlag.AlignCenter, badge)

    def _paint_words(self, painter: QPainter, area: QRectF) -> None:
        """In one line if they fit, and otherwise smaller, in two."""
        width, small = int(area.width()), QFont(self.font())
        if self.fontMetrics().horizontalAdvance(self.words) <= width:
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, self.words)
            return
        small.setPointSizeF(_SMALL * small.pointSizeF())
        metrics, words = QFontMetrics(small), self.words.split()
        count = next(
            (n for n in range(len(words), 1, -1) if metrics.horizontalAdvance(" ".join(words[:n])) <= width), 1
        )
        lines = (
            metrics.elidedText(" ".join(own), Qt.TextElideMode.ElideRight, width)
            for own in (words[:count], words[count:])
        )
        painter.setFont(small)
        painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, "\n".join(filter(None, lines)))

    def _refresh(self) -> None:
        judge, model, units = self._context.judge, self._context.session.model, self._context.preferences.units
        verdict = judge.verdict
        self.ruling = None if judge.is_working and verdict.ruling is Ruling.INCOMPLETE else verdict.ruling
        studies = listed(map(quoted, verdict.outstanding), "and")
        if self.ruling is None:
            self.words = f"{verdict.tally if verdict.checks else ''} Running {listed(judge.pending, 'and')}…".lstrip()
        elif self.ruling is Ruling.INCOMPLETE:
            self.words = "The model has faults." if model.faults() else f"There is no result of {studies}."
        elif verdict.worst:
            self.words = check_in_words(verdict.worst, units)
            if self.ruling is Ruling.PASSED and (count := len(placeholder_keys(model))):
                told = "1 value is a placeholder" if count == 1 else f"{count} values are placeholders"
                self.words = f"{told}. {self.words}"
        else:
            self.words = "The model has no design check. Add → Design checks offers some."
        whole = f"{self.words} {verdict.tally}" if self.ruling and verdict.worst else self.words
        self.setToolTip(tooltip(whole))
        self.setAccessibleName(f"Verdict: {self.ruling.value if self.ruling else _CHECKING}. {whole}")
        self.update()
