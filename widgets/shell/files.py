"""New, Open, Save and their questions."""

import time
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu, QWidget

from resources import Example, examples
from widgets.common.dialogs import Button, ask, choose_file
from widgets.common.text import menu_text
from widgets.shell.banner import Banner
from widgets.shell.gallery import Gallery
from widgets.shell.recovery import Draft, Recovery, abandoned_drafts
from widgets.shell.templates import TemplateDialog
from widgets.shell.watching import FileWatch
from widgets.state.context import Context
from workbench.editing.adding import blank_model
from workbench.model.document import Document
from workbench.model.model import Model
from workbench.problems import ModelError, quoted

_KINDS = ("Drive Workbench models (*.toml)", "All files (*)")
_MOST_RECENT = 10
_ON_DISK = "file"  # a topic of the banner


class Files:
    def __init__(self, parent: QWidget, context: Context, banner: Banner) -> None:
        self._parent, self._context, self._banner = parent, context, banner
        self._session, self._preferences = context.session, context.preferences
        self.watch = FileWatch(context.session, parent)
        self.recovery = Recovery(context.session, self.watch)
        self.recovery.failed.connect(banner.tell)
        self.watch.changed.connect(self._offer_reload)
        context.session.opened.connect(partial(banner.withdraw, _ON_DISK))
        self.watch.vanished.connect(self._note_loss)

    def start(self, path: Path | None) -> None:
        if path is None:
            self.open_example(examples()[0])
        elif not self.open(path):
            self.new()
        if self._preferences.trouble:
            self._banner.tell(self._preferences.trouble)
        self._offer_recovery()

    def new(self) -> None:
        if self.may_leave():
            self._session.open(blank_model(), None, "Untitled", ("parts",))

    def new_from_template(self) -> None:
        """The page comes back, as it was filled in, if the open model may not be left yet."""
        page = TemplateDialog(self._parent, self._preferences)
        while page.exec() and not self._start_from(page):
            pass
        page.deleteLater()

    def _start_from(self, page: TemplateDialog) -> bool:
        if not self.may_leave():
            return False
        if page.model is None:
            self._session.open(blank_model(), None, "Untitled", ("parts",))
        else:
            self._session.open(page.model, None, page.template_name, ("parameters",))
            self._session.history.resetClean()
        return True

    def browse(self) -> None:
        if chosen := choose_file(self._parent, self._preferences, "Open a model", _KINDS):
            self.open(chosen[0])

    def browse_examples(self) -> None:
        gallery = Gallery(self._parent)
        if gallery.exec() and gallery.chosen:
            self.open_example(gallery.chosen)
        gallery.deleteLater()

    def open(self, path: Path) -> bool:
        """A model with faults opens, so that they can be mended here."""
        if self._read(path) is None or not self.may_leave() or not (model := self._read(path)):
            return False  # read again, as the user may just have saved over it
        self._session.open(model, path.resolve(), path.stem)
        self._note_recent(path.resolve())
        return True

    def open_example(self, example: Example) -> None:
        if self.may_leave() and (model := self._read(example.path)):
            self._session.open(model, None, example.name, example.first_look(model.study_names))

    def save(self) -> bool:
        return self._save_to(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        name = self._session.path or Path(f"{self._session.name}.toml")
        chosen = choose_file(self._parent, self._preferences, "Save the model", _KINDS[:1], name)
        return chosen is not None and self._save_to(chosen[0])

    def may_leave(self) -> bool:
        self._session.finishing.emit()
        if not self._session.modified:
            return True
        question = f"Save the changes to {quoted(self._session.name)}?"
        answer = ask(self._parent, question, buttons=Button.Save | Button.Discard | Button.Cancel)
        return answer == Button.Discard or (answer == Button.Save and self.save())

    def fill_recent_menu(self, menu: QMenu) -> None:
        menu.clear()
        for name in map(str, self._preferences["recent"]):
            menu.addAction(menu_text(name), partial(self.open, Path(name)))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def _read(self, path: Path) -> Model | None:
        try:
            return Model(Document.from_file(path))
        except ModelError as error:
            ask(self._parent, f"{path.name} cannot be opened.", str(error))
            return None

    def _save_to(self, path: Path) -> bool:
        self._session.finishing.emit()
        if path.resolve() == self._session.path and self.watch.differs:
            question = f"{path.name} was changed by another program. Save over those changes?"
            if (
                ask(self._parent, question, "To keep both, cancel and use Save as.", Button.Save | Button.Cancel)
                != Button.Save
            ):
                return False
        try:
            self._session.model.save(path)
        except OSError as error:
            remedy = "Nothing is lost. Use Save as to put the model somewhere else."
            ask(self._parent, f"{path.name} could not be saved: {error.strerror}.", remedy)
            return False
        self._session.saved_as(path.resolve())
        self.watch.accept()
        self._banner.withdraw(_ON_DISK)
        self._note_recent(path)
        return True

    def _offer_reload(self) -> None:
        if path := self._session.path:
            load, keep = partial(self._reload, path), self._session.history.resetClean
            self._banner.tell(
                f"{path.name} was changed by another program.", {"Load it": load, "Keep mine": keep}, _ON_DISK
            )

    def _reload(self, path: Path) -> None:
        """As a step that can be undone, so nothing is lost."""
        if path == self._session.path and (model := self._read(path)):
            selection = self._session.selection
            self._session.commit(model, "load the changed file", selection if model.document[selection] else ())
            self._session.saved_as(path)
            self.watch.accept()

    def _note_loss(self) -> None:
        self._session.history.resetClean()
        self.recovery.keep()
        self._banner.tell(f"{self._session.path} is no longer there. Save writes it again.", topic=_ON_DISK)

    def _note_recent(self, path: Path) -> None:
        others = [name for name in self._preferences["recent"] if name != str(path)]
        self._preferences["recent"] = [str(path), *others][:_MOST_RECENT]

    def _offer_recovery(self) -> None:
        if draft := next(abandoned_drafts(), None):
            when = time.strftime("%Y-%m-%d %H:%M", time.localtime(draft.file.stat().st_mtime))
            choices = {"Recover": partial(self._recover, draft), "Discard": partial(self._discard, draft)}
            self._banner.tell(
                f"Drive Workbench closed with unsaved changes to {quoted(draft.name)}, made at {when}.", choices
            )

    def _recover(self, draft: Draft) -> None:
        if self.may_leave():
            self._session.open(Model(Document.from_text(draft.text)), draft.path, draft.name)
            self._session.history.resetClean()
            self.watch.known = draft.digest
            if not self.recovery.keep():
                return
            draft.discard()
            if self.watch.differs:
                self._offer_reload()
        self._offer_recovery()

    def _discard(self, draft: Draft) -> None:
        draft.discard()
        self._offer_recovery()
