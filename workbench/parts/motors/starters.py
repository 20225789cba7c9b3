"""Starts at a lowered voltage."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated

from solvers.graph.builder import Value
from workbench.fields.annotations import Current, Ratio, Time
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.control.laws import clipped
from workbench.parts.control.limits import watch_unfinished
from workbench.parts.motors.supply import Feed, Supply
from workbench.parts.motors.switchgear import Switchgear
from workbench.problems import Problem
from workbench.quantities import kinds

InductionName = Annotated[str, EntryName("parts", "catalogue_motor", ("induction_motor",))]


def lacks_rated_current(scope: Scope, motor: str) -> bool:
    return scope.part_types.get(motor) == "catalogue_motor" and "rated_current" not in scope.entry("parts", motor)


class SoftStarter(Supply):
    """Raises an induction motor's voltage along a ramp, from each command on. The torque goes with its square.

    Under a `current_limit` the voltage is held to that at which the steady current is the limit. It has no harmonics.
    """

    type_name = "soft_starter"
    label = "Soft starter"
    menu_place = 2
    usual_name = "starter"
    signals = "`voltage_share`"

    motor: InductionName = field("That it starts")
    start_voltage: Ratio = field("Share of the full voltage at which it begins", default=0.4, at_least=0, at_most=1)
    ramp_time: Time = field("From there to the full voltage", above=0, start="3 s")
    current_limit: Current = field("RMS, in a line. If empty, there is none", default=None, above=0)

    @property
    def patience(self) -> float:
        return self.ramp_time

    def check(self, scope: Scope) -> Iterator[Problem]:
        if self.current_limit and lacks_rated_current(scope, self.motor):
            yield Problem(("current_limit",), "The motor's current is not known.", "Give the motor its rated_current.")

    def feed(self, drive: Assembly, gear: Switchgear, current: Callable[[], Value]) -> Feed:
        layout, graph = drive.layout, drive.graph
        risen = clipped(layout, (layout.clock - gear.since) / self.ramp_time, None, 1)
        share = self.start_voltage + (1 - self.start_voltage) * risen.value
        drive.watch(risen.is_cut * gear.is_on, {1: "ends its ramp"})
        if self.current_limit:
            share, is_cut = clipped(layout, share, None, self.current_limit / (current() + 1e-9))
            drive.watch(is_cut * gear.is_on, {1: "reaches its current limit", 0: "leaves its limit"})
        watch_unfinished(drive, gear.is_on * graph.above(1 - 1e-9, share), "it gives the full voltage")
        drive.signal("voltage_share", kinds.RATIO, share * gear.is_on)
        return Feed(graph.steadily(share, 1))


class StarDelta(Supply):
    """Starts an induction motor in star, with a third of its torque and of its line current, then changes to delta.

    The motor's values are those in delta. The supply's shift of 30° at the change is left out.
    """

    type_name = "star_delta"
    label = "Star-delta starter"
    menu_place = 3
    usual_name = "starter"
    signals = "`voltage_share`"

    motor: InductionName = field("That it starts")
    star_time: Time = field("From each command until the star is opened", above=0, start="2 s")
    pause: Time = field("From then until the delta is closed", default=0.0, at_least=0, start="50 ms")

    def feed(self, drive: Assembly, gear: Switchgear, current: Callable[[], Value]) -> Feed:
        graph, since = drive.graph, drive.layout.clock - gear.since
        is_star, is_delta = graph.greater(self.star_time, since), graph.greater(since, self.star_time + self.pause)
        is_closed = is_star + is_delta if self.pause else 1
        share = graph.steadily(graph.select(is_star, 1 / math.sqrt(3), 1), 1)
        drive.watch(is_delta * gear.is_on, {1: "changes to delta"})
        watch_unfinished(drive, gear.is_on * (1 - is_delta), "it has changed to delta")
        drive.signal("voltage_share", kinds.RATIO, share * is_closed * gear.is_on)
        return Feed(share, share, graph.steadily(is_closed, 1))
