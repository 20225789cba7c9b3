"""Fields are declared once. Validation, the editor, renaming and the reference all read the declaration."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from workbench.doubts import Concern, doubt
from workbench.fields.formats import Format, Number, Text, unknown_key
from workbench.fields.placeholders import PLACEHOLDERS
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.problems import ModelError, Problem, closest, fault, listed, quoted
from workbench.quantities import kinds
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.kinds import Axis
from workbench.quantities.quantity import Quantity

REQUIRED: Any = object()


@dataclass(frozen=True)
class Condition:
    """When a field is in use."""

    text: str
    holds: Callable[[Scope], bool]


def when(key: str, *choices: str) -> Condition:
    return Condition(f"{key} is {listed(map(quoted, choices))}", lambda scope: scope.table.get(key) in choices)


def when_given(key: str) -> Condition:
    return Condition(f"{key} is given", lambda scope: bool(scope.table.get(key)))


@dataclass(frozen=True)
class Field:
    help: str
    default: Any = REQUIRED
    start: Any = None  # a sensible raw value for a new part, or a pair of them: rotary and linear
    size: float | None = None  # a typical one, which picks the unit that the empty field shows
    flatters: bool = False  # its default makes a machine look better than it is, so a new part's is a placeholder
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    nonzero: bool = False
    usual: tuple[float, float] | None = None  # a size outside these is probably in the wrong unit
    used: Condition | None = None
    needed: Condition | None = None  # when it has no default after all
    axis: Axis | None = None  # in use only on a body that moves this way
    last: bool = False  # in the editor and the reference
    format: Format = None  # type: ignore[assignment]  # comes from the annotation

    def in_use(self, scope: Scope) -> bool:
        return self.axis in {None, scope.axis} and (self.used is None or self.used.holds(scope))

    def is_required(self, scope: Scope) -> bool:
        return self.in_use(scope) and (
            self.default is REQUIRED or (self.needed is not None and self.needed.holds(scope))
        )

    def is_guess(self, is_given: bool) -> bool:
        """Of a value that the program has put in, or left out."""
        return self.format.is_figure if is_given else self.flatters

    def start_value(self, scope: Scope) -> Any:
        if not isinstance(self.start, tuple):
            return self.start
        rotary, linear = self.start
        return linear if scope.axis is Axis.LINEAR else rotary

    def bounds(self, scope: Scope | None = None) -> str:
        limits = {"at least": self.at_least, "above": self.above, "at most": self.at_most}
        words = [f"{word} {self._spell(limit, scope)}" for word, limit in limits.items() if limit is not None]
        return " and ".join([*words, "other than 0"] if self.nonzero else words)

    def read(self, raw: Any, scope: Scope) -> Any:
        value = self.format.read(raw, scope)
        numbers = [item for item in (value if isinstance(value, tuple) else [value]) if isinstance(item, int | float)]
        if isinstance(self.format, Number) and not all(map(self._admits, numbers)):
            raise fault(
                f"{quoted(raw)} is out of range.",
                f"Give a value {self.bounds(scope)}.".replace("value at", "value of at"),
            )
        return value

    def _admits(self, value: float) -> bool:
        return not (
            (self.at_least is not None and value < self.at_least)
            or (self.above is not None and value <= self.above)
            or (self.at_most is not None and value > self.at_most)
            or (self.nonzero and value == 0)
        )

    def _spell(self, limit: float, scope: Scope | None) -> str:
        assert isinstance(self.format, Number)
        kind = scope.kind(self.format.kind) if scope else self.format.kind
        unit = getattr(kind, "si", "1")
        return str(Quantity(limit, "" if unit == "1" or limit == 0 else unit))


def field(help: str, **rules: Any) -> Any:
    """Declare a field. `rules` are those of `Field`; its format comes from the annotation."""
    return Field(help, **rules)


def _key_of(name: str) -> str:
    """A field `from_` has the key `from`."""
    return name.removesuffix("_")


class Declaration:
    """A checked part or study, in SI, which `read` makes. A field that is not in use is None. It never changes."""

    type_name: ClassVar[str]  # as written in a file
    label: ClassVar[str]  # as shown in the window
    category: ClassVar[str]  # its menu
    menu_place: ClassVar[int] = 99  # those without one follow, by their labels
    _attributes: ClassVar[Mapping[str, Field]]
    _fields: ClassVar[Mapping[str, Field]]
    usual_name: ClassVar[str] = ""  # of a new one, if not its type name

    def __init__(self, values: Mapping[str, Any]) -> None:
        """`values` are checked, and by key."""
        vars(self).update((name, values[_key_of(name)]) for name in self._attributes)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A {type(self).__name__} never changes.")

    def replaced(self, values: Mapping[str, Any]) -> Self:
        """A copy with other values, which are in SI and are not checked."""
        return type(self)({**{_key_of(name): getattr(self, name) for name in self._attributes}, **values})

    def __init_subclass__(cls) -> None:
        """The fields of its bases come first. One that is declared again keeps its place."""
        cls._attributes = {
            name: replace(vars(base)[name], format=annotation.__metadata__[0])
            for base in reversed(cls.__mro__)
            for name, annotation in inspect.get_annotations(base).items()
            if isinstance(vars(base).get(name), Field)
        }
        cls._fields = {
            _key_of(name): spec for name, spec in sorted(cls._attributes.items(), key=lambda item: item[1].last)
        }

    @classmethod
    def fields(cls) -> Mapping[str, Field]:
        """By key."""
        return cls._fields

    @classmethod
    def purpose(cls) -> str:
        """The first paragraph of the docstring."""
        return " ".join((cls.__doc__ or "").split("\n\n")[0].replace("`", "").split())

    @classmethod
    def details(cls) -> str:
        """The rest of it."""
        return "\n\n".join(" ".join(paragraph.split()) for paragraph in (cls.__doc__ or "").split("\n\n")[1:])

    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis | None:
        return None

    @classmethod
    def scope_for(cls, table: Mapping[str, Any], scope: Scope) -> Scope:
        defaults = {key: spec.default for key, spec in cls.fields().items() if isinstance(spec.default, str)}
        return scope.beside({**defaults, **table}, cls.axis_in(table, scope))

    @classmethod
    def references(cls, table: Mapping[str, Any], to: str = "parts") -> Iterator[tuple[Key, str]]:
        for key, spec in cls.fields().items():
            for place, name in spec.format.references(table[key], to) if key in table else ():
                yield (key, *place), name

    @classmethod
    def starting(cls, scope: Scope) -> tuple[str, dict[str, Any]]:
        """A name for a new one, and what it has besides its fields' `start` values."""
        return cls.usual_name or cls.type_name, {}

    @classmethod
    def placeholders(cls, table: Mapping[str, Any], scope: Scope) -> list[str]:
        """The keys of a new one that only the user can know."""
        scope = cls.scope_for(table, scope)
        return [key for key, spec in cls.fields().items() if spec.in_use(scope) and spec.is_guess(key in table)]

    @classmethod
    def read(cls, table: Mapping[str, Any], scope: Scope) -> Self:
        """Raises ModelError with every field's fault, under keys relative to the table."""
        scope, values, problems = cls.scope_for(table, scope), {}, list[Problem]()
        strays = [unknown_key(key, cls.fields()) for key in table if key not in cls._fields and key != PLACEHOLDERS]
        meant = {closest(str(stray.key[0]), cls.fields()) for stray in strays}
        for key in map(_key_of, cls._attributes):
            try:
                values[key] = cls.read_field(key, table.get(key), scope)
            except ModelError as error:
                if key in table or key not in meant:  # a misspelt key is told once
                    problems += [problem.under(key) for problem in error.problems]
        if strays or len(values) < len(cls.fields()):
            raise ModelError([*strays, *problems])
        return cls(values)

    @classmethod
    def unused(cls, table: Mapping[str, Any], scope: Scope) -> Iterator[Problem]:
        for key, spec in cls.fields().items():
            if key in table and spec.used and not spec.used.holds(cls.scope_for(table, scope)):
                yield Problem((key,), f"This has an effect only when {spec.used.text}.", "Remove it.", warning=True)

    def misreadings(self, table: Mapping[str, Any], scope: Scope) -> Iterator[Problem]:
        """Values that are sound, and probably do not mean what the user thinks."""
        for key, spec in self.fields().items():
            value = getattr(self, key, None)
            if spec.usual and isinstance(value, float) and value and not spec.usual[0] <= abs(value) <= spec.usual[1]:
                cause = f"{quoted(table.get(key))} is far too {'small' if abs(value) < spec.usual[0] else 'large'}."
                yield doubt(Concern.UNIT, cause, "Check its unit.", key)
            if value is None:
                continue
            for place, formula in formulas_in(table.get(key), (key,)) if not isinstance(spec.format, Text) else ():
                is_frequency = getattr(spec.format, "kind", None) in {
                    kinds.FREQUENCY,
                    kinds.ANGULAR_SPEED,
                    kinds.SPEEDS,
                }
                if misreading := scope.parameters.misreading(formula, is_frequency):
                    yield doubt(Concern.TWO_PI, *misreading, *place)

    def check(self, scope: Scope) -> Iterator[Problem]:
        """Faults between fields."""
        return iter(())

    @classmethod
    def read_field(cls, key: str, raw: Any, scope: Scope) -> Any:
        spec = cls.fields()[key]
        if raw is not None and spec.axis and scope.axis and spec.axis is not scope.axis:
            other = next(name for name, twin in cls.fields().items() if twin.axis is scope.axis)
            raise fault(f"The body is of type {scope.axis.value}, so it takes no {key}.", f"Give a {other} instead.")
        if not spec.in_use(scope):
            return None
        if raw is not None:
            return spec.read(raw, scope)
        if not spec.is_required(scope):
            return spec.default
        start = spec.start_value(scope)
        example = f", such as {key} = {quoted(start) if isinstance(start, str) else start}" if start else ""
        raise fault(f"A value is missing ({spec.format.describe()}).", f"Add one{example}.")


def formulas_in(raw: Any, key: Key) -> Iterator[tuple[Key, str]]:
    if is_formula(raw):
        yield key, raw
    elif isinstance(raw, dict | list):
        for place, item in raw.items() if isinstance(raw, dict) else enumerate(raw):
            yield from formulas_in(item, (*key, place))
