"""Adding, renaming, duplicating, deleting and disabling what is selected."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from widgets.common.icons import icon
from widgets.common.text import tooltip
from widgets.state.session import Session
from widgets.state.type_icons import type_icon
from workbench.editing import adding, drafting
from workbench.editing.copying import copied, pasted
from workbench.editing.entries import all_deleted, deleted, duplicated, toggled
from workbench.editing.renaming import renamed
from workbench.fields.declaration import Declaration
from workbench.fields.nesting import Entries
from workbench.keys import Key, entry_name
from workbench.model.declared_types import PART_TYPES, STUDY_TYPES, TYPES
from workbench.model.model import Model
from workbench.parts.part import Part
from workbench.problems import ModelError, listed


class EntryCommands:
    def __init__(self, session: Session, refuse: Callable[[str], None], inform: Callable[[str], None]) -> None:
        self._session, self._refuse, self._inform = session, refuse, inform

    @property
    def _selected(self) -> Key:
        self._session.finishing.emit()
        return self._session.selection

    def fill_add_menu(self, menu: QMenu) -> None:
        for category in dict.fromkeys(part.category for part in PART_TYPES.values()):
            submenu = menu.addMenu(f"&{category}")
            for part in PART_TYPES.values():
                if part.category == category:
                    self._offer_part(submenu, part)
        menu.addSeparator()
        for category in dict.fromkeys(study.category for study in STUDY_TYPES.values()):
            submenu = menu.addMenu(f"&{category}")
            for study in STUDY_TYPES.values():
                if study.category == category:
                    _offer(submenu, "studies", study, study.label, partial(self.add, "studies", study.type_name))
        menu.addAction(icon("parameter"), "&Parameter", self.add_parameter)

    def _offer_part(self, menu: QMenu, part: type[Part]) -> None:
        for template in part.templates or [None]:
            _offer(menu, "parts", part, template or part.label, partial(self.add, "parts", part.type_name, template))
        members = {
            name: spec.format.declaration for name, spec in part.fields().items() if isinstance(spec.format, Entries)
        }
        if not members:
            return
        menu.addSeparator()
        actions = [
            _offer(
                menu,
                "parts",
                member,
                f"{member.label} in the selected {part.label.lower()}",
                partial(self.add_member, name),
            )
            for name, member in members.items()
        ]

        def enable() -> None:
            for action in actions:
                action.setEnabled(
                    self._session.model.machine.scope.part_types.get(self._session.selected_part or "")
                    == part.type_name
                )

        menu.aboutToShow.connect(enable)

    def add(self, section: str, type_name: str, template: str | None = None) -> None:
        session = self._session
        session.finishing.emit()
        model, name = adding.with_entry(
            session.model, section, type_name, session.selected_part, template, session.study
        )
        model, study = adding.with_own_study(model, name) if section == "parts" else (model, None)
        others = [
            other
            for kind in TYPES
            for other in model.document.section(kind)
            if session.model.document[kind, other] is None
        ]
        self._commit_new(model, (section, name))
        if others := [other for other in others if other != name]:
            self._inform(f"Added {name}, and with it {listed(others, 'and')}.")
        if study:
            session.show_study(study)

    def add_member(self, field: str) -> None:
        self._commit_new(*adding.with_member(self._session.model, str(self._selected[1]), field))

    def add_parameter(self) -> None:
        self._session.finishing.emit()
        model, name = adding.with_parameter(self._session.model)
        self._commit_new(model, ("parameters", name))

    def _commit_new(self, model: Model, key: Key) -> None:
        self._session.commit(model, f"add {entry_name(key)}", key)
        self._session.reveal(key)

    def rename(self, key: Key, name: str) -> None:
        try:
            model = renamed(self._session.model, key, name)
        except ModelError as error:
            self._refuse(f"{key[-1]} keeps its name. {error.problems[0].explanation}")
            return
        selection = self._session.selection
        followed = (*key[:-1], name, *selection[len(key) :]) if selection[: len(key)] == key else None
        self._session.commit(model, f"rename {key[-1]}", followed)

    def duplicate(self) -> None:
        key = self._selected
        if self._session.others:
            names = self._session.selected_parts
            model, new = pasted(self._session.model, copied(self._session.model, names, {}))
            *others, last = new
            self._session.commit(model, f"duplicate {len(names)} parts", ("parts", last), others=others)
            return
        model, copy = duplicated(self._session.model, key)
        self._session.commit(model, f"duplicate {entry_name(key)}", copy)

    def delete(self) -> None:
        key = self._selected
        if self._session.others:
            self._delete_several(self._session.selected_parts)
            return
        try:
            model, others = deleted(self._session.model, key)
        except ModelError as error:
            self._refuse(str(error))
            return
        model = drafting.pruned(model, str(key[1])) if key[2:3] == ("links",) else model
        if isinstance(key[-1], int):
            self._session.commit(model, f"delete {entry_name(key)}", key[:2])
            return
        before, left = list(self._session.model.document[key[:-1]]), model.document[key[:-1]]
        place = before.index(key[-1])
        neighbour = next((other for other in [*before[place:], *reversed(before[:place])] if other in left), None)
        self._session.commit(
            model, f"delete {key[-1]}", key[: len(key) // 2] if neighbour is None else (*key[:-1], neighbour)
        )
        if others:
            self._inform(f"Deleted {key[-1]}, and with it {listed(others, 'and')}. Undo brings them back.")

    def _delete_several(self, names: list[str]) -> None:
        model, others = all_deleted(self._session.model, names)
        self._session.commit(model, f"delete {len(names)} parts", ("parts",))
        if others:
            self._inform(f"Deleted {len(names)} parts, and with them {listed(others, 'and')}. Undo brings them back.")

    def toggle(self) -> None:
        key, others = self._selected, self._session.others
        model = toggled(self._session.model, key)
        for name in others:
            model = toggled(model, ("parts", name))
        what = f"{len(others) + 1} parts" if others else key[-1]
        self._session.commit(model, f"{'disable' if key in model.machine.disabled else 'enable'} {what}")


def _offer(menu: QMenu, section: str, declaration: type[Declaration], text: str, add: Callable[[], None]) -> QAction:
    action = menu.addAction(text, lambda: add())

    def adorn() -> None:
        action.setIcon(icon(*type_icon(section, declaration.type_name)))
        action.setToolTip(tooltip(declaration.purpose()))

    menu.aboutToShow.connect(adorn)  # which spares the start
    menu.setToolTipsVisible(True)
    return action
