"""A linearised drive under one harmonic excitation."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from solvers.memory import Floats, Places
from solvers.once import cached_property
from solvers.vibration.response import Responder
from workbench.fields.formats import EntryName
from workbench.parts.motion import Motion
from workbench.parts.unbalance import Unbalance
from workbench.problems import fault
from workbench.quantities.formulas import Formula
from workbench.studies.vibration.base import Linearised

Exciter = Annotated[str, EntryName("parts", "force", ("torque", "unbalance", "motion"))]


@dataclass
class Forcing:
    linear: Linearised
    body: int
    amplitude: float
    of: str = "force"  # or "unbalance", or "motion"
    modal_damping: float = 0.0
    part: str = ""

    @classmethod
    def by(cls, linear: Linearised, name: str, modal_damping: float = 0.0) -> "Forcing":
        drive, part = linear.drive, linear.drive.parts[name]
        if isinstance(part, Unbalance):
            return cls(linear, drive.body(part.carrier), part.moment, "unbalance", modal_damping)
        source: Any = part
        if not source.amplitude:
            remedy = 'Give it the law "harmonic".' if isinstance(part, Motion) else "Give it one."
            raise fault("It has no amplitude, so it excites nothing.", remedy, "parts", name, "amplitude")
        if isinstance(source.amplitude, Formula):
            cause = "Its amplitude varies, so it has no steady response."
            raise fault(cause, "Give it a fixed one, or use a transient.", "parts", name, "amplitude")
        return cls(
            linear,
            drive.body(source.on),
            abs(source.amplitude),
            "motion" if isinstance(part, Motion) else "force",
            modal_damping,
            name,
        )

    def excitation(self, frequencies: Floats) -> Any:
        return self.amplitude * frequencies**2 if self.of == "unbalance" else self.amplitude

    @cached_property
    def _responder(self) -> Responder:
        return Responder(self.linear.model, self.modal_damping)

    def amplitudes(self, frequencies: Floats) -> Places:
        """Of the coordinates, relative to the excitation."""
        model = self.linear.model
        coordinate, factor = model.bodies[self.body]
        if self.of != "motion":
            forces = {coordinate: factor * self.excitation(frequencies)}
            return self._responder.amplitudes(frequencies, forces, {}, (self.part, self.amplitude))
        if any(coordinate in levers for levers in model.constraints):
            raise fault(
                "A motion cannot excite a planetary set directly.",
                "Put a shaft between them.",
                "studies",
                self.linear.study,
            )
        return self._responder.amplitudes(frequencies, {}, {coordinate: self.amplitude / factor})

    def of_body(self, body: int, frequencies: Floats) -> Places:
        coordinate, factor = self.linear.model.bodies[body]
        return np.asarray(factor * self.amplitudes(frequencies)[coordinate])
