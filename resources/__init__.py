"""Files that ship with the program: examples, templates and icons."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Example:
    name: str
    group: str
    focus: str  # the study or the part to select on opening

    def first_look(self, studies: list[str]) -> tuple[str, str]:
        return "studies" if self.focus in studies else "parts", self.focus

    @property
    def path(self) -> Path:
        return _FOLDER / "examples" / f"{self.name}.toml"


@cache
def examples() -> list[Example]:
    """In the gallery's order. The window starts on the first."""
    groups = tomllib.loads((_FOLDER / "gallery.toml").read_text(encoding="utf-8"))
    return [Example(name, group, part) for group, entries in groups.items() for name, part in entries.items()]


@cache
def icon_paths() -> dict[str, str]:
    return tomllib.loads((_FOLDER / "icons.toml").read_text(encoding="utf-8"))


def template_text(name: str) -> str:
    return (_FOLDER / "templates" / f"{name}.toml").read_text(encoding="utf-8")


def quick_guide() -> str:
    return (_FOLDER / "guide.html").read_text(encoding="utf-8")


def report_style() -> str:
    return (_FOLDER / "report.css").read_text(encoding="utf-8")
