"""What a value may refer to while it is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from solvers.tape.builder import Tape, Value
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula, Measure
from workbench.quantities.kinds import Axis, Kind, Paired
from workbench.quantities.parameters import Parameters

GROUND = "ground"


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
        return entry if isinstance(entry, dict) else {}

    def axis_of(self, body: object) -> Axis | None:
        part_type = self.part_types.get(body) if isinstance(body, str) else None
        return next((axis for axis in Axis if axis.value == part_type), None)

    def kind(self, kind: Kind | Paired) -> Kind:
        return kind[self.axis or Axis.ROTARY] if isinstance(kind, Paired) else kind

    @property
    def variables(self) -> dict[str, Kind]:
        return run_variables(self.axis or Axis.ROTARY)


def run_variables(axis: Axis) -> dict[str, Kind]:
    return {"time": kinds.TIME, kinds.POSITION_NAMES[axis]: kinds.POSITIONS[axis], "speed": kinds.SPEEDS[axis]}


def on_tape(value: float | Formula, tape: Tape, axis: Axis, time: Value, position: Value, speed: Value) -> Value:
    """A field's value during a run."""
    if not isinstance(value, Formula):
        return value
    variables = zip(run_variables(axis).items(), (time, position, speed), strict=True)
    return value.write(tape, {name: Measure(term, kind.unit.dimension) for (name, kind), term in variables})
