"""The animation: a tab for each drawing, and the controls of the playhead."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QSlider, QStyle, QTabBar, QWidget

from widgets.context import Context
from widgets.controls import STRETCH, ChoiceBox, action_button, column, row
from widgets.playhead import SPEEDS
from widgets.scenes.canvas import Options
from widgets.scenes.catalogue import scenes_of
from widgets.scenes.scene import Scene
from widgets.scenes.view import SceneView
from widgets.text import label, menu_text

if TYPE_CHECKING:
    from widgets.commands import Commands

_NOTCHES = 2000


class _Scrubber(QSlider):
    """It jumps to a click."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(0, _NOTCHES)
        self.setPageStep(_NOTCHES // 10)
        self.setAccessibleName("Playhead")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setSliderPosition(
            QStyle.sliderValueFromPosition(0, _NOTCHES, round(event.position().x()) - 7, self.width() - 14)
        )
        super().mousePressEvent(event)


class AnimationPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._scenes: list[Scene] = []
        self.options = Options()
        self.view = SceneView(context, self.options)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.slider = _Scrubber()
        self.clock, self.speed = label(), ChoiceBox()
        self.clock.setMinimumWidth(self.fontMetrics().horizontalAdvance("0.00000 s"))
        self.clock.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.speed.setToolTip("Speed of playback; 1× is real time")
        self.tabs.currentChanged.connect(self._choose_scene)
        self.slider.valueChanged.connect(self._scrub)
        self.speed.activated.connect(lambda index: context.playhead.set_speed(SPEEDS[index]))
        context.session.opened.connect(self._start_over)
        context.session.model_changed.connect(self._find_scenes)
        context.playhead.moved.connect(self._follow_playhead)
        context.playhead.mode_changed.connect(lambda: self.speed.setCurrentIndex(SPEEDS.index(context.playhead.speed)))
        for changed in (
            context.session.selection_changed,
            context.runner.state_changed,
            context.preferences.look_changed,
        ):
            changed.connect(self._follow_playhead)

    def add_controls(self, commands: "Commands") -> None:
        looks, moves = (
            [action_button(commands[name]) for name in names]
            for names in (("traces", "forces", "fit"), ("step_back", "play", "step"))
        )
        transport = row(row(*moves, spacing=0), self.slider, self.clock, self.speed, spacing=6)
        self.setLayout(column(row(self.tabs, STRETCH, *looks, spacing=1), self.view, transport))
        self.view.setSizePolicy(self.sizePolicy().Policy.Expanding, self.sizePolicy().Policy.Expanding)

    def set_option(self, name: str, on: bool) -> None:
        setattr(self.options, name, on)
        self.view.update()

    def fit(self) -> None:
        self.view.fit()

    def _start_over(self) -> None:
        self._scenes = []
        self.view.fit()

    def _find_scenes(self) -> None:
        """The drawing on show stays, unless the model has gained a better one."""
        before, self._scenes = [scene.title for scene in self._scenes], scenes_of(self._context.session.model)
        titles = [scene.title for scene in self._scenes]
        if titles != before or not titles:
            kept = self.view.scene.title if self.view.scene and set(titles) <= set(before) else None
            with QSignalBlocker(self.tabs):
                while self.tabs.count():
                    self.tabs.removeTab(0)
                for title in titles:
                    self.tabs.addTab(menu_text(title))
                self.tabs.setCurrentIndex(titles.index(kept) if kept in titles else 0)
        self.view.scene = self._scenes[self.tabs.currentIndex()] if self._scenes else None
        self.view.update()

    def _choose_scene(self, index: int) -> None:
        self.view.scene = self._scenes[index]
        self.view.fit()

    def _scrub(self, notch: int) -> None:
        start, end = self._context.playhead.span
        self._context.playhead.seek(start + (end - start) * notch / _NOTCHES)

    def _follow_playhead(self) -> None:
        frame, (start, end) = self._context.playhead.frame, self._context.playhead.span
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(_NOTCHES * (frame.position - start) / (end - start or 1)))
        self.slider.setEnabled(frame.result is not None)
        self.clock.setText(
            frame.text(frame.result.first_column, self._context.preferences.units) if frame.result else ""
        )
        self.view.update()
