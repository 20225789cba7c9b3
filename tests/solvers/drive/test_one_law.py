"""What is derived from the graph agrees with the graph, on seeded random models of all the parts.

ROUNDS=2000 makes the runs longer.
"""

import os

import numpy as np
import pytest

from solvers.graph.interpreter import interpret
from solvers.ode.sparsity import Entry
from tests.solvers.drive.test_random_trains import Geared, Train, start_of
from tests.support import model_of
from workbench.studies.transient import integrator_for

ROUNDS = int(os.environ.get("ROUNDS", "40"))
GEARED = 100_000


class Unruly(Train):
    """With what used to be hard: no inertia, jumps over speed, fed-back formulas and commands on conditions."""

    def __init__(self, seed):
        super().__init__(seed)
        for _ in range(self.random.randint(1, 2)):
            self.add_hard(self.random.choice(self.bodies))

    def add_hard(self, body):
        effort, unit, speed = self.units(body)
        level, top = self.size(5, 50), self.size(0.02, 1)
        match self.random.choice(["joint", "jump", "relay", "loop", "trigger", "motion"]):
            case "joint" if self.turns(body):
                joint, end = self.add("inertia", inertia="0 kg*m^2"), self.add_inertia()
                for between in ([body, joint], [joint, end]):
                    damping = self.maybe(damping=self.size(0.1, 5, "Nms"))
                    self.add("shaft", between=between, stiffness=self.size(100, 1e4, "Nm/rad"), **damping)
                self.attach(end)
            case "jump":
                rows = [[f"{top}{speed}", f"{level}{unit}"], [f"{top}{speed}", f"0 {unit}"]]
                self.add(effort, on=body, over="speed", table=rows)
            case "relay":
                self.add(effort, on=body, value=f"= {level}[{unit}] * sign({top}[{speed}] - speed)")
            case "loop":
                other = self.random.choice(self.bodies)
                self.add(
                    effort, on=body, value=f"= -{level}[{unit}] * tanh({other}.speed / 1 [{self.units(other)[2]}])"
                )
            case "trigger":
                commands = [
                    {"when": f"= abs(speed) > {top}[{speed}]", "do": "apply", "delay": "20 ms"},
                    {"when": f"= abs(speed) < 0.1 * {top}[{speed}]", "do": "release"},
                ]
                self.add("brake", on=body, commands=commands, **self.friction(body), **self.maybe(rise_time="50 ms"))
            case _ if self.turns(body):
                servo = self.add("inertia", inertia="0.01 kg*m^2")
                self.add("motion", on=servo, law="s", speed=self.signed(1, 10, "rad/s"), time="0.5 s")
                self.add("friction", on=servo, against=body, torque=self.size(10, 300, unit))


class Controlled(Train):
    """With a converter or a controller on one of its bodies."""

    def __init__(self, seed):
        super().__init__(seed)
        pick, rotor = self.random.choice, self.add("inertia", inertia=self.size(0.01, 0.3, "kg*m^2"))
        body = next((body for body in self.bodies if self.turns(body)), "ground")
        self.add("shaft", between=[rotor, body], stiffness=self.size(300, 1e4, "Nm/rad"), damping="2 Nms")
        wanted = self.add("signal", table=[[f"{at} s", self.signed(5, 250, "rad/s")] for at in (0, 0.4, 0.4, 1.2)])
        if (kind := pick(["pm_motor", "induction_motor", "dc_motor", "catalogue_motor", "pid"])) == "pid":
            ramp = self.add("ramp", input=f"= {wanted}.output", rise=self.size(50, 900, "rad/s^2"))
            sensor = self.add("sample", input=f"= {rotor}.speed", period=pick(["1 ms", "2.5 ms"]), delay=pick([0, 1]))
            keys = self.maybe(sample_time="5 ms") | self.maybe(derivative_time="3 ms") | {"integral_time": "0.1 s"}
            keys |= {"gain": self.size(0.2, 2, "Nms"), "minimum": "-40 Nm", "maximum": "60 Nm"}
            pid = self.add("pid", reference=f"= {ramp}.output", measured=f"= {sensor}.output", **keys)
            self.add("torque", on=rotor, value=f"= {pid}.output")
            return
        commands = self.maybe(commands=self.commands("forward", "reverse", "off"))
        motor = self.add(kind, on=rotor, **start_of(kind), **commands)
        control = pick(
            ["speed", "position", "torque", *(["v_f"] if kind in {"induction_motor", "catalogue_motor"} else [])]
        )
        resistor = pick([{}, {"braking_resistor": "80 ohm", "chopper_voltage": "750 V"}])
        scale = {"position": " * 0.1 [s]", "torque": " * 0.1 [Nms]"}.get(control, "")
        keys = {} if control == "v_f" else self.maybe(current_limit="15 A") | self.maybe(torque_limit="25 Nm")
        keys |= {} if control == "torque" else self.maybe(acceleration=self.size(100, 2000, "rad/s^2"))
        keys |= pick([{}, {"capacitance": "0.5 mF", "trip_voltage": "820 V", **resistor}])
        self.add("converter", motor=motor, control=control, reference=f"= {wanted}.output{scale}", **keys)


def random_model(seed):
    """A negative seed gives a controlled one, and one from GEARED on has worms, cams and the like."""
    return model_of(
        (Controlled(-seed) if seed < 0 else Geared(seed) if seed >= GEARED else Unruly(seed)).parts,
        "1.5 s",
        step="10 ms",
    )


def each_seed(check, rounds):
    for seed in (*range(-rounds, rounds), *range(GEARED, GEARED + rounds)):
        try:
            check(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise


def test_no_sound_model_stops():
    def check(seed):
        assert random_model(seed).run("run").summary["energy.error"] < 1e-4

    each_seed(check, ROUNDS)


@pytest.mark.parametrize("seed", [284, 446, 487, 1592, 1700, 1927])
def test_rounding_neither_stirs_what_is_held_nor_makes_events_without_end(seed):
    assert random_model(seed).run("run").summary["energy.error"] < 1e-4


def test_machine_code_equals_the_interpreter_to_the_last_bit():
    def check(seed):
        drive = random_model(seed).machine.drive
        times, code = np.linspace(0, 0.5, 51), drive.packed.equations.code

        def solved(**changes):
            problem = drive.packed.problem()._replace(**changes)
            return integrator_for(drive).run(problem, times, len(drive.signals), 1e-9, lambda _: None)

        interpreted = solved(hasten=lambda _: None)
        code.wait()
        compiled = solved()
        assert np.array_equal(compiled.table, interpreted.table, equal_nan=True)
        assert np.array_equal(compiled.tallies.square_integral, interpreted.tallies.square_integral)

    each_seed(check, ROUNDS // 2)


def test_derivatives_equal_differences():
    def check(seed):
        drive = random_model(seed).machine.drive
        if drive.layout.linkages or drive.layout.traces:  # the first has rough columns; the second, no digits to spare
            return
        problem = drive.packed.problem()
        integrator_for(drive).run(problem, np.array([0.0, 0.37]), 0, 1e-9, lambda _: None)
        memory, tables, programs, whole = (
            problem.memory,
            problem.system.tables,
            problem.system.programs,
            problem.system.whole[0],
        )
        states = memory[whole["time"] + 1 :][: whole["states"]]
        states += np.random.default_rng(abs(seed)).uniform(1e-3, 2e-3, len(states)) * (1e-3 + np.abs(states))

        def rates():
            interpret(programs.rates.view(np.recarray), memory, tables)
            return memory[programs.rate_cells]

        with np.errstate(all="ignore"):
            interpret(programs.slopes.view(np.recarray), memory, tables)
            exact, nudged = np.zeros((2, len(problem.state), len(states)))
            entries = problem.sparsity.entries.view(Entry.record_type())
            exact[entries["row"], entries["column"]] = memory[entries["slope"]]
            for column, value in enumerate(states.tolist()):
                nudge = 1e-5 * abs(value)
                states[column] = value + nudge
                ahead, states[column] = rates(), value - nudge
                nudged[:, column], states[column] = (ahead - rates()) / (2 * nudge), value
            noise = 1e-9 * (np.abs(exact) @ np.abs(states) + np.abs(rates()) + 1)[:, None] / np.abs(states)
        assert (np.abs(exact - nudged) <= 1e-5 * np.abs(exact) + noise).all()

    each_seed(check, ROUNDS // 2)


def test_numbers_are_data():
    def equations(**shaft):
        parts = {
            "rotor": {"type": "inertia", "inertia": "1 kg*m^2"},
            "shaft": {"type": "shaft", "between": ["rotor", "ground"], **shaft},
        }
        return model_of(parts).machine.drive.packed.equations

    assert equations(stiffness="1 N*m/rad", damping="1 Nms") is equations(stiffness="7 kN*m/rad", damping="0.2 Nms")
    assert equations(stiffness="1 N*m/rad") is not equations(stiffness="1 N*m/rad", backlash="1 deg")


def test_a_failed_compilation_leaves_the_interpreter(monkeypatch):
    import llvmlite.binding

    model = model_of(Train(1001).parts, "1.5 s")
    model.run("run")
    monkeypatch.setattr(llvmlite.binding, "address_of_symbol", lambda _: None)
    model = model_of(Train(1002).parts, "1.5 s")
    with pytest.raises(RuntimeError):
        model.machine.drive.packed.equations.code.wait()
    assert model.run("run").summary["energy.error"] < 1e-5
