"""The mouse, the keys, the menus and the palette of the diagram."""

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt
from PySide6.QtGui import QAction, QContextMenuEvent, QCursor, QHelpEvent, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolTip, QWidget

from widgets.common.controls import icon_button, row
from widgets.common.text import ElidedLabel, menu_text, set_tone, tooltip
from widgets.scenes.diagram_edits import DiagramEdits, Target
from widgets.scenes.diagram_gestures import Arrival, Band, Carry
from widgets.scenes.palette import Offer, Palette, Search
from widgets.scenes.schematic import Schematic
from widgets.scenes.view import SceneView
from widgets.state.context import Context
from workbench.editing.captions import key_value, worst_checks
from workbench.editing.joining import Joint, joints
from workbench.editing.places import cell_at, point_of
from workbench.editing.topology import Carries
from workbench.problems import ModelError, fault
from workbench.results.display import check_in_words

_HINT = "Drag a part to move it, or onto another to join."
_ARROWS = {"Left": -1, "Right": 1, "Up": 1j, "Down": -1j}
_ENTRY_COMMANDS = "rename", "duplicate", "disable", "delete"
_WIRE_REACH = 9  # pixels
_FLAT_MENU = 10  # entries


class DiagramEditor(QWidget):
    """The bar over the diagram. It takes the view's events while that shows one."""

    def __init__(self, context: Context, view: SceneView) -> None:
        super().__init__()
        self._context, self._session, self._view = context, context.session, view
        self.commands: Mapping[str, QAction] = {}  # the window's
        self.edits = DiagramEdits(context.session, lambda: self._diagram, self._tell)
        self.parts, self.hint = Palette(), ElidedLabel()
        self.search = Search(self.parts)
        self.parts_button = icon_button("palette", "Show the palette of parts")
        self.parts_button.setCheckable(True)
        self.arrange_button = icon_button("arrange", "Arrange automatically (A)", self._arrange)
        self.setLayout(row(self.search, self.parts_button, self.arrange_button, self.hint, spacing=2))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._keys = self._key_table()
        self.parts_button.toggled.connect(self._show_palette)
        self.search.textChanged.connect(self._show_palette)
        self.search.abandoned.connect(self._leave_palette)
        self.parts.abandoned.connect(self._leave_palette)
        self.parts.chosen.connect(self._add)
        self.parts.dragged.connect(self._hover)
        self.parts.dropped.connect(self._drop)
        context.session.opened.connect(self._start_over)
        context.session.selection_changed.connect(self._mark_selection)
        context.judge.changed.connect(self._mark_checks)
        view.refused.connect(partial(self._tell, tone="error"))
        view.installEventFilter(self)

    @property
    def _diagram(self) -> Schematic:
        assert isinstance(self._view.scene, Schematic)
        return self._view.scene

    @property
    def _is_on(self) -> bool:
        return isinstance(self._view.scene, Schematic)

    def follow_scene(self) -> None:
        self.setVisible(self._is_on)
        self._view.setFocusPolicy(Qt.FocusPolicy.StrongFocus if self._is_on else Qt.FocusPolicy.ClickFocus)
        self.arrange_button.setEnabled(self._session.model.document["diagram",] is not None)
        self._show_palette()
        self._tell("")
        self._mark_selection()
        self._mark_checks()

    def _start_over(self) -> None:
        self.edits.is_in_use = False
        self.search.clear()
        self.parts_button.setChecked(not self._session.model.document.section("parts"))

    def _show_palette(self) -> None:
        self.parts.setVisible(self._is_on and (self.parts_button.isChecked() or bool(self.search.text())))

    def _mark_selection(self) -> None:
        if self._is_on:
            self._diagram.selected = self._session.selected_parts

    def _mark_checks(self) -> None:
        if self._is_on:
            judge = self._context.judge
            self._diagram.checks = worst_checks(self._diagram.model, judge.verdict.checks)
            self._diagram.is_judged = not (judge.pending or judge.verdict.outstanding)
            self._view.update()

    def _tell(self, text: str, tone: str = "") -> None:
        self.hint.setText(text or _HINT)
        set_tone(self.hint, tone if text else "muted")
        if text and tone and self.isVisible():  # the bar is too short for a cause and a remedy
            QToolTip.showText(self.hint.mapToGlobal(QPoint(0, 8)), tooltip(text), self.hint)

    def _attempt(self, act: Callable[[], object]) -> None:
        try:
            act()
        except ModelError as error:
            self._tell(" ".join(problem.explanation for problem in error.problems), "error")

    def _add(self, offer: Offer, in_line: bool) -> None:
        self._attempt(partial(self.edits.add, offer, in_line))
        self.search.clear()

    def _leave_palette(self) -> None:
        self._view.preview(None)
        self.search.clear()
        self._view.setFocus()

    def _target(self, pixel: QPoint) -> Target:
        point, diagram = self._view.point_at(QPointF(pixel)), self._diagram
        reach = abs(self._view.point_at(QPointF(pixel) + QPointF(_WIRE_REACH, 0)) - point)
        part = diagram.part_at(point)
        return Target(cell_at(point), part, None if part else diagram.wire_at(point, reach))

    def _hover(self, offer: Offer, screen: QPoint) -> None:
        pixel = self._view.mapFromGlobal(screen)
        is_over = self._is_on and self._view.rect().contains(pixel)
        self._view.preview(Arrival(self._diagram, self._target(pixel)) if is_over else None)

    def _drop(self, offer: Offer, screen: QPoint) -> None:
        pixel = self._view.mapFromGlobal(screen)
        self._view.preview(None)
        if self._is_on and self._view.rect().contains(pixel):
            target, before = self._target(pixel), self._session.model
            self._attempt(partial(self.edits.drop, offer, target))
            self._leave_palette()
            if target.part and self._is_on and self._session.model is not before:
                self._offer_to_join(screen, target.part)

    def _offer_to_join(self, screen: QPoint, part: str) -> None:
        """The new part to the one that it was dropped on, if it came loose, as a body or a profile does."""
        topology = self._diagram.topology
        for new in (name for name in self.edits.selected if all(name not in wire[:2] for wire in topology.wires)):
            pair = (part, new) if new in topology.hubs else (new, part)
            with suppress(ModelError):
                self._ask(screen, joints(self._session.model, *pair), *pair)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kinds, kind = QEvent.Type, event.type()
        if kind not in {kinds.MouseButtonPress, kinds.KeyPress, kinds.ContextMenu, kinds.ToolTip} or not self._is_on:
            return False
        if isinstance(event, QMouseEvent):
            return self._press(event)
        if isinstance(event, QKeyEvent):
            return self._type(event)
        if isinstance(event, QContextMenuEvent):
            self._show_menu(event.pos() if event.reason() == QContextMenuEvent.Reason.Mouse else None)
        elif isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), tooltip(self._describe(self._target(event.pos()))), self._view)
        return True

    def _describe(self, target: Target) -> str:
        if target.wire and target.wire.carries is Carries.SIGNAL:
            return f"{target.wire.part}.{target.wire.key[0]} reads {target.wire.signal or target.wire.other}"
        if not target.part:
            return ""
        diagram, units = self._diagram, self._context.preferences.units
        facts = [diagram.types[target.part].label, key_value(diagram.model, target.part, units)]
        check = diagram.checks.get(target.part)
        return f"{target.part}: {', '.join(filter(None, facts))}. {check_in_words(check, units) if check else ''}"

    def _press(self, event: QMouseEvent) -> bool:
        """The middle button, or Shift, leaves the mouse to the view, which pans."""
        if event.button() != Qt.MouseButton.LeftButton or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return event.button() == Qt.MouseButton.RightButton
        self._session.finishing.emit()
        self._tell("")
        point, selected = self._view.point_at(event.position()), self.edits.selected
        part, adds = self._diagram.part_at(point), event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if part and adds:
            self._session.select_parts([n for n in selected if n != part] if part in selected else [*selected, part])
        elif part:
            self._session.select_parts(selected if part in selected else [part])
            join = partial(self._join, None)
            self._view.begin(Carry(self._session, self._diagram, self.edits, part, point, join), event.position())
        else:
            self._view.begin(Band(self._session, self._diagram, point, selected if adds else ()), event.position())
        return True

    def _key_table(self) -> dict[str, Callable[[], object]]:
        edits = self.edits
        keys: dict[str, Callable[[], object]] = {
            "Ctrl+A": self._select_all,
            "Ctrl+C": edits.copy,
            "Ctrl+X": edits.cut,
            "Ctrl+V": edits.paste,
            "J": self._join_selected,
            "A": self._arrange,
            "Shift+F10": partial(self._show_menu, None),
            **dict.fromkeys(("Ins", "/", "Shift+/"), self.search.setFocus),
            **dict.fromkeys(("Return", "Enter"), lambda: self._session.reveal(self._session.selection)),
            **dict.fromkeys(("+", "Shift++", "="), partial(self._view.zoom_by, 1.25)),
            "-": partial(self._view.zoom_by, 0.8),
        }
        for key, way in _ARROWS.items():
            keys[key], keys[f"Shift+{key}"] = partial(self._step, way, False), partial(self._step, way, True)
            keys[f"Ctrl+{key}"] = partial(self._nudge, way)
        return keys

    def _type(self, event: QKeyEvent) -> bool:
        act = self._keys.get(QKeySequence(event.keyCombination()).toString().replace("Num+", ""))
        if act and not self._view.is_dragging:
            self._attempt(act)
        return act is not None

    def _select_all(self) -> None:
        self._session.select_parts(list(self._diagram.types))

    def _arrange(self) -> None:
        self.edits.arrange()
        self._view.fit()

    def _step(self, way: complex, extends: bool) -> None:
        """To the nearest part that way, and rather in the same row or column."""
        cells, selected = self._diagram.cells, self.edits.selected
        offsets = {name: (cell - cells[selected[-1]]) / way if selected else 1 for name, cell in cells.items()}
        ahead = [name for name, offset in offsets.items() if offset.real > 0]
        if name := min(ahead, key=lambda name: offsets[name].real + 2.5 * abs(offsets[name].imag), default=None):
            self._session.select_parts([*(own for own in selected if extends and own != name), name])
            self._view.bring_into_view(point_of(cells[name]))

    def _nudge(self, way: complex) -> None:
        self.edits.nudge(way)
        for name in self.edits.selected[-1:]:
            self._view.bring_into_view(point_of(self._diagram.cells[name]))

    def _screen_place(self) -> QPoint:
        """Of the selection, for a menu that a key opens."""
        pixels = [self._view.pixel_of(point_of(self._diagram.cells[name])) for name in self.edits.selected[-1:]]
        inside = [pixel.toPoint() for pixel in pixels if self._view.rect().contains(pixel.toPoint())]
        return self._view.mapToGlobal(inside[0] if inside else self._view.rect().center())

    def _menu(self) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session.model_changed.connect(menu.close)  # its entries are of the model as it was
        return menu

    def _offer(self, menu: QMenu, text: str, act: Callable[[], object], is_enabled: object = True) -> None:
        menu.addAction(text, partial(self._attempt, act)).setEnabled(bool(is_enabled))

    def _join(self, screen: QPoint | None, source: str, target: str) -> None:
        """It asks, if there are several ways."""
        found = joints(self._session.model, source, target)
        if len(found) == 1:
            self.edits.join(found[0], source, target)
        else:
            self._ask(screen or QCursor.pos(), found, source, target)

    def _ask(self, screen: QPoint, found: list[Joint], source: str, target: str) -> None:
        menu, sizes, groups = self._menu(), Counter(joint.group for joint in found), dict[str, QMenu]()
        for joint in found:
            if joint.group and sizes[joint.group] > 1 and len(found) > _FLAT_MENU and joint.group not in groups:
                groups[joint.group] = menu.addMenu(joint.group)
            self._offer(
                groups.get(joint.group, menu), menu_text(joint.text), partial(self.edits.join, joint, source, target)
            )
        menu.popup(screen)
        menu.setActiveAction(menu.actions()[0])

    def _join_selected(self) -> None:
        selected, screen = self.edits.selected, self._screen_place()
        if len(selected) == 2:
            self._join(screen, *selected)
            return
        if len(selected) != 1 or len(self._diagram.types) < 2:
            raise fault("A joint takes two parts.", "Select them both, or select one and choose the other.")
        menu = self._menu()
        for name in sorted(self._diagram.types.keys() - set(selected), key=str.lower):
            self._offer(menu, menu_text(name), partial(self._join, screen, selected[0], name))
        menu.popup(screen)
        menu.setActiveAction(menu.actions()[0])

    def _show_menu(self, pixel: QPoint | None) -> None:
        self._session.finishing.emit()
        target = None if pixel is None else self._target(pixel)
        if target and (part := target.part or (target.wire and target.wire.part)) and part not in self.edits.selected:
            self._session.select_parts([part])
        menu, edits, selected = self._menu(), self.edits, self.edits.selected
        self._offer(menu, "A&dd a part…\t/", self._open_palette)
        self._offer(menu, "&Join…\tJ", self._join_selected, len(selected) in {1, 2})
        for wire in self._diagram.topology.wires:
            if [wire.part] == selected and wire.carries is Carries.SIGNAL and len(wire.key) == 1:
                text = f"Disconnect {wire.key[0]} from {wire.other}"
                self._offer(menu, menu_text(text), partial(edits.disconnect, wire))
        menu.addSeparator()
        self._offer(menu, "Cu&t\tCtrl+X", edits.cut, selected)
        self._offer(menu, "&Copy\tCtrl+C", edits.copy, selected)
        self._offer(menu, "Pa&ste\tCtrl+V", partial(edits.paste, target.cell if target else None))
        menu.addActions([self.commands[name] for name in _ENTRY_COMMANDS if selected])
        menu.addSeparator()
        self._offer(menu, "Select a&ll\tCtrl+A", self._select_all, self._diagram.types)
        self._offer(menu, "A&rrange automatically\tA", self._arrange, self.arrange_button.isEnabled())
        menu.addAction(self.commands["fit"])
        menu.popup(self._screen_place() if pixel is None else self._view.mapToGlobal(pixel))

    def _open_palette(self) -> None:
        self.parts_button.setChecked(True)
        self.search.setFocus()
