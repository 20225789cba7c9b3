"""Fields are declared once. Validation, the editor, renaming and the reference all read the declaration."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, Self

import pydantic

from workbench.model import kinds
from workbench.model.doubts import Concern, doubt
from workbench.model.formats import Format, Number, Text, unknown_key
from workbench.model.formula_syntax import is_formula
from workbench.model.keys import Key
from workbench.model.kinds import Axis
from workbench.model.problems import ModelError, Problem, fault, listed, quoted
from workbench.model.quantities import Quantity
from workbench.model.scope import Scope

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

    def start_value(self, scope: Scope) -> Any:
        return self.start[scope.axis is Axis.LINEAR] if isinstance(self.start, tuple) else self.start

    def bounds(self, scope: Scope | None = None) -> str:
        limits = {"at least": self.at_least, "above": self.above, "at most": self.at_most}
        words = [f"{word} {self._spell(limit, scope)}" for word, limit in limits.items() if limit is not None]
        return " and ".join(words + ["other than 0"] * self.nonzero)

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
    info = pydantic.Field(default=None, validate_default=True)
    info.metadata.append(Field(help, **rules))
    return info


def _key_of(name: str) -> str:
    """A field `from_` has the key `from`."""
    return name.removesuffix("_")


class Declaration(pydantic.BaseModel):
    """A checked part or study, in SI. A field that is not in use is None."""

    model_config = pydantic.ConfigDict(
        frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True, alias_generator=_key_of
    )

    type_name: ClassVar[str]  # as written in a file
    label: ClassVar[str]  # as shown in the window
    category: ClassVar[str]  # its menu
    usual_name: ClassVar[str] = ""  # of a new one, if not its type name

    @classmethod
    def fields(cls) -> Mapping[str, Field]:
        return _fields(cls)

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
        return replace(scope, table={**defaults, **table}, axis=cls.axis_in(table, scope))

    @classmethod
    def references(cls, table: Mapping[str, Any], to: str = "parts") -> Iterator[tuple[Key, str]]:
        for key, spec in cls.fields().items():
            for place, name in spec.format.references(table.get(key), to):
                yield (key, *place), name

    @classmethod
    def starting(cls, scope: Scope) -> tuple[str, dict[str, Any]]:
        """A name for a new one, and what it has besides its fields' `start` values."""
        return cls.usual_name or cls.type_name, {}

    @classmethod
    def read(cls, table: Mapping[str, Any], scope: Scope) -> Self:
        """Raises ModelError with every field's fault, under keys relative to the table."""
        try:
            return cls.model_validate(table, context=cls.scope_for(table, scope))
        except pydantic.ValidationError as error:
            raise ModelError(cls._explain(error)) from None

    @classmethod
    def unused(cls, table: Mapping[str, Any], scope: Scope) -> Iterator[Problem]:
        scope = cls.scope_for(table, scope)
        for key, spec in cls.fields().items():
            if key in table and spec.used and not spec.used.holds(scope):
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
            is_frequency = getattr(spec.format, "kind", None) in {kinds.FREQUENCY, kinds.ANGULAR_SPEED, kinds.SPEEDS}
            for place, formula in _formulas(table.get(key), (key,)) if not isinstance(spec.format, Text) else ():
                if misreading := scope.parameters.misreading(formula, is_frequency):
                    yield doubt(Concern.TWO_PI, *misreading, *place)

    def check(self, scope: Scope) -> Iterator[Problem]:
        """Faults between fields."""
        return iter(())

    @pydantic.field_validator("*", mode="plain")
    @classmethod
    def _read_field(cls, raw: Any, info: pydantic.ValidationInfo) -> Any:
        assert info.field_name
        assert isinstance(info.context, Scope)
        key, scope = _key_of(info.field_name), info.context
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

    @classmethod
    def _explain(cls, error: pydantic.ValidationError) -> list[Problem]:
        details = error.errors()
        problems = [unknown_key(str(d["loc"][0]), cls.fields()) for d in details if d["type"] == "extra_forbidden"]
        remedies = {problem.remedy for problem in problems}
        for detail in details:
            key = _key_of(str(detail["loc"][0]))
            misspelt = detail["input"] is None and f"Did you mean {quoted(key)}?" in remedies
            if detail["type"] != "extra_forbidden" and not misspelt:
                cause = detail["ctx"]["error"]
                if not isinstance(cause, ModelError):
                    raise cause
                problems += [problem.under(key) for problem in cause.problems]
        return problems


def _formulas(raw: Any, key: Key) -> Iterator[tuple[Key, str]]:
    if is_formula(raw):
        yield key, raw
    elif isinstance(raw, dict | list):
        for place, item in raw.items() if isinstance(raw, dict) else enumerate(raw):
            yield from _formulas(item, (*key, place))


@cache
def _fields(declaration: type[Declaration]) -> dict[str, Field]:
    def pick(kind: type, metadata: list[Any]) -> Any:
        return next(item for item in metadata if isinstance(item, kind))

    infos = dict(sorted(declaration.model_fields.items(), key=lambda item: pick(Field, item[1].metadata).last))
    return {
        _key_of(key): replace(pick(Field, info.metadata), format=pick(Format, info.metadata))
        for key, info in infos.items()
    }
