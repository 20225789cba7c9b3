"""The model's named values, and the formulas that use them."""

from collections.abc import Callable, Mapping, Set
from contextlib import nullcontext, suppress
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any, Protocol

from solvers.drive.elements import GRAVITY
from solvers.graph.builder import Graph, Term
from workbench.problems import ModelError, Problem, fault, listed, quoted, suggestion
from workbench.quantities import kinds
from workbench.quantities.formula_syntax import Node, is_formula, is_usable_name, parse
from workbench.quantities.formulas import CONSTANTS, Formula, Measure, calculate, of_kind
from workbench.quantities.inference import Constant, angle_power
from workbench.quantities.kinds import Kind
from workbench.quantities.quantity import LARGEST, PER_SECOND, Quantity, read_quantity, si_value
from workbench.quantities.two_pi import CycleFinder, Misreading

RUN_NAMES = {"time", "angle", "position", "speed", "sliding_speed"}
_GRAVITY = Measure(GRAVITY, kinds.ACCELERATION.unit.dimension)


class Keys(Protocol):
    """Those of the model's parts, by their dotted names."""

    def may_be_signal(self, name: str) -> bool: ...

    def measure(self, name: str) -> Measure: ...


class Parameters:
    def __init__(self, table: Mapping[str, Any], keys: Callable[["Parameters"], Keys] | None = None) -> None:
        self._keys = keys and keys(self)
        self.values: dict[str, Measure] = {}
        self.problems: list[Problem] = []
        self._table, self._names = table, table.keys()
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
        self.reads_keys = any("." in used for tree in trees.values() for used in tree.names())
        self._waiting = {name: trees[name] for name in self._in_order(trees)}
        self._open: list[str] = []
        for name in list(self._waiting):
            self._work_out(name)
        self._cycles = CycleFinder({name: table[name] for name in self.values})

    def _work_out(self, name: str) -> None:
        """A part's key may ask for a parameter before its turn."""
        if name in self._open:
            circle = " → ".join(self._open[self._open.index(name) :])
            self._report(name, fault(f"The formula is circular, through a part's key: {circle}.", "Give it a value."))
        if tree := self._waiting.pop(name, None):
            self._open.append(name)
            try:
                self.values[name] = self._calculate(tree, self._constants(tree, {}), {})
            except ModelError as error:
                self._report(name, error)
            self._open.pop()
            for used in tree.names() & self._per_second.keys():
                self._per_second[name] = self._per_second[used]
            if any(map(_is_per_second, map(read_quantity, tree.quantities() if name in self.values else ()))):
                self._per_second[name] = name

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
            return self._calculate(parse(raw), self._constants(parse(raw), {}), {})
        quantity = read_quantity(raw)
        return Measure(quantity.si, quantity.unit.dimension)

    def varying(
        self, raw: object, kind: Kind, variables: Mapping[str, Kind], in_drive: bool = False
    ) -> float | Formula:
        """The SI value of a quantity or formula; the formula itself if it changes with `variables`, or with signals,
        which only a value `in_drive` can read."""
        if not is_formula(raw):
            return _si_value(raw, kind) if isinstance(raw, str) else si_value(read_quantity(raw), kind)
        tree = parse(raw)
        signals = self._signals_in(tree) if in_drive else frozenset()
        constants, quantities = self._constants(tree, variables, signals), [*map(read_quantity, tree.quantities())]
        value = None if signals else of_kind(self._calculate(tree, constants, variables), kind)
        if kind in {kinds.ANGULAR_SPEED, kinds.FREQUENCY}:
            doubtful = [
                f"The parameter {quoted(self._per_second[n])}" for n in sorted(tree.names() & self._per_second.keys())
            ]
            for subject in [*doubtful, *(quoted(own) for own in quantities if _is_per_second(own))]:
                raise fault(f"{subject} is in 1/s, which may count radians or cycles.", "Give it in rad/s or Hz.")
        return Formula(tree, constants, kind, signals) if value is None or isinstance(value, Term) else value

    def any_value(self, raw: object, variables: Mapping[str, Kind], in_drive: bool = False) -> Constant | Formula:
        """As `varying`, for a field that takes any kind."""
        if not is_formula(raw):
            quantity = read_quantity(raw)
            kind = kinds.any_kind(quantity.unit.dimension, quantity.unit.angle_power)
            kind = kinds.CELSIUS if quantity.unit.zero else kind
            return Constant.of(quantity.si, kind if quantity.si or quantity.unit_text else None)
        tree = parse(raw)
        signals = self._signals_in(tree) if in_drive else frozenset()
        constants = self._constants(tree, variables, signals)
        value, dimension = (None, None) if signals else self._calculate(tree, constants, variables)
        if value is None or isinstance(value, Term):
            return Formula(tree, constants, None, signals)
        return Constant.of(value, kinds.any_kind(dimension, angle_power(tree, self.angle_power)) if dimension else None)

    def angle_power(self, name: str) -> float:
        """Of a sound parameter; 0 for any other name."""
        raw = self._table[name] if name in self.values else 0
        return angle_power(parse(raw), self.angle_power) if is_formula(raw) else read_quantity(raw).unit.angle_power

    def _signals_in(self, tree: Node) -> frozenset[str]:
        return frozenset(name for name in tree.names() if self._keys and "." in name and self._keys.may_be_signal(name))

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
        if _is_per_second(quantity):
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

    def _constants(
        self, tree: Node, variables: Mapping[str, Kind], signals: Set[str] = frozenset()
    ) -> dict[str, Measure]:
        """The parameters and keys that it names. A signal has the key of its name to fall back on, if there is one."""
        used, found = sorted(tree.names() - CONSTANTS.keys()), dict[str, Measure]()
        if problems := [problem for name in used if (problem := self._name_problem(name, variables))]:
            raise ModelError(problems)
        for name in used:
            if "." in name and self._keys:
                with suppress(ModelError) if name in signals else nullcontext():
                    found[name] = self._keys.measure(name)
            elif name in self._names:
                self._work_out(name)
                if name not in self.values:
                    raise ModelError([])
                found[name] = self.values[name]
            elif name not in variables:
                found[name] = _GRAVITY
        return found

    def _calculate(self, tree: Node, constants: Mapping[str, Measure], variables: Mapping[str, Kind]) -> Measure:
        graph = Graph()
        names = {**constants, **{name: Measure(graph.later(), kind.unit.dimension) for name, kind in variables.items()}}
        measure = calculate(tree, names, graph)
        if not isinstance(measure.value, Term) and not abs(measure.value) < LARGEST:
            remedy = "Look for a division by zero, or a root or logarithm of a negative number."
            raise fault("The formula has no finite value.", remedy)
        return measure

    def _name_problem(self, name: str, variables: Mapping[str, Kind]) -> Problem | None:
        if name in variables and name in self._names:
            return Problem(
                (), f"{quoted(name)} is both a parameter and a variable of the run here.", "Rename the parameter."
            )
        if name in variables or name in self._names or name == "g" or ("." in name and self._keys):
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


def _is_per_second(quantity: Quantity) -> bool:
    return quantity.unit.dimension == PER_SECOND.dimension and not quantity.unit.angle_power


@lru_cache(maxsize=4096)
def _si_value(text: str, kind: Kind) -> float:
    return si_value(read_quantity(text), kind)
