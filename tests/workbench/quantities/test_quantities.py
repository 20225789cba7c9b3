import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench import ModelError
from workbench.quantities import kinds
from workbench.quantities.parameters import Parameters
from workbench.quantities.units import UNITS, ask_pint

PARAMETERS = Parameters({"a": "3 m", "b": "4 m", "w": "50 Hz", "c": "= hypot(a, b)", "довжина": "2 м"})


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("835 rpm", kinds.ANGULAR_SPEED, 835 * math.pi / 30),
        ("50 Hz", kinds.FREQUENCY, 100 * math.pi),
        ("60 1/min", kinds.ANGULAR_SPEED, 2 * math.pi),
        ("60 об/хв", kinds.ANGULAR_SPEED, 2 * math.pi),
        ("1,7 кВт", kinds.POWER, 1700),
        ("0,250 m", kinds.LENGTH, 0.25),
        ("1\u00a0500,5\u00a0Н·м", kinds.TORQUE, 1500.5),
        ("0.32 kg·m²", kinds.INERTIA, 0.32),
        ("2.4e6 lbf*in*s^2", kinds.INERTIA, 2.4e6 * 4.4482216152605 * 0.0254),
        ("−20Nm", kinds.TORQUE, -20),
        ("20 t", kinds.MASS, 2e4),
        ("3·10⁵ N/m", kinds.STIFFNESS, 3e5),
        ("1 N*m/deg", kinds.TORSIONAL_STIFFNESS, 180 / math.pi),
        ("1 mile", kinds.LENGTH, 1609.344),
        ("85 %", kinds.RATIO, 0.85),
        ("= c + довжина", kinds.LENGTH, 7),
        ("= w * a", kinds.SPEED, 300 * math.pi),
        ("= -2^2 + 2**3**2", kinds.RATIO, 508),
        ("= a if a < b <= c and not a == b else 0", kinds.LENGTH, 3),
        ("= sqrt(a * b) * cos(atan2(b, a))", kinds.LENGTH, math.sqrt(12) * 0.6),
        ("= 0", kinds.FORCE, 0),
    ],
)
def test_values(text, kind, value):
    assert PARAMETERS.constant(text, kind) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("1,500 rpm", kinds.ANGULAR_SPEED, "1500 or as 1.5"),
        ("5 1/s", kinds.FREQUENCY, "radians or cycles"),
        (20, kinds.MASS, '"20 kg"'),
        ("5 kg", kinds.FORCE, "is a mass, but a force is needed"),
        ("5 KN", kinds.FORCE, '"kN"'),
        ("nan m", kinds.LENGTH, "does not start with a number"),
        ("1e999 m", kinds.LENGTH, "not a usable number"),
        ("= a + w", kinds.LENGTH, "adds a length and"),
        ("= a / 0", kinds.LENGTH, "no finite value"),
        ("= 9^9^9^9", kinds.RATIO, "no finite value"),
        ("= __import__(a)", kinds.RATIO, "no function"),
        ("= " + "(" * 60 + "1" + ")" * 60, kinds.RATIO, "limit of 50"),
        ("= " + "1+" * 600 + "1", kinds.RATIO, "limit of 1,000"),
    ],
)
def test_refusals(text, kind, message):
    with pytest.raises(ModelError) as refusal:
        PARAMETERS.constant(text, kind)
    assert message in str(refusal.value)


@pytest.mark.parametrize("name", ["kN", "lbf", "psi", "hp", "kgf", "bar", "mH", "ft", "lb", "deg", "L", "GPa", "ohm"])
def test_our_units_agree_with_pint(name):
    assert UNITS[name].dimension == ask_pint(name).dimension
    assert UNITS[name].factor == pytest.approx(ask_pint(name).factor, rel=1e-12)


PIECES = [*"=+-*/^()%,. <>²·e019", "a", "w", "if", "else", "not", "sin", "min", "sqrt", "m", "kg", "1e308", "Н", "\0"]


@given(st.sampled_from(["", "="]), st.lists(st.sampled_from(PIECES), max_size=12))
def test_any_text_gives_a_finite_value_or_a_remedy(start, pieces):
    try:
        outcome = math.isfinite(PARAMETERS.constant(start + "".join(pieces), kinds.LENGTH))
    except ModelError as error:
        outcome = error.problems[0].remedy
    assert outcome
