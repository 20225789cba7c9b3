"""The model's named values, and the formulas that use them."""

from collections.abc import Mapping
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import Any

from solvers.tape.builder import Tape, Term
from workbench.problems import ModelError, Problem, fault, listed, quoted, suggestion
from workbench.quantities import dimensions, kinds
from workbench.quantities.formula_syntax import Node, is_formula, is_usable_name, parse
from workbench.quantities.formulas import CONSTANTS, Formula, Measure, calculate
from workbench.quantities.kinds import Kind, describe
from workbench.quantities.quantity import LARGEST, PER_SECOND, read_quantity, si_value
from workbench.quantities.two_pi import CycleFinder, Misreading

RUN_NAMES = {"time", "angle", "position", "speed"}


class Parameters:
    def __init__(self, table: Mapping[str, Any]) -> None:
        self.values: dict[str, Measure] = {}
        self.problems: list[Problem] = []
        self._names = table.keys()
        self._per_second: dict[str, str] = {}  # parameters that rest on one given in 1/s, and that one
        trees = {}
        for name, raw in table.items():
            try:
                self._check_name(name)
                if is_formula(raw):
                    trees[name] = parse(raw)
                else:
                    self._read_literal(name, raw)
            except ModelError as error:
                self._report(name, error)
        for name in self._in_order(trees):
            try:
                self.values[name] = self._calculate(trees[name], {})
            except ModelError as error:
                self._report(name, error)
            for used in trees[name].names() & self._per_second.keys():
                self._per_second[name] = self._per_second[used]
        self._cycles = CycleFinder({name: table[name] for name in self.values})

    def misreading(self, formula: str, is_frequency: bool) -> Misreading | None:
        with suppress(ModelError):  # a name may start like a formula
            return self._cycles.in_formula(formula, is_frequency)
        return None

    def constant(self, raw: object, kind: Kind) -> float:
        value = self.varying(raw, kind, {})
        assert not isinstance(value, Formula)
        return value

    def measure(self, raw: object) -> Measure:
        """Of a constant of any kind."""
        if is_formula(raw):
            return self._calculate(parse(raw), {})
        quantity = read_quantity(raw)
        return Measure(quantity.si, quantity.unit.dimension)

    def varying(self, raw: object, kind: Kind, variables: Mapping[str, Kind]) -> float | Formula:
        """The SI value of a quantity or formula; the formula itself if it changes with `variables`."""
        if not is_formula(raw):
            return si_value(read_quantity(raw), kind)
        tree = parse(raw)
        value, dimension = self._calculate(tree, variables)
        if dimension not in {None, kind.unit.dimension}:
            plain = dimension == dimensions.NONE
            remedy = "Put the value, with its unit, in a parameter." if plain else "Check its terms' units."
            raise fault(
                f"The formula gives {describe(dimension or dimensions.NONE)}, but {kind.with_article} is needed.",
                remedy,
            )
        if kind in {kinds.ANGULAR_SPEED, kinds.FREQUENCY}:
            for used in sorted(tree.names() & self._per_second.keys()):
                cause = f"The parameter {quoted(self._per_second[used])} is in 1/s, which may count radians or cycles."
                raise fault(cause, "Give it in rad/s or Hz.")
        if isinstance(value, Term):
            return Formula(tree, {name: self.values[name] for name in tree.names() & self.values.keys()})
        return value

    def _report(self, name: str, error: ModelError) -> None:
        self.problems += [problem.under("parameters", name) for problem in error.problems]

    def _check_name(self, name: str) -> None:
        if name in CONSTANTS:
            raise fault(f"{quoted(name)} is a built-in constant.", "Choose another name.")
        if not is_usable_name(name):
            remedy = "Use letters, digits and underscores, and start with a letter."
            self.problems.append(Problem(("parameters", name), "No formula can use this name.", remedy, warning=True))

    def _read_literal(self, name: str, raw: object) -> None:
        quantity = read_quantity(raw)
        self.values[name] = Measure(quantity.si, quantity.unit.dimension if quantity.si or quantity.unit_text else None)
        if quantity.unit.dimension == PER_SECOND.dimension and not quantity.unit.angle_power:
            self._per_second[name] = name

    def _in_order(self, trees: Mapping[str, Node]) -> list[str]:
        needs = {name: sorted(tree.names() & trees.keys()) for name, tree in trees.items()}
        while True:
            try:
                return [name for name in TopologicalSorter(needs).static_order() if name in needs]
            except CycleError as error:
                circle = error.args[1][::-1]
                remedy = "Give one of these parameters a value of its own."
                shown = " → ".join(circle if len(circle) < 12 else [*circle[:10], "..."])
                self._report(circle[0], fault(f"The formula is circular: {shown}.", remedy))
                needs = {name: used for name, used in needs.items() if name not in set(circle)}

    def _calculate(self, tree: Node, variables: Mapping[str, Kind]) -> Measure:
        tape, names = Tape(), {}
        used = sorted(tree.names() - CONSTANTS.keys())
        if problems := [problem for name in used if (problem := self._name_problem(name, variables))]:
            raise ModelError(problems)
        for name in used:
            if name in variables:
                names[name] = Measure(Term(tape, tape.cell(0.0)), variables[name].unit.dimension)
            elif name in self.values:
                names[name] = self.values[name]
            else:
                raise ModelError([])
        measure = calculate(tree, names, tape)
        if not isinstance(measure.value, Term) and not abs(measure.value) < LARGEST:
            remedy = "Look for a division by zero, or a root or logarithm of a negative number."
            raise fault("The formula has no finite value.", remedy)
        return measure

    def _name_problem(self, name: str, variables: Mapping[str, Kind]) -> Problem | None:
        if name in variables and name in self._names:
            return Problem(
                (), f"{quoted(name)} is both a parameter and a variable of the run here.", "Rename the parameter."
            )
        if name in variables or name in self._names:
            return None
        if name in RUN_NAMES:
            usable = listed(["parameters", *variables], "and")
            return Problem((), f"This value cannot depend on {quoted(name)}.", f"It may use {usable}.")
        remedy = suggestion(name, [*self._names, *variables, "pi"], "Add it to the parameters.")
        return Problem(
            (),
            f"There is no parameter {quoted(name)}.",
            'Did you mean "time"?' if name == "t" and variables else remedy,
        )
