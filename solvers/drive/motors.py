"""Motors and their commands."""

from collections.abc import Sequence

from solvers.drive.tables import Action, Body, Command, Motor
from solvers.jit import inlined, kernel


@inlined
def kloss_torque(slip: float, breakdown_slip: float, breakdown_torque: float, resistance_ratio: float) -> float:
    """M = 2 Mk (1 + a sk) / (s/sk + sk/s + 2 a sk), in a form that stays finite at zero slip."""
    stator = resistance_ratio * breakdown_slip
    product = slip * breakdown_slip
    return 2 * breakdown_torque * (1 + stator) * product / (slip**2 + breakdown_slip**2 + 2 * stator * product)


@inlined
def apply_motor(motor: Motor, body: Body) -> None:
    motor.force = 0.0
    if motor.direction != 0:
        slip = 1 - motor.direction * body.speed / motor.synchronous_speed
        torque = kloss_torque(slip, motor.breakdown_slip, motor.breakdown_torque, motor.resistance_ratio)
        motor.force = motor.direction * torque
        body.force += motor.force


@inlined
def observe_motor(motor: Motor, body: Body, commands: Sequence[Command], time: float) -> None:
    motor.power = motor.force * body.speed
    motor.command_guard = commands[motor.next_command].time - time if motor.next_command < motor.end_command else 1.0
    motor.plug_guard = -motor.direction * body.speed if int(motor.action) == Action.PLUG else 1.0


@kernel
def settle_motor(motor: Motor, body: Body, commands: Sequence[Command], time: float) -> None:
    while motor.next_command < motor.end_command and commands[motor.next_command].time <= time:
        action = commands[motor.next_command].action
        motor.next_command += 1
        motor.action = action
        if action == Action.OFF:
            motor.direction = 0.0
        elif action == Action.PLUG:
            motor.direction = -1.0 if body.speed > 0 else 1.0
        else:
            motor.direction = 1.0 if action == Action.FORWARD else -1.0
    if int(motor.action) == Action.PLUG and motor.direction * body.speed >= 0:
        motor.action, motor.direction = Action.OFF.value, 0.0
