"""Whether a vibrating base captures an unbalanced rotor."""

import math
from collections.abc import Callable

import numpy as np

from solvers.roots import crossings
from workbench.fields.declaration import field
from workbench.parts.motion import Motion
from workbench.problems import fault, quoted
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.presenting import dots, fixed
from workbench.studies.study import Machine
from workbench.studies.vibration.rotors import ROWS, Rotor, RotorStudy, UnbalanceName, speed_words, study_field
from workbench.studies.vibration.transient_reading import TransientName


class Capture(RotorStudy):
    """Whether a vibrating base locks an unbalanced rotor to its own frequency.

    The base moves as A·cos ωt. With φ = ωt + α it brakes the rotor with V_max·sin α, where V_max = ½·S·A·ω². The rotor
    can lock while |L − R| ≤ V_max, at the phase with cos α > 0, and swings about it at √(V_max·cos α/I). Outside that
    band its speed beats by up to V_max/(I·Δω). Near the band's ends, whether it does lock depends on how it starts.
    """

    type_name = "capture"
    label = "Capture of a rotor"
    menu_place = 13

    unbalance: UnbalanceName = field("On a carrier whose motion is harmonic")
    study: TransientName = study_field()

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        rotor = Rotor(machine.drive, self.unbalance, must_turn=False)
        shakers = (
            p
            for p in machine.parts.values()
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
        speeds = np.linspace(max(free - reach, 1e-3 * reach), free + reach, ROWS)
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
        spare, band = rotor.surplus(shaking), f"The capture band is from {speed_words(low)}"
        band += f" to {speed_words(high)}." if high else " upwards."
        band = band if figures or room(shaking) >= 0 else "It locks at no speed near this."
        if abs(spare) <= most(shaking):
            phase = math.asin(spare / most(shaking))
            figures |= {"lock.phase": Figure(kinds.ANGLE, phase), "lock.torque": Figure(kinds.TORQUE, spare)}
            figures["lock.swing_frequency"] = Figure(
                kinds.FREQUENCY, math.sqrt(most(shaking) * math.cos(phase) / rotor.inertia)
            )
            verb = "brakes" if spare > 0 else "drives"
            finding = (
                f"The rotor {'locks' if free else 'can, if it is spun up, lock'} to {speed_words(shaking)}, "
                f"and the vibration {verb} it with {in_words(abs(spare), kinds.TORQUE)}."
            )
        else:
            beat = most(shaking) / (rotor.inertia * abs(shaking - free))
            figures["beat.amplitude"] = Figure(kinds.ANGULAR_SPEED, beat)
            finding = (
                f"The rotor does not lock. It stays near {speed_words(free)}, "
                f"and beats by up to {speed_words(beat)}, zero to peak."
            )
        plot = Plot("speed", tuple(list(columns)[1:]))
        marks, findings = dots("base", [(shaking, spare)]), [f"{finding} {band}"]
        ends, doubts = self.full_run(machine, rotor, progress)
        if ends is not None:
            figures["run.speed"] = Figure(kinds.ANGULAR_SPEED, ends)
            is_locked = abs(ends / shaking - 1) < 1e-3
            outcome = "locked" if is_locked else "not locked"
            findings.append(f"The transient {quoted(self.study)} ends at {speed_words(ends)}: {outcome}.")
            marks += dots("transient", [] if is_locked else [(ends, rotor.surplus(ends))])
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings, problems=doubts),
            charts=Charts([plot], overlays=fixed(plot, marks)),
            cursor=Cursor(first_place=shaking, pace=0.0),
        )
