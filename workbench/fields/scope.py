"""What a value may refer to while it is read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from solvers.graph.builder import Graph, Value
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula, Measure
from workbench.quantities.kinds import Axis, Kind, Paired
from workbench.quantities.parameters import Parameters

GROUND = "ground"
_AXES: Mapping[str | None, Axis] = {axis.value: axis for axis in Axis}


@dataclass(frozen=True)
class Chosen:
    """A kind that follows from the keys beside its value."""

    name: str
    choose: Callable[["Scope"], Kind]


@dataclass(frozen=True)
class Scope:
    parameters: Parameters
    part_types: Mapping[str, str]  # of every part by name; empty where the type is at fault
    study_types: Mapping[str, str] = field(default_factory=dict)
    data: Mapping[str, Any] = field(default_factory=dict)  # the whole document, raw
    catalogue: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # the declarations, by section and type
    table: Mapping[str, Any] = field(default_factory=dict)  # the raw values beside the one being read
    outer: Mapping[str, Any] = field(default_factory=dict)  # the part's own table, for a table nested in it
    axis: Axis | None = None  # of the body that the part acts on; None while that is at fault
    seen: dict[tuple[str, str], Any] | None = None  # if given, it gets each entry that is looked at

    def beside(self, table: Mapping[str, Any], axis: Axis | None) -> "Scope":
        return Scope(
            self.parameters,
            self.part_types,
            self.study_types,
            self.data,
            self.catalogue,
            table,
            self.outer,
            axis,
            self.seen,
        )

    def types(self, section: str) -> Mapping[str, str]:
        return self.part_types if section == "parts" else self.study_types

    def declared(self, section: str, name: object) -> Any:
        """The class of a part or study; None if there is no such entry, or its type is at fault."""
        return self.catalogue.get(section, {}).get(self.types(section).get(str(name), ""))

    def type_of(self, section: str, entry: object) -> Any:
        """The class that a raw entry names, or None."""
        name = entry.get("type") if isinstance(entry, dict) else None
        return self.catalogue.get(section, {}).get(name) if isinstance(name, str) else None

    def entry(self, section: str, name: object) -> Mapping[str, Any]:
        """The raw table of a part or study; empty if there is none."""
        entry = self.data.get(section, {}).get(name) if isinstance(name, str) else None
        if self.seen is not None and isinstance(name, str):
            self.seen[section, name] = entry
        return entry if isinstance(entry, dict) else {}

    def document(self) -> Mapping[str, Any]:
        """For a value that may name anything in it."""
        if self.seen is not None:
            self.seen["", ""] = self.data
        return self.data

    def axis_of(self, body: object) -> Axis | None:
        return _AXES.get(self.part_types.get(body)) if isinstance(body, str) else None

    def kind(self, kind: Kind | Paired | Chosen) -> Kind:
        if isinstance(kind, Chosen):
            return kind.choose(self)
        return kind[self.axis or Axis.ROTARY] if isinstance(kind, Paired) else kind

    @property
    def variables(self) -> dict[str, Kind]:
        own = run_variables(self.axis or Axis.ROTARY)
        return own | {"sliding_speed": own["speed"]} if "against" in self.table else own


def run_variables(axis: Axis) -> dict[str, Kind]:
    return {"time": kinds.TIME, kinds.POSITION_NAMES[axis]: kinds.POSITIONS[axis], "speed": kinds.SPEEDS[axis]}


def measures(axis: Axis, time: Value, position: Value, speed: Value) -> dict[str, Measure]:
    variables = zip(run_variables(axis).items(), (time, position, speed), strict=True)
    return {name: Measure(term, kind.unit.dimension) for (name, kind), term in variables}


def in_graph(value: float | Formula, graph: Graph, axis: Axis, time: Value, position: Value, speed: Value) -> Value:
    """A field's value during a run, apart from a drive."""
    return value.write(graph, measures(axis, time, position, speed)) if isinstance(value, Formula) else value
