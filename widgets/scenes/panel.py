"""The animation: a tab for each drawing, and the controls of the playhead."""

from collections.abc import Mapping

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QSlider, QStyle, QTabBar, QWidget

from widgets.common.controls import STRETCH, ChoiceBox, action_button, column, row
from widgets.common.text import label, menu_text
from widgets.scenes.canvas import Options
from widgets.scenes.catalogue import scenes_of
from widgets.scenes.diagram_editor import DiagramEditor
from widgets.scenes.scene import Scene
from widgets.scenes.schematic import Schematic
from widgets.scenes.toolbox import Toolbox
from widgets.scenes.view import SceneView
from widgets.state.context import Context
from widgets.state.playhead import SPEEDS

ARROWS = {"forces": "Force &arrows", "velocities": "&Velocity arrows", "accelerations": "A&cceleration arrows"}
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
        self.toolbox, self.diagram = Toolbox(), DiagramEditor(context, self.view)
        self._study: str | None = None  # that the scenes are of
        self._arrow_buttons: dict[str, QWidget] = {}
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.slider = _Scrubber()
        self.clock, self.speed = label(), ChoiceBox()
        self.clock.setMinimumWidth(self.fontMetrics().horizontalAdvance("0.00000 s"))
        self.clock.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.speed.setToolTip("Speed of playback; 1× is real time")
        self.tabs.currentChanged.connect(self._choose_scene)
        self.toolbox.chosen.connect(self._choose_tool)
        self.view.refused.connect(self.toolbox.say)
        self.view.escaped.connect(lambda: self.toolbox.choose("select"))
        context.session.selection_changed.connect(self._follow_selection)
        self.slider.valueChanged.connect(self._scrub)
        self.speed.activated.connect(lambda index: context.playhead.set_speed(SPEEDS[index]))
        context.session.opened.connect(self._start_over)
        context.session.model_changed.connect(self._find_scenes)
        context.playhead.moved.connect(self._follow_playhead)
        context.playhead.mode_changed.connect(lambda: self.speed.setCurrentIndex(SPEEDS.index(context.playhead.speed)))
        context.session.selection_changed.connect(self._follow_playhead)
        context.preferences.look_changed.connect(self._follow_playhead)
        context.runner.state_changed.connect(self._follow_state)

    def add_controls(self, commands: Mapping[str, QAction], apply_bar: QWidget) -> None:
        looks, moves = (
            [action_button(commands[name]) for name in names]
            for names in (("traces", *ARROWS, "fit"), ("step_back", "play", "step"))
        )
        self._arrow_buttons = dict(zip(ARROWS, looks[1:], strict=False))
        transport = row(row(*moves, spacing=0), self.slider, self.clock, self.speed, spacing=6)
        top, drawing = row(self.tabs, STRETCH, *looks, spacing=1), row(self.diagram.parts, self.view, spacing=2)
        self.setLayout(column(top, self.toolbox, self.diagram, drawing, apply_bar, transport))
        self.diagram.commands = commands
        self.view.setSizePolicy(self.sizePolicy().Policy.Expanding, self.sizePolicy().Policy.Expanding)

    def show_traces(self, on: bool) -> None:
        self.options.traces = on
        self.view.update()

    def show_arrows(self, name: str, on: bool) -> None:
        self.options.arrows = self.options.arrows | {name} if on else self.options.arrows - {name}
        self.view.update()

    def fit(self) -> None:
        self.view.fit()

    def _start_over(self) -> None:
        self._scenes, self.view.scene = [], None
        self.toolbox.choose("select")
        self.view.fit()

    def _find_scenes(self) -> None:
        """The drawing on show stays, unless the model has gained a better one."""
        before = [scene.title for scene in self._scenes]
        model, study = self._context.session.model, self._context.session.study
        self._scenes = scenes_of(model, study)
        if not any(isinstance(scene, Schematic) for scene in self._scenes):
            self._scenes.append(Schematic(model))
        is_building = self.diagram.edits.is_in_use and isinstance(self.view.scene, Schematic) and study == self._study
        self._study = study
        titles = [scene.title for scene in self._scenes]
        if titles != before:
            kept = self.view.scene.title if self.view.scene and (is_building or set(titles) <= set(before)) else None
            with QSignalBlocker(self.tabs):
                while self.tabs.count():
                    self.tabs.removeTab(0)
                for title in titles:
                    self.tabs.addTab(menu_text(title))
                self.tabs.setCurrentIndex(titles.index(kept) if kept in titles else 0)
        self._show(self._scenes[self.tabs.currentIndex()])

    def _show(self, scene: Scene) -> None:
        self.toolbox.offer(scene.tools)
        for name, button in self._arrow_buttons.items():
            button.setVisible(name in scene.arrows)
        self.view.show_scene(scene)
        self.diagram.follow_scene()

    def _choose_tool(self, name: str) -> None:
        self.view.tool = name
        if name != "select":
            self._context.playhead.play(False)

    def _follow_selection(self) -> None:
        """A member of a part is seen only in that part's own drawing."""
        selection = self._context.session.selection
        for index, scene in enumerate(self._scenes):
            if len(selection) > 2 and scene.part == selection[1]:
                self.tabs.setCurrentIndex(index)

    def _choose_scene(self, index: int) -> None:
        self._show(self._scenes[index])
        self.view.fit()

    def _scrub(self, notch: int) -> None:
        start, end = self._context.playhead.span
        self._context.playhead.seek(start + (end - start) * notch / _NOTCHES)

    def _follow_state(self) -> None:
        if self._context.runner.shown:  # the drawing of a model without results does not change
            self._follow_playhead()

    def _follow_playhead(self) -> None:
        frame, (start, end) = self._context.playhead.frame, self._context.playhead.span
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(_NOTCHES * (frame.position - start) / (end - start or 1)))
        across = frame.result.along if frame.result and not frame.result.labels else ""
        self.slider.setEnabled(bool(across))
        self.speed.setEnabled(frame.result is None or frame.result.cursor.pace != 0)
        self.clock.setText(
            f"mode {frame.position:g}" if across == "mode" else frame.text(across, self._context.preferences.units)
        )
        self.view.refresh()
