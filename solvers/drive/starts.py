"""Where and how fast the bodies start that have no start of their own, and follow a constraint or a freewheel."""

from collections.abc import Sequence

from solvers.drive.elements import GROUND, VaryingRatio
from solvers.drive.layout import Layout
from solvers.drive.trains import Train


def start_constrained(layout: Layout, trains: Sequence[Train]) -> None:
    freewheels = [own for own in layout.frictions if own.is_one_way and own.against]
    if not (layout.constraints or freewheels):
        return
    train_of = {body: train for train in trains for body in train.factors}
    placed, moving = (
        {train_of[body].root for body in given} for given in (layout.start_positions, layout.start_speeds)
    )

    def position(body: int) -> float:
        return layout.start_position(train_of[body], body)

    def speed(body: int) -> float:
        return train_of[body].factors[body] * layout.start_speed(train_of[body])

    for _ in range(len(layout.constraints) + len(freewheels)):  # they may stand in a row, in any order
        for own in layout.constraints:
            if isinstance(own, VaryingRatio):
                value, own.start_ratio, _ = map(float, own.law.at(position(own.first)))
                if train_of[own.follower].root not in placed:
                    layout.start_positions[own.follower] = value
                if train_of[own.follower].root not in moving:
                    layout.start_speeds[own.follower] = own.start_ratio * speed(own.first)
                elif train_of[own.first].root not in moving and not own.law.has_dead_points:
                    layout.start_speeds[own.first] = speed(own.follower) / own.start_ratio
                if own.second != own.follower:
                    layout.start_positions[own.second] = position(own.follower)
                    layout.start_speeds[own.second] = own.start_ratio * speed(own.first)
            elif own.follower != GROUND:
                others = sum(lever * speed(body) for body, lever in own.ends if body != own.follower)
                layout.start_speeds[own.follower] = -others / dict(own.ends)[own.follower]
        for wheel in freewheels:
            if train_of[wheel.body].root not in moving and speed(wheel.against) > speed(wheel.body):
                layout.start_speeds[wheel.body] = speed(wheel.against)
