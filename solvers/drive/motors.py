"""Motors' commands, and the Kloss curve. Other motors are written on the tape."""

from collections.abc import Sequence

from solvers.drive.tables import Action, Body, Command, Kloss, Switchgear
from solvers.jit import inlined, kernel


@inlined
def kloss_torque(slip: float, breakdown_slip: float, breakdown_torque: float, resistance_ratio: float) -> float:
    """M = 2 Mk (1 + a sk) / (s/sk + sk/s + 2 a sk), in a form that stays finite at zero slip."""
    stator = resistance_ratio * breakdown_slip
    product = slip * breakdown_slip
    return 2 * breakdown_torque * (1 + stator) * product / (slip**2 + breakdown_slip**2 + 2 * stator * product)


@inlined
def apply_kloss(motor: Kloss, switchgear: Switchgear, body: Body) -> None:
    slip = switchgear.direction * (switchgear.field - body.speed / motor.synchronous_speed)
    torque = kloss_torque(slip, motor.breakdown_slip, motor.breakdown_torque, motor.resistance_ratio)
    motor.force = switchgear.direction * torque
    motor.power = motor.force * body.speed
    body.force += motor.force


@inlined
def ramp_field(switchgear: Switchgear, time: float) -> None:
    switchgear.field = switchgear.ramp_start + switchgear.ramp_rate * (time - switchgear.since)


@inlined
def observe_switchgear(switchgear: Switchgear, body: Body, commands: Sequence[Command], time: float) -> None:
    is_pending = switchgear.next_command < switchgear.end_command
    switchgear.command_guard = commands[switchgear.next_command].time - time if is_pending else 1.0
    switchgear.plug_guard = -switchgear.direction * body.speed if int(switchgear.action) == Action.PLUG else 1.0
    switchgear.ramp_guard = 1 - switchgear.direction * switchgear.field if switchgear.ramp_rate else 1.0


@kernel
def settle_switchgear(switchgear: Switchgear, body: Body, commands: Sequence[Command], time: float) -> None:
    while switchgear.next_command < switchgear.end_command and commands[switchgear.next_command].time <= time:
        action = commands[switchgear.next_command].action
        switchgear.next_command += 1
        switchgear.action = action
        if action == Action.OFF:
            switchgear.direction = 0.0
        elif action == Action.PLUG:
            switchgear.direction = -1.0 if body.speed > 0 else 1.0
        else:
            switchgear.direction = 1.0 if action == Action.FORWARD else -1.0
    if int(switchgear.action) == Action.PLUG and switchgear.direction * body.speed >= 0:
        switchgear.action, switchgear.direction = Action.OFF.value, 0.0
    direction = switchgear.direction
    is_ramping = direction != 0 and switchgear.ramp_time > 0 and direction * switchgear.field < 1
    switchgear.since = time
    switchgear.ramp_start = switchgear.field if is_ramping else direction
    switchgear.ramp_rate = direction / switchgear.ramp_time if is_ramping else 0.0
    ramp_field(switchgear, time)
