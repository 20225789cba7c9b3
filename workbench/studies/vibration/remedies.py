"""Two cures for a vibration: softer mounts, and a tuned absorber."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from solvers.memory import Floats
from solvers.roots import falling_root
from solvers.vibration.linear import Element
from workbench.doubts import OF_A_CALCULATION, Concern, Doubt, Premise
from workbench.fields.annotations import AnyBody, Frequency, Ratio
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName, Number
from workbench.fields.scope import Scope
from workbench.problems import fault, quoted
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.presenting import dots, fixed
from workbench.studies.study import Machine
from workbench.studies.vibration import base
from workbench.studies.vibration.base import ZERO_TO_PEAK, FrequencyUnit, LinearStudy
from workbench.studies.vibration.forcing import Exciter, Forcing

_ROWS = 800


def _bounded(values: Floats) -> Floats:
    """An undamped resonance that falls on a row leaves it empty."""
    return np.where(values < 1e12 * np.median(values), values, np.nan)


def _is_beside(element: Element, mount: Element) -> bool:
    return element.levers in (mount.levers, {coordinate: -lever for coordinate, lever in mount.levers.items()})


class Isolation(LinearStudy):
    """How much of a vibration gets through a mount or an elastic coupling, and how soft it must be.

    Transmissibility is the mount's load over the exciting force; or, under a base motion, the motion of the mount's
    other end over the base's. For one mass it is √(1 + (2ζr)²)/√((1 − r²)² + (2ζr)²), which is 1 at r = √2 for any
    damping. The stiffness that is needed keeps the mount's damping ratio. Springs side by side count as one
    mount, and are softened alike.
    """

    type_name = "isolation"
    label = "Isolation"
    examines = OF_A_CALCULATION | {Premise.COVERAGE}
    menu_place = 5

    excite: Exciter = field("The part that shakes the drive")
    mount: Annotated[str, EntryName("parts", "spring", ("shaft",))] = field("The isolator")
    frequency: Frequency = field("At which the machine works", above=0, start="25 Hz")
    transmissibility: Ratio = field("The most that may get through", default=0.1, above=0, at_most=0.9)
    frequency_unit: FrequencyUnit = base.unit_field()

    def omissions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        yield from super().omissions(name, machine)
        if (own := vars(machine.parts[self.excite]).get("frequency")) and not math.isclose(
            own, self.frequency, rel_tol=0.1
        ):
            cause = f"{quoted(self.excite)} works at {self.frequency_words(own)}, and not at the study's frequency."
            key = "studies", name, "frequency"
            yield Doubt(key, cause, "Make them agree.", concern=Concern.OTHER_SPEED, is_latent=True)

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        linear = self.linearised(name, machine)
        forcing, axis = Forcing.by(linear, self.excite), linear.drive.elements[self.mount][0]
        if not (mount := linear.elements.get(self.mount)) or mount.stiffness <= 0:
            raise fault("The mount has no stiffness.", "Give it one.", "parts", self.mount, "stiffness")
        shaken, factor = linear.model.bodies[forcing.body]
        near = mount.levers.get(shaken, 0.0) / factor
        if forcing.of == "motion" and not near:
            raise fault(
                "The mount does not stand on the body that is moved.", "Choose one that does.", "studies", name, "mount"
            )

        twins = {row: element for row, element in linear.model.elements.items() if _is_beside(element, mount)}
        as_built = dict(linear.model.elements)

        def passed(frequencies: Floats, softening: float = 1.0) -> Floats:
            softened = {
                row: replace(e, stiffness=softening * e.stiffness, damping=math.sqrt(softening) * e.damping)
                for row, e in twins.items()
            }
            linear.model.elements = as_built | softened
            amplitudes = replace(forcing).amplitudes(frequencies)
            deflection = sum(lever * amplitudes[coordinate] for coordinate, lever in mount.levers.items())
            if forcing.of == "motion":
                return np.asarray(np.abs(1 - deflection / (near * forcing.amplitude)))
            stiffness = sum(element.dynamic_stiffness(frequencies) for element in softened.values())
            return np.asarray(np.abs((near or 1.0) * deflection * stiffness / forcing.excitation(frequencies)))

        frequencies = np.linspace(0, 2 * self.frequency, _ROWS + 1)[1:]
        working = np.array([self.frequency])
        softenings = np.geomspace(1e-8, 1e4, 241).tolist()
        over = next((at for at, s in enumerate(softenings) if not passed(working, s)[0] <= self.transmissibility), 0)
        now, figures = float(passed(working)[0]), {}
        others = ", with the springs beside it," if len(twins) > 1 else ""
        finding = "The machine works at an undamped resonance."
        if now < 1e9:
            figures[f"{self.mount}.transmissibility"] = Figure(kinds.RATIO, now)
            verb = (
                f"passes on {100 * now:.3g} % of the vibration"
                if now < 1.01
                else f"magnifies the vibration {now:.3g} times"
            )
            finding = f"At {self.frequency_words(self.frequency)}, {quoted(self.mount)}{others} {verb}."
        if over:
            needed = mount.stiffness * falling_root(
                lambda s: self.transmissibility - float(passed(working, s)[0]), *softenings[over - 1 : over + 1]
            )
            figures[f"{self.mount}.stiffness_needed"] = Figure(kinds.STIFFNESSES[axis], needed)
            finding += (
                f" For {100 * self.transmissibility:g} %, "
                f"its stiffness must be under {in_words(needed, kinds.STIFFNESSES[axis])}."
            )
        columns = {
            "frequency": Column(self.frequency_kind, frequencies),
            "transmissibility": Column(kinds.RATIO, _bounded(passed(frequencies))),
        }
        plot = Plot("frequency", ("transmissibility",))
        overlays = fixed(plot, dots("working point", [(self.frequency, now)] if now < 1e9 else []))
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks([finding, linear.assumptions]),
            charts=Charts([plot], overlays=overlays),
            cursor=Cursor(first_place=self.frequency, pace=0.0),
        )


class Absorber(LinearStudy):
    """The spring and damper for an added mass that stills a body.

    Tuned, c = mₐ·ω² stills the body at that one frequency, and the absorber swings by F/(mₐ·ω²). The damped optimum
    flattens the nearest resonance: with μ the mass over the mode's mass at the body, the absorber is tuned to
    ω_mode/(1 + μ), with d = 2·mₐ·ω_mode·√(3μ/(8(1 + μ)³)). The table has the body's amplitude for a force of 1 N, or
    a torque of 1 N·m, on it.
    """

    type_name = "absorber"
    label = "Absorber tuning"
    menu_place = 6

    on: AnyBody = field("The body to be stilled")
    mass: Annotated[float, Number(kinds.INERTIAS)] = field(
        "Of the absorber; its inertia, on a body that turns", above=0, start=("0.05 kg*m^2", "10 kg")
    )
    frequency: Frequency = field("That troubles the machine", above=0, start="5 Hz")
    frequency_unit: FrequencyUnit = base.unit_field()

    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis | None:
        return scope.axis_of(table.get("on"))

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        linear = self.linearised(name, machine)
        body = machine.drive.body(self.on)
        axis = machine.drive.axis(self.on)
        (coordinate, factor), modes = linear.model.bodies[body], linear.modes
        mobilities = (factor * modes.shapes[coordinate]) ** 2
        seen = np.flatnonzero((modes.frequencies > 0) & (mobilities > 1e-9 * mobilities.max()))
        if not len(seen):
            raise fault(
                "That body takes part in no vibration.", "Choose one on a spring or shaft.", "studies", name, "on"
            )
        mode = seen[np.abs(np.log(modes.frequencies[seen] / self.frequency)).argmin()]
        natural, ratio = float(modes.frequencies[mode]), self.mass * float(mobilities[mode])
        best = (
            self.mass * (natural / (1 + ratio)) ** 2,
            2 * self.mass * natural * math.sqrt(3 * ratio / (8 * (1 + ratio) ** 3)),
        )
        frequencies = np.linspace(0.5 * min(natural, self.frequency), 1.5 * max(natural, self.frequency), _ROWS)
        bare = Forcing(linear, body, 1.0).of_body(body, frequencies)

        def amplitude(stiffness: float, damping: float) -> Column:
            link, inertia = stiffness + 1j * damping * frequencies, self.mass * frequencies**2
            return Column(
                kinds.POSITIONS[axis],
                _bounded(np.abs(bare * (link - inertia) / (link - inertia - bare * link * inertia))),
            )

        tuned = self.mass * self.frequency**2
        springs = kinds.STIFFNESSES[axis]
        dampers = kinds.DAMPINGS[axis]
        columns = {
            "frequency": Column(self.frequency_kind, frequencies),
            "without.amplitude": Column(kinds.POSITIONS[axis], _bounded(np.abs(bare))),
        }
        columns |= {"tuned.amplitude": amplitude(tuned, 0.0), "optimum.amplitude": amplitude(*best)}
        figures = {
            "tuned.stiffness": Figure(springs, tuned),
            "optimum.stiffness": Figure(springs, best[0]),
            "optimum.damping": Figure(dampers, best[1]),
            "optimum.mass_ratio": Figure(kinds.RATIO, ratio),
            "optimum.amplitude.max": Figure(
                kinds.POSITIONS[axis], float(np.fmax.reduce(columns["optimum.amplitude"].values))
            ),
        }
        findings = [
            (
                f"To still {quoted(self.on)} at {self.frequency_words(self.frequency)}, "
                f"hang the absorber on {in_words(tuned, springs)}."
            ),
            (
                f"To flatten the resonance at {self.frequency_words(natural)}, "
                f"use {in_words(best[0], springs)} with {in_words(best[1], dampers)}."
            ),
            f"{ZERO_TO_PEAK} {linear.assumptions}",
        ]
        plot = Plot("frequency", tuple(list(columns)[1:]))
        ceiling = 4 * figures["optimum.amplitude.max"].value
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings),
            charts=Charts([plot], ceilings={plot: ceiling}),
            cursor=Cursor(first_place=self.frequency, pace=0.0),
        )
