"""A lubricated line contact."""

import math
from collections.abc import Iterator

import numpy as np

from solvers.tribology.hertz import line_pressure, reduced_modulus
from workbench.doubts import Concern, Doubt, doubt
from workbench.parts.tribology.films import LineContact
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.tribology.subsurface import Tabulation, stress_table


class Rolling:
    def __init__(self, part: LineContact, speeds: tuple[float, float], load: float) -> None:
        self.part, self.speeds = part, speeds
        self.radius, self.line_load = radius, line_load = 1 / part.curvature, load / part.width
        self.modulus = modulus = reduced_modulus(part.moduli, part.poisson)
        self.speed_number = part.oil_viscosity * abs(sum(speeds)) / 2 / (modulus * radius)
        self.load_number = line_load / (modulus * radius)
        material_number = part.pressure_coefficient * modulus
        self.max_pressure: float = line_pressure(line_load, radius, modulus)
        self.half_width = 2 * line_load / (math.pi * self.max_pressure)
        self.central_film = (
            1.95 * radius * (material_number * self.speed_number) ** (8 / 11) * self.load_number ** (-1 / 11)
        )
        self.min_film = 2.65 * radius * material_number**0.54 * self.speed_number**0.7 * self.load_number**-0.13
        self.film_ratio = self.min_film / math.hypot(*part.roughness)
        self.plasticity_index = (
            modulus / (2 * part.hardness) * math.sqrt(math.hypot(*part.roughness) / part.asperity_radius)
        )

    @property
    def flash_temperature(self) -> float:
        """Blok's."""
        part, sliding = self.part, abs(self.speeds[0] - self.speeds[1])
        bodies = zip(part.conductivities, part.densities, part.specific_heats, map(abs, self.speeds), strict=True)
        cooling = sum(math.sqrt(math.prod(body)) for body in bodies) * math.sqrt(2 * self.half_width)
        return 1.11 * part.friction * self.line_load * sliding / cooling if sliding else 0.0

    def profile(self, name: str) -> Tabulation:
        """Hertz's pressure, and the central film with Hertz's gap outside it."""
        places = np.linspace(-1.6, 1.6, 321)
        outside = np.maximum(np.abs(places), 1.0)
        gap = self.half_width**2 / (2 * self.radius) * (outside * np.sqrt(outside**2 - 1) - np.arccosh(outside))
        columns = {
            "position": Column(kinds.LENGTH, self.half_width * places),
            f"{name}.pressure": Column(kinds.PRESSURE, self.max_pressure * np.sqrt(np.maximum(1 - places**2, 0.0))),
            f"{name}.grubin_film": Column(kinds.FINE_LENGTH, self.central_film + gap),
        }
        return Tabulation(columns, [Plot("position", (column,)) for column in list(columns)[1:]])

    def doubts(self, study: str) -> Iterator[Doubt]:
        part, rolling, key = self.part, self.speed_number / self.load_number, ("studies", study)
        if not rolling:
            cause = "The mean speed is 0, so no oil is drawn in."
            yield doubt(Concern.BROKEN_FILM, cause, "The contact runs on its boundary layer.", *key)
        elif self.radius * max(4.9 * rolling, 3.01 * rolling**0.6 * self.load_number**0.4) > self.min_film:
            cause = "The pressure is too low to thicken the oil, as the film's formulas assume."
            yield Doubt(key, cause, "The true film is thicker.", concern=Concern.THEORY, about=("*_film", "*.film_*"))
        if self.half_width > 0.1 * min(abs(radius) for radius in part.radii if radius):
            yield doubt(Concern.THEORY, "The contact is too wide for Hertz's theory.", "Results are rough.", *key)
        if self.max_pressure > 0.6 * part.hardness:
            cause = "The pressure is over 0.6 times the hardness, so the metal yields."
            yield doubt(Concern.YIELD, cause, "Lower the load.", *key)
        peclet = max(
            abs(v) * self.half_width * d * c / (2 * k)
            for v, d, c, k in zip(self.speeds, part.densities, part.specific_heats, part.conductivities, strict=True)
        )
        if self.flash_temperature > 1 and peclet < 5:
            cause, remedy = "The surfaces move too slowly for Blok's formula.", "The true flash temperature is lower."
            yield Doubt(key, cause, remedy, concern=Concern.THEORY, about=("*.flash_temperature",))


def greatest_shear(poisson: float) -> tuple[float, float]:
    """Under Hertz's line contact, over its peak pressure; and the depth of that, over its half width.

    In plane strain the stress along the rollers is ν(σₓ + σ_z). For ν under 0.24 it is the least compressive of the
    three, and decides.
    """
    depths = np.linspace(0, 1, 2001)
    root = np.sqrt(1 + depths**2)
    down, across = 1 / root, (1 + 2 * depths**2) / root - 2 * depths
    shears = (down - np.minimum(across, poisson * (down + across))) / 2
    return float(shears.max()), float(depths[shears.argmax()])


def contact_result(
    study: str, name: str, part: LineContact, speeds: tuple[float, float], load: float, table: str
) -> Result:
    contact = Rolling(part, speeds, load)
    shear, depth = greatest_shear(min(part.poisson))  # the worse of the two bodies
    own = {
        "min_film": Figure(kinds.FINE_LENGTH, contact.min_film),
        "central_film": Figure(kinds.FINE_LENGTH, contact.central_film),
        "film_ratio": Figure(kinds.RATIO, contact.film_ratio),
        "half_width": Figure(kinds.LENGTH, contact.half_width),
        "max_pressure": Figure(kinds.PRESSURE, contact.max_pressure),
        "greatest_shear": Figure(kinds.PRESSURE, shear * contact.max_pressure),
        "shear_depth": Figure(kinds.LENGTH, depth * contact.half_width),
        "flash_temperature": Figure(kinds.TEMPERATURE, contact.flash_temperature),
        "plasticity_index": Figure(kinds.RATIO, contact.plasticity_index),
        "viscosity": Figure(kinds.VISCOSITY, part.oil_viscosity),
    }
    regime = "boundary" if contact.film_ratio < 1 else "mixed" if contact.film_ratio <= 3 else "full-film"
    tips = (
        "stay elastic"
        if contact.plasticity_index < 0.6
        else "partly yield"
        if contact.plasticity_index <= 1
        else "yield"
    )
    findings = [
        (
            f"Lubrication is {regime}: the least film, {in_words(contact.min_film, kinds.FINE_LENGTH)}, "
            f"is {contact.film_ratio:.3g} times the roughness."
        ),
        (
            f"Sliding heats the contact by {contact.flash_temperature:.3g} K. Where the roughness's tips touch, "
            f"they {tips}."
        ),
    ]
    stress = stress_table(
        lambda u: np.sqrt(1 - u * u), contact.half_width, contact.max_pressure, 0.0, min(part.poisson)
    )
    columns, plots = stress if table == "stress" else contact.profile(name)
    problems = list(contact.doubts(study))
    figures = {f"{name}.{key}": figure for key, figure in own.items()}
    return Result(
        study,
        columns,
        figures,
        remarks=Remarks(findings, problems=problems),
        charts=Charts(plots),
        cursor=Cursor(first_place=0.0, pace=0.0),
    )
