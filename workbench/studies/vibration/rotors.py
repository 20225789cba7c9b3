"""Design diagrams for unbalanced rotors, from the torque that the vibration puts on them on average."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from solvers.drive.tables import GRAVITY
from solvers.memory import Floats
from solvers.precompile import Entry
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.formats import EntryName
from workbench.model.problems import Problem, fault, quoted
from workbench.parts.assembly import Assembly
from workbench.parts.motion import Motion
from workbench.parts.part import SOURCES
from workbench.parts.unbalance import Unbalance
from workbench.results.result import Column, Figure, Plot, Result
from workbench.roots import crossings, falling_root
from workbench.studies.presenting import dots, fixed, in_words
from workbench.studies.running import Load, Running
from workbench.studies.vibration.base import ZERO_TO_PEAK, LinearStudy
from workbench.studies.vibration.forcing import Forcing
from workbench.studies.vibration.nonlinear import TransientName

if TYPE_CHECKING:
    from workbench.model.reading import Reading

UnbalanceName = Annotated[str, EntryName("parts", "unbalance")]
_ROWS = 600


def _speed_words(speed: float) -> str:
    return in_words(speed, kinds.ANGULAR_SPEED)


class _Rotor:
    """What turns an unbalance, and what resists, both counted the way that it turns."""

    def __init__(self, drive: Assembly, name: str, must_turn: bool = True) -> None:
        part = drive.parts[name]
        assert isinstance(part, Unbalance)
        self.part, self._drive, self._running = part, drive, Running(drive, drive.body(part.on))
        self.way = -1.0 if self._running.resistance(1e-3) + self._running.resistance(-1e-3) > 0 else 1.0
        self.inertia = sum(
            drive.layout.bodies[body].inertia * k**2 for body, k in self._running.referral.factors.items()
        )
        speeds = np.geomspace(1e-3, 1e5, 161).tolist()
        spent = next((at for at, speed in enumerate(speeds) if self.surplus(speed) <= 0), 0)
        if not spent and (must_turn or self.surplus(speeds[0]) > 0):
            cause = f"Nothing turns {quoted(part.on)} up to a steady speed."
            raise fault(
                cause, "Give it a motor that starts it, or a torque that falls with its speed.", "parts", name, "on"
            )
        self.free_speed = falling_root(self.surplus, *speeds[spent - 1 : spent + 1]) if spent else 0.0

    def torques(self, speed: float) -> tuple[float, float]:
        """L and R."""
        running, parts = self._running, self._drive.parts
        speed *= self.way
        speeds = running.speeds(speed)
        driving, resisting = running.driving(speeds), list[Load]()
        for load in running.loads(speeds):
            (driving if load.part in parts and parts[load.part].category == SOURCES else resisting).append(load)
        return -self.way * running.referred(driving, speed), self.way * running.referred(resisting, speed)

    def omissions(self, study: str) -> Iterator[Problem]:
        weight, remedy = self.part.moment * GRAVITY * self.part.gravity, "A transient shows what happens."
        if weight > self.surplus(1e-3):
            cause = (
                f"The unbalance's weight takes up to {in_words(weight, kinds.TORQUE)}, "
                "more than the motor has to spare at rest, so it may never get over the top."
            )
            yield Problem(("studies", study), cause, remedy, warning=True)
        if len(self._drive.layout.unbalances) > 1:
            cause = "The diagram leaves out the other unbalances, which may add to this one or cancel it."
            yield Problem(("studies", study), cause, remedy, warning=True)

    def surplus(self, speed: float) -> float:
        driving, resisting = self.torques(speed)
        return driving - resisting


class _RotorStudy(LinearStudy):
    if TYPE_CHECKING:
        study: str

    def kernels(self, reading: "Reading") -> tuple[Entry, ...]:
        return reading.assembly.kernels if self.study else super().kernels(reading)

    def full_run(self, reading: "Reading", rotor: _Rotor, progress: Callable[[float], None]) -> float | None:
        """The rotor's mean speed over the last fifth of the transient, if one is named."""
        if not self.study:
            return None
        run = reading.studies[self.study].run(self.study, reading, progress)
        time, angle = (run[name][len(run[name]) * 4 // 5 - 1 :] for name in ("time", f"{rotor.part.on}.angle"))
        return abs(float(np.polyfit(time, angle, 1)[0]))


def _study_field() -> Any:
    return field("A transient whose outcome is marked in the diagram", default=None)


class RunUp(_RotorStudy):
    """Whether a motor takes an unbalanced rotor through its carrier's resonance, or hangs there (Sommerfeld's effect).

    The vibration brakes the rotor with V = ½·d·ω·A², where A = S·ω²/√((c − Mω²)² + (dω)²). Steady speeds solve
    L − R = V, and are stable where L − R − V falls with speed. `motor.factor_needed` is how much stronger the motor
    must be for L > V + R all through the resonance. That is safe: a fast run-up needs less, which a transient shows.
    """

    type_name = "run_up"
    label = "Run-up through resonance"

    unbalance: UnbalanceName = field("The exciter")
    study: TransientName = _study_field()

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        linear, rotor = self.linearised(name, reading), _Rotor(reading.assembly, self.unbalance)
        forcing = Forcing.by(linear, self.unbalance)
        resonances = [f for f in linear.modes.frequencies.tolist() if 0 < f < rotor.free_speed]
        if resonances and not any(element.damping for element in linear.elements.values()):
            raise fault(
                "With no damping the resonance is unbounded.", "Give the carrier's springs some.", "studies", name
            )

        def braking(speeds: Floats) -> Floats:
            return np.asarray(-0.5 * rotor.part.moment * speeds**2 * forcing.of_body(forcing.body, speeds).imag)

        def excess(speed: float) -> float:
            return rotor.surplus(speed) - float(braking(np.array([speed]))[0])

        speeds = np.union1d(
            np.linspace(0, 1.05 * rotor.free_speed, _ROWS + 1)[1:], np.outer(resonances, np.linspace(0.95, 1.05, 101))
        )
        (driving, resisting), brakes = np.array([rotor.torques(speed) for speed in speeds.tolist()]).T, braking(speeds)
        steady = list(crossings(excess, speeds, driving - resisting - brakes))
        reached = next((speed for speed, is_stable in steady if is_stable), float(speeds[0]))
        through = speeds <= min(1.15 * max(resonances, default=0.0), 0.97 * rotor.free_speed)
        needed = float(((brakes + resisting)[through] / driving[through]).max(initial=0.0))
        swing = float(abs(forcing.of_body(forcing.body, np.array([reached]))[0]))
        carrier = f"{rotor.part.carrier}.position.amplitude"
        columns = {
            "speed": Column(kinds.ANGULAR_SPEED, speeds),
            "spare_torque": Column(kinds.TORQUE, driving - resisting),
            "vibrational_torque": Column(kinds.TORQUE, brakes),
            carrier: Column(kinds.LENGTH, np.abs(forcing.of_body(forcing.body, speeds))),
        }
        figures = {
            "steady.speed": Figure(kinds.ANGULAR_SPEED, reached),
            "steady.amplitude": Figure(kinds.LENGTH, swing),
            "steady.ripple": Figure(kinds.ANGLE, rotor.part.moment * swing / (8 * rotor.inertia)),
            "motor.factor_needed": Figure(kinds.RATIO, needed),
        }
        finding = f"There is no resonance on the way. The rotor runs at {_speed_words(reached)}."
        if resonances and reached < resonances[-1] * 1.02:
            finding = (
                f"In a slow run-up the rotor hangs at {_speed_words(reached)}, in the resonance. "
                f"A motor {needed:.3g} times as strong is sure to pass."
            )
        elif resonances:
            finding = (
                f"The motor passes the resonance with {100 * (1 - needed):.0f} % to spare, "
                f"and runs at {_speed_words(reached)}."
            )
        plots = [Plot("speed", ("spare_torque", "vibrational_torque")), Plot("speed", (carrier,))]
        marks = [
            dots(label, ((s, rotor.surplus(s)) for s, stable in steady if stable == wanted))
            for label, wanted in (("stable", True), ("unstable", False))
        ]
        findings = [
            finding,
            f"At {_speed_words(reached)} the carrier swings by {in_words(swing, kinds.LENGTH)}. {ZERO_TO_PEAK}",
        ]
        if (ends := self.full_run(reading, rotor, progress)) is not None:
            figures["run.speed"] = Figure(kinds.ANGULAR_SPEED, ends)
            outcome = "gets through, and ends" if ends > 1.15 * max(resonances, default=math.inf) else "ends"
            findings.insert(1, f"The transient {quoted(self.study)} {outcome} at {_speed_words(ends)}.")
            marks[1] += dots("transient", [(ends, rotor.surplus(ends))])
        return Result(
            name,
            columns,
            figures,
            findings=findings,
            problems=rotor.omissions(name),
            plots=plots,
            overlays=fixed(plots[0], marks[0] + marks[1]),
            first_place=reached,
            pace=0.0,
        )


class Capture(_RotorStudy):
    """Whether a vibrating base locks an unbalanced rotor to its own frequency.

    The base moves as A·cos ωt. With φ = ωt + α it brakes the rotor with V_max·sin α, where V_max = ½·S·A·ω². The rotor
    can lock while |L − R| ≤ V_max, at the phase with cos α > 0, and swings about it at √(V_max·cos α/I). Outside that
    band its speed beats by up to V_max/(I·Δω). Near the band's ends, whether it does lock depends on how it starts.
    """

    type_name = "capture"
    label = "Capture of a rotor"

    unbalance: UnbalanceName = field("On a carrier whose motion is harmonic")
    study: TransientName = _study_field()

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        rotor = _Rotor(reading.assembly, self.unbalance, must_turn=False)
        shakers = (
            p
            for p in reading.parts.values()
            if isinstance(p, Motion) and p.on == rotor.part.carrier and p.law == "harmonic"
        )
        if not (shaker := next(shakers, None)) or not shaker.amplitude:
            raise fault(
                "Its carrier does not vibrate.",
                'Put a motion with the law "harmonic" on it.',
                "parts",
                self.unbalance,
                "carrier",
            )

        def most(speed: float) -> float:
            return 0.5 * rotor.part.moment * abs(shaker.amplitude) * speed**2

        def room(speed: float) -> float:
            return most(speed) - abs(rotor.surplus(speed))

        free, shaking = rotor.free_speed, shaker.frequency
        scan = np.union1d(np.geomspace(1e-3, 5, 600) * max(free, shaking), [free or shaking])
        edges = list(crossings(room, scan, np.array([room(speed) for speed in scan.tolist()])))
        low = max((speed for speed, is_upper in edges if not is_upper and speed <= (free or math.inf)), default=0.0)
        high = min((speed for speed, is_upper in edges if is_upper and speed >= max(free, low)), default=0.0)
        reach = 1.4 * max(abs(speed - free) for speed in (low, high or free, shaking))
        speeds = np.linspace(max(free - reach, 1e-3 * reach), free + reach, _ROWS)
        limits = np.array([most(speed) for speed in speeds.tolist()])
        columns = {
            "speed": Column(kinds.ANGULAR_SPEED, speeds),
            "spare_torque": Column(kinds.TORQUE, np.array([rotor.surplus(speed) for speed in speeds.tolist()])),
            "most_braking": Column(kinds.TORQUE, limits),
            "most_driving": Column(kinds.TORQUE, -limits),
        }
        figures = {
            f"band.{end}": Figure(kinds.ANGULAR_SPEED, speed) for end, speed in (("low", low), ("high", high)) if speed
        }
        spare, band = rotor.surplus(shaking), f"The capture band is from {_speed_words(low)}"
        band += f" to {_speed_words(high)}." if high else " upwards."
        band = band if figures or room(shaking) >= 0 else "It locks at no speed near this."
        if abs(spare) <= most(shaking):
            phase = math.asin(spare / most(shaking))
            figures |= {"lock.phase": Figure(kinds.ANGLE, phase), "lock.torque": Figure(kinds.TORQUE, spare)}
            figures["lock.swing_frequency"] = Figure(
                kinds.FREQUENCY, math.sqrt(most(shaking) * math.cos(phase) / rotor.inertia)
            )
            verb = "brakes" if spare > 0 else "drives"
            finding = (
                f"The rotor {'locks' if free else 'can, if it is spun up, lock'} to {_speed_words(shaking)}, "
                f"and the vibration {verb} it with {in_words(abs(spare), kinds.TORQUE)}."
            )
        else:
            beat = most(shaking) / (rotor.inertia * abs(shaking - free))
            figures["beat.amplitude"] = Figure(kinds.ANGULAR_SPEED, beat)
            finding = (
                f"The rotor does not lock. It stays near {_speed_words(free)}, "
                f"and beats by up to {_speed_words(beat)}, zero to peak."
            )
        plot = Plot("speed", tuple(list(columns)[1:]))
        marks, findings = dots("base", [(shaking, spare)]), [f"{finding} {band}"]
        if (ends := self.full_run(reading, rotor, progress)) is not None:
            figures["run.speed"] = Figure(kinds.ANGULAR_SPEED, ends)
            outcome = "locked" if abs(ends / shaking - 1) < 1e-3 else "not locked"
            findings.append(f"The transient {quoted(self.study)} ends at {_speed_words(ends)}: {outcome}.")
            marks += dots("transient", [(ends, rotor.surplus(ends))] if outcome != "locked" else [])
        return Result(
            name,
            columns,
            figures,
            findings=findings,
            plots=[plot],
            overlays=fixed(plot, marks),
            first_place=shaking,
            pace=0.0,
        )
