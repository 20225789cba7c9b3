import numpy as np
import pytest

from benchmarks.servo_drive import motulator_servo, our_servo


def test_a_drive_that_weakens_its_field_agrees_with_motulator():
    """Its controller is sampled, and finds the field by feedback, so the two agree closely only once they settle."""
    ours, theirs = our_servo().run("run"), motulator_servo()
    data = theirs.machine.data

    def settled(values, end):
        return np.mean(np.interp(np.linspace(end - 0.05, end, 997), data.t, values))

    for end in (0.79, 1.59):
        row = np.searchsorted(ours["time"], end)
        assert ours["motor.d_current"][row] < -3
        assert ours["motor.d_current"][row] == pytest.approx(settled(data.i_s.real, end), rel=0.01)
        assert ours["motor.q_current"][row] == pytest.approx(settled(data.i_s.imag, end), abs=0.01)
    assert ours["rotor.speed"] == pytest.approx(np.interp(ours["time"], data.t, data.w_M), abs=0.1 * 240)
