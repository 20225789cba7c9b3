"""Runs a duty with each motor of a list."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from workbench.doubts import Concern, doubt
from workbench.fields.accepting import as_accepted
from workbench.fields.declaration import field
from workbench.fields.formats import EntryOfKind, Format, Number, Offered, Rows, Text, read_each, unknown_key
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.parts.checks.duty import MotorDuty
from workbench.parts.motors.conduct import LATE
from workbench.parts.motors.induction import CatalogueMotor
from workbench.parts.motors.motor import Motor
from workbench.problems import Problem, fault, listed, quoted, suggestion
from workbench.quantities import kinds
from workbench.quantities.kinds import Kind
from workbench.results.checks import UTILISATION, Standing
from workbench.results.presentation import Cursor
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.studies.design.batch import Batch, Figures, Kept, Trial
from workbench.studies.design.workers import run_all
from workbench.studies.long_run import MotorBench
from workbench.studies.study import Machine, Requirement

_EXTRAS = {"rotor_inertia": kinds.INERTIA, "mass": kinds.MASS, "price": kinds.RATIO}
_RATING = "rated_torque"  # of the motor's duty checks
_MARKS = {Standing.PASS: "", Standing.NOT_PROVEN: " (not proven)", Standing.FAIL: " (fails)"}
_HEAVIER = 5  # than any rotor of the list
_NAMED = 8  # motors in one finding
_MOTOR = EntryOfKind(
    "parts",
    "catalogue_motor",
    noun="motor that has no table",
    fits=lambda kind: issubclass(kind, Motor) and "table" not in kind.fields(),
)


class MotorList(Rows):
    """Each row has a name, and any of the motor's numbers."""

    keyed = True
    is_rising = False
    fewest = 1

    def possible(self, scope: Scope) -> dict[str, Kind | None]:
        motor = scope.declared("parts", scope.table.get("motor"))
        own = {
            key: scope.kind(spec.format.kind)
            for key, spec in (motor.fields() if motor else {}).items()
            if isinstance(spec.format, Number)
        }
        rating = {} if motor is CatalogueMotor else {_RATING: kinds.TORQUE}
        return {"name": None, **own, **rating, **_EXTRAS}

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


class MotorSelection(Batch):
    """Runs a study with each motor of your list, and ranks those that pass the model's design checks.

    A row may give any of the motor's numbers; the others stay as they are in the model. Its `rated_torque` goes to the
    motor's duty checks. Its `rotor_inertia` takes the place of the motor's; or, if the motor has none, of the inertia
    of its body, times their `count`. `mass` and `price` serve only to rank by. A motor whose checks are not proven does
    not pass, nor does one that lacks a value which other rows give. A value that no row gives is the model's own, and
    a doubt says so. If none passes, the study fails.
    """

    type_name = "motor_selection"
    label = "Motor selection"
    menu_place = 6
    usual_name = "selection"
    meets_all_checks = True

    motor: Annotated[str, _MOTOR] = field("The one to be replaced")
    motors: Annotated[tuple[dict[str, Any], ...], MotorList()] = field(
        "Import them from CSV or xlsx", start=[{"name": "as it is"}]
    )
    rank_by: Annotated[str, _ListColumn()] = field(
        "The least comes first. If empty: the price, or else the first column", default=None
    )

    def requirements(self, name: str, machine: Machine) -> Iterator[Requirement]:
        subject = "the number of motors that pass"
        yield Requirement(
            "motors.passing", subject, kinds.RATIO, 1.0, ("motors",), is_of_search=True, only_if_failed=True
        )

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        if not self.judges_runs(machine):
            cause = "That study has no design check, so any motor would pass."
            raise fault(cause, "Add a Motor duty, or limits.", "studies", name, "study")
        listed_values = self._listed_values(name, machine)
        changes = [self._changes(machine, row) for row in self.motors]
        keep = Figures((UTILISATION, f"{self.motor}.run_up_time"), self.other_judges(machine))
        answers = dict(run_all(Trial(machine.variant, self.study, keep), changes, progress))
        outcomes = [self._with_gaps(name, machine, row, answers[row]) for row in range(len(changes))]
        used, run_ups = np.array([[np.nan] * 2 if outcome.failure else outcome.values for outcome in outcomes]).T
        passes = np.array([outcome.passes for outcome in outcomes])
        by = self.rank_by or ("price" if "price" in listed_values else next(iter(listed_values), ""))
        ranked = {by: listed_values[by]} if by else {}
        lots = np.array([list(Standing).index(_standing(outcome)) for outcome in outcomes])
        order = np.lexsort((used, np.where(passes, ranked[by].values, used) if by else used, lots))
        table = {"utilisation": Column(kinds.RATIO, used), **ranked, "run_up_time": Column(kinds.TIME, run_ups)}
        table |= listed_values | {"passes": Column(kinds.RATIO, passes.astype(float))}
        columns = {"rank": Column(kinds.RATIO, np.arange(1.0, len(order) + 1))}
        columns |= {key: Column(kind, values[order]) for key, (kind, values) in table.items()}

        names, best = [row["name"] for row in self.motors], int(order[0])
        labels = [f"{names[at]}{_MARKS[_standing(outcomes[at])]}" for at in order.tolist()]
        figures = {"motors.passing": Figure(kinds.RATIO, float(passes.sum()))}
        findings = [f"None of the {len(names)} motors passes."]
        if passes[best]:
            known = {key: Figure(kind, float(values[best])) for key, (kind, values) in table.items() if key != "passes"}
            figures |= {f"best.{key}": figure for key, figure in known.items() if math.isfinite(figure.value)}
            findings = [
                f"{passes.sum()} of the {len(names)} motors pass. The first by {by.replace('_', ' ') or 'utilisation'} "
                f"is {quoted(names[best])}, which uses {100 * used[best]:.0f} % of the limit on {outcomes[best].worst}."
            ]
            findings += self._change_of_speed(machine, changes[best])
            findings += (borrowing.cause for borrowing in self._borrowings(name, machine))
        reasons = {at: _reason(outcomes[at]) for at in order.tolist() if not passes[at]}
        for reason in dict.fromkeys(reasons.values()):
            some = [names[at] for at, own in reasons.items() if own == reason]
            findings.append(f"{reason}: {', '.join(some[:_NAMED])}{', …' if some[_NAMED:] else '.'}")
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(
                findings, problems=[*self._warnings(name, outcomes, best), *self._borrowings(name, machine)]
            ),
            cursor=Cursor(pace=0.0, changes_at=(lambda row: changes[order[row]]) if passes.any() else None),
            labels=labels,
        )

    def _listed_values(self, name: str, machine: Machine) -> dict[str, Column]:
        scope = self.scope_for(machine.scope.entry("studies", name), machine.scope)
        return {
            key: Column(
                scope.kind(form.kind),
                np.array([form.read(row[key], scope) if key in row else np.nan for row in self.motors]),
            )
            for key, form in MotorList().columns(scope).items()
            if isinstance(form, Number)
        }

    def _borrowings(self, study: str, machine: Machine) -> Iterator[Problem]:
        """A list that lacks a value of the nameplate would be run with another motor's."""
        own = machine.scope.entry("parts", self.motor)
        given = {key for row in self.motors for key in row}
        fields = type(machine.parts[self.motor]).fields()
        needed = [key for key in own if key in fields and isinstance(fields[key].format, Number)]
        lacking = [
            key for key in dict.fromkeys([*needed, "rotor_inertia"]) if key not in {*given, "count", "ramp_time"}
        ]
        if lacking and given != {"name"}:
            cause = f"The list does not give {listed(lacking, 'or')}, so every motor is run with the model's own."
            yield doubt(Concern.BORROWED, cause, "Add what is missing to the list.", "studies", study, "motors")

    def _changes(self, machine: Machine, row: Mapping[str, Any]) -> dict[Key, Any]:
        changes: dict[Key, Any] = {
            ("parts", self.motor, key): raw for key, raw in row.items() if key not in {"name", _RATING, *_EXTRAS}
        }
        changes |= {("parts", duty, _RATING): row[_RATING] for duty in self._duties(machine) if _RATING in row}
        motor: Any = machine.parts[self.motor]
        if "rotor_inertia" in row and vars(motor).get("rotor_inertia"):
            changes["parts", self.motor, "rotor_inertia"] = row["rotor_inertia"]
        elif "rotor_inertia" in row:
            inertia = machine.scope.parameters.constant(row["rotor_inertia"], kinds.INERTIA) * float(
                row.get("count", motor.count)
            )
            changes["parts", motor.on, "inertia"] = f"{inertia:.10g} kg*m^2"
        return changes

    def _change_of_speed(self, machine: Machine, changes: Mapping[Key, Any]) -> Iterator[str]:
        own, other = (
            MotorBench(version.drive, self.motor).top_speed(LATE) for version in (machine, machine.variant(changes))
        )
        if own and abs(other / own - 1) > 0.1:
            yield f"It runs at {100 * other / own:.0f} % of the present motor's speed. If that matters, limit it."

    def _duties(self, machine: Machine) -> list[str]:
        """The checks that hold the motor's rated torque."""
        duties = ((name, part) for name, part in machine.parts.items() if isinstance(part, MotorDuty))
        return [name for name, duty in duties if duty.part == self.motor and duty.rated_torque]

    def _with_gaps(self, study: str, machine: Machine, index: int, outcome: Kept) -> Kept:
        """A value that other rows give, and the rating, must be the motor's own."""
        row, keys = self.motors[index], {key for row in self.motors for key in row} - {"mass", "price"}
        if self._duties(machine) and keys != {"name"}:
            keys.add(_RATING)
        if lacking := sorted(keys - row.keys()):
            cause, remedy = f"It lacks {listed(lacking, 'and')}, so the model's own value is used.", "Fill it in."
        elif "rotor_inertia" in row and self._holds_the_machine(machine):
            cause = "The rotor's inertia takes the place of its body's, which is far greater, and may be the machine's."
            remedy = "Give the model's motor its own rotor_inertia."
        else:
            return outcome
        gap = as_accepted(doubt(Concern.BORROWED, cause, remedy, "studies", study, "motors", index), machine.scope.data)
        standing = Standing.NOT_PROVEN if gap.is_open and outcome.passes else outcome.standing
        return outcome._replace(standing=standing, doubts=(*outcome.doubts, gap))

    def _holds_the_machine(self, machine: Machine) -> bool:
        motor: Any = machine.parts[self.motor]
        read = machine.scope.parameters.constant
        rotors = (read(row["rotor_inertia"], kinds.INERTIA) for row in self.motors if "rotor_inertia" in row)
        body = vars(machine.parts[motor.on]).get("inertia", 0.0)
        return not vars(motor).get("rotor_inertia") and bool(body > _HEAVIER * motor.count * max(rotors))

    def _warnings(self, study: str, outcomes: list[Kept], best: int) -> Iterator[Problem]:
        """Each doubt is told once. One that only rejects a motor puts no figure of the summary in question."""
        told = set[str]()
        for index in sorted(range(len(outcomes)), key=lambda index: index != best):
            outcome, opening = outcomes[index], f"With {quoted(self.motors[index]['name'])}: "
            if outcome.failure:
                yield Problem(("studies", study, "motors", index), opening + outcome.failure, warning=True)
            for own in (
                own for own in outcome.doubts if own.name not in told and outcome.standing is not Standing.FAIL
            ):
                told.add(own.name)
                yield replace(own, cause=opening + own.cause, about=("best.*",) if index == best else ())


def _standing(outcome: Kept) -> Standing:
    return Standing.FAIL if outcome.failure else outcome.standing


def _reason(outcome: Kept) -> str:
    if outcome.failure:
        return "Failing to run"
    if outcome.standing is Standing.FAIL:
        return f"Failing {outcome.worst}"
    doubts = [doubt.name for doubt in outcome.doubts if doubt.is_open]
    return f"Not proven, for {doubts[0]}" if doubts else f"Giving no {outcome.worst}"
