"""A model file's content, with the comments and layout that saving must keep."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from workbench.model.edits import Edit, Rename, Set, applied, value_at
from workbench.model.encoding import decode
from workbench.model.keys import Key
from workbench.model.problems import ModelError, Problem, fault, suggestion
from workbench.model.toml_text import comments_in, read_toml

LARGEST_FILE = 10_000_000  # bytes


@dataclass(frozen=True, eq=False)
class Document:
    """Immutable. Edits are replayed on the source text only when it is asked for, as that is slow."""

    data: dict[str, Any]
    source: str
    edits: tuple[Edit, ...] = ()
    notices: tuple[Problem, ...] = ()  # about how the file was read

    @classmethod
    def from_text(cls, text: str, notices: tuple[Problem, ...] = ()) -> "Document":
        source, data = read_toml(text)
        return cls(data, source, notices=notices)

    @classmethod
    def from_file(cls, path: Path) -> "Document":
        try:
            with path.open("rb") as file:
                content = file.read(LARGEST_FILE + 1)
        except FileNotFoundError:
            neighbours = (other.name for other in path.parent.glob("*.toml"))
            raise fault("There is no such file.", suggestion(path.name, neighbours, "Check the path.")) from None
        except OSError as error:
            raise fault(f"The file cannot be read: {error.strerror}.", "Check the path and its permissions.") from None
        if len(content) > LARGEST_FILE:
            raise fault("The file is larger than the limit of 10 MB.", "Shorten its tables, or split the model.")
        text, code_page = decode(content)
        remedy = "If names look wrong, save it as UTF-8 in your editor."
        notice = Problem((), f"The file is not UTF-8, and was read as {code_page}.", remedy, warning=True)
        return cls.from_text(text, (notice,) if code_page else ())

    def __getitem__(self, key: Key) -> Any:
        return value_at(self.data, key)

    def edited(self, *edits: Edit) -> "Document":
        data, history = self.data, list(self.edits)
        for edit in edits:
            data = applied(data, edit)
            if history and isinstance(edit, Set) and isinstance(history[-1], Set) and history[-1].key == edit.key:
                history.pop()
            history.append(edit)
        return Document(data, self.source, tuple(history), self.notices)

    @cached_property
    def text(self) -> str:
        """Always reads back as `data`."""
        if not self.edits:
            return self.source
        try:
            text = self._replayed()
            if _without_empty_sections(read_toml(text)[1]) != _without_empty_sections(self.data):
                text = self._rewritten()
        except (TOMLKitError, ModelError, LookupError, TypeError, ValueError):
            text = self._rewritten()
        return text.replace("\n", "\r\n") if "\r\n" in self.source else text

    def _replayed(self) -> str:
        document = tomlkit.parse(self.source.replace("\r\n", "\n").removesuffix("\n") + "\n")
        for edit in self.edits:
            edit.change_text(document)
            if isinstance(edit, Rename):
                document = tomlkit.parse(document.as_string())
        return document.as_string()

    def _rewritten(self) -> str:
        """The last resort for a layout that tomlkit cannot edit: the values stay right, and the comments move up."""
        return "".join(f"{comment}\n" for comment in comments_in(self.source)) + tomlkit.dumps(self.data)


def _without_empty_sections(data: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in data.items() if value != {}}
