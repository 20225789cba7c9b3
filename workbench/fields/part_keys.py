"""The keys of other parts, as a formula names them: `load.mass`."""

from collections.abc import Mapping
from typing import Any

from workbench.fields.formats import Number, Vector
from workbench.fields.nesting import Entries, within
from workbench.fields.scope import Scope
from workbench.problems import ModelError, fault, listed, quoted, suggestion
from workbench.quantities.formulas import Formula, Measure

_DEEPEST = 20  # keys that are made of keys


class PartKeys:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._known: dict[str, Measure] = {}
        self._open: list[str] = []

    def may_be_signal(self, name: str) -> bool:
        part, _, quantity = name.partition(".")
        declaration = self._scope.declared("parts", part)
        if not declaration:
            return part == "energy"
        return quantity.partition(".")[0] not in declaration.fields() or declaration.may_give(quantity)

    def measure(self, name: str) -> Measure:
        if name in self._open:
            circle = " → ".join([*self._open[self._open.index(name) :], name])
            raise CircularError(fault(f"The formula is circular: {circle}.", "Give one of these a value.").problems)
        if len(self._open) > _DEEPEST:
            cause = f"The formula reads keys that read others, deeper than the limit of {_DEEPEST}."
            raise CircularError(fault(cause, "Put the value in a parameter.").problems)
        if name not in self._known:
            self._open.append(name)
            try:
                self._known[name] = self._read(name)
            finally:
                self._open.pop()
        return self._known[name]

    def _read(self, name: str) -> Measure:
        scope, (part, *path) = self._scope, name.split(".")
        if part not in scope.part_types:
            raise fault(f"There is no part {quoted(part)}.", suggestion(part, scope.part_types, "Check its name."))
        declaration, table = scope.declared("parts", part), scope.entry("parts", part)
        while declaration and len(path) > 2 and isinstance(form := _format(declaration, path[0]), Entries):
            entries, scope = table.get(path[0]), within(declaration.scope_for(table, scope))
            inner = entries.get(path[1]) if isinstance(entries, dict) else None
            declaration, table, path = form.declaration, inner if isinstance(inner, dict) else {}, path[2:]
        if not declaration:
            raise ModelError([])  # its own fault is told
        return _number(name, declaration, table, ".".join(path), scope)


class CircularError(ModelError):
    pass


def _format(declaration: Any, key: str) -> object:
    return getattr(declaration.fields().get(key), "format", None)


def _number(name: str, declaration: Any, table: Mapping[str, Any], key: str, scope: Scope) -> Measure:
    numbers = [
        own
        for own in declaration.fields()
        if isinstance(form := _format(declaration, own), Number) and not isinstance(form, Vector)
    ]
    if key not in numbers:
        remedy = suggestion(key, numbers, f"It has {listed(numbers or ['none'], 'and')}.")
        raise fault(f"{quoted(name)} is no key that holds a number, and this value cannot read a signal.", remedy)
    scope = declaration.scope_for(table, scope)
    try:
        value = declaration.read_field(key, table.get(key), scope)
    except CircularError:
        raise
    except ModelError:
        raise fault(f"{quoted(name)} is at fault itself.", "Correct that first.") from None
    if value is None or isinstance(value, Formula):
        state = "is empty" if value is None else "varies during a run"
        raise fault(f"{quoted(name)} {state}.", "Put the value in a parameter, and use that in both places.")
    return Measure(float(value), scope.kind(declaration.fields()[key].format.kind).unit.dimension)
