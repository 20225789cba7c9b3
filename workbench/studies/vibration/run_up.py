"""Whether an unbalanced rotor passes through resonance."""

import math
from collections.abc import Callable

import numpy as np

from solvers.memory import Floats
from solvers.roots import crossings
from workbench.fields.declaration import field
from workbench.problems import fault, quoted
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.presenting import dots, fixed
from workbench.studies.study import Machine
from workbench.studies.vibration.base import ZERO_TO_PEAK
from workbench.studies.vibration.forcing import Forcing
from workbench.studies.vibration.rotors import ROWS, Rotor, RotorStudy, UnbalanceName, speed_words, study_field
from workbench.studies.vibration.transient_reading import TransientName


class RunUp(RotorStudy):
    """Whether a motor takes an unbalanced rotor through its carrier's resonance, or hangs there (Sommerfeld's effect).

    The vibration brakes the rotor with V = ½·d·ω·A², where A = S·ω²/√((c − Mω²)² + (dω)²). Steady speeds solve
    L − R = V, and are stable where L − R − V falls with speed. `motor.factor_needed` is how much stronger the motor
    must be for L > V + R all through the resonance. That is safe: a fast run-up needs less, which a transient shows.
    """

    type_name = "run_up"
    label = "Run-up through resonance"
    menu_place = 12

    unbalance: UnbalanceName = field("The exciter")
    study: TransientName = study_field()

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        linear, rotor = self.linearised(name, machine), Rotor(machine.drive, self.unbalance)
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
            np.linspace(0, 1.05 * rotor.free_speed, ROWS + 1)[1:], np.outer(resonances, np.linspace(0.95, 1.05, 101))
        )
        driving, resisting = np.array([rotor.torques(speed) for speed in speeds.tolist()]).T
        brakes = braking(speeds)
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
        finding = f"There is no resonance on the way. The rotor runs at {speed_words(reached)}."
        if resonances and reached < resonances[-1] * 1.02:
            finding = (
                f"In a slow run-up the rotor hangs at {speed_words(reached)}, in the resonance. "
                f"A motor {needed:.3g} times as strong is sure to pass."
            )
        elif resonances:
            finding = (
                f"The motor passes the resonance with {100 * (1 - needed):.0f} % to spare, "
                f"and runs at {speed_words(reached)}."
            )
        plots = [Plot("speed", ("spare_torque", "vibrational_torque")), Plot("speed", (carrier,))]
        marks = [
            dots(label, ((s, rotor.surplus(s)) for s, stable in steady if stable == wanted))
            for label, wanted in (("stable", True), ("unstable", False))
        ]
        findings = [
            finding,
            f"At {speed_words(reached)} the carrier swings by {in_words(swing, kinds.LENGTH)}. {ZERO_TO_PEAK}",
        ]
        ends, doubts = self.full_run(machine, rotor, progress)
        if ends is not None:
            figures["run.speed"] = Figure(kinds.ANGULAR_SPEED, ends)
            outcome = "gets through, and ends" if ends > 1.15 * max(resonances, default=math.inf) else "ends"
            findings.insert(1, f"The transient {quoted(self.study)} {outcome} at {speed_words(ends)}.")
            marks[1] += dots("transient", [(ends, rotor.surplus(ends))])
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings, problems=[*rotor.omissions(name), *doubts]),
            charts=Charts(plots, overlays=fixed(plots[0], marks[0] + marks[1])),
            cursor=Cursor(first_place=reached, pace=0.0),
        )
