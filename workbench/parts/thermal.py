"""Thermal masses, and the links through which they warm each other and cool."""

from collections.abc import Iterator
from typing import Annotated, Any

from solvers.graph.builder import Value
from workbench.fields.annotations import Celsius, HeatCapacity
from workbench.fields.declaration import Condition, field
from workbench.fields.formats import EntryName, NamePair
from workbench.fields.scope import Scope
from workbench.fields.signal_values import Timed
from workbench.parts.assembly import Assembly
from workbench.parts.part import HEATING, Part, Stage
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.formulas import Formula

AMBIENT = "ambient"
ROOM = 293.15
USUAL_TEMPERATURES = 180, 2000  # K; below that, degrees Celsius were probably meant


class ThermalMass(Part):
    """Something of one temperature, such as a winding, a brake's disc or a gearbox's oil: C·T′ = heat + inflows."""

    type_name = "thermal_mass"
    label = "Thermal mass"
    category = HEATING
    menu_place = 1
    signals = "`temperature`, the net `heat_flow` into it"

    capacity: HeatCapacity = field("C, its mass times its specific heat", above=0, start="5 kJ/K")
    heat: Annotated[float | Formula, Timed(kinds.POWER)] = field(
        'Made in it. It may read any loss, such as "= brake.power"', default=0.0, start="200 W"
    )
    temperature: Celsius = field("At the start", default=ROOM, above=0, usual=USUAL_TEMPERATURES)

    def build(self, drive: Assembly) -> None:
        name, inflow = drive.graph.owner, drive.graph.later()
        if name == AMBIENT:
            drive.problems.append(Problem(("parts", name), '"ambient" is the surroundings.', "Choose another name."))
        store = drive.heated[name] = drive.layout.store(ROOM, self.temperature)
        store.rate = inflow / self.capacity
        flows = drive.heat_flows[name] = [drive.timed(self.heat)]

        def bind() -> Iterator[Problem]:
            drive.graph.bind(inflow, sum(flows, 0))
            return iter(())

        drive.wirers.append((name, bind))
        drive.signal("temperature", kinds.CELSIUS, store.value)
        drive.signal("heat_flow", kinds.POWER, inflow)


class _End(EntryName):
    def offers(self, scope: Scope) -> list[str]:
        return [*super().offers(scope), AMBIENT]

    def describe(self) -> str:
        return f'{super().describe()}, or "ambient"'


def _has_open_end(scope: Scope) -> bool:
    return isinstance(ends := scope.table.get("between"), list) and AMBIENT in ends


class ThermalLink(Part):
    """Carries heat from its first end to its second: conductance·(T₁ − T₂)."""

    type_name = "thermal_link"
    label = "Thermal link"
    category = HEATING
    menu_place = 2
    stage = Stage.LATE
    signals = "`heat_flow`"

    between: Annotated[tuple[str, str], NamePair(_End("parts", "thermal_mass"))] = field("Its two ends")
    conductance: Annotated[float | Formula, Timed(kinds.CONDUCTANCE)] = field(
        "It may vary, as with a fan's speed", at_least=0, start="10 W/K"
    )
    ambient: Annotated[float | Formula, Timed(kinds.CELSIUS)] = field(
        "The temperature of the surroundings",
        default=ROOM,
        above=0,
        usual=USUAL_TEMPERATURES,
        used=Condition('an end is "ambient"', _has_open_end),
    )

    @classmethod
    def starting(cls, scope: Scope) -> tuple[str, dict[str, Any]]:
        return "cooling", {}

    def build(self, drive: Assembly) -> None:
        if not set(self.between) <= {*drive.heated, AMBIENT}:
            return  # that part's own fault is told
        ends: list[Value] = [
            drive.timed(self.ambient) if end == AMBIENT else drive.heated[end].value for end in self.between
        ]
        conductance = drive.timed(self.conductance)
        drive.graph.require(conductance, "its conductance is negative")
        flow = conductance * (ends[0] - ends[1])
        for end, inflow in zip(self.between, (-flow, flow), strict=True):
            drive.heat_flows.get(end, []).append(inflow)
        drive.signal("heat_flow", kinds.POWER, flow)
