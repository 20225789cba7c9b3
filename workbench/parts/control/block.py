"""What the blocks share: the kinds of their signals follow from their keys, and from each other."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from solvers.graph.builder import Value, number
from workbench.parts.assembly import Assembly
from workbench.parts.part import CONTROL, Part, Stage
from workbench.problems import ModelError, fault
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.quantities.inference import Constant, inferred_kind
from workbench.quantities.kinds import Kind

Input: TypeAlias = Constant | Formula
KindOf: TypeAlias = Callable[[Input | None], Kind | None]


class Block(Part):
    category = CONTROL
    stage = Stage.BLOCKS
    signals = "`output`"

    @classmethod
    def reading(cls, signal: str, kind: Kind) -> dict[str, object]:
        """Keys with which a new one reads that signal."""
        return {}

    @abstractmethod
    def output_kind(self, kind_of: KindOf) -> Kind | None:
        """None while that rests on a block whose own is not yet known."""

    def signal_kinds(self, kind_of: KindOf) -> dict[str, Kind | None]:
        return {"output": self.output_kind(kind_of)}

    @abstractmethod
    def law(self, wiring: "Wiring") -> Value:
        """Its output."""

    def build(self, drive: Assembly) -> None:
        drive.signal_kinds = drive.signal_kinds or _signal_kinds(drive)
        wiring, output = Wiring(self, drive), drive.graph.later()
        drive.signal("output", wiring.kind(), output)
        drive.graph.bind(output, self.law(wiring))


@dataclass(frozen=True)
class Wiring:
    """A block's keys in the graph. One of the wrong kind is a problem of the drive's."""

    block: Block
    drive: Assembly

    def kind(self, quantity: str = "output") -> Kind:
        return self.drive.signal_kinds[f"{self.drive.graph.owner}.{quantity}"] or kinds.RATIO

    def kind_of(self, key: str) -> Kind | None:
        return _kind_of(self.drive, self.drive.signal_kinds)(getattr(self.block, key))

    def read(self, key: str, kind: Kind | None = None) -> Value:
        """0 if it is empty."""
        value = getattr(self.block, key)
        try:
            if isinstance(value, Formula):
                return self.drive.timed(replace(value, kind=kind))
            if value is not None and kind:
                _check_kind(value, kind)
        except ModelError as error:
            self.drive.problems += (own.under("parts", self.drive.graph.owner, key) for own in error.problems)
            return 0.0
        return 0 if value is None else float(value)

    def optional(self, key: str, kind: Kind | None = None) -> "Value | None":
        return None if getattr(self.block, key) is None else self.read(key, kind)

    @property
    def start(self) -> float:
        return float(number(self.read("start", self.kind())))


def of_size(number: float, kind: Kind | None, per: str = "") -> object:
    """As a file has it, in SI."""
    unit = f"{kind.si if kind else '1'}{per}"
    return number if unit == "1" else f"{number:g} {unit}"


def _check_kind(value: Constant, wanted: Kind) -> None:
    if value.kind and value.kind.unit.dimension != wanted.unit.dimension:
        remedy = "Leave out the unit." if wanted is kinds.RATIO else f"Give it in {wanted.si}, for one."
        raise fault(f"It is {value.kind.with_article}, but {wanted.with_article} is needed.", remedy)
    if value and value.kind is kinds.RATE and wanted is kinds.ANGULAR_SPEED:
        raise fault("It is in 1/s, which may count radians or cycles.", "Give it in rad/s or rpm.")


def _kind_of(drive: Assembly, signals: Mapping[str, Kind | None]) -> KindOf:
    return lambda value: inferred_kind(value, signals, drive.scope.parameters.angle_power)


def _signal_kinds(drive: Assembly) -> dict[str, Kind | None]:
    found: dict[str, Kind | None] = {signal.name: signal.kind for signal in drive.signals}
    found |= {"energy.kinetic": kinds.ENERGY, "energy.potential": kinds.ENERGY}
    waiting, kind_of = dict(drive.parts_of(Block)), _kind_of(drive, found)
    found |= {f"{name}.{own}": None for name, block in waiting.items() for own in block.signal_kinds(lambda _: None)}
    is_learning = True
    while is_learning:
        is_learning = False
        for name, block in list(waiting.items()):
            own = {f"{name}.{quantity}": kind for quantity, kind in block.signal_kinds(kind_of).items()}
            learnt = {signal: kind for signal, kind in own.items() if kind and not found[signal]}
            found |= learnt
            is_learning |= bool(learnt)
            if all(own.values()):
                del waiting[name]
    return found
