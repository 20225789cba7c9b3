"""What was made of each part and study, so that an edit reads again only those that it can have changed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from workbench.fields.declaration import Declaration, formulas_in
from workbench.fields.scope import Scope
from workbench.problems import Problem

Read = tuple[Declaration | None, Sequence[Problem]]  # None if it is at fault


class _Reading(NamedTuple):
    outcome: Read
    seen: Mapping[tuple[str, str], Any]  # the raw entries on which it rests, its own among them
    has_formulas: bool


class Readings:
    """Raw values never change, so one that is the same object has the same content."""

    def __init__(self, scope: Scope, earlier: "Readings | None") -> None:
        self._scope, self._found = scope, dict[tuple[str, str], _Reading]()
        is_alike = earlier and all(
            list(scope.types(s).items()) == list(earlier._scope.types(s).items()) for s in ("parts", "studies")
        )
        self._earlier = earlier._found if earlier and is_alike else {}
        self._has_same_values = (
            earlier is not None
            and earlier._scope.data.get("parameters") is scope.data.get("parameters")
            and not scope.parameters.reads_keys
        )

    def of(self, section: str, name: str, read: Callable[[Scope], Read]) -> Read:
        data, known = self._scope.data, self._earlier.get((section, name))
        if not (known and self._still_holds(known)):
            entry = data[section][name]
            seen, formulas = {(section, name): entry}, [formula for _, formula in formulas_in(entry, ())]
            outcome = read(replace(self._scope, seen=seen))
            if any("." in formula for formula in formulas):  # it may read any part's key
                seen["", ""] = data
            known = _Reading(outcome, seen, bool(formulas) or len(seen) > 1)
        self._found[section, name] = known
        return known.outcome

    def close(self) -> None:
        """Let go of the earlier model."""
        self._earlier = {}

    def _still_holds(self, reading: _Reading) -> bool:
        data = self._scope.data
        if reading.has_formulas and not self._has_same_values:
            return False
        for (section, name), raw in reading.seen.items():
            if raw is not (data.get(section, {}).get(name) if section else data):
                return False
        return True
