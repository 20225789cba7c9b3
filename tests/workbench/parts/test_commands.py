"""Commands that act on a condition."""

import pytest

from tests.support import events, faults, run


def carriage(*commands):
    """It coasts at 2 m/s, and the brake slows it at 4 m/s²."""
    return {
        "car": {"type": "mass", "mass": "10 kg", "speed": "2 m/s"},
        "brake": {"type": "brake", "on": "car", "force": "40 N", "commands": list(commands)},
    }


@pytest.mark.parametrize(("delay", "travel"), [(0, 1.5), (0.125, 1.75)])
def test_a_limit_switch_acts_where_it_is_passed_and_after_its_delay(delay, travel):
    result = run(carriage({"when": "= car.position > 1 [m]", "do": "apply", "delay": f"{delay} s"}), "2 s")
    assert result.summary["car.position.max"] == pytest.approx(travel, rel=1e-9)
    assert events(result, "brake")[0][0] == pytest.approx(0.5 + delay, rel=1e-9)


def test_it_acts_each_time_that_the_condition_becomes_true():
    parts = carriage({"when": "= speed > 3 [m/s]", "do": "apply"}, {"when": "= speed < 2.5 [m/s]", "do": "release"})
    result = run(parts | {"push": {"type": "force", "on": "car", "value": "20 N"}}, "2.1 s", step="10 ms")
    assert result.summary["car.speed.max"] == pytest.approx(3)
    assert result["car.speed"][50::25] == pytest.approx([3, 2.5, 3, 2.5, 3, 2.5, 3])


def test_a_later_command_takes_over_though_the_condition_still_holds():
    result = run(carriage({"at": "0.75 s", "do": "release"}, {"when": "= position > 1 [m]", "do": "apply"}), "2 s")
    assert result["car.speed"][-1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ({"when": "= position", "do": "apply"}, "compares"),
        ({"when": "= position > 1", "do": "apply"}, "unit in brackets"),
        ({"when": "= cart.position > 1 [m]", "do": "apply"}, "car"),
        ({"when": "= position > 1 [m]", "at": "1 s", "do": "apply"}, "not both"),
        ({"when": "= position > 1 [m]", "delay": "-1 s", "do": "apply"}, "negative"),
    ],
)
def test_a_wrong_condition_is_refused_in_its_row(command, cause):
    ((place, text),) = faults(carriage(command)).items()
    assert place.startswith("parts.brake.commands")
    assert cause in text
