"""The plots that an engineer would look at first."""

from collections.abc import Iterator, Mapping

from workbench.parts.assembly import Assembly
from workbench.parts.belt import BeltLoop
from workbench.parts.belt_drive import BeltDrive
from workbench.parts.cams import Guiding
from workbench.parts.cardan import Cardan
from workbench.parts.control.block import Block
from workbench.parts.converter.part import Converter
from workbench.parts.elastic import Shaft, Spring
from workbench.parts.freewheel import Freewheel
from workbench.parts.linkage.part import Linkage
from workbench.parts.part import SOURCES
from workbench.parts.pendulum import Pendulum
from workbench.parts.rope import Rope
from workbench.parts.thermal import ThermalLink, ThermalMass
from workbench.parts.transmissions import Gear, Screw, Wheel, Worm
from workbench.parts.unbalance import Unbalance
from workbench.parts.yielding import Maxwell, Stop
from workbench.quantities import kinds
from workbench.results.presentation import Plot
from workbench.results.result import Column
from workbench.studies import linkage_plots

_MOST_CURVES = 4


def default_plots(drive: Assembly, columns: Mapping[str, Column]) -> Iterator[Plot]:
    def named(quantity: str, *, of: tuple[type, ...] = (), sources: bool = False) -> list[str]:
        parts = (
            name for name, part in drive.parts.items() if isinstance(part, of) or (sources and part.category == SOURCES)
        )
        return [f"{name}.{quantity}" for name in parts if f"{name}.{quantity}" in columns]

    def of_bodies(quantity: str, kind: kinds.Kind) -> list[str]:
        """One body for each rigid train, as the others only repeat it."""
        names = []
        for train in drive.trains[1:]:
            signals = (f"{drive.layout.bodies[body].owner}.{quantity}" for body in train.factors)
            names += [name for name in signals if name in columns and columns[name].kind == kind][:1]
        return names

    elastic = (Shaft, Spring, Rope, Maxwell, Stop)
    torques = named("torque", of=elastic, sources=True)
    forces = named("force", of=elastic, sources=True)
    torques += [name for name in named("torque", of=(Gear,)) if name.replace(".torque", ".twist") in columns]
    for name, belt in drive.parts.items():
        if isinstance(belt, BeltLoop):
            forces += [f"{name}.carrying{belt.masses + 1}.force", f"{name}.return1.force", f"{name}.carrying1.force"]
    turning = of_bodies("speed", kinds.ANGULAR_SPEED)
    sliding = of_bodies("speed", kinds.SPEED)
    pins = [linkage_plots.default_plots(name, linkage, "time")[-1].curves for name, linkage in _linkages(drive)]
    torques += named("torque", of=(Linkage, Worm, Cardan, Guiding))
    forces += named("force", of=(Screw, Guiding, BeltDrive))
    exciters = [part for part in drive.parts.values() if isinstance(part, Unbalance)]
    candidates = [
        list(dict.fromkeys(f"{exciter.on}.speed" for exciter in exciters)),
        list(dict.fromkeys(f"{exciter.carrier}.position" for exciter in exciters)),
        torques if exciters else [],
        named("angle", of=(Pendulum,)),
        sliding or turning,
        torques if len(torques) > 1 or not forces else [],
        forces,
        torques,
        *map(list, pins),
        named("current", sources=True) or named("pressure", sources=True),
        turning,
        of_bodies("position", kinds.LENGTH),
        named("torque", of=(Gear, Freewheel)) or named("force", of=(Gear, Wheel)),
        named("power", sources=True),
        ["energy.kinetic", "energy.potential"],
    ]
    temperatures, outputs = named("temperature", of=(ThermalMass,)), named("output", of=(Block,))
    first = (
        [*_pursuits(drive), temperatures] if drive.layout.bodies[1:] else [temperatures, *_by_kind(outputs, columns)]
    )
    if len(drive.layout.bodies) == 1:
        candidates = [named("heat_flow", of=(ThermalLink,))]
    elif drive.fed:
        links = [f"{name}.dc_voltage" for name, own in drive.parts_of(Converter).items() if own.capacitance]
        candidates = [named("angle", of=(Pendulum,)), torques, links, named("error", of=(Converter,)), *candidates]
    distinct = dict.fromkeys(tuple(_spread(names)) for names in (*first, *candidates) if names)
    yield from (Plot("time", names) for names in list(distinct)[:3])


def _pursuits(drive: Assembly) -> Iterator[list[str]]:
    """The first converter's reference, with what is to follow it."""
    for name, converter in list(drive.parts_of(Converter).items())[:1]:
        body = converter.feedback or vars(drive.parts[converter.motor])["on"]
        quantity = kinds.POSITION_NAMES[drive.axis(body)] if converter.control == "position" else "speed"
        yield [f"{body}.{quantity}", *([] if converter.control == "torque" else [f"{name}.reference"])]


def _by_kind(names: list[str], columns: Mapping[str, Column]) -> Iterator[list[str]]:
    for kind in dict.fromkeys(columns[name].kind for name in names):
        yield [name for name in names if columns[name].kind == kind]


def further_plots(drive: Assembly) -> dict[str, Plot]:
    return {title: plot for entry in _linkages(drive) for title, plot in linkage_plots.further_plots(*entry).items()}


def _linkages(drive: Assembly) -> list[tuple[str, Linkage]]:
    return [(name, part) for name, part in drive.parts.items() if isinstance(part, Linkage) and part.bodies]


def _spread(names: list[str]) -> list[str]:
    """The first two and the last, with some between."""
    if len(names) <= _MOST_CURVES:
        return names
    return [names[0], names[1], names[(len(names) + 1) // 2], names[-1]]
