"""What the studies share that read a transient."""

from typing import TYPE_CHECKING, Annotated

from solvers.precompile import Entry
from workbench.doubts import EVERY_PREMISE
from workbench.fields.formats import EntryName
from workbench.parts.assembly import Assembly, Signal
from workbench.problems import fault, listed, quoted, suggestion
from workbench.studies.study import Machine
from workbench.studies.transient import Transient
from workbench.studies.vibration.base import VibrationStudy

TransientName = Annotated[str, EntryName("studies", "transient")]


def signal_named(drive: Assembly, name: str, *key: str | int) -> Signal:
    signals = {signal.name: signal for signal in drive.signals}
    if name not in signals:
        raise fault(
            f"There is no signal {quoted(name)}.",
            suggestion(name, signals, f"Use one such as {listed(list(signals)[:3])}."),
            *key,
        )
    return signals[name]


class TransientReading(VibrationStudy):
    examines = EVERY_PREMISE
    if TYPE_CHECKING:
        study: str

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return machine.drive.kernels

    def transient(self, machine: Machine) -> Transient:
        return machine.study(self.study, Transient)
