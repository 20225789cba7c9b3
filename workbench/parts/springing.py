"""What elastic connections share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.drive.elements import Play, Role, Spring
from solvers.graph.builder import Graph, Term, Value
from workbench.doubts import Concern, doubt
from workbench.fields.formats import Format, Number, Rows
from workbench.fields.scope import Scope
from workbench.parts.assembly import Assembly
from workbench.problems import Problem
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis
from workbench.results.wording import in_words

Points = tuple[tuple[float, float], ...]
Texts = Mapping[float | None, str]
FLANKS: Texts = {1: "contact on the driving flank", 0: "backlash opens", -1: "contact on the reverse flank"}
_ROUNDING = 1e-15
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


class Law(NamedTuple):
    """F = c·δ + c₁·δ³ + preload + table(δ) + d·δ′, with δ counted past the play.

    With play, d·δ′ is clipped to the size of the rest: a contact neither jumps nor pulls.
    """

    stiffness: float
    damping: Value
    gap: float = 0.0  # of a backlash
    pulls_only: bool = False
    slack: float = 0.0
    cubic: float = 0.0
    preload: float = 0.0
    table: Points = ()
    stiffening: tuple[Value, Value] = (1, 0)  # a factor on its elastic force, and the rate of that

    @property
    def is_linear(self) -> bool:
        return not (self.cubic or self.preload or self.table)


def add_spring(
    drive: Assembly, axis: Axis, law: Law, *ends: tuple[int, float], prefix: str | None = "", texts: Texts = FLANKS
) -> Spring:
    """Each end is a body and its lever. With a `prefix` of None it has no signals."""
    layout, graph = drive.layout, drive.graph
    play = Play.PULLS_ONLY if law.pulls_only else Play.BACKLASH if law.gap else Play.NONE
    is_damper = law.damping and not (law.stiffness or play) and law.is_linear
    spring = layout.spring(*ends, role=Role.COUPLING if is_damper else Role.SPRING)
    spring.play, spring.half_gap, spring.slack, spring.is_linear = play, law.gap / 2, law.slack, law.is_linear
    spring.stiffness = law.stiffness or (
        abs(law.table[-1][1] - law.table[0][1]) / (law.table[-1][0] - law.table[0][0]) if law.table else 0.0
    )
    spring.damping = 0.0 if isinstance(law.damping, Term) else law.damping
    spring.has_fixed_law = not isinstance(law.damping, Term)
    strain: Value = spring.deflection
    viscous = law.damping * spring.rate if law.damping else 0
    if play:
        blur = _ROUNDING * (1 + 2 * abs(ends[0][1] * layout.position(ends[0][0])) + abs(law.slack))
        side = graph.greater(strain, spring.half_gap or 0, blur)
        side -= graph.greater(-spring.half_gap, strain, blur) if play == Play.BACKLASH else 0
        strain = graph.select(side, strain - side * (spring.half_gap or 0), 0)
        drive.watch(side, texts)
    elastic, energy = _elastic(graph, law, strain)
    if isinstance(law.stiffening[0], Term):
        drive.account("loss", -law.stiffening[1] * energy)
        elastic, energy = law.stiffening[0] * elastic, law.stiffening[0] * energy
    if play and law.damping:
        blur = 4 * law.stiffness * blur + 1e3 * _ROUNDING * law.damping * abs(ends[0][1] * layout.speed(ends[0][0]))
        with graph.only_when(side):
            is_over, is_under = (graph.greater(side * (way * viscous - elastic), 0, blur) for way in (1, -1))
        viscous = graph.select(side, graph.select(is_over, elastic, graph.select(is_under, -elastic, viscous)), 0)
    spring.force = elastic + viscous
    layout.potential.append(energy)
    if prefix is not None:  # within the blur a contact may seem to pull
        publish(
            drive,
            axis,
            spring,
            graph.select(graph.above(side * spring.force), spring.force, 0) if play else spring.force,
            prefix,
        )
    if law.damping:
        drive.account("loss", viscous * spring.rate)
    return spring


def publish(drive: Assembly, axis: Axis, spring: Spring, force: Value, prefix: str = "") -> None:
    drive.signal(prefix + deflection_name(axis), kinds.POSITIONS[axis], spring.deflection)
    drive.signal(prefix + kinds.EFFORT_NAMES[axis], kinds.EFFORTS[axis], force)
    drive.elements[f"{spring.owner}.{prefix}".rstrip(".")] = axis, spring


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


def _elastic(graph: Graph, law: Law, strain: Value) -> tuple[Value, Value]:
    """The force, and its integral."""
    force = law.stiffness * strain
    energy = 0.5 * force * strain
    if law.cubic:
        square = strain * strain
        force, energy = force + law.cubic * square * strain, energy + law.cubic / 4 * square * square
    if law.preload:
        force, energy = force + law.preload, energy + law.preload * strain
    if law.table:
        points = _carried_on(law.table)
        tabled = graph.lookup(strain, points)
        force, energy = force + tabled, energy + _area(graph, strain, tabled, points)
    return force, energy


def _carried_on(table: Points) -> list[tuple[float, float]]:
    far = _FAR * (table[-1][0] - table[0][0])
    before, after = ((b[1] - a[1]) / (b[0] - a[0]) for a, b in (table[:2], table[-2:]))
    return [(table[0][0] - far, table[0][1] - far * before), *table, (table[-1][0] + far, table[-1][1] + far * after)]


def _area(graph: Graph, strain: Value, force: Value, points: Sequence[tuple[float, float]]) -> Value:
    """Under the table from 0. Less ½·δ·F, it is linear between the rows, so a second table holds it."""
    xs, ys = np.array(points).T
    nodes = np.union1d(xs, [0.0])
    forces = np.interp(nodes, xs, ys)
    areas = np.concatenate([[0.0], np.cumsum(np.diff(nodes) * (forces[1:] + forces[:-1]) / 2)])
    rests = np.interp(xs, nodes, areas - areas[nodes == 0] - nodes * forces / 2)
    return 0.5 * strain * force + graph.lookup(strain, list(zip(xs.tolist(), rests.tolist(), strict=True)))
