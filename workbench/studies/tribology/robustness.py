"""The robustness of a boundary-lubricated pair."""

from collections.abc import Callable, Iterator
from typing import Annotated

import numpy as np

from solvers.tribology.robustness import Loop
from workbench.doubts import OF_A_CALCULATION
from workbench.fields.annotations import Force, Ratio, Speed
from workbench.fields.declaration import Condition, field
from workbench.fields.formats import EntryName
from workbench.parts.part import Part
from workbench.parts.tribology.tribosystem import Tribosystem
from workbench.quantities import kinds
from workbench.results.pictures import HeatMap, MapAxis
from workbench.results.presentation import Charts, Cursor, Drawings, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.studies.study import Machine, Requirement, Study
from workbench.studies.tribology.joints import CATEGORY

_DESIGNED = Condition(
    "the part's constants come from its design",
    lambda scope: scope.entry("parts", scope.table.get("part")).get("constants") == "design",
)
_FAILURES = {"wear": "accelerated wear", "friction": "scuffing"}
_LIMIT = (
    "RR only ranks designs, and never shows that one is safe. Its authors read RR < 1 as failure, but this model is "
    "stable for all positive constants, so RR is always above 1. It also depends on T₁, which has no bearing on "
    "stability."
)
_ROWS, _CELLS, _REACH = 1201, 60, 3.0


class Robustness(Study):
    """Vojtov and Voitov's ranking figure RR for a boundary-lubricated pair, for its wear and for its friction.

    The response to a change of load or speed is K₁K₂(T₃s + 1)/(A₀s³ + A₁s² + A₂s + A₃), and RR = A₁A₂/(A₀A₃). RR is
    always above 1, so it never shows that a pair is safe. The damping ratio (T₂ + T₃)/(2√(T₂T₃(1 + K₂K₃))) stands
    beside it. The table is the response to a unit step. In the map over load and speed, only K₂ changes, with their
    product.
    """

    type_name = "robustness"
    label = "Robustness of a pair"
    menu_place = 8
    category = CATEGORY
    examines = OF_A_CALCULATION

    part: Annotated[str, EntryName("parts", "tribosystem")] = field("The pair")
    load: Force = field("At the working point", above=0, used=_DESIGNED, start="800 N")
    speed: Speed = field("Of sliding, at the working point", above=0, used=_DESIGNED, start="0.5 m/s")
    margin: Ratio = field("The least RR that you accept, from designs that have worked", default=None, above=1)

    def reads(self, part: Part) -> bool:
        return False

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        part = machine.part(self.part, Tribosystem)
        given = part.constants_at(self.load, self.speed)
        lags = {"wear": given.T3_wear, "friction": given.T3_friction}
        loops = {
            side: Loop(given.T1, given.T2, lag, given.K1 * given.K2, given.K2 * given.K3) for side, lag in lags.items()
        }
        times = np.linspace(0, 5 / min(float(-loop.poles.real.max()) for loop in loops.values()), _ROWS)
        columns = {"time": Column(kinds.TIME, times)}
        columns |= {
            f"{self.part}.{side}_response": Column(kinds.RATIO, loop.step_response(times[1], _ROWS))
            for side, loop in loops.items()
        }
        own = {f"robustness_{side}": Figure(kinds.RATIO, loop.robustness) for side, loop in loops.items()}
        own |= {f"damping_{side}": Figure(kinds.RATIO, float(loop.damping_ratio)) for side, loop in loops.items()}
        own |= {
            key: Figure(kinds.TIME if key[0] == "T" else kinds.RATIO, value) for key, value in given._asdict().items()
        }
        for side, loop in loops.items():
            for number, kind in enumerate((kinds.TIME_SQUARED, kinds.TIME_CUBED, kinds.TIME_CUBED)):
                own[f"hurwitz{number + 1}_{side}"] = Figure(kind, loop.determinants[number])
            for number, pole in enumerate(loop.poles.tolist(), 1):
                own |= {
                    f"pole{number}_{side}.real": Figure(kinds.RATE, pole.real),
                    f"pole{number}_{side}.imaginary": Figure(kinds.RATE, pole.imag),
                }
        return Result(
            name,
            columns,
            {f"{self.part}.{key}": figure for key, figure in own.items()},
            remarks=Remarks(list(self._findings(loops))),
            charts=Charts([Plot("time", tuple(list(columns)[1:]))]),
            cursor=Cursor(pace=0.0),
            drawings=Drawings([self._map(side, loop) for side, loop in loops.items()]),
        )

    def requirements(self, name: str, machine: Machine) -> Iterator[Requirement]:
        for side in _FAILURES if self.margin else ():
            subject = f"the robustness for {side}"
            yield Requirement(f"{self.part}.robustness_{side}", subject, kinds.RATIO, self.margin, ("margin",))

    def _findings(self, loops: dict[str, Loop]) -> Iterator[str]:
        weaker, shakier = (
            min(loops, key=lambda side: getattr(loops[side], figure)) for figure in ("robustness", "damping_ratio")
        )
        least = loops[weaker].robustness
        verdict = (
            f" That is {'above' if least >= self.margin else 'below'} your margin of {self.margin:g}."
            if self.margin
            else ""
        )
        yield (
            f"RR is least for {weaker}, at {least:.3g}, so its authors would expect {_FAILURES[weaker]} first.{verdict}"
        )
        yield _LIMIT
        if weaker != shakier:
            yield f"The damping ratio disagrees: it is lower for {shakier}, at {loops[shakier].damping_ratio:.3g}."

    def _map(self, side: str, loop: Loop) -> HeatMap:
        shares = _REACH * (np.arange(_CELLS) + 0.5) / _CELLS
        grid = loop._replace(feedback=loop.feedback * np.outer(shares, shares)).robustness
        axes = [
            MapAxis(label, kind, 0, _REACH * value) if value else MapAxis(f"relative {label}", kinds.RATIO, 0, _REACH)
            for label, kind, value in (("speed", kinds.SPEED, self.speed), ("load", kinds.FORCE, self.load))
        ]
        return HeatMap.of_grid(
            f"RR for {side}", kinds.RATIO, grid, axes[0], axes[1], (self.speed or 1.0, self.load or 1.0)
        )
