"""The loads on a linkage's joints over one cycle, from whichever study gives them."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from solvers.linkage.skeleton import FRAME, Coordinate
from solvers.memory import Floats, Places
from solvers.precompile import LINKAGE, Entry
from workbench.doubts import EVERY_PREMISE, Doubt
from workbench.fields.declaration import Condition, field
from workbench.fields.formats import EntryName, Offered
from workbench.fields.scope import Scope
from workbench.parts.linkage.part import Linkage
from workbench.parts.part import Part
from workbench.problems import Problem, fault, listed, quoted, suggestion
from workbench.quantities import kinds
from workbench.results.result import Column
from workbench.results.wording import in_words
from workbench.studies.cycle import Cycle, LinkageName
from workbench.studies.run import run_study
from workbench.studies.steady_turn import steady_turn
from workbench.studies.study import Machine, Study
from workbench.studies.transient import Transient
from workbench.studies.turn import Turn

CATEGORY = "Tribology studies"


def _is_driven(linkage: Mapping[str, Any]) -> bool:
    return any(key[-1] == "on" for key, _ in Linkage.references(linkage))


def linkage_behind(study: Mapping[str, Any], scope: Scope) -> str | None:
    """From the raw tables: the linkage whose joints a study is about."""
    source = scope.entry("studies", study.get("cycle"))
    driven = [
        name for name, kind in scope.part_types.items() if kind == "linkage" and _is_driven(scope.entry("parts", name))
    ]
    name = source.get("linkage") or study.get("linkage") or next(iter(driven), None)
    return name if source and isinstance(name, str) else None


def _holders(scope: Scope) -> tuple[dict[str, list[str]], list[str]]:
    """The links at each point, and the sliders; of a linkage that may have faults."""

    def names(value: object) -> list[str]:
        return [name for name in value if isinstance(name, str)] if isinstance(value, dict | list) else []

    linkage = scope.entry("parts", linkage_behind(scope.table, scope))
    links = {
        name: link
        for name in names(linkage.get("links"))
        if isinstance(linkage["links"], dict) and isinstance(link := linkage["links"][name], dict)
    }
    holders = {point: [FRAME] for point in names(linkage.get("frame"))}
    for name, link in links.items():
        for point in names(link.get("pins")) + names(link.get("points")):
            holders.setdefault(point, []).append(name)
    return holders, [name for name, link in links.items() if link.get("slides")]


@dataclass(frozen=True)
class MemberName(Offered):
    """A pin or a slider of the study's linkage, or a link at the study's pin."""

    of: Literal["pin", "slider", "link"]
    follows = True

    @property
    def refers_to(self) -> str:
        return "point" if self.of == "pin" else "link"

    def offers(self, scope: Scope) -> list[str]:
        holders, sliders = _holders(scope)
        pins = [point for point, links in holders.items() if len(links) > 1]
        return {"pin": pins, "slider": sliders, "link": holders.get(str(scope.table.get("pin")), [])}[self.of]

    def read(self, raw: Any, scope: Scope) -> str:
        if isinstance(raw, str) and raw in (offers := self.offers(scope)):
            return raw
        offers = self.offers(scope)
        remedy = f"Choose {listed(map(quoted, offers))}." if offers else "Check the cycle and its linkage."
        owner = "That pin" if self.of == "link" else "The cycle's linkage"
        raise fault(f"{owner} has no {self.of} {quoted(raw)}.", suggestion(str(raw), offers, remedy))

    def carried_over(self, raw: Any, scope: Scope) -> Any:
        return None if self.of == "link" else next(iter(self.offers(scope)), None)

    def describe(self) -> str:
        return f"name of a {self.of}"


@dataclass
class Revolution:
    """At evenly spaced, rising angles of the input, with the end not repeated."""

    name: str
    linkage: Linkage
    columns: Mapping[str, Column]
    origin: str  # in words
    doubts: list[Doubt]  # of the study that gave the loads
    lead: int = 0

    def __post_init__(self) -> None:
        self.angles = self.columns["angle"].values
        self.speeds = self[f"{self.input.moved}.speed"]
        if self.input.against != FRAME:
            self.speeds = self.speeds - self[f"{self.input.against}.speed"]
        self.step = float(self.angles[1] - self.angles[0])
        self.duration = float((self.step / np.abs(self.speeds)).sum()) if self.speeds.all() else math.inf
        self.period = self.step * len(self.angles)

    @property
    def input(self) -> Coordinate:
        return self.linkage.skeleton.inputs[self.lead]

    def __getitem__(self, signal: str) -> Floats:
        if (column := self.columns.get(f"{self.name}.{signal}")) is None or np.isnan(column.values).all():
            cause = f"Statics cannot tell {quoted(signal)}, as redundant links share that load."
            raise fault(cause, "Remove them, and give the others their share.", "parts", self.name)
        if np.isnan(values := column.values).any():
            cause = (
                f"{quoted(signal)} is unbounded somewhere in the cycle, at a change point or where friction locks it."
            )
            raise fault(cause, "Change the linkage so that it runs freely.", "parts", self.name)
        return values

    @property
    def pace(self) -> float:
        return math.copysign(self.period / self.duration, self.speeds[0]) or 1.0

    def angle_of(self, link: str) -> Floats:
        return np.zeros_like(self.angles) if link == FRAME else self[f"{link}.angle"]

    def slope(self, values: Floats) -> Floats:
        """Over the input's angle."""
        return np.asarray(np.gradient(values, self.step, edge_order=2))

    def force_on(self, link: str, pin: str) -> Places:
        holders = self.linkage.skeleton.holders[pin]
        stem, sign = (f"{pin}.{link}", 1) if len(holders) > 2 else (pin, 1 if link == holders[-1] else -1)
        return np.asarray(sign * (self[f"{stem}.fx"] + 1j * self[f"{stem}.fy"]))

    def pair_at(self, pin: str, journal: str | None = None, bush: str | None = None) -> tuple[str, str]:
        holders = self.linkage.skeleton.holders[pin]
        journal = journal or next(link for link in sorted(holders, key=lambda link: link == FRAME) if link != bush)
        return journal, bush or next(link for link in holders if link != journal)


class JointStudy(Study):
    category = CATEGORY
    examines = EVERY_PREMISE

    cycle: Annotated[str, EntryName("studies", "cycle", ("transient", "flywheel"))] = field(
        "Gives the loads. A transient is run on until it turns steadily"
    )
    linkage: LinkageName = field(
        "If empty: the first that is driven",
        default=None,
        used=Condition(
            "cycle is a transient", lambda scope: scope.study_types.get(str(scope.table.get("cycle"))) == "transient"
        ),
    )

    def reads(self, part: Part) -> bool:
        return False

    def kernels(self, machine: Machine) -> tuple[Entry, ...]:
        return *LINKAGE, *machine.studies[self.cycle].kernels(machine)

    def omissions(self, name: str, machine: Machine) -> Iterator[Doubt]:
        return machine.studies[self.cycle].omissions(self.cycle, machine)

    def revolution(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Revolution:
        source = machine.studies[self.cycle]
        part = linkage_behind(machine.scope.entry("studies", name), machine.scope)
        linkage = machine.parts.get(part or "")
        if not part or not isinstance(linkage, Linkage) or (isinstance(source, Transient) and not linkage.shaft):
            raise fault(
                "That transient drives no linkage by one crank.",
                "Put one on an inertia, or choose a cycle.",
                "studies",
                name,
                "cycle",
            )
        turn = source.turn(machine) if isinstance(source, Cycle) else Turn(machine.drive, part, 1.0)
        if not turn.is_full:
            raise fault(
                "The linkage's input cannot turn fully.", "A cycle study shows the limits.", "studies", name, "cycle"
            )
        if isinstance(source, Cycle):
            angles, table = turn.fine()
            columns = {"angle": Column(kinds.ANGLE, angles)}
            columns |= {
                f"{part}.{o.name}": Column(o.kind, values) for o, values in zip(turn.outputs, table.T, strict=True)
            }
            pace = "with the cycle's acceleration, at" if source.acceleration else "at a constant"
            return Revolution(
                part,
                linkage,
                columns,
                f"{pace} {in_words(source.speed, kinds.ANGULAR_SPEED)}",
                list(turn.unrepeated()),
                turn.lead,
            )
        if isinstance(source, Transient):
            steady = steady_turn(source, self.cycle, machine.drive, turn, source.duration, progress)
            return Revolution(
                part,
                linkage,
                steady.columns,
                f"in a steady turn of the drive, at {in_words(steady.mean_speed, kinds.ANGULAR_SPEED)}",
                steady.doubts,
            )
        sized = run_study(machine, self.cycle, progress)
        return Revolution(part, linkage, sized.columns, "in a steady turn with the sized flywheel", sized.doubts)


class PinStudy(JointStudy):
    pin: Annotated[str, MemberName("pin")] = field("The joint")
    journal: Annotated[str, MemberName("link")] = field(
        "The link that carries the pin. If empty: the first that moves", default=None
    )
    bush: Annotated[str, MemberName("link")] = field(
        "If empty: the first of the others",
        default=None,
        used=Condition("over two links meet at the pin", lambda scope: len(MemberName("link").offers(scope)) > 2),
    )

    def check(self, scope: Scope) -> Iterator[Problem]:
        yield from super().check(scope)
        if self.bush and self.bush == self.journal:
            yield Problem(("bush",), "This link is the journal.", "Choose another.")
