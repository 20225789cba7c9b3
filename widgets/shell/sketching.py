"""Puts a DXF sketch behind the drawing of a linkage. It is an aid, and no part of the model."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QInputDialog, QWidget

from widgets.common.dialogs import ask, choose_file, in_background
from widgets.scenes.catalogue import scenes_of
from widgets.scenes.linkage import LinkageDrawing
from widgets.scenes.panel import AnimationPanel
from widgets.state.context import Context
from workbench.drawings.sketch import Sketch
from workbench.problems import ModelError, listed
from workbench.quantities import kinds
from workbench.results.display import Scale

_UNITS = {"millimetres": 1e-3, "centimetres": 1e-2, "metres": 1.0, "inches": 0.0254, "feet": 0.3048}


class Sketcher(QObject):
    def __init__(
        self,
        parent: QWidget,
        context: Context,
        animation: AnimationPanel,
        add_linkage: Callable[[], None],
        inform: Callable[[str], None],
    ) -> None:
        super().__init__(parent)
        self.sketch: Sketch | None = None
        self.trace_action = QAction("Trace a &DXF sketch…", parent, shortcut=QKeySequence("Ctrl+Shift+I"))
        self.remove_action = QAction("Remove the s&ketch", parent, enabled=False)
        self.trace_action.triggered.connect(self._browse)
        self.remove_action.triggered.connect(self._remove)
        self._parent, self._context, self._animation = parent, context, animation
        self._add_linkage, self._inform = add_linkage, inform
        context.session.opened.connect(self._remove)
        context.session.model_changed.connect(self._lay_under)  # after the animation has made its scenes anew
        animation.tabs.currentChanged.connect(self._lay_under)

    def _browse(self) -> None:
        from workbench.drawings.dxf_reading import read_sketch  # ezdxf is slow to import

        filters = ["DXF drawing (*.dxf *.DXF)", "All files (*)"]
        if not (chosen := choose_file(self._parent, self._context.preferences, "Trace a DXF sketch", filters)):
            return
        try:
            sketch = in_background(self._parent, "Reading the sketch…", partial(read_sketch, chosen[0]))
        except ModelError as error:
            ask(self._parent, f"{chosen[0].name} cannot be traced.", error.problems[0].explanation)
            return
        if sketch and (unit := sketch.unit or self._ask_unit(sketch)):
            self._bring_up_a_linkage()
            self._show(sketch.in_metres(unit))
            self._tell_size(sketch.in_metres(unit))

    def _remove(self) -> None:
        if self.sketch:
            self._show(None)

    def _ask_unit(self, sketch: Sketch) -> float | None:
        low, high = sketch.corners
        question = f"The file does not say its unit. The sketch is {(high - low).real:.5g} by {(high - low).imag:.5g}"
        name, is_given = QInputDialog.getItem(
            self._parent, "Trace a DXF sketch", question, list(_UNITS), editable=False
        )
        return _UNITS[name] if is_given else None

    def _bring_up_a_linkage(self) -> None:
        session = self._context.session
        if not any(LinkageDrawing.find(session.model)):
            self._add_linkage()
        if not isinstance(self._animation.view.scene, LinkageDrawing):
            scenes = scenes_of(session.model, session.study)
            self._animation.tabs.setCurrentIndex([isinstance(own, LinkageDrawing) for own in scenes].index(True))

    def _tell_size(self, sketch: Sketch) -> None:
        """A file may name the wrong unit, which the size gives away."""
        low, high = sketch.corners
        scale = Scale.choose(kinds.LENGTH, self._context.preferences.units, abs(high - low))
        size = " by ".join(scale.text(side, 4) for side in ((high - low).real, (high - low).imag))
        others = [f"{count} {kind}" for kind, count in sketch.left_out.items()]
        left_out = f" Left out: {listed(others, 'and')}." if others else ""
        self._inform(f"The sketch is {size}. Its ends and centres snap.{left_out}")

    def _show(self, sketch: Sketch | None) -> None:
        self.sketch = sketch
        self.remove_action.setEnabled(sketch is not None)
        self._lay_under()
        self._animation.fit()

    def _lay_under(self) -> None:
        if isinstance(scene := self._animation.view.scene, LinkageDrawing):
            scene.sketch = self.sketch
