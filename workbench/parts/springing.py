"""What elastic connections share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from solvers.drive.tables import Play, Spring
from solvers.tape.builder import Term, Value
from workbench.doubts import Concern, doubt
from workbench.fields.formats import Format, Number, Rows
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis, Kind
from workbench.results.wording import in_words

Points = tuple[tuple[float, float], ...]
Texts = Mapping[float | None, str]
FLANKS: Texts = {1: "contact on the driving flank", 0: "backlash opens", -1: "contact on the reverse flank"}
_SLIGHT = 1e-3  # of the pull
_FAR = 1e3  # spans of a table, to which its end slopes are carried on


@dataclass(frozen=True)
class SpringTable(Rows):
    axis: Axis
    fewest = 2

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {
            deflection_name(self.axis): Number(kinds.POSITIONS[self.axis]),
            kinds.EFFORT_NAMES[self.axis]: Number(kinds.EFFORTS[self.axis]),
        }

    def describe(self) -> str:
        deflection, effort = (kind[self.axis].units("metric")[0] for kind in (kinds.POSITIONS, kinds.EFFORTS))
        return f'list of pairs like [["0 {deflection}", "0 {effort}"], ["2 {deflection}", "50 {effort}"]]'


def deflection_name(axis: Axis) -> str:
    return "twist" if axis is Axis.ROTARY else "stretch"


def publish(drive: Assembly, axis: Axis, spring: Spring, prefix: str = "") -> None:
    """Its signals and its loss."""
    kind: Kind = kinds.POSITIONS[axis]
    drive.signal(prefix + deflection_name(axis), kind, spring.cell("deflection"))
    drive.signal(prefix + kinds.EFFORT_NAMES[axis], kinds.EFFORTS[axis], spring.cell("force"))
    drive.elements[f"{spring.owner}.{prefix}".rstrip(".")] = axis, spring
    if spring.damping > 0:
        drive.account("loss", spring.cell("loss"))


def give_play(drive: Assembly, spring: Spring, play: Play, texts: Texts, gap: float = 0.0) -> None:
    spring.play, spring.half_gap, spring.side = play, gap / 2, 0.0
    drive.watch(spring.cell("side"), texts)


def warn_if_limp(stiffness: float, needs_one: bool) -> Iterator[Problem]:
    if not stiffness and needs_one:
        yield doubt(Concern.NO_STIFFNESS, "With no stiffness it carries no load.", "Give it one.", "stiffness")


def pushing(least: float, greatest: float, is_signed: bool) -> float:
    """The greatest push in a member that can only pull; 0 if it has none.

    Unless tension `is_signed` as positive, either sign may be the pull, and so the lesser is the push.
    """
    push = -least if is_signed else min(-least, greatest)
    return push if push > _SLIGHT * max(-least, greatest) else 0.0


def push_doubt(name: str, push: float, remedy: str) -> Iterator[Problem]:
    if push:
        cause = f"It pushes with up to {in_words(push, kinds.FORCE)}, which no chain, belt or rope can do."
        yield doubt(Concern.PUSH, cause, remedy, "parts", name)


def check_nonlinear(backlash: float, cubic: float, preload: float, table: Points) -> Iterator[Problem]:
    if backlash and (preload or table or cubic < 0):
        cause = "Backlash cannot be combined with a preload, a table or a softening cubic term."
        yield Problem(("backlash",), cause, "Put the whole curve, with its play, in the table.")
    if any(first[0] == second[0] for first, second in pairwise(table)):
        yield Problem(("table",), "Two rows have the same deflection.", "Make the jump a steep slope.")


def make_nonlinear(drive: Assembly, spring: Spring, cubic: float, preload: float, table: Points) -> None:
    """Add cubic·δ³ + preload + table(δ) to its force, and their integral to its energy."""
    if not (cubic or preload or table):
        return
    layout, tape = drive.layout, drive.layout.tape
    strain = layout.deflection(spring)
    if spring.play != Play.NONE:
        side = Term(tape, spring.cell("side"))
        strain = side * (side * strain - spring.half_gap)
    square = strain * strain if cubic else 0.0
    force = cubic * square * strain + preload
    energy = cubic / 4 * square * square + preload * strain
    points = _carried_on(table)
    if table:
        tabled = tape.lookup(strain, points)
        force, energy = force + tabled, energy + _area(drive, strain, tabled, points)
    spring.extra, spring.extra_energy = tape.cell(force), tape.cell(energy)
    xs, ys = np.array(points or [(0.0, 0.0)]).T
    layout.curves[spring] = lambda strain: cubic * strain**3 + preload + float(np.interp(strain, xs, ys))


def _carried_on(table: Points) -> list[tuple[float, float]]:
    if not table:
        return []
    far = _FAR * (table[-1][0] - table[0][0])
    before, after = ((b[1] - a[1]) / (b[0] - a[0]) for a, b in (table[:2], table[-2:]))
    return [(table[0][0] - far, table[0][1] - far * before), *table, (table[-1][0] + far, table[-1][1] + far * after)]


def _area(drive: Assembly, strain: Value, force: Value, points: Sequence[tuple[float, float]]) -> Value:
    """Under the table from 0. Less ½·δ·F, it is linear between the rows, so a second table holds it."""
    xs, ys = np.array(points).T
    nodes = np.union1d(xs, [0.0])
    forces = np.interp(nodes, xs, ys)
    areas = np.concatenate([[0.0], np.cumsum(np.diff(nodes) * (forces[1:] + forces[:-1]) / 2)])
    rests = np.interp(xs, nodes, areas - areas[nodes == 0] - nodes * forces / 2)
    return 0.5 * strain * force + drive.layout.tape.lookup(strain, list(zip(xs.tolist(), rests.tolist(), strict=True)))
