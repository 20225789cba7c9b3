"""The form for whatever is selected."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication, QPushButton, QScrollArea, QWidget

from widgets.common.controls import STRETCH, column, row
from widgets.common.text import caption, label, tooltip
from widgets.editor import design
from widgets.editor.base import FieldEditor, Slot
from widgets.editor.choices import ChoiceEditor, CoefficientsEditor, FlagEditor, LineEditor, NotesEditor, PairEditor
from widgets.editor.geometry import NamesEditor, NestedEditor, PlacesEditor, VectorEditor
from widgets.editor.numbers import NumberEditor
from widgets.editor.ranges import RangeEditor
from widgets.editor.tables import TableEditor
from widgets.state.context import Context
from workbench.editing.forms import Form, form_for
from workbench.fields import formats, nesting, ranges
from workbench.fields.declaration import Field
from workbench.fields.signal_values import Coefficients
from workbench.keys import Key
from workbench.model.changes import Remove
from workbench.parts.measurement import SeriesText
from workbench.studies.design.batch import FigureNames
from workbench.studies.design.knobs import Varied
from workbench.studies.limits import Limits

_PLACEHOLDERS = "Type over each placeholder, or keep it by Enter."
_EDITORS: dict[type, type[FieldEditor]] = {
    formats.Number: NumberEditor,
    type(None): NumberEditor,
    Coefficients: CoefficientsEditor,
    formats.Flag: FlagEditor,
    formats.Offered: ChoiceEditor,
    formats.NamePair: PairEditor,
    formats.Rows: TableEditor,
    ranges.Range: RangeEditor,
    nesting.Place: VectorEditor,
    formats.Vector: VectorEditor,
    nesting.Places: PlacesEditor,
    nesting.Names: NamesEditor,
    nesting.Nested: NestedEditor,
    Limits: design.LimitsEditor,
    Varied: design.VariedEditor,
    FigureNames: design.RecordEditor,
    SeriesText: design.SeriesEditor,
    formats.ResultName: design.NameEditor,
    formats.Notes: NotesEditor,
    formats.Text: LineEditor,
}


def _editor_type(field: Field) -> type[FieldEditor]:
    return next(_EDITORS[base] for base in type(field.format).__mro__ if base in _EDITORS)


class EditorPanel(QScrollArea):
    def __init__(self, context: Context) -> None:
        super().__init__(widgetResizable=True)
        self._context = context
        self._layout_key: object = None
        self._shown: object = None
        self.editors: dict[Key, FieldEditor] = {}
        self.placeholder_hint = label()
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        context.session.selection_changed.connect(self._refresh)
        context.session.field_wanted.connect(self._focus)
        context.session.finishing.connect(self._finish)

    def editor(self, name: str) -> FieldEditor:
        return next(editor for key, editor in self.editors.items() if key[-1] == name)

    def _finish(self) -> None:
        for editor in list(self.editors.values()):
            editor.finish()

    def _focus(self, key: Key) -> None:
        """For a whole entry, its first number."""
        wanted = [editor for place, editor in self.editors.items() if key[: len(place)] == place][-1:]
        if key == self._context.session.selection:
            wanted = [
                editor
                for editor in self.editors.values()
                if isinstance(editor, NumberEditor) and editor.raw is not None
            ]
        for editor in wanted[:1]:
            editor.setFocus(Qt.FocusReason.TabFocusReason)
            QTimer.singleShot(0, editor, partial(self._scroll_to, editor))

    def _scroll_to(self, editor: FieldEditor) -> None:
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)  # a new row has no place until then
        self.ensureWidgetVisible(editor, 0, 20)
        self.ensureWidgetVisible(editor.focusProxy() or editor, 0, 20)

    def _refresh(self) -> None:
        session = self._context.session
        form = form_for(session.model, session.selection)
        layout_key = session.selection, form.title, list(form.fields), form.strays
        if layout_key != self._layout_key:
            same_entry = self._layout_key is not None and self._shown == (
                session.selection,
                form.title,
            )  # it has the type
            self._layout_key, self._shown = layout_key, (session.selection, form.title)
            self._rebuild(form, same_entry)
        for key, editor in self.editors.items():
            editor.refresh(
                form.scopes.get(key, form.scope),
                sorted(session.model.machine.problems_at(key), key=lambda p: p.warning),
            )
        self.placeholder_hint.setVisible(any(editor.is_placeholder for editor in self.editors.values()))

    def _rebuild(self, form: Form, same_entry: bool) -> None:
        """Editors that stay in use are kept, with their focus and any drag under way."""
        kept, earlier, self.editors = self.editors if same_entry else {}, self.editors, {}
        focused, scrolled = self.focusWidget(), self.verticalScrollBar().value()
        had_focus = focused is not None and focused.hasFocus()
        for key, field in form.fields.items():
            name = str(key[-1]) if key[0] == "parameters" else caption(str(key[-1]))
            self.editors[key] = kept.get(key) or _editor_type(field)(self._context, Slot(key, name, field))
        page = self.widget() if same_entry else None
        if page is None:
            if old := self.takeWidget():
                old.hide()
                old.deleteLater()
            self.setWidget(page := QWidget())
            page.setBackgroundRole(QPalette.ColorRole.Base)
            page.setLayout(column(margin=8, spacing=7))
        left = [editor for key, editor in earlier.items() if self.editors.get(key) is not editor]
        self._fill(page, [*self._refusals(left), *self._heading(form), *self.editors.values()])
        self.verticalScrollBar().setValue(scrolled if same_entry else 0)
        if had_focus and focused and same_entry:
            focused.setFocus()

    def _fill(self, page: QWidget, widgets: list[QWidget]) -> None:
        layout = page.layout()
        assert layout is not None
        while item := layout.takeAt(0):
            if (old := item.widget()) and old not in widgets:
                old.hide()
                old.deleteLater()
        for widget in widgets:
            layout.addWidget(widget)
        layout.addItem(column(STRETCH))

    def _refusals(self, editors: list[FieldEditor]) -> Iterator[QWidget]:
        """Of editors that go, so that what was typed into them is not lost without a word."""
        for editor in editors:
            if editor.refusal and editor.refusal.raw == editor.raw:
                place = ".".join(map(str, editor.slot.key[1:] or editor.slot.key))
                yield label(f"{place}: {editor.refusal.words}", "error", 0.9, wrap=True)

    def _heading(self, form: Form) -> Iterator[QWidget]:
        heading, purpose = QWidget(), label(form.purpose, "muted", 0.9, wrap=True)
        heading.setToolTip(tooltip(form.details))
        heading.setLayout(column(label(form.title, scale=1.1, bold=True, wrap=True), purpose))
        yield heading
        self.placeholder_hint = label(_PLACEHOLDERS, "warning", 0.9, wrap=True)
        yield self.placeholder_hint
        for problem, removable in form.strays:
            notice = QWidget()
            layout = row(label(problem.explanation, "warning" if problem.warning else "error", 0.9, wrap=True))
            layout.setStretch(0, 1)
            if removable:
                button = QPushButton("Remove")
                button.clicked.connect(partial(self._remove, problem.key))
                layout.addWidget(button)
            notice.setLayout(layout)
            yield notice

    def _remove(self, key: Key) -> None:
        session = self._context.session
        session.commit(session.model.edited(Remove(key)), f"remove {key[-1]}")
