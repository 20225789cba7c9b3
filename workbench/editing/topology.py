"""Which parts a diagram shows, and what joins them. It reads the file's entries, so a model with faults has one too."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from workbench.fields.declaration import formulas_in
from workbench.keys import Key
from workbench.model.checking import declared_type
from workbench.model.model import Model
from workbench.parts.motors.supply import Supply
from workbench.parts.part import SOURCES, Body, Inert, Part
from workbench.parts.thermal import ThermalMass
from workbench.quantities.formula_syntax import respelt


class Carries(Enum):
    EFFORT = auto()  # or heat
    SUPPLY = auto()
    SIGNAL = auto()


class Wire(NamedTuple):
    """`part` names `other`, at `key` within its entry."""

    part: str
    other: str
    key: Key
    carries: Carries
    signal: str = ""  # as a formula spells it


@dataclass(frozen=True)
class Topology:
    parts: tuple[str, ...]
    hubs: frozenset[str]  # bodies and thermal masses, which other parts join
    sources: frozenset[str]
    wires: tuple[Wire, ...]

    @classmethod
    def of(cls, model: Model) -> "Topology":
        types, entries = drawn_types(model), model.document.section("parts")
        wires: dict[tuple[str, str, Carries], Wire] = {}
        for name in types:
            for wire in _wires(name, entries[name], types):
                wires.setdefault((name, wire.other, wire.carries), wire)
        return cls(
            tuple(types),
            frozenset(name for name, kind in types.items() if issubclass(kind, Body | ThermalMass)),
            frozenset(name for name, kind in types.items() if kind.category == SOURCES),
            tuple(wire for wire in wires.values() if wire.other != wire.part),
        )

    def ends(self) -> dict[str, list[str]]:
        """The hubs that each part acts on."""
        ends: dict[str, list[str]] = {name: [] for name in self.parts}
        for wire in self.wires:
            if wire.carries is Carries.EFFORT and wire.other in self.hubs:
                ends[wire.part].append(wire.other)
        return ends


def drawn_types(model: Model) -> dict[str, type[Part]]:
    types = ((name, declared_type("parts", entry)) for name, entry in model.document.section("parts").items())
    return {
        name: kind
        for name, kind in types
        if kind
        and issubclass(kind, Part)
        and not issubclass(kind, Inert)
        and ("parts", name) not in model.machine.disabled
    }


def names_in(formula: str) -> list[str]:
    """Even if it cannot be parsed."""
    names: list[str] = []

    def note(name: str) -> str:
        names.append(name)
        return name

    respelt(formula, note)
    return names


def _wires(name: str, entry: dict[str, Any], types: dict[str, type[Part]]) -> Iterator[Wire]:
    for key, other in types[name].references(entry):
        if other in types and issubclass(types[name], Supply):
            yield Wire(name, other, key, Carries.SUPPLY if key == ("motor",) else Carries.SIGNAL)
        elif other in types:
            yield Wire(name, other, key, Carries.EFFORT)
    for key, formula in formulas_in(entry, ()):
        for signal in names_in(formula):
            other, _, quantity = signal.partition(".")
            if quantity and other in types:
                is_key = quantity in types[other].fields() and not types[other].may_give(quantity)
                yield from () if is_key else [Wire(name, other, key, Carries.SIGNAL, signal)]
