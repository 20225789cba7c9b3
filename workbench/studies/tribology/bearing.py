"""A journal bearing under a steady load."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from solvers.tribology.equilibrium import film_carrying
from solvers.tribology.reynolds import Bearing, Film, NoFilmError
from workbench.doubts import Concern, Doubt, doubt
from workbench.parts.tribology.films import JournalBearing
from workbench.problems import Problem, fault
from workbench.quantities import kinds
from workbench.results.pictures import HeatMap, JournalSection, MapAxis
from workbench.results.presentation import Charts, Cursor, Drawings, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.presenting import dots, fixed

_STRIBECK_ROWS = 49
_HEAT_CAPACITY = 1.7e6  # J/(m³·K), of mineral oil
_MOST_WARMING = 50.0  # K
_NARROW = 0.9  # eccentricity
_GRID_ERROR = 0.03


class LoadedFilm:
    """The film at one speed and load, in SI."""

    def __init__(
        self,
        part: JournalBearing,
        speed: float,
        load: float,
        near: Film | None = None,
        is_rough: bool = False,
        share_of_cells: float = 1.0,
    ) -> None:
        radius, clearance = part.diameter / 2, part.radial_clearance
        self.scale = 6 * part.oil_viscosity * speed * (radius / clearance) ** 2  # of the pressure
        softness = 0.0
        if part.liner_thickness:
            ratio = part.liner_poisson
            softness = (
                part.liner_thickness * (1 + ratio) * (1 - 2 * ratio) / (part.liner_modulus * (1 - ratio) * clearance)
            )
        fineness = share_of_cells * part.refinement
        cells = (60, 8) if is_rough else (round(180 * fineness), round(20 * fineness))
        bearing = Bearing(
            part.width / part.diameter,
            *cells,
            part.cavitation == "elrod",
            part.pressure_coefficient * self.scale,
            softness * self.scale,
        )
        self.film = film_carrying(bearing, load / (self.scale * radius**2), near)
        # At the bearing's ends there is no pressure, so a liner does not give there.
        self.min_film = clearance * float(min(self.film.gap.min(), 1 - self.film.eccentricity))
        self.torque = self.film.torque * part.oil_viscosity * speed * radius**4 / clearance
        self.margin = self.min_film / sum(part.peak_roughness)
        dry = max(1 - self.margin, 0.0) ** 2
        self.friction = (1 - dry) * self.torque / (radius * load) + dry * part.boundary_friction


def bearing_result(
    study: str,
    name: str,
    part: JournalBearing,
    speed: float,
    load: float,
    table: str,
    progress: Callable[[float], None],
) -> Result:
    try:
        running = LoadedFilm(part, speed, load)
    except NoFilmError:
        cause = "The film is overloaded: no gap over a thousandth of the clearance carries this load."
        if part.liner_thickness or part.pressure_coefficient:
            cause = (
                "No film was found that carries this load: it is overloaded, "
                "or past what the liner's or Barus's law allows."
            )
        raise fault(
            cause, "Lower the load, or raise the speed, the viscosity or the size.", "studies", study, "load"
        ) from None
    film, radius = running.film, part.diameter / 2
    pressures = running.scale * film.pressure
    attitude = -float(np.angle(film.load))
    flow = speed * radius**2 * part.radial_clearance / 2
    torque = running.friction * load * radius
    hersey = part.oil_viscosity / math.tau * part.width * part.diameter / load  # times the speed
    own = {
        "eccentricity": Figure(kinds.RATIO, film.eccentricity),
        "attitude": Figure(kinds.ANGLE, attitude),
        "min_film": Figure(kinds.FINE_LENGTH, running.min_film),
        "film_margin": Figure(kinds.RATIO, running.margin),
        "max_pressure": Figure(kinds.PRESSURE, float(pressures.max())),
        "friction_torque": Figure(kinds.TORQUE, torque),
        "friction_coefficient": Figure(kinds.RATIO, running.friction),
        "power": Figure(kinds.POWER, torque * speed),
        "side_flow": Figure(kinds.FLOW, flow * film.flows.side),
        "sommerfeld": Figure(kinds.RATIO, hersey * speed * (radius / part.radial_clearance) ** 2),
        "viscosity": Figure(kinds.VISCOSITY, part.oil_viscosity),
    }
    if part.cavitation == "elrod":
        own |= {
            "inflow": Figure(kinds.FLOW, flow * film.flows.inlet),
            "carried_over_flow": Figure(kinds.FLOW, flow * film.flows.carried_over),
        }
    verdict = (
        f"The film is {'full' if running.margin > 1 else 'broken'}: its least gap, "
        f"{in_words(running.min_film, kinds.FINE_LENGTH)}, is {running.margin:.3g} times the peak roughness."
    )
    findings = [
        verdict,
        f"Friction takes {in_words(torque * speed, kinds.POWER)}. The heat is not fed back into the viscosity.",
    ]
    columns, overlays = {"angle": Column(kinds.ANGLE, film.angles)}, {}
    if table == "stribeck":
        speeds = speed * np.logspace(-4, 1, _STRIBECK_ROWS) / min(running.margin, 1.0) ** 2
        frictions, gaps = np.array(list(_stribeck(part, speeds[::-1].tolist(), load, progress)))[::-1].T
        columns = {"speed": Column(kinds.ANGULAR_SPEED, speeds), "hersey_number": Column(kinds.RATIO, hersey * speeds)}
        columns |= {
            f"{name}.friction_coefficient": Column(kinds.RATIO, frictions),
            f"{name}.min_film": Column(kinds.FINE_LENGTH, gaps),
        }
        plots = [Plot("hersey_number", (f"{name}.friction_coefficient",)), Plot("speed", (f"{name}.min_film",))]
        overlays = fixed(plots[0], dots("operating point", [(hersey * speed, running.friction)]))
        if len(full := np.flatnonzero(gaps > sum(part.peak_roughness))) and np.isfinite(gaps[full[0] - 1]) and full[0]:
            lift_off = math.exp(
                np.interp(
                    math.log(sum(part.peak_roughness)), np.log(gaps[full[0] - 1 :]), np.log(speeds[full[0] - 1 :])
                )
            )
            own["lift_off_speed"] = Figure(kinds.ANGULAR_SPEED, lift_off)
            findings.insert(1, f"At this load the film becomes full at {in_words(lift_off, kinds.ANGULAR_SPEED)}.")
    else:
        columns[f"{name}.pressure"] = Column(kinds.PRESSURE, pressures[:, 0])
        columns[f"{name}.film"] = Column(kinds.FINE_LENGTH, part.radial_clearance * film.gap[:, 0])
        columns |= {f"{name}.fill": Column(kinds.RATIO, 1 - film.void[:, 0])} if part.cavitation == "elrod" else {}
        plots = [Plot("angle", (column,)) for column in list(columns)[1:]]
        columns |= {
            f"{name}.pressure{n}": Column(kinds.PRESSURE, row)
            for n, row in enumerate(pressures.T, 1)
            if table == "field"
        }
    even = np.array([np.interp(np.linspace(0, math.tau, 360), film.angles, row) for row in pressures.T]).T
    axes = (
        MapAxis("angle from the widest gap", kinds.ANGLE, 0, math.tau),
        MapAxis("width", kinds.LENGTH, -part.width / 2, part.width / 2),
    )
    line = complex(np.exp(1j * (attitude - math.pi / 2)))
    return Result(
        study,
        columns,
        {f"{name}.{key}": figure for key, figure in own.items()},
        remarks=Remarks(
            findings,
            problems=[*_warnings(study, part, speed, running), *_coarseness(study, part, speed, load, running)],
        ),
        charts=Charts(plots, overlays=overlays, logarithmic=plots if table == "stribeck" else ()),
        cursor=Cursor(
            first_place=speed if table == "stribeck" else float(film.angles[pressures[:, 0].argmax()]), pace=0.0
        ),
        drawings=Drawings(
            [
                JournalSection(min(film.eccentricity, 1.0) * line, -line * np.exp(1j * film.angles), pressures[:, 0]),
                HeatMap.of_grid("pressure", kinds.PRESSURE, np.hstack([even[:, ::-1], even]), *axes),
            ]
        ),
    )


def _stribeck(
    part: JournalBearing, speeds: list[float], load: float, progress: Callable[[float], None]
) -> Iterator[tuple[float, float]]:
    """The friction coefficient and the least gap, as the speed falls."""
    last: LoadedFilm | None = None
    for index, speed in enumerate(speeds):
        progress(index / len(speeds))
        try:
            last = LoadedFilm(part, speed, load, last.film if last else None, is_rough=True)
        except NoFilmError:  # nor is there one at any lower speed
            is_rubbing = last is not None and last.margin < 0.2
            yield from [(part.boundary_friction if is_rubbing else math.nan, math.nan)] * (len(speeds) - index)
            return
        yield last.friction, last.min_film


def _coarseness(study: str, part: JournalBearing, speed: float, load: float, running: LoadedFilm) -> Iterator[Problem]:
    """A thin film has a narrow peak. The error falls with the square of the cell, so a coarser grid shows it."""
    if running.film.eccentricity < _NARROW:
        return
    try:
        rough = LoadedFilm(part, speed, load, share_of_cells=0.5)
        changes = rough.min_film / running.min_film, rough.film.pressure.max() / running.film.pressure.max()
        is_converged = max(abs(change - 1) for change in changes) / 3 < _GRID_ERROR
    except NoFilmError:
        is_converged = False
    if not is_converged:
        cause = f"The film is so thin that its figures would change by over {100 * _GRID_ERROR:g} % on a finer grid."
        yield doubt(Concern.COARSE, cause, "Raise the bearing's refinement.", "studies", study)


def _warnings(study: str, part: JournalBearing, speed: float, running: LoadedFilm) -> Iterator[Problem]:
    if running.margin < 1:
        cause = "The least gap is under the peak roughness, so the surfaces touch. The friction is then a rough blend."
        remedy = "Lower the load, or raise the speed or the viscosity."
        remedy = (
            remedy
            if part.radial_clearance > sum(part.peak_roughness)
            else "Widen the clearance, or smooth the surfaces."
        )
        yield doubt(Concern.BROKEN_FILM, cause, remedy, "studies", study, "load")
    radius = part.diameter / 2
    carried_round = speed * radius * part.radial_clearance * part.width / 2  # the flow of oil
    if (rise := running.torque * speed / (_HEAT_CAPACITY * carried_round)) > _MOST_WARMING:
        cause = f"Its friction would warm the oil by about {rise:.0f} K, so the film is thinner than this."
        remedy = "Give the oil's working temperature, or widen the clearance."
        yield Doubt(("studies", study), cause, remedy, concern=Concern.HEAT, is_latent=True)
    if 870 * speed * radius * part.radial_clearance / part.oil_viscosity > 41.3 * math.sqrt(
        radius / part.radial_clearance
    ):
        cause = "By Taylor's criterion the flow is no longer laminar."
        yield doubt(Concern.TURBULENCE, cause, "The true friction and load are higher.", "studies", study, "speed")
