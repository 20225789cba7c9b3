"""Values that are sound, and probably do not mean what was meant."""

import pytest

from tests.support import case, example
from tests.workbench.studies.doubts.support import doubts


@pytest.mark.parametrize(
    ("formula", "is_doubt"),
    [
        ("sin(f * time)", False),
        ("sin(2 * pi * time / period)", False),
        ("sin(pi * time / period + pi / 3)", False),
        ("sin(2 * pi * f * time)", True),
        ("sin(time * f * 6.283)", True),
        ("sin(omega * time)", True),
        ("sin(2 * pi * (f * time))", True),
        ("sin(pi * f * time / 30)", True),
        ("mod(f * time, 1)", True),
        ("mod(time, 1 / f) / period", True),
        ("mod(time, 2 * pi / f) / period", False),
        ("mod(time, 2 * pi / f + period) / period", False),
        ("mod(time, 1 / f + period) / period", True),
        ("mod(f * time / (2 * pi), 1)", False),
    ],
)
def test_cycles_and_radians(formula, is_doubt):
    model = case("two-pi").changed(
        {"parameters": {"f": "5 Hz", "height": "1 N*m", "period": "0.3 s", "omega": "= 2 * pi * f"}}
    )
    assert bool(model.changed({"parts.push.value": f"= height * {formula}"}).warnings) == is_doubt


@pytest.mark.parametrize(
    ("frequency", "is_doubt"), [("= 1 / period", True), ("= 2 * pi / period", False), ("= f / (2 * pi)", True)]
)
def test_a_frequency_from_a_formula(frequency, is_doubt):
    changes = {"parameters": {"f": "60 rad/s", "period": "0.1 s"}, "parts.push.frequency": frequency}
    assert bool(case("steady-load").changed(changes).warnings) == is_doubt


@pytest.mark.parametrize(
    ("key", "raw"),
    [
        ("strength.diameter", "35 m"),
        ("strength.allowed", "120 GPa"),
        ("load.slope", "90 rad"),
        ("motor.synchronous_speed", "50 Hz"),
    ],
)
def test_a_unit_that_was_meant_otherwise(key, raw):
    result = example("hoist-design").changed({f"parts.{key}": raw}).run("lift")
    assert f"{key.partition('.')[0]}.unit" in doubts(result)
    assert not next(check for check in result.checks if check.name == "strength.stress").passes


@pytest.mark.parametrize(("spread", "passes"), [("10 %", False), ("6 K", True)])
def test_a_share_of_a_temperature(spread, passes):
    model = case("ceramic-shear").changed(
        {
            "parts.contact.viscosity": None,
            "parts.contact.oil": "VG 68",
            "parts.contact.temperature": "60 °C",
            "parts.contact.hardness": "15 GPa",
            "studies.scatter": {
                "type": "tolerance",
                "study": "film",
                "runs": 8,
                "required_share": 1,
                "vary": {"parts.contact.temperature": {"plus_minus": spread}},
            },
        }
    )
    assert model.run("scatter").checks[0].passes == passes
