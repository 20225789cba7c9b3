"""Runs a duty with each motor of a list, and with each gearbox and converter of others."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Annotated, Any

import numpy as np

from workbench.doubts import Concern, Doubt, doubt
from workbench.fields.accepting import as_accepted
from workbench.fields.declaration import field, when_given
from workbench.fields.formats import EntryName, EntryOfKind, Offered
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.parts.checks.rating import UNEVALUATED, Rating
from workbench.parts.converter.part import Converter
from workbench.parts.motors.conduct import LATE
from workbench.parts.motors.motor import Motor
from workbench.parts.motors.supply import supply_of
from workbench.problems import Problem, fault, listed, quoted, suggestion
from workbench.quantities import kinds
from workbench.results.checks import UTILISATION, Standing
from workbench.results.presentation import Cursor
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.studies.design.batch import MOST_RUNS, Batch, Figures, Kept, Trial
from workbench.studies.design.part_lists import CONVERTERS, GEARBOXES, LISTS, MOTORS, SUMMED, Stock
from workbench.studies.design.workers import run_all
from workbench.studies.long_run import MotorBench
from workbench.studies.study import Machine, Requirement

_MARKS = {Standing.PASS: "", Standing.NOT_PROVEN: " (not proven)", Standing.FAIL: " (fails)"}
_HEAVIER = 5  # than any rotor of the list
_NAMED = 8  # motors in one finding
_OTHER_SPEED = 0.1
_SIZE, _ENERGY = "size", "energy"
_MOTOR = EntryOfKind(
    "parts",
    "catalogue_motor",
    noun="motor that has no table",
    fits=lambda kind: issubclass(kind, Motor) and "table" not in kind.fields(),
)
Rows = tuple[dict[str, Any], ...]
Pick = tuple[int, ...]  # a row of each list


class _Ranking(Offered):
    def offers(self, scope: Scope) -> list[str]:
        summed = (key for form in LISTS for key in form.columns(scope) if key in SUMMED)
        return list(dict.fromkeys([*list(MOTORS.columns(scope))[1:], *summed, _SIZE, _ENERGY]))

    def read(self, raw: Any, scope: Scope) -> str:
        if isinstance(raw, str) and raw in self.offers(scope):
            return raw
        remedy = suggestion(str(raw), self.offers(scope), "Choose one that it has.")
        raise fault(f"The list has no column {quoted(raw)}.", remedy)

    def describe(self) -> str:
        return 'name of a column of the list, "size" or "energy"'


class MotorSelection(Batch):
    """Tries each motor of your list, or each set of motor, gearbox and converter, and ranks those that pass.

    A row may give any numbers of its part, and the ratings of that part's checks; the others stay as they are in the
    model. A `rotor_inertia` takes the place of the motor's; or, if the motor has none, of the inertia of its body,
    times their `count`. `mass` and `price` are summed, and serve only to rank by. `size` ranks by the first column of
    each list in turn, and `energy` by what the run takes from the mains, less what it gives back.

    A set must pass all the model's checks. It does not if one is not proven, if a row lacks a rating or a value which
    other rows give, or if its gearbox changes the machine's speed by over 10 %: let the converter measure the load, and
    its reference then stays true. A motor's value that no row gives is the model's own, and a doubt says so. If none
    passes, the study fails.
    """

    type_name = "motor_selection"
    label = "Selection from lists"
    menu_place = 6
    usual_name = "selection"
    meets_all_checks = True

    motor: Annotated[str, _MOTOR] = field("The one to be replaced")
    motors: Annotated[Rows, MOTORS] = field("Import them from CSV or xlsx", start=[{"name": "as it is"}])
    gearbox: Annotated[str, EntryName("parts", "gear")] = field("To be replaced too", default=None)
    gearboxes: Annotated[Rows, GEARBOXES] = field(
        "With the keys of the gear, and of its rating", used=when_given("gearbox"), start=[{"name": "as it is"}]
    )
    converter: Annotated[str, EntryName("parts", "converter")] = field("To be replaced too", default=None)
    converters: Annotated[Rows, CONVERTERS] = field(
        "With the keys of the converter, and of its rating", used=when_given("converter"), start=[{"name": "as it is"}]
    )
    rank_by: Annotated[str, _Ranking()] = field(
        "The least comes first. If empty: the price, or else the size", default=None
    )

    def requirements(self, name: str, machine: Machine) -> Iterator[Requirement]:
        subject = "the number of motors that pass"
        yield Requirement(
            "motors.passing", subject, kinds.RATIO, 1.0, ("motors",), is_of_search=True, only_if_failed=True
        )

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        bases = {machine.studies[own].basis for own in (self.study, *self.other_judges(machine))}
        for part, rating in machine.drive.parts_of(Rating).items():
            if not any(rating.applies_to(basis, machine.drive) for basis in bases):
                raise fault(
                    f"No study gives the figures for the check {quoted(part)}.", UNEVALUATED[1], "studies", name
                )
        if not (self.judges_runs(machine) or self.other_judges(machine)):
            cause = "That study has no design check, so any motor would pass."
            raise fault(cause, "Add a Motor duty, or limits.", "studies", name, "study")
        trying = _Trying(self, name, machine)
        supply = supply_of(machine.drive, self.motor)
        source = supply[0] if supply and supply[1].takes_over else self.motor
        keep = Figures((UTILISATION, f"{self.motor}.run_up_time", f"{source}.work"), self.other_judges(machine))
        answers = dict(run_all(Trial(machine.variant, self.study, keep), trying.changes, progress))
        outcomes = [trying.with_gaps(at, answers[at]) for at in range(len(trying.picks))]
        used, run_ups, energies = np.array([[np.nan] * 3 if own.failure else own.values for own in outcomes]).T
        passes, values = np.array([own.passes for own in outcomes]), trying.values
        values |= {_ENERGY: Column(kinds.ENERGY, energies)} if source != self.motor or self.rank_by == _ENERGY else {}
        by = self.rank_by or ("price" if "price" in values else _SIZE)
        ranked = {key: values[key] for key in (trying.sizes if by == _SIZE else [by])}
        lots = np.array([list(Standing).index(_standing(own)) for own in outcomes])
        order = np.lexsort((used, *(np.where(passes, own.values, used) for own in reversed(ranked.values())), lots))
        table = {"utilisation": Column(kinds.RATIO, used), **ranked, "run_up_time": Column(kinds.TIME, run_ups)}
        table |= values | {"passes": Column(kinds.RATIO, passes.astype(float))}
        columns = {"rank": Column(kinds.RATIO, np.arange(1.0, len(order) + 1))}
        columns |= {key: Column(kind, own[order]) for key, (kind, own) in table.items()}

        names, best, are_sets = trying.names, int(order[0]), len(trying.stocks) > 1
        figures, noun = {"motors.passing": Figure(kinds.RATIO, float(passes.sum()))}, "sets" if are_sets else "motors"
        findings = [f"None of the {len(names)} {noun} passes."]
        if passes[best]:
            known = {key: Figure(kind, float(own[best])) for key, (kind, own) in table.items() if key != "passes"}
            figures |= {f"best.{key}": figure for key, figure in known.items() if math.isfinite(figure.value)}
            measure = by if len(ranked) > 1 else next(iter(ranked), "utilisation")
            findings = [
                f"{passes.sum()} of the {len(names)} {noun} pass. The first by {measure.replace('_', ' ')} "
                f"is {quoted(names[best])}, which uses {100 * used[best]:.0f} % "
                f"of the limit on {outcomes[best].worst}.",
                *trying.change_of_speed(best),
                *(own.cause for own in trying.borrowings),
            ]
        reasons = {at: _reason(outcomes[at]) for at in order.tolist() if not passes[at]}
        for reason in dict.fromkeys(reasons.values()):
            some = [names[at] for at, own in reasons.items() if own == reason]
            findings.append(f"{reason}: {', '.join(some[:_NAMED])}{', …' if some[_NAMED:] else '.'}")
        marks = {
            at: f" ({own[0].lower()}{own[1:]})" if are_sets else _MARKS[_standing(outcomes[at])]
            for at, own in reasons.items()
        }
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings, problems=[*trying.warnings(outcomes, best), *trying.borrowings]),
            cursor=Cursor(pace=0.0, changes_at=(lambda row: trying.changes[order[row]]) if passes.any() else None),
            labels=[names[at] + marks.get(at, "") for at in order.tolist()],
        )


class _Trying:
    """The sets of a selection, and what is in doubt about each before it is run."""

    def __init__(self, study: MotorSelection, name: str, machine: Machine) -> None:
        self._study, self._key, self._machine = study, ("studies", name), machine
        self._motor: Any = machine.parts[study.motor]
        scope = study.scope_for(machine.scope.entry("studies", name), machine.scope)
        self.stocks = [Stock(form, scope, machine) for form in LISTS if getattr(study, form.part_key)]
        if (count := math.prod(len(stock.rows) for stock in self.stocks)) > MOST_RUNS:
            raise fault(
                f"The lists make {count:,} sets, and the limit is a million.",
                "Cut them to the likely ones.",
                *self._key,
            )
        self.picks: list[Pick] = list(product(*(range(len(stock.rows)) for stock in self.stocks)))
        self.names = [" + ".join(row["name"] for row in self._rows(pick)) for pick in self.picks]
        self.changes = [*map(self._changes, self.picks)]

    def _rows(self, pick: Pick) -> list[Mapping[str, Any]]:
        return [stock.rows[at] for stock, at in zip(self.stocks, pick, strict=True)]

    def _changes(self, pick: Pick) -> dict[Key, Any]:
        changes = {
            key: raw for stock, at in zip(self.stocks, pick, strict=True) for key, raw in stock.changes(at).items()
        }
        row, motor = self._rows(pick)[0], self._motor
        if "rotor_inertia" in row and not vars(motor).get("rotor_inertia"):
            changes.pop(("parts", self._study.motor, "rotor_inertia"), None)
            inertia = float(self.stocks[0].values["rotor_inertia"].values[pick[0]]) * float(
                row.get("count", motor.count)
            )
            changes["parts", motor.on, "inertia"] = f"{inertia:.10g} kg*m^2"
        return changes

    @property
    def values(self) -> dict[str, Column]:
        found: dict[str, Column] = {}
        for stock, rows in zip(self.stocks, np.array(self.picks).T, strict=True):
            for key, (kind, values) in stock.values.items():
                earlier = found.get(stock.heading(key))
                found[stock.heading(key)] = Column(kind, values[rows] + (earlier.values if earlier else 0.0))
        return found

    @property
    def sizes(self) -> list[str]:
        """A column of each list: its first rating, or else its first."""
        rated = (
            [key for key in stock.values if key.startswith("rated_") and key != "rated_speed"] for stock in self.stocks
        )
        firsts = zip(self.stocks, rated, strict=True)
        return [stock.heading(key) for stock, own in firsts for key in (own or list(stock.values))[:1]]

    @property
    def borrowings(self) -> list[Doubt]:
        if not (lacking := self.stocks[0].borrowed):
            return []
        cause = f"The list does not give {listed(lacking, 'or')}, so every motor is run with the model's own."
        return [doubt(Concern.BORROWED, cause, "Add what is missing to the list.", *self._key, "motors")]

    def change_of_speed(self, index: int) -> Iterator[str]:
        versions = self._machine, self._machine.variant(self.changes[index])
        own, other = (MotorBench(version.drive, self._study.motor).top_speed(LATE) for version in versions)
        if own and abs(other / own - 1) > _OTHER_SPEED and self._study.motor not in self._machine.drive.fed:
            yield f"It runs at {100 * other / own:.0f} % of the present motor's speed. If that matters, limit it."

    def with_gaps(self, index: int, outcome: Kept) -> Kept:
        gaps = [as_accepted(own, self._machine.scope.data) for own in self._gaps(self.picks[index])]
        is_open = any(gap.is_open for gap in gaps)
        standing = Standing.NOT_PROVEN if is_open and outcome.passes else outcome.standing
        return outcome._replace(standing=standing, doubts=(*outcome.doubts, *gaps))

    def _gaps(self, pick: Pick) -> Iterator[Doubt]:
        for stock, at in zip(self.stocks, pick, strict=True):
            key, row = (*self._key, stock.form.key, at), stock.rows[at]
            if lacking := stock.lacking(at):
                cause = f"It lacks {listed(lacking, 'and')}, so the model's own value is used."
                yield doubt(Concern.BORROWED, cause, "Fill it in.", *key)
            elif "rotor_inertia" in row and self._holds_the_machine():
                cause = (
                    "The rotor's inertia takes the place of its body's, which is far greater, and may be the machine's."
                )
                yield doubt(Concern.BORROWED, cause, "Give the model's motor its own rotor_inertia.", *key)
            elif stock.form is GEARBOXES and abs((share := self._speed_share(stock, at)) - 1) > _OTHER_SPEED:
                cause = f"Its ratio runs the machine at {100 * share:.0f} % of the present speed."
                yield doubt(
                    Concern.OTHER_SPEED, cause, "Let the converter's reference read the ratio, or accept this.", *key
                )

    def _speed_share(self, stock: Stock, row: int) -> float:
        machine, supply = self._machine, supply_of(self._machine.drive, self._study.motor)
        if supply and isinstance(converter := supply[1], Converter):
            reads_ratio = f"{stock.part}.ratio" in str(machine.scope.entry("parts", supply[0]).get("reference"))
            if reads_ratio or converter.feedback not in {None, self._motor.on}:
                return 1.0
        return (
            float(vars(machine.parts[stock.part])["ratio"] / stock.values["ratio"].values[row])
            if "ratio" in stock.values
            else 1.0
        )

    def _holds_the_machine(self) -> bool:
        body, rotors = (
            vars(self._machine.parts[self._motor.on]).get("inertia", 0.0),
            self.stocks[0].values["rotor_inertia"],
        )
        return not vars(self._motor).get("rotor_inertia") and bool(
            body > _HEAVIER * self._motor.count * np.nanmax(rotors.values)
        )

    def warnings(self, outcomes: list[Kept], best: int) -> Iterator[Problem]:
        """Each doubt is told once. One that only rejects a set puts no figure of the summary in question."""
        told = set[object]()
        for index in sorted(range(len(outcomes)), key=lambda index: index != best):
            outcome, opening, row = outcomes[index], f"With {quoted(self.names[index])}: ", self.picks[index][0]
            if outcome.failure and row not in told:
                told.add(row)
                yield Problem((*self._key, "motors", row), opening + outcome.failure, warning=True)
            for own in outcome.doubts:
                if own.name not in told and outcome.standing is not Standing.FAIL:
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
