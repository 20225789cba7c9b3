"""A model file's content, with the comments and layout that saving must keep."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solvers.once import cached_property
from workbench.encoding import decode
from workbench.keys import Key, value_at
from workbench.model.changes import Edit, Set, applied
from workbench.model.toml_reading import read_toml
from workbench.problems import Problem, fault, suggestion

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

    def section(self, name: str) -> dict[str, Any]:
        """The parameters, the parts or the studies."""
        return dict(self.data.get(name, {}))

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
        from workbench.model.keeping_layout import edited_text  # tomlkit is slow to import

        text = edited_text(self.source, self.edits, self.data)
        return text.replace("\n", "\r\n") if "\r\n" in self.source else text
