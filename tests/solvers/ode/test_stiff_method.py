import numpy as np
import pytest

from benchmarks.stiff_mesh import TIMES, our_model, our_torque, scipy_torque
from main import main
from solvers.drive.engine import drive_integrator
from tests.support import model_of, read_csv, run
from workbench import SolverError

RATTLING = """
a = { type = "inertia", inertia = "0.05 kg*m^2" }
push = { type = "torque", on = "a", amplitude = "30 N*m", frequency = "1 Hz" }
b = { type = "inertia", inertia = "0.001 kg*m^2" }
shaft = { type = "shaft", between = ["b", "c"], stiffness = "500 N*m/rad", damping = "1 N*m*s/rad" }
c = { type = "inertia", inertia = "3 kg*m^2" }
drag = { type = "friction", on = "c", torque = "35 N*m" }
[parts.mesh]
type = "gear"
between = ["a", "b"]
ratio = 2
stiffness = "1e7 N*m/rad"
damping = "400 N*m*s/rad"
backlash = "1 deg"
"""


def test_a_stiff_mesh_agrees_with_scipy_in_few_steps():
    model = our_model("automatic")
    exact = scipy_torque("LSODA", 1e-10)
    assert our_torque(model) == pytest.approx(exact, abs=1e-6 * exact.max())
    solution = drive_integrator().run(model.machine.drive.packed.problem(), TIMES, 0, 1e-9, lambda _: None)
    assert solution.steps < 2000
    assert solution.stiff_steps > 50


def test_both_methods_find_the_same_events():
    stiff, explicit = (run(RATTLING, method=method) for method in ("automatic", "explicit"))
    assert len(stiff.events) > 5
    assert [event[1:] for event in stiff.events] == [event[1:] for event in explicit.events]
    assert [event.time for event in stiff.events] == pytest.approx([event.time for event in explicit.events], abs=1e-6)
    assert stiff["c.speed"] == pytest.approx(explicit["c.speed"], abs=1e-6)
    assert np.count_nonzero(stiff["c.speed"] == 0) == np.count_nonzero(explicit["c.speed"] == 0)


def test_a_run_that_crawls_names_the_stiff_element():
    undamped = RATTLING.partition('damping = "400')[0].replace("1e7", "1e11")
    undamped = undamped.replace('"0.001 kg*m^2"', '"0.001 kg*m^2", speed = "1 rad/s"').replace(
        ', damping = "1 N*m*s/rad"', ""
    )
    with pytest.raises(SolverError, match=r'parts.mesh: At .* "mesh" vibrates at 1,595,5\d\d Hz') as failure:
        model_of(undamped, "100 s", step="1 ms").run("run")
    assert failure.value.result.partial


def test_a_failed_run_keeps_what_it_has_computed_marked_as_partial(tmp_path):
    parts = """m = { type = "mass", mass = "1 t" }
    [parts.load]
    type = "pendulum"
    on = "m"
    mass = "5 kg"
    length = "1 m"
    hoisting = [["0 s", "2 m/s"], ["1 s", "2 m/s"]]"""
    model_of(parts).save(tmp_path / "model.toml")
    assert main(["run", str(tmp_path / "model.toml"), "--out", str(tmp_path)]) == 3
    assert not (tmp_path / "run.csv").exists()
    assert float(read_csv(tmp_path / "run-partial.csv")[-1][0]) == pytest.approx(0.4995, abs=1e-3)
    assert "wound in to its end" in read_csv(tmp_path / "run-partial-notes.csv")[1][1]


def test_a_stiff_chain_of_over_600_states_takes_the_stiff_method():
    bodies = 250
    parts = {f"j{n}": {"type": "inertia", "inertia": "1e-3 kg*m^2"} for n in range(bodies)}
    shaft = {"type": "shaft", "stiffness": "1e8 N*m/rad", "damping": "1e4 N*m*s/rad"}
    parts |= {f"s{n}": shaft | {"between": [f"j{n - 1}", f"j{n}"]} for n in range(1, bodies)}
    drive = model_of(parts | {"push": {"type": "torque", "on": "j0", "value": "5 N*m"}}).machine.drive
    solution = drive_integrator().run(drive.packed.problem(), np.array([0.0, 1.0]), 0, 1e-9, lambda _: None)
    assert len(solution.state) > 600
    assert solution.steps < 3000
    assert solution.final[drive.signal_names.index("s125.torque")] == pytest.approx(2.5, rel=1e-5)
