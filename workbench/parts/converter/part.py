"""The converter."""

import math
from collections.abc import Iterator

from solvers.drive.elements import Role
from solvers.graph.builder import Value
from workbench.doubts import EVERY_PREMISE, Concern, doubt
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.parts.control import laws
from workbench.parts.control.limits import Limit, watch_limits, watch_unfinished
from workbench.parts.control.slopes import planned_slope_of, slope_of
from workbench.parts.converter.conduct import Conduct
from workbench.parts.converter.keys import SPEED_GAINS, ControlKeys, reference_kind
from workbench.parts.converter.link import DcLink, Link
from workbench.parts.converter.tuning import Gains, Plant, tuned
from workbench.parts.converter.windings import WINDINGS, Bounds, Order, Outcome, Winding, greatest, least
from workbench.parts.judge import Basis, Evidence, Judge
from workbench.parts.motors.circuit import InductionMotor
from workbench.parts.motors.induction import CatalogueMotor
from workbench.parts.motors.motor import Motor, in_the_end
from workbench.parts.motors.supply import Drawn
from workbench.parts.motors.switchgear import Switchgear
from workbench.problems import ModelError, Problem, fault, quoted
from workbench.quantities import kinds
from workbench.results.checks import Check
from workbench.results.result import Figure

_JUMP = 1e8  # the rate of a reference that has no ramp
_LIMITS = {
    1.0: Limit("its limit of torque or current", "Raise that limit, or lighten the duty."),
    2.0: Limit("the limit of its voltage", "Ask for less speed, or choose a motor for a lower voltage."),
}


class Converter(DcLink, ControlKeys, Judge):
    """Feeds a motor, and controls its speed, its position or its torque. Switching is averaged.

    Under `v_f` the voltage rises with the frequency from `boost` to the motor's rating. Otherwise the currents follow
    their references as a lag of `current_bandwidth`, while the voltage allows: a phase's peak is at most the link's
    voltage over √3. `speed` is a PI loop that winds up at no limit. `position` gives it the position gain times the
    error, plus the reference's own speed as far as that comes from time or from a profile.

    A magnet motor gets the least current that gives the torque within the voltage, and so has its field weakened at
    speed. An induction motor starts magnetised, and keeps its flux until the voltage calls for less. With a nameplate
    alone the torque limit falls as 1/ω above the rated speed, and the breakdown torque as 1/ω².

    With a capacitance the mains only keep the link from falling. The resistor holds it at the chopper's voltage, taking
    up to U²/R, and a trip is a failed check. The motor's commands enable the converter, and `reverse` negates its
    reference. A ramp starts at the present speed.
    """

    type_name = "converter"
    label = "Converter"
    menu_place = 1
    takes_over = True
    premises = EVERY_PREMISE
    signals = (
        "`reference` after its ramp, `error`, `torque_reference`, RMS `current`, RMS line `voltage`, `dc_voltage`, the "
        "`power` taken from the link, `resistor_power`, `resistor_energy`, `energy_drawn`, `energy_returned`"
    )

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from DcLink.check(self, scope)
        yield from ControlKeys.check(self, scope)

    def applies_to(self, basis: Basis, drive: Assembly) -> bool:
        return basis is Basis.RUN and bool(self.trip_voltage)

    def checks(self, name: str, evidence: Evidence) -> Iterator[Check]:
        result, figure = evidence.result, f"{name}.dc_voltage.max"
        peak = result.summary[figure]
        peak = max(peak, self.trip_voltage * (1 + 1e-4)) if peak >= self.trip_voltage else peak
        subject, key = f"the link voltage of {quoted(name)}, at which it trips,", ("parts", name, "trip_voltage")
        yield Check(result.study, f"{name}.trip", kinds.VOLTAGE, peak, self.trip_voltage, key, subject, reads=(figure,))

    def winding(self, motor: Motor, drive: Assembly | None = None) -> Winding:
        current = self.current_limit and self.current_limit / motor.count
        return WINDINGS[type(motor)](motor, Bounds(self.dc_voltage, self.modulation or 1.0, current), drive)

    def connect(self, drive: Assembly) -> None:
        name, motor = drive.graph.owner, drive.parts[self.motor]
        assert isinstance(motor, Motor)
        try:
            _Wiring(self, motor, drive).connect()
        except ModelError as error:
            drive.problems += (problem.under("parts", name) for problem in error.problems)


class _Wiring:
    """A converter's law, from its reference to its motor's torque."""

    def __init__(self, converter: Converter, motor: Motor, drive: Assembly) -> None:
        self.keys, self.motor, self.drive, self.layout, self.graph = converter, motor, drive, drive.layout, drive.graph
        self.name, self.rotor = drive.graph.owner, drive.body(motor.on)
        measured = converter.feedback or motor.on
        self.axis, self.body = drive.axis(measured), drive.body(measured)
        self.ratio = drive.referral(self.rotor).factors.get(self.body, 0.0)
        self._refuse_what_cannot_work()
        self.link: Link = converter.add_link(drive)
        self.top_speed = self.graph.later()
        with drive.speaking_for(converter.motor):
            self.gear: Switchgear = motor.switched(drive, self.top_speed, is_judged=False)
        self.is_on = self.gear.is_on * (1 - self.link.is_tripped)
        way = self.graph.select(self.graph.above(0, self.gear.direction), -1, 1)
        self.demand = way * drive.timed(converter.reference, self.layout.supply_time, is_watched=True)
        if converter.control != "position":  # which is still wanted while it is off
            self.demand = self.gear.is_on * self.demand

    def _refuse_what_cannot_work(self) -> None:
        keys, motor, named = self.keys, self.motor, quoted(self.keys.motor)
        if not self.ratio:
            raise fault(f"Nothing joins it to {named}.", "Choose a body that the motor drives.", "feedback")
        if "plug" in (motor.commands.actions if motor.commands else ()) or vars(motor).get("ramp_time"):
            raise fault(f"{named} is plugged, or has its own ramp_time.", "Leave that to the reference.", "motor")
        if isinstance(motor, InductionMotor) and not in_the_end(motor.line_voltage):
            raise fault(f"{named} has no fixed line_voltage.", "Give it the voltage on its nameplate.", "motor")
        if keys.current_limit and isinstance(motor, InductionMotor):
            idle = motor.count * motor.magnetising_current / math.sqrt(2)
            if keys.current_limit <= idle:
                raise fault(f"{named} needs {idle:.3g} A for its field alone.", "Raise the limit.", "current_limit")
        if keys.current_limit and isinstance(motor, CatalogueMotor) and not motor.rated_current:
            cause, remedy = (
                f"It does not act, as the current of {named} is not known.",
                "Give the motor its rated_current.",
            )
            self.drive.problems.append(doubt(Concern.LEFT_OUT, cause, remedy, "parts", self.name, "current_limit"))

    def connect(self) -> None:
        keys, drive = self.keys, self.drive
        drawn, reference = self._by_frequency() if keys.control == "v_f" else self._by_field()
        if drawn.current is not None:
            drive.signal("current", kinds.CURRENT, drawn.current)
        keys.load_link(drive, self.link, drawn)
        with drive.speaking_for(keys.motor):
            drive.account("loss", drawn.loss)
        self.layout.potential.append(drawn.stored)
        drive.fed.add(keys.motor)
        drive.led |= set() if keys.control == "torque" else {self.body}
        speed, base = drive.follow(drive.speed(self.motor.on), 1e-3), keys.winding(self.motor).base_speed
        effort = next(own.force for own in self.layout.elements if own.owner == keys.motor)
        followed = speed, drive.follow(effort if keys.control == "torque" else reference)
        drive.reviews.append(
            Conduct(
                self.name,
                keys.motor,
                keys.control,
                base,
                *followed,
                drive.follow(self.link.voltage) if keys.capacitance else None,
            ).review
        )
        drive.reviewed.add(keys.motor)

    def _by_frequency(self) -> tuple[Drawn, Value]:
        """Above the voltage that the motor or the link allows, the field falls."""
        motor, drive, graph = self.motor, self.drive, self.graph
        speed = self._ramped(self.demand)
        graph.bind(self.top_speed, self.gear.direction * self.demand)
        drive.signal("reference", kinds.ANGULAR_SPEED, speed)
        share, voltage = abs(speed) / self.keys.winding(motor).base_speed, None
        with drive.speaking_for(self.keys.motor):
            if isinstance(motor, InductionMotor):
                rated = in_the_end(motor.line_voltage)
                rising = self.keys.boost + (rated - self.keys.boost) * share
                voltage = self.is_on * least(graph, least(graph, rising, rated), self.link.voltage / math.sqrt(2))
                drawn = motor.run_on(drive, motor.pole_pairs * speed * self.is_on, voltage, self.is_on, is_fed=True)
            else:
                assert isinstance(motor, CatalogueMotor)
                field = self.is_on / greatest(graph, abs(speed) / motor.synchronous_speed, 1.0)
                way = graph.select(graph.above(0, speed), -1, 1)
                drawn = motor.run_on(drive, way, way * (speed - drive.speed(motor.on)) / motor.synchronous_speed, field)
        if voltage is not None:
            drive.signal("voltage", kinds.VOLTAGE, voltage)
        return drawn, speed

    def _by_field(self) -> tuple[Drawn, Value]:
        keys, drive, graph, layout = self.keys, self.drive, self.graph, self.layout
        if keys.control == "torque":
            at_limit, outcome, _ = self._torque_loop(self.is_on * self.demand)
            graph.bind(
                self.top_speed, 2 * keys.winding(self.motor).base_speed * graph.sign(self.gear.direction * self.demand)
            )
            drive.signal("reference", kinds.TORQUE, self.demand)
            watch_limits(drive, at_limit, _LIMITS, self.demand, self.motor.count * outcome.torque, arrives=False)
            return outcome.drawn, 0
        gains, speed = self._gains(), layout.speed(self.body)
        if keys.control == "position":
            reference, measured = self.demand, layout.position(self.body)
            demand = gains.position_gain * (reference - measured) + planned_slope_of(drive, reference)
            limited = laws.clipped(layout, demand, keys.speed_limit and -keys.speed_limit, keys.speed_limit).value
            aim = self._ramped(graph.steadily(limited, laws.opened(layout, demand, limited)))
        else:
            reference = aim = self._ramped(self.demand)
            measured = speed
        graph.bind(self.top_speed, self.gear.direction * self.demand / self.ratio if measured is speed else 0)
        drive.variables.setdefault(keys.motor, set()).add("speed" if measured is speed else "angle")
        at_limit, outcome = self._speed_loop(math.copysign(1.0, self.ratio) * (aim - speed), gains)
        kind = reference_kind(keys.control, self.axis)
        drive.signal("reference", kind, reference)
        drive.signal("error", kind, (reference - measured) * (self.is_on if measured is speed else 1))
        watch_limits(drive, at_limit, _LIMITS, reference, measured, arrives=True)
        return outcome.drawn, aim / self.ratio

    def _gains(self) -> Gains:
        keys, drive = self.keys, self.drive
        plant = Plant.of(drive, self.rotor)
        if not plant.whole and not (keys.speed_gain and keys.speed_integral_time):
            raise fault("There is no inertia to tune it to.", "Give the motor its rotor_inertia.", "speed_gain")
        plant = plant._replace(whole=plant.whole or 1.0)
        is_across = self.body not in drive.train_of(self.rotor).factors
        found = tuned(plant, plant.crossover(keys.current_bandwidth, is_across), self.ratio, keys.speed_gain)
        shown = zip(Gains._fields, (SPEED_GAINS[self.axis], kinds.TIME, kinds.RATE), strict=True)
        for key, kind in list(shown)[: 3 if keys.control == "position" else 2]:
            if getattr(keys, key) is None:
                drive.found[self.name, key] = Figure(kind, getattr(found, key))
        return Gains(*(getattr(keys, key) or getattr(found, key) for key in Gains._fields))

    def _ramped(self, aim: Value) -> Value:
        """While it is off, the ramp follows the speed."""
        keys, layout, graph, is_on = self.keys, self.layout, self.graph, self.is_on
        body, start = layout.bodies[self.body], self.drive.start_speed(self.body)
        if keys.acceleration or keys.deceleration:
            store, slope = laws.state(layout, start), slope_of(self.drive, aim, "reference")
            away, back = (graph.select(is_on, own or _JUMP, _JUMP) for own in (keys.acceleration, keys.deceleration))
            rise, fall = (graph.select(graph.greater(way * store.value), back, away) for way in (-1, 1))
            aim, slope = graph.select(is_on, aim, body.speed), graph.select(is_on, slope, body.acceleration)
            watch_unfinished(self.drive, laws.slewed(layout, store, aim, slope, rise, fall), "its ramp does")
            aim = store.value
        if keys.rounding:
            aim = start + laws.filtered(layout, aim - start, (1,), (1, 2, 1), 4 / keys.rounding)
        return aim

    def _speed_loop(self, error: Value, gains: Gains) -> tuple[Value, Outcome]:
        keys, layout, graph = self.keys, self.layout, self.graph
        if keys.notch_frequency:
            error = laws.notched(layout, error, keys.notch_frequency, keys.notch_width, keys.notch_depth)
        integral, proportional = laws.integrator(layout), gains.speed_gain * error
        demand = self.is_on * (proportional + integral.value + self.drive.timed(keys.feedforward))
        at_limit, outcome, steady = self._torque_loop(demand)
        given = graph.steadily(self.motor.count * outcome.heading_for, graph.select(layout.unlimited, demand, steady))
        integral.rate = self.is_on * (proportional + given - demand) / gains.speed_integral_time
        integral.reset = self.is_on * integral.value
        return at_limit, outcome

    def _torque_loop(self, demand: Value) -> tuple[Value, Outcome, Value]:
        """It gives the number of the limit that it is at, and the demand within the limits too."""
        keys, motor, drive, layout, graph = self.keys, self.motor, self.drive, self.layout, self.graph
        speed, way = drive.speed(motor.on), graph.select(graph.above(0, demand), -1, 1)
        own_cap = None if keys.torque_limit is None else drive.timed(keys.torque_limit) / motor.count
        graph.require(own_cap or 0, "its torque limit is negative")
        with drive.speaking_for(keys.motor):
            winding = keys.winding(motor, drive)
            most, cap = winding.most_now(winding.most(way, speed)), winding.capped(own_cap, speed)
            bound = motor.count * least(graph, most.torque, cap)
            is_cut = graph.greater(abs(demand), bound, 1e-12 * bound)
            with graph.only_when(is_cut):
                is_most = is_cut * (1 if cap is None else graph.greater(cap, most.torque))
                lacks_voltage = is_most * graph.greater(most.excess)
            limited = graph.select(is_cut, way * bound, demand)
        asked = laws.opened(layout, demand, limited)
        given = graph.steadily(limited, asked)
        with drive.speaking_for(keys.motor):
            order = Order(given / motor.count, is_cut, is_most, self.is_on, self.link.voltage, keys.current_bandwidth)
            outcome = winding.follow(drive, order)
        lagging = laws.steady_state(layout, lambda own: keys.current_bandwidth * (asked - own))
        with drive.speaking_for(keys.motor):  # while the voltage allows, the currents' lag is the torque's too
            drive.add_effort(motor.on, graph.steadily(motor.count * outcome.torque, lagging), "work", role=Role.MOTOR)
        drive.signal("torque_reference", kinds.TORQUE, given)
        if outcome.voltage is not None:
            drive.signal("voltage", kinds.VOLTAGE, outcome.voltage)
        return self.is_on * graph.select(lacks_voltage + outcome.is_saturated, 2, is_cut), outcome, limited
