"""The Campbell diagram."""

import math
from collections.abc import Callable, Container, Iterator, Mapping
from itertools import chain, count
from typing import Annotated, Any, NamedTuple

import numpy as np

from solvers.drive.referral import Referral
from workbench.doubts import OF_A_CALCULATION, Concern, Doubt, Premise, doubt
from workbench.fields.annotations import AngularSpeed, Count, Ratio, RotaryBody
from workbench.fields.declaration import field
from workbench.fields.formats import BodyName, Format, Number, Rows
from workbench.fields.scope import Scope
from workbench.keys import Key
from workbench.parts.assembly import Assembly
from workbench.parts.bodies import Inertia
from workbench.parts.motion import Motion
from workbench.parts.motors.circuit import InductionMotor
from workbench.parts.motors.conduct import LATE
from workbench.parts.motors.induction import CatalogueMotor
from workbench.parts.part import Part
from workbench.parts.transmissions import Gear
from workbench.problems import Problem, fault, listed, quoted
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.presentation import Charts, Cursor, Overlay, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.long_run import MotorBench, off_range
from workbench.studies.presenting import dots, fixed
from workbench.studies.study import Machine, Requirement
from workbench.studies.vibration import base
from workbench.studies.vibration.base import About, FrequencyUnit, LinearStudy
from workbench.studies.vibration.response import OrderResponse

_REACH = 1.4  # of the diagram, past the working range
_TOLD = 4


class _Orders(Rows):
    keyed = True
    is_rising = False

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"order": Number(kinds.RATIO), "of": BodyName(Axis.ROTARY)}

    def describe(self) -> str:
        return 'list like [{ order = 2, of = "rotor" }]'

    def references(self, raw: Any, to: str) -> Iterator[tuple[Key, str]]:
        for index, row in enumerate(raw if isinstance(raw, list) and to == "parts" else []):
            if isinstance(row, dict) and isinstance(row.get("of"), str):
                yield (index, "of"), row["of"]


class _Excitations(NamedTuple):
    slopes: dict[str, float]  # of each order: its frequency over the shaft's speed
    fixed: dict[str, float]  # frequencies that do not follow the speed
    unknown: list[str]  # the bodies and parts whose frequencies cannot be told


class Campbell(LinearStudy):
    """The speeds at which an order of some shaft meets a natural frequency, and their margin to the working range.

    Besides the listed `orders`, it takes those of the model's `order_response` studies, order 1 of every shaft,
    the mesh of every gear that has `teeth`, the first harmonics of every linkage on a crank and of every cam, order 2
    of a Cardan joint, the frequencies at which the model's own sources repeat, and once and twice the supply's
    frequency of an `induction_motor`. The margin of a critical speed is its distance from the nearer end of the working
    range, over that end; inside the range it is 0. That of a fixed frequency is a mode's distance from it, over it. The
    summary has each critical speed, as `modeN.ORDER.speed`, and `margin.least`.
    """

    type_name = "campbell"
    label = "Campbell diagram"
    examines = OF_A_CALCULATION | {Premise.COVERAGE}
    menu_place = 2

    on: RotaryBody = field("The shaft whose speed is the diagram's axis")
    fastest: AngularSpeed = field("The top of the working range", above=0, start="1500 rpm")
    slowest: AngularSpeed = field("Its bottom. If empty: the top", default=None, above=0)
    margin: Ratio = field("That is required; if given, it is a design check. If empty: 0.2", default=None, above=0)
    harmonics: Count = field(
        "Of each linkage and cam, and of each load that repeats and is no sine", default=3, at_least=1, at_most=24
    )
    orders: Annotated[tuple[tuple[float, str], ...], _Orders()] = field(
        "Pulses in each turn of a shaft: blades, pistons", default=()
    )
    about: About = base.about_field()
    frequency_unit: FrequencyUnit = base.unit_field()

    def check(self, scope: Scope) -> Iterator[Problem]:
        if (self.slowest or 0.0) > self.fastest:
            yield Problem(("slowest",), "It is above the top of the range.", "Swap the two.")
        if any(order <= 0 for order, _ in self.orders):
            yield Problem(("orders",), "An order must be above 0.", "Correct it.")

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        linear = self.linearised(name, machine)
        (slopes, tones, unknown), slowest = self._excitations(name, machine), self.slowest or self.fastest
        wanted = self.margin or 0.2
        speeds = np.linspace(0, max(_REACH, 1.1 + wanted) * self.fastest, 141)
        modes = {f"mode{n}": f for n, f in enumerate(linear.modes.frequencies.tolist(), 1) if f}
        criticals = [(f / slope, mode, order) for mode, f in modes.items() for order, slope in slopes.items()]

        def margin(speed: float) -> float:
            return max(speed / self.fastest - 1, 1 - speed / slowest, 0.0)

        criticals.sort(key=lambda critical: margin(critical[0]))
        shown = [critical for critical in criticals if critical[0] <= speeds[-1]]
        met = {mode: f for mode, f in modes.items() if mode in {critical[1] for critical in shown or criticals[:1]}}
        columns = {"speed": Column(kinds.ANGULAR_SPEED, speeds)}
        columns |= {order: Column(self.frequency_kind, slope * speeds) for order, slope in slopes.items()}
        columns |= {mode: Column(self.frequency_kind, np.full_like(speeds, f)) for mode, f in met.items()}
        columns |= {tone: Column(self.frequency_kind, np.full_like(speeds, f)) for tone, f in tones.items()}
        beats = sorted((abs(f / own - 1), mode, tone) for mode, f in modes.items() for tone, own in tones.items())
        margins = [margin(speed) for speed, _, _ in criticals[:1]] + [beat[0] for beat in beats[:1]]
        figures = {"margin.least": Figure(kinds.RATIO, min(margins))} if margins else {}
        figures |= {f"{mode}.{order}.speed": Figure(kinds.ANGULAR_SPEED, speed) for speed, mode, order in shown}
        close = [critical for critical in criticals if margin(critical[0]) < wanted]
        findings = [
            f"{len(close)} of the critical speeds {'lacks' if len(close) == 1 else 'lack'} the margin."
            if close
            else "Every critical speed has the margin."
        ]
        for speed, mode, order in close[:_TOLD] or criticals[:1]:
            where = f"{100 * margin(speed):.0f} % from" if margin(speed) else "inside"
            findings.append(
                f"{order} meets {mode} at {in_words(speed, kinds.ANGULAR_SPEED)}, {where} the working range."
            )
        for apart, mode, tone in (beat for beat in beats[:_TOLD] if beat[0] < wanted):
            findings.insert(0, f"{tone}, {self.frequency_words(tones[tone])}, is only {100 * apart:.0f} % from {mode}.")
        cause = f"The diagram leaves out {listed(map(quoted, unknown), 'and')}: no constant ratio gives the frequency."
        remedy = "Fix a member of the planetary set, or check it in a transient."
        plot = Plot("speed", (*list(slopes)[:8], *list(met)[:6], *list(tones)[:2]))
        top = 1.1 * max(met.values(), default=speeds[-1])
        band = Overlay("working range", np.repeat([slowest, self.fastest], 2), np.array([0, top, top, 0]))
        overlays = fixed(plot, [band, *dots("critical", ((speed, modes[mode]) for speed, mode, _ in shown))])
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(
                [*findings, linear.assumptions],
                problems=[doubt(Concern.ORDERS, cause, remedy, "studies", name)] if unknown else [],
            ),
            charts=Charts([plot], overlays=overlays, ceilings={plot: top}),
            cursor=Cursor(pace=0.0),
        )

    def requirements(self, name: str, machine: Machine) -> Iterator[Requirement]:
        if self.margin:
            yield Requirement("margin.least", "the margin from resonance", kinds.RATIO, self.margin, ("margin",))

    def omissions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        yield from super().omissions(name, machine)
        yield from off_range(name, machine.drive, self.on, self.slowest or self.fastest, self.fastest)

    def reads(self, part: Part) -> bool:
        return part.moves_the_drive and not isinstance(part, CatalogueMotor)

    def _excitations(self, name: str, machine: Machine) -> _Excitations:
        drive = machine.drive
        factors, tones, unknown = Referral(drive.layout, drive.body(self.on)).factors, dict[str, float](), list[str]()
        orders = self._orders(name, drive, factors)
        for study in (study for study in machine.studies.values() if isinstance(study, OrderResponse)):
            orders += [(f"{order:g}×{study.on}", order, drive.body(study.on)) for order, _ in study.orders]
        positions = {body.position: index for index, body in enumerate(drive.layout.bodies)}
        for owner, variable, rate, is_sine in dict.fromkeys(drive.moments.waves):
            if isinstance(part := drive.parts[owner], Motion) and part.law != "harmonic":
                continue  # the sine of a ramp does not repeat
            for n in range(1, 2 if is_sine else self.harmonics + 1):
                if variable in drive.clocks:
                    tones[_fresh(f"{owner}.frequency", tones)] = n * rate
                elif variable in positions:
                    orders.append(
                        (_fresh(f"{owner}.order", [order[0] for order in orders]), n * rate, positions[variable])
                    )
                elif variable is None:
                    unknown.append(owner)
        for motor, part in drive.parts_of(InductionMotor).items():  # its switching pulsates at these
            supply = MotorBench(drive, motor).top_speed(LATE) * part.pole_pairs
            tones |= {f"{motor}.supply": supply, f"{motor}.twice_supply": 2 * supply} if supply else {}
        slopes = {label: order * abs(factors[body]) for label, order, body in orders if body in factors}
        shafts = [part for part, body in drive.parts.items() if isinstance(body, Inertia)]
        speeds = {1.0, *(abs(factors.get(row.rotor, 1.0)) for row in drive.layout.unbalances)}
        for shaft in shafts:
            if drive.body(shaft) not in factors:
                unknown.append(shaft)
            elif not any(math.isclose(abs(factors[drive.body(shaft)]), known) for known in speeds):
                speeds.add(slopes.setdefault(f"1×{shaft}", abs(factors[drive.body(shaft)])))
        return _Excitations(slopes, tones, list(dict.fromkeys(unknown)))

    def _orders(self, name: str, drive: Assembly, factors: Mapping[int, float]) -> list[tuple[str, float, int]]:
        """Each with its label, and the body in whose turn it counts."""
        layout, orders = drive.layout, [(f"1×{self.on}", 1.0, drive.body(self.on))]
        for order, body in self.orders:
            if drive.body(body) not in factors:
                raise fault(
                    f"No constant ratio ties {quoted(body)} to this shaft.",
                    "Remove that order.",
                    "studies",
                    name,
                    "orders",
                )
            orders.append((f"{order:g}×{body}", order, drive.body(body)))
        orders += [(f"1×{drive.bodies[row.rotor][0]}", 1.0, row.rotor) for row in layout.unbalances]
        orders += [
            (f"{part}.mesh", g.teeth, drive.body(g.between[0]))
            for part, g in drive.parts.items()
            if isinstance(g, Gear) and g.teeth
        ]
        for rig, _ in layout.linkages:
            orders += [
                (f"{n}×{rig.owner}", n, rig.bodies[0]) for n in range(1, self.harmonics + 1) if rig.skeleton.crank
            ]
        for ratio in layout.varying_ratios:
            own = range(1, self.harmonics + 1) if ratio.law.has_dead_points else [2]
            orders += [(f"{n}×{ratio.owner}", n, ratio.first) for n in own]
        return orders


def _fresh(stem: str, taken: Container[str]) -> str:
    return next(name for name in chain([stem], (f"{stem}{n}" for n in count(2))) if name not in taken)
