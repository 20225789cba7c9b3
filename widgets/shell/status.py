"""The status bar: what the solver is doing."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar, QStatusBar

from widgets.common.controls import action_button
from widgets.common.text import ElidedLabel, set_tone
from widgets.state.context import Context


class StatusBar(QStatusBar):
    def __init__(self, context: Context, stop: QAction) -> None:
        super().__init__()
        self._runner = context.runner
        self.state = ElidedLabel()
        self.progress = QProgressBar()
        self.stop_button = action_button(stop, with_text=True)
        self.progress.setFixedSize(180, 16)
        self.addWidget(self.state, 1)
        self.addPermanentWidget(self.progress)
        self.addPermanentWidget(self.stop_button)
        self.setFixedHeight(self.stop_button.sizeHint().height() + 4)
        context.runner.state_changed.connect(self._refresh)
        context.session.model_changed.connect(self.clearMessage)

    def _refresh(self) -> None:
        runner = self._runner
        self.progress.setVisible(runner.is_slow)
        self.stop_button.setVisible(runner.is_slow)
        if runner.active and runner.is_slow:
            self.progress.setValue(round(100 * runner.active.share))
        if runner.is_slow or not runner.active:
            stale = " The results on show are of an earlier model." if runner.looks_stale else ""
            self.state.setText(f" {runner.status}{stale}")
            set_tone(self.state, "warning" if stale or (runner.result and runner.result.partial) else "muted")
