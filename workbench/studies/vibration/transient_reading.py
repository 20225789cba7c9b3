"""What the studies share that read a transient."""

from typing import TYPE_CHECKING, Annotated

from solvers.precompile import Entry
from workbench.model.doubts import EVERY_PREMISE
from workbench.model.formats import EntryName
from workbench.model.problems import fault, listed, quoted, suggestion
from workbench.parts.assembly import Assembly, Signal
from workbench.studies.transient import Transient
from workbench.studies.vibration.base import VibrationStudy

if TYPE_CHECKING:
    from workbench.model.reading import Reading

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

    def kernels(self, reading: "Reading") -> tuple[Entry, ...]:
        return reading.assembly.kernels

    def transient(self, reading: "Reading") -> Transient:
        study = reading.studies[self.study]
        assert isinstance(study, Transient)
        return study
