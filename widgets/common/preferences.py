"""What is remembered between starts."""

import json
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, Signal

from workbench.files import replacing, state_folder
from workbench.quantities.kinds import UNIT_SYSTEMS, UnitSystem

THEMES = ("system", "light", "dark")
_DEFAULTS: dict[str, Any] = {
    "units": "metric",
    "theme": "system",
    "decimal_comma": False,
    "recent": [],
    "folder": "",
    "geometry": "",
    "docks": "",
}


class Preferences(QObject):
    """A damaged or unwritable file costs the preferences, and nothing else."""

    look_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._path = state_folder() / "preferences.json"
        self.trouble = ""  # to tell the user
        self._values = self._read()

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __setitem__(self, name: str, value: Any) -> None:
        self._values[name] = value
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            content = self._read() | {name: value}  # another copy of the program may have written since
            with replacing(self._path) as file:
                json.dump(content, file, indent=1)
        if name in {"units", "theme"}:
            self.look_changed.emit()

    @property
    def units(self) -> UnitSystem:
        return next((system for system in UNIT_SYSTEMS if system == self["units"]), "metric")

    def _read(self) -> dict[str, Any]:
        try:
            stored = dict(json.loads(self._path.read_bytes()))
        except (FileNotFoundError, NotADirectoryError):
            stored = {}
        except (OSError, ValueError, TypeError, RecursionError):
            stored = {}
            self.trouble = f"The preferences in {self._path} cannot be read, so the usual ones are used."
        return {
            name: stored[name] if type(stored.get(name)) is type(usual) else usual for name, usual in _DEFAULTS.items()
        }
