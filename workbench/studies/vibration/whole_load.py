"""What a drive carries besides one vibration: its steady loads, and the vibrations of its other sources."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.drive.elements import Play, Role
from solvers.drive.statics import NoEquilibriumError, Statics
from solvers.memory import Floats
from workbench.doubts import Concern, Doubt
from workbench.parts.belt import BeltLoop
from workbench.parts.cams import Guiding
from workbench.parts.cardan import Cardan
from workbench.parts.efforts import Force, Load, Torque
from workbench.parts.elastic import Spring
from workbench.parts.friction import Brake, Friction
from workbench.parts.linkage.part import Linkage
from workbench.parts.motion import Motion
from workbench.parts.part import Body, Connection
from workbench.parts.springing import deflection_name
from workbench.parts.unbalance import Unbalance
from workbench.problems import quoted
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula
from workbench.studies.steady_forces import steady_forces
from workbench.studies.steady_running import NoSteadySpeedError
from workbench.studies.vibration.base import Linearised
from workbench.studies.vibration.forcing import Forcing
from workbench.studies.vibration.waves import Waves

_OF_PEAKS = ("*.peak", "*.steady")  # an amplitude alone is in no doubt


class WholeLoad:
    """Each array has a value for each of the signals of `waves`."""

    def __init__(self, linear: Linearised, waves: Waves, modal_damping: float) -> None:
        self._linear, self._drive, self._waves, self._modal_damping = linear, linear.drive, waves, modal_damping
        self._rows = {signal: row for row, signal in enumerate(waves.kinds)}
        self._doubts: dict[Concern, Doubt] = {}
        self._speeds: dict[int, float] = {}
        self._gaps = {spring: -spring.slack for spring in self._drive.layout.stops}  # negative while they are clear

    @property
    def doubts(self) -> list[Doubt]:
        return list(self._doubts.values())

    def steady(self, given: tuple[int, float] | None = None) -> Floats:
        """At the operating point, or with the `given` body at that speed."""
        loads = np.zeros(len(self._rows))
        if not self._is_loaded:
            return loads
        try:
            self._speeds, forces = steady_forces(self._drive, given)
            statics = Statics(self._drive.first_laws, forces)
        except NoSteadySpeedError as reason:
            self._doubt(Concern.NO_STEADY_STATE, f"The steady load is not known, as {reason}.")
            return loads
        except NoEquilibriumError as loose:
            self._doubt(
                Concern.NO_STEADY_STATE, f"The steady load is not known, as nothing holds {quoted(loose.args[0])}."
            )
            return loads
        strains, carried = statics.strains, statics.loads
        self._gaps = {spring: strains[spring] for spring in self._gaps}
        for name, (axis, spring) in self._drive.elements.items():
            if (row := self._rows.get(f"{name}.{kinds.EFFORT_NAMES[axis]}")) is not None:
                strain = max(strains[spring], 0.0) if spring.play == Play.PULLS_ONLY else strains[spring]
                rate = sum(lever * self._speeds.get(body, 0.0) for body, lever in spring.ends)
                loads[row] = carried[spring] + spring.damping * rate
                loads[self._rows[f"{name}.{deflection_name(axis)}"]] = strain
        return loads

    def of_other_sources(self, but: str = "", turning: str = "") -> Floats:
        """The sum of their amplitudes, each at its own frequency. The body `turning` has its pulsations given."""
        total = np.zeros(len(self._rows))
        for name, part in self._drive.parts.items():
            if isinstance(part, Guiding | Cardan) and part.between[0] != turning:
                self._doubt(Concern.LEFT_OUT, f"The pulsations of {quoted(name)} are left out.")
            if isinstance(part, Body | Connection):
                continue
            own = vars(part)
            if name != but and (amplitudes := self.at_own_frequency(name)) is not None:
                total += amplitudes
            elif name != but and (
                isinstance(part, Unbalance) or (isinstance(part, Linkage) and part.bodies not in ([], [turning]))
            ):
                self._doubt(Concern.LEFT_OUT, f"The pulsations of {quoted(name)} are left out.")
            if isinstance(part, Torque | Force | Load | Friction) and not isinstance(part, Brake) and _varies(own):
                self._doubt(Concern.LEFT_OUT, f"The load of {quoted(name)} changes, and is taken as steady.")
        return total

    def at_own_frequency(self, name: str, forcing: Forcing | None = None) -> Floats | None:
        """None if it is no harmonic source, or its frequency is not known."""
        part: Any = self._drive.parts[name]
        if isinstance(part, Unbalance):
            frequency = abs(self._speeds.get(self._drive.body(part.on), 0.0))
        else:
            frequency = (
                part.frequency
                if isinstance(part, Torque | Force | Motion) and isinstance(part.amplitude, float) and part.amplitude
                else 0.0
            )
        if not frequency:
            return None
        at = np.array([frequency])
        sizes = self._waves.of(at, (forcing or Forcing.by(self._linear, name, self._modal_damping)).amplitudes(at))[
            0, :, 0
        ]
        if not np.isfinite(sizes).all():
            self._doubt(Concern.UNBOUNDED, f"{quoted(name)} works at a resonance that has no damping.")
        return np.asarray(np.nan_to_num(sizes, posinf=0.0))

    def check_contact(self, reversal: Callable[[int], bool]) -> None:
        """`reversal` tells whether the vibration in a signal is ever greater than its steady value."""
        for name, (axis, spring) in self._drive.elements.items():
            part, row = self._drive.parts[spring.owner], self._rows.get(f"{name}.{kinds.EFFORT_NAMES[axis]}")
            is_chain = isinstance(part, BeltLoop) or (isinstance(part, Spring) and part.radius)
            if row is not None and (spring.play != Play.NONE or is_chain) and reversal(row):
                concern = Concern.PUSH if spring.play == Play.NONE else Concern.RATTLE
                outcome = "push" if spring.play == Play.NONE else "lose contact"
                cause = f"The vibration is greater than its steady load, so it would {outcome}."
                key = "parts", spring.owner
                self._doubts[concern] = Doubt(key, cause, "Judge it in a transient.", concern=concern, is_latent=True)

    def check_stops(self, amplitudes: Floats) -> None:
        for spring, gap in self._gaps.items():
            ends = (self._drive.bodies[body] for body, _ in spring.ends)
            if gap + sum(amplitudes[self._rows[f"{name}.{kinds.POSITION_NAMES[axis]}"]] for name, axis in ends) > 0:
                cause, key = "The vibration reaches it, and the study takes it as clear.", ("parts", spring.owner)
                self._doubts[Concern.RATTLE] = Doubt(
                    key, cause, "Judge it in a transient.", concern=Concern.RATTLE, is_latent=True
                )

    def _doubt(self, concern: Concern, cause: str) -> None:
        key, remedy = ("studies", self._linear.study), "Judge the peaks in a transient."
        self._doubts.setdefault(concern, Doubt(key, cause, remedy, concern=concern, about=_OF_PEAKS, is_latent=True))

    @property
    def _is_loaded(self) -> bool:
        layout, parts = self._drive.layout, self._drive.parts
        waves = {
            name for name, part in parts.items() if isinstance(part, Torque | Force) and not (part.value or part.table)
        }
        return bool(
            any(
                own.owner not in waves and own.role not in {Role.SPRING, Role.COUPLING, Role.INERTIA}
                for own in layout.elements
            )
            or layout.linkages
            or any(body.weight for body in layout.bodies)
            or any(spring.slack or not spring.is_linear for spring in layout.springs)
            or any(motion.speed for motion in layout.motions)
        )


def _varies(values: dict[str, Any]) -> bool:
    formulas = (value for value in values.values() if isinstance(value, Formula))
    is_tabled = bool(values.get("table")) and values["over"] != "speed"
    return is_tabled or any(formula.variables & {"time", "angle", "position"} for formula in formulas)
