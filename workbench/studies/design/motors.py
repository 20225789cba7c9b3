"""Runs a duty with each motor of a list."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.formats import EntryName, Format, Number, Offered, Rows, Text, read_each, unknown_key
from workbench.model.keys import Key
from workbench.model.kinds import Kind
from workbench.model.problems import Problem, fault, listed, quoted, suggestion
from workbench.model.scope import Scope
from workbench.parts.catalogue import PART_TYPES
from workbench.parts.motors.motor import Motor
from workbench.results.checks import Check
from workbench.results.result import Column, Figure, Result
from workbench.studies.design.batch import Batch, Outcome, Trial
from workbench.studies.design.workers import run_all

if TYPE_CHECKING:
    from workbench.model.reading import Reading

_EXTRAS = {"rotor_inertia": kinds.INERTIA, "mass": kinds.MASS, "price": kinds.RATIO}
_NAMED = 8  # motors in one finding
_MOTORS = tuple(
    name
    for name, part in PART_TYPES.items()
    if issubclass(part, Motor) and name not in {"catalogue_motor", "curve_motor"}
)


class MotorList(Rows):
    """Each row has a name, and any of the motor's numbers."""

    keyed = True
    is_rising = False
    fewest = 1

    def possible(self, scope: Scope) -> dict[str, Kind | None]:
        motor = PART_TYPES.get(scope.part_types.get(str(scope.table.get("motor")), ""))
        own = {
            key: scope.kind(spec.format.kind)
            for key, spec in (motor.fields() if motor else {}).items()
            if isinstance(spec.format, Number)
        }
        return {"name": None, **own, **_EXTRAS}

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        raw = scope.table.get("motors")
        given = {
            "name",
            *(key for row in (raw if isinstance(raw, list) else ()) if isinstance(row, dict) for key in row),
        }
        return {key: Number(kind) if kind else Text() for key, kind in self.possible(scope).items() if key in given}

    def read(self, raw: Any, scope: Scope) -> Any:
        """As they are written, once they are found sound."""
        if not isinstance(raw, list) or not raw or not all(isinstance(row, dict) and "name" in row for row in raw):
            raise fault("A list of motors is needed, each with a name.", f"Import one, or write a {self.describe()}.")
        columns = self.columns(scope)

        def check(key: str, cell: Any) -> None:
            if key not in columns:
                raise fault(unknown_key(key, ()).cause, unknown_key(key, self.possible(scope)).remedy)
            columns[key].read(cell, scope)

        read_each(enumerate(raw), lambda _, row: read_each(row.items(), check))
        return tuple(raw)

    def describe(self) -> str:
        return 'list like [{ name = "A", rated_power = "4 kW", rotor_inertia = "0.02 kg*m^2" }]'


class _ListColumn(Offered):
    def offers(self, scope: Scope) -> list[str]:
        return list(MotorList().columns(scope))[1:]

    def read(self, raw: Any, scope: Scope) -> str:
        if isinstance(raw, str) and raw in self.offers(scope):
            return raw
        raise fault(
            f"The list has no column {quoted(raw)}.",
            suggestion(str(raw), self.offers(scope), "Choose one that it has."),
        )

    def describe(self) -> str:
        return "name of a column of the list"


@dataclass(frozen=True)
class _Duty:
    motor: str

    def __call__(self, reading: "Reading", study: str, progress: Callable[[float], None]) -> Outcome:
        result = reading.run(study, progress)
        if not result.checks:
            return Outcome(np.zeros(0))
        worst = max(result.checks, key=lambda check: check.utilisation)
        overpowered = [problem.cause for problem in result.problems if problem.key == ("parts", self.motor)]
        run_up = result.summary.get(f"{self.motor}.run_up_time", math.nan)
        return Outcome(
            np.array([worst.utilisation if worst.is_known else math.nan, run_up]),
            "" if not worst.passes else "".join(overpowered),
            worst.name,
        )


class MotorSelection(Batch):
    """Runs a study with each motor of your list, and ranks those that pass its design checks.

    A row may give any of the motor's numbers; the others stay as they are in the model. Its `rotor_inertia` takes the
    place of the inertia of the motor's body, times their `count`. `mass` and `price` serve only to rank by. A limit on
    the motor's `run_up_time` makes sure that it starts.
    """

    type_name = "motor_selection"
    label = "Motor selection"
    usual_name = "selection"

    motor: Annotated[str, EntryName("parts", "catalogue_motor", _MOTORS)] = field("The one to be replaced")
    motors: Annotated[tuple[dict[str, Any], ...], MotorList()] = field(
        "Import them from CSV or xlsx", start=[{"name": "as it is"}]
    )
    rank_by: Annotated[str, _ListColumn()] = field(
        "The least comes first. If empty: the price, or else the first column", default=None
    )

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        listed_values = self._listed_values(name, reading)
        changes = [self._changes(reading, row) for row in self.motors]
        answers = dict(run_all(Trial(reading.scope.data, self.study, _Duty(self.motor)), changes, progress))
        outcomes = [answers[row] for row in range(len(changes))]
        if any(not outcome.failure and not len(outcome.values) for outcome in outcomes):
            cause = "That study has no design check, so any motor would pass."
            raise fault(cause, "Add a Motor duty, or limits.", "studies", name, "study")

        used, run_ups = np.array([[np.nan] * 2 if outcome.failure else outcome.values for outcome in outcomes]).T
        passes = used <= 1
        by = self.rank_by or ("price" if "price" in listed_values else next(iter(listed_values), ""))
        ranked = {by: listed_values[by]} if by else {}
        order = np.lexsort((used, np.where(passes, ranked[by].values, used) if by else used, ~passes))
        table = {"utilisation": Column(kinds.RATIO, used), **ranked, "run_up_time": Column(kinds.TIME, run_ups)}
        table |= listed_values | {"passes": Column(kinds.RATIO, passes.astype(float))}
        columns = {"rank": Column(kinds.RATIO, np.arange(1.0, len(order) + 1))}
        columns |= {key: Column(kind, values[order]) for key, (kind, values) in table.items()}

        names, best = [row["name"] for row in self.motors], int(order[0])
        labels = [names[at] if passes[at] else f"{names[at]} (fails)" for at in order.tolist()]
        figures = {"motors.passing": Figure(kinds.RATIO, float(passes.sum()))}
        findings, checks = [f"None of the {len(names)} motors passes."], []
        if passes[best]:
            known = {key: Figure(kind, float(values[best])) for key, (kind, values) in table.items() if key != "passes"}
            figures |= {f"best.{key}": figure for key, figure in known.items() if math.isfinite(figure.value)}
            findings = [
                f"{passes.sum()} of the {len(names)} motors pass. The first by {by.replace('_', ' ') or 'utilisation'} "
                f"is {quoted(names[best])}, which uses {100 * used[best]:.0f} % of the limit on {outcomes[best].note}."
            ]
        else:
            checks.append(Check(name, "motors.passing", kinds.RATIO, 0.0, 1.0, is_upper=False))
        failing = [at for at in order.tolist() if not passes[at]]
        for note in dict.fromkeys(outcomes[at].note for at in failing):
            some = [names[at] for at in failing if outcomes[at].note == note]
            findings.append(f"Failing {note or 'to run'}: {', '.join(some[:_NAMED])}{', …' if some[_NAMED:] else '.'}")
        return Result(
            name,
            columns,
            figures,
            findings=findings,
            problems=[*self._warnings(name, outcomes), *self._borrowings(name, reading)],
            checks=checks,
            labels=labels,
            changes_at=lambda row: changes[order[row]],
            pace=0.0,
        )

    def _listed_values(self, name: str, reading: "Reading") -> dict[str, Column]:
        scope = self.scope_for(reading.scope.entry("studies", name), reading.scope)
        return {
            key: Column(
                scope.kind(form.kind),
                np.array([form.read(row[key], scope) if key in row else np.nan for row in self.motors]),
            )
            for key, form in MotorList().columns(scope).items()
            if isinstance(form, Number)
        }

    def _borrowings(self, study: str, reading: "Reading") -> Iterator[Problem]:
        """A list that lacks a value of the nameplate would be run with another motor's."""
        own = reading.scope.entry("parts", self.motor)
        given = {key for row in self.motors for key in row}
        fields = type(reading.parts[self.motor]).fields()
        needed = [key for key in own if key in fields and isinstance(fields[key].format, Number)]
        lacking = [key for key in [*needed, "rotor_inertia"] if key not in {*given, "count", "ramp_time"}]
        if lacking and given != {"name"}:
            cause = f"The list does not give {listed(lacking, 'or')}, so every motor is run with the model's own."
            yield Problem(("studies", study, "motors"), cause, "Add what is missing to the list.", warning=True)

    def _changes(self, reading: "Reading", row: Mapping[str, Any]) -> dict[Key, Any]:
        changes: dict[Key, Any] = {
            ("parts", self.motor, key): raw for key, raw in row.items() if key not in {"name", *_EXTRAS}
        }
        if "rotor_inertia" in row:
            motor: Any = reading.parts[self.motor]
            inertia = reading.scope.parameters.constant(row["rotor_inertia"], kinds.INERTIA) * float(
                row.get("count", motor.count)
            )
            changes["parts", motor.on, "inertia"] = f"{inertia:.10g} kg*m^2"
        return changes

    def _warnings(self, study: str, outcomes: list[Outcome]) -> Iterator[Problem]:
        keys = {key for row in self.motors for key in row} - {"mass", "price"}
        for index, (row, outcome) in enumerate(zip(self.motors, outcomes, strict=True)):
            place = "studies", study, "motors", index
            if outcome.failure:
                yield Problem(place, f"With {quoted(row['name'])}: {outcome.failure}", warning=True)
            if lacking := sorted(keys - row.keys()):
                yield Problem(
                    place,
                    f"{quoted(row['name'])} lacks {listed(lacking, 'and')}, so the model's own value is used.",
                    "Fill it in.",
                    warning=True,
                )
