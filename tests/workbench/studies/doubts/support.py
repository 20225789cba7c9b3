"""What the tests of doubts share."""

from tests.support import case


def doubts(result):
    return {doubt.name for doubt in result.doubts if doubt.is_open}


def changed(name, **changes):
    return case(name).changed({key.replace("__", "."): raw for key, raw in changes.items()})


MOTOR = """
motor = { type = "kloss_motor", on = "rotor", synchronous_speed = "1500 rpm", breakdown_speed = "1200 rpm", breakdown_torque = "280 N*m" }
rotor = { type = "inertia", inertia = "0.1 kg*m^2" }
fan = { type = "inertia", inertia = "1 kg*m^2" }
air = { type = "load", on = "fan", law = "fan", torque = "100 N*m", at_speed = "1460 rpm" }
duty = { type = "motor_duty", part = "motor", rated_torque = "200 N*m" }
"""  # noqa: E501


SHAFT = 'join = { type = "shaft", between = ["rotor", "fan"], stiffness = "6 kN*m/rad", damping = "1 N*m*s/rad" }\n'
