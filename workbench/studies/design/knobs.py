"""Values of a model that a study varies."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from workbench.fields.declaration import Field
from workbench.fields.formats import Format, Number, Vector, Whole, read_each, unknown_key
from workbench.fields.scope import Scope
from workbench.keys import Key, Renaming, spell_key, split_key, value_at
from workbench.problems import ModelError, fault, listed, quoted, suggestion
from workbench.quantities import kinds
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.kinds import Kind, kind_of
from workbench.quantities.quantity import Quantity, read_quantity
from workbench.quantities.units import read_unit


@dataclass(frozen=True)
class Knob:
    """A number in the model, and the range over which it is turned."""

    key: Key
    kind: Kind
    unit: str  # in which values are written back
    nominal: float | None
    is_whole: bool = False
    low: float = 0.0
    high: float = 0.0
    count: int = 0
    is_share_of_scale: bool = False  # its range is a share of a temperature that was written in degrees

    @property
    def name(self) -> str:
        return spell_key(self.key)

    def raw(self, value: float, digits: int = 12) -> Any:
        unit = read_unit(self.unit)
        number = float(f"{unit.number(value):.{digits}g}")
        return round(number) if self.is_whole else str(Quantity(number, self.unit)) if self.unit else number


def _field_at(scope: Scope, key: Key) -> tuple[Field, Scope] | None:
    from workbench.fields.holders import holder_at

    holder = holder_at(scope.document(), scope, key)
    spec = holder.declaration.fields().get(str(key[-1])) if holder and holder.key == key[:-1] else None
    return (spec, holder.scope) if holder and spec else None


def knob_at(scope: Scope, text: str) -> Knob:
    """Its kind is that of its field, or else that of the value which stands there."""
    key, rest = split_key(text)
    raw, found = value_at(scope.document(), key), None if rest else _field_at(scope, key)
    is_number = found and isinstance(found[0].format, Number) and not isinstance(found[0].format, Vector)
    if rest or len(key) < 2 or not (is_number or (not found and isinstance(raw, str | int | float))):
        raise fault(
            f"The model has no number {quoted(text)}.",
            suggestion(text, number_keys(scope), "Write a key like parts.load.length."),
        )
    written = None if raw is None or is_formula(raw) else read_quantity(raw)
    if found and isinstance(form := found[0].format, Number):
        if not found[0].in_use(found[1]):
            raise fault(f"{quoted(text)} is not in use, so it would change nothing.", "Vary another key.")
        kind = found[1].kind(form.kind)
        value = found[0].default if raw is None else form.read(raw, found[1])
        unit = written.unit_text if written else kind.units("metric")[0]
        return Knob(
            key,
            kind,
            "" if unit == "1" else unit,
            value if isinstance(value, int | float) else None,
            isinstance(form, Whole),
        )
    measure = scope.parameters.measure(raw)
    unit = written.unit_text if written else str(measure.dimension or "")
    own = (
        kinds.FREQUENCY
        if unit.endswith(("Hz", "Гц"))
        else kind_of(read_unit(unit).dimension, read_unit(unit).angle_power if written else None)
    )
    kind = own or Kind("value", str(measure.dimension), unit.replace(" ", "*"))
    unit = unit if written else kind.si
    return Knob(key, kind, "" if unit == "1" else unit, measure.value if isinstance(measure.value, float) else None)


def number_keys(scope: Scope) -> list[str]:
    """Of the parameters, and of the numbers that the parts and studies give."""

    def within(table: Mapping[str, Any], key: Key) -> Iterator[Key]:
        for name, value in table.items():
            if isinstance(value, dict):
                yield from within(value, (*key, name))
            elif (found := _field_at(scope, (*key, name))) and type(found[0].format) in {Number, Whole}:
                yield (*key, name)

    keys = [("parameters", name) for name in scope.document().get("parameters", {})]
    entries = [(section, name) for section in ("parts", "studies") for name in list(scope.types(section))[:200]]
    return [
        spell_key(key) for key in [*keys, *(key for entry in entries for key in within(scope.entry(*entry), entry))]
    ]


@dataclass(frozen=True)
class Varied(Format):
    """A table from dotted keys to these cells: from, to and count; or plus_minus."""

    cells: tuple[str, ...]
    most: int

    def flat(self, raw: Any, stem: str = "") -> dict[str, Any]:
        """TOML nests a dotted key that is not in quotes."""
        found: dict[str, Any] = {}
        for name, value in raw.items() if isinstance(raw, dict) else ():
            if isinstance(value, dict) and value and all(isinstance(item, dict) for item in value.values()):
                found |= self.flat(value, f"{stem}{name}.")
            else:
                found[stem + name] = value
        return found

    def read(self, raw: Any, scope: Scope) -> tuple[Knob, ...]:
        if not 0 < len(entries := self.flat(raw)) <= self.most:
            raise fault(
                f"It takes {'one key' if self.most == 1 else f'1 to {self.most} keys'}.", f"Write a {self.describe()}."
            )
        return tuple(read_each(entries.items(), lambda text, cells: self._read_knob(text, cells, scope)))

    def _read_knob(self, text: str, cells: Any, scope: Scope) -> Knob:
        knob = knob_at(scope, text)
        if isinstance(cells, dict) and (
            odd := [unknown_key(key, self.cells) for key in cells if key not in self.cells]
        ):
            raise ModelError(odd)
        if not isinstance(cells, dict) or len(cells) < len(self.cells):
            raise fault(f"It needs {listed(self.cells, 'and')}.", f"Write a {self.describe()}.")

        def read(cell: str, raw: Any) -> float:
            if cell == "plus_minus" and str(raw).strip().endswith("%"):
                return abs((knob.nominal or 0.0) * read_quantity(raw).si)
            zero = read_quantity(raw).unit.zero if cell == "plus_minus" and not is_formula(raw) else 0.0
            return Whole().read(raw, scope) if cell == "count" else scope.parameters.constant(raw, knob.kind) - zero

        values = dict(zip(cells, read_each(cells.items(), read), strict=True))
        if "plus_minus" in values:
            if knob.nominal is None or values["plus_minus"] <= 0:
                raise fault("A tolerance must be above 0, around a value that the model gives.", "Check the two.")
            values = {"from": knob.nominal - values["plus_minus"], "to": knob.nominal + values["plus_minus"]}
        low, high, count = values["from"], values["to"], int(values.get("count", 2))
        if "count" not in cells and low >= high:
            raise fault("The range must rise.", "Check its two ends.")
        if count < 1 or (count == 1) != (low == high):
            raise fault("A range needs two different ends and two values or more; or one of each.", "Check them.")
        is_share = str(cells.get("plus_minus")).strip().endswith("%") and read_unit(knob.unit).zero != 0
        return replace(knob, low=low, high=high, count=count, is_share_of_scale=is_share)

    def cells_for(self, knob: Knob) -> dict[str, Any]:
        """A range to start with."""
        low, high = (
            sorted([0.5 * knob.nominal, 1.5 * knob.nominal]) if knob.nominal else (0.0, read_unit(knob.unit).factor)
        )
        usual = {"from": knob.raw(low, 3), "to": knob.raw(high, 3), "count": 5 if self.most == 1 else 11}
        usual["plus_minus"] = "5 K" if read_unit(knob.unit).zero else "10 %" if knob.nominal else knob.raw(high, 3)
        return {cell: usual[cell] for cell in self.cells}

    def start(self, scope: Scope) -> dict[str, Any]:
        for text in number_keys(scope):
            try:
                if (knob := knob_at(scope, text)).nominal and not knob.is_whole:
                    return {text: self.cells_for(knob)}
            except ModelError:
                continue
        return {}

    def renamed(self, raw: Any, renaming: Renaming) -> Any:
        followed = {renaming.in_key(text): cells for text, cells in self.flat(raw).items()}
        return raw if followed == self.flat(raw) else followed

    def describe(self) -> str:
        usual = {"from": '"5 m"', "to": '"20 m"', "count": "16", "plus_minus": '"10 %"'}
        cells = ", ".join(f"{cell} = {usual[cell]}" for cell in self.cells)
        return f'table like {{ "parts.load.length" = {{ {cells} }} }}'
