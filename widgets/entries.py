"""Adding, renaming, duplicating, deleting and disabling what is selected."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu

from widgets.icons import icon
from widgets.session import Session
from widgets.text import tooltip
from widgets.tree import type_icon
from workbench.model import adding, editing
from workbench.model.declaration import Declaration
from workbench.model.keys import Key
from workbench.model.problems import ModelError, listed
from workbench.parts.catalogue import PART_TYPES
from workbench.studies.catalogue import STUDY_TYPES


class Entries:
    def __init__(self, session: Session, refuse: Callable[[str], None], inform: Callable[[str], None]) -> None:
        self._session, self._refuse, self._inform = session, refuse, inform

    @property
    def _selected(self) -> tuple[str, str]:
        self._session.finishing.emit()
        section, name = self._session.selection
        return str(section), str(name)

    def fill_add_menu(self, menu: QMenu) -> None:
        def offer(menu: QMenu, section: str, declaration: type[Declaration]) -> None:
            action = menu.addAction(icon(*type_icon(section, declaration.type_name)), declaration.label)
            action.setToolTip(tooltip(declaration.purpose()))
            action.triggered.connect(partial(self.add, section, declaration.type_name))
            menu.setToolTipsVisible(True)

        for category in dict.fromkeys(part.category for part in PART_TYPES.values()):
            submenu = menu.addMenu(f"&{category}")
            for part in PART_TYPES.values():
                if part.category == category:
                    offer(submenu, "parts", part)
        menu.addSeparator()
        studies = menu.addMenu("&Studies")
        for study in STUDY_TYPES.values():
            offer(studies, "studies", study)
        menu.addAction(icon("parameter"), "&Parameter", self.add_parameter)

    def add(self, section: str, type_name: str) -> None:
        session = self._session
        session.finishing.emit()
        model, name = adding.with_entry(session.model, section, type_name, session.selected_part)
        session.commit(model, f"add {name}", (section, name))

    def add_parameter(self) -> None:
        self._session.finishing.emit()
        model, name = adding.with_parameter(self._session.model)
        self._session.commit(model, f"add {name}", ("parameters", name))
        self._session.reveal(("parameters", name))

    def rename(self, key: Key, name: str) -> None:
        section, old = map(str, key)
        try:
            model = editing.renamed(self._session.model, section, old, name)
        except ModelError as error:
            self._refuse(f"{old} keeps its name. {error.problems[0].explanation}")
            return
        self._session.commit(model, f"rename {old}", (section, name) if self._session.selection == key else None)

    def duplicate(self) -> None:
        section, name = self._selected
        model, copy = editing.duplicated(self._session.model, section, name)
        self._session.commit(model, f"duplicate {name}", (section, copy))

    def delete(self) -> None:
        section, name = self._selected
        try:
            model, others = editing.deleted(self._session.model, section, name)
        except ModelError as error:
            self._refuse(str(error))
            return
        before, left = list(self._session.model.reading.section(section)), model.reading.section(section)
        place = before.index(name)
        neighbour = next((other for other in [*before[place:], *reversed(before[:place])] if other in left), None)
        self._session.commit(model, f"delete {name}", (section,) if neighbour is None else (section, neighbour))
        if others:
            self._inform(f"Deleted {name}, and with it {listed(others, 'and')}. Undo brings them back.")

    def toggle(self) -> None:
        section, name = self._selected
        model = editing.toggled(self._session.model, section, name)
        self._session.commit(model, f"{'disable' if (section, name) in model.reading.disabled else 'enable'} {name}")
