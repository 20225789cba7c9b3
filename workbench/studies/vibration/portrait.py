"""Phase portraits."""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from solvers.memory import Floats
from solvers.roots import crossings
from workbench.fields.annotations import Count, Frequency, Ratio, Time
from workbench.fields.declaration import field, when_given
from workbench.parts.assembly import Assembly
from workbench.parts.judge import Basis
from workbench.problems import listed
from workbench.quantities import kinds
from workbench.results.failure import SolverError
from workbench.results.presentation import Charts, Drawings, Overlay, Plot
from workbench.results.result import Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.presenting import dots, fixed
from workbench.studies.run import run_study
from workbench.studies.study import Machine
from workbench.studies.transient import Transient, integrator_for
from workbench.studies.vibration.spectrum import SignalName
from workbench.studies.vibration.transient_reading import TransientName, TransientReading, signal_named

_SEARCH = 120
_MOST_SADDLES = 4
_GAP = np.array([[np.nan, np.nan]])


class Equilibrium(NamedTuple):
    position: float
    name: str
    roots: Floats  # the real parts of its eigenvalues, falling

    @property
    def is_saddle(self) -> bool:
        return bool(self.roots[0] * self.roots[1] < 0)

    @property
    def with_article(self) -> str:
        return f"{'an' if self.name[0] in 'aeiou' else 'a'} {self.name}"


class Portrait(TransientReading):
    """One signal of a transient against another, from one start or a family of them.

    With one degree of freedom, shown as its position and speed, the equilibria in view are marked and classified, and
    the separatrices drawn, for the forces as they are at the start. A Poincaré section marks the state once in each
    period: one point is a motion of that period, and n points a subharmonic. The animation shows three signals in
    space; drag it to turn it.
    """

    type_name = "portrait"
    basis = Basis.RUN
    label = "Phase portrait"
    menu_place = 10

    study: TransientName = field("The run to read")
    across: SignalName = field("If empty: the first free body's position", default=None)
    up: SignalName = field("If empty: its speed", default=None)
    depth: SignalName = field("For the view in space. If empty: time", default=None)
    starts: Count = field("More starts than one scale the run's starting state", default=1, at_least=1, at_most=50)
    spread: Ratio = field("The greatest of those scales; the least is its negative", default=2.0, above=0)
    section: Frequency = field("Of the Poincaré section; that of the forcing", default=None, above=0)
    settling: Time = field(
        "Before the section starts. If empty: half the run", default=None, at_least=0, used=when_given("section")
    )

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        transient, drive = self.transient(machine), machine.drive
        for key in ("across", "up", "depth"):
            if getattr(self, key):
                signal_named(drive, getattr(self, key), "studies", name, key)
        run, freedoms = run_study(machine, self.study, progress), list(_freedoms(drive))
        index, *usual = next(iter(freedoms), (0, "time", "energy.kinetic"))
        across, up = self.across or usual[0], self.up or usual[1]
        rows = [
            [signal.name for signal in drive.signals].index(signal) if signal != "time" else 0
            for signal in (across, up)
        ]
        overlays = self._family(transient, drive, run["time"], rows, progress)
        figures = dict[str, Figure]()
        findings = []
        if len(freedoms) == 1 and [across, up] == usual and not (_has_memory(drive) or self.section):
            paths = np.column_stack(
                [
                    np.concatenate([run[across], *(o.x for o in overlays)]),
                    np.concatenate([run[up], *(o.y for o in overlays)]),
                ]
            )
            plane = _Plane(drive, index, np.nanmin(paths, axis=0), np.nanmax(paths, axis=0))
            equilibria, kind = list(plane.equilibria()), run.columns[across].kind
            saddles = [point for point in equilibria if point.is_saddle][:_MOST_SADDLES]
            if saddles:
                overlays.append(
                    Overlay(
                        "separatrices",
                        *np.concatenate([part for point in saddles for part in plane.separatrices(point, progress)]).T,
                    )
                )
            for label in dict.fromkeys(point.name for point in equilibria):
                overlays += dots(label, ((point.position, 0.0) for point in equilibria if point.name == label))
            figures |= {
                f"equilibrium{n}.position": Figure(kind, point.position) for n, point in enumerate(equilibria, 1)
            }
            words = listed(
                (f"{point.with_article} at {in_words(point.position, kind)}" for point in equilibria),
                "and",
            )
            findings.append(
                f"With the forces as they are at the start, there is {words}."
                if equilibria
                else "There is no isolated equilibrium in view."
            )
        if self.section:
            points, count = self._section(transient, drive, rows, run, (across, up), progress)
            overlays += dots("Poincaré section", points.tolist())
            figures |= {"section.points": Figure(kinds.RATIO, count)} if count else {}
            every = "with each period" if count == 1 else f"every {count} periods: it is a subharmonic"
            findings.append(
                f"The motion repeats {every}."
                if count
                else "The motion does not repeat within 16 periods: it is unsettled, quasi-periodic or chaotic."
            )
        plot = Plot(across, (up,))
        return Result(
            name,
            run.columns,
            {**figures, **run.figures},
            remarks=Remarks(
                findings or [f"The portrait shows {up} against {across}."], problems=run.problems, events=run.events
            ),
            charts=Charts([plot, Plot("time", (across,))], overlays=fixed(plot, overlays)),
            drawings=Drawings(space=(across, up, self.depth or "time")),
            outlines=run.outlines,
        )

    def _family(
        self, transient: Transient, drive: Assembly, times: Floats, rows: list[int], progress: Callable[[float], None]
    ) -> list[Overlay]:
        start, paths = drive.packed.problem().state, []
        moving = [index + order for index, _, _ in _freedoms(drive) for order in (0, 1)]
        for scale in np.linspace(-self.spread, self.spread, self.starts).tolist() if self.starts > 1 else ():
            state = start.copy()
            state[moving] *= scale
            try:
                paths += [transient.solve(self.study, drive, times, progress, state).table[rows].T, _GAP]
            except SolverError:  # a start that runs away leaves no curve
                continue
        across, up = np.concatenate([*paths, _GAP]).T
        return [Overlay("other starts", across, up, faint=True)] if paths else []

    def _section(
        self,
        transient: Transient,
        drive: Assembly,
        rows: list[int],
        run: Result,
        names: tuple[str, str],
        progress: Callable[[float], None],
    ) -> tuple[Floats, int]:
        """Its points, and after how many they repeat; 0 if they do not."""
        period = math.tau / self.section
        settling = transient.duration / 2 if self.settling is None else self.settling
        first = max(1, math.ceil(settling / period))
        times = period * np.arange(first, max(first + 34, min(transient.duration / period, first + 1e5)))
        points = transient.solve(self.study, drive, times, progress).table[rows].T
        last = points[-34:] / [np.ptp(run[name]) or 1.0 for name in names]
        return points, next((count for count in range(1, 17) if np.abs(last[count:] - last[:-count]).max() < 1e-3), 0)


def _has_memory(drive: Assembly) -> bool:
    """A force depends on a state besides the motion. One that only counts, such as a clutch's heat, does not."""
    stores = {store.value.place for store in drive.layout.stores}
    return any(not stores.isdisjoint(reach) for reach in drive.first_laws.reaches)


def _freedoms(drive: Assembly) -> Iterator[tuple[int, str, str]]:
    """The index of each free coordinate's state, with the signals of its position and speed."""
    prescribed = {0, *(motion.root for motion in drive.layout.motions)}
    for index, train in enumerate(drive.trains):
        name, axis = drive.bodies[train.root]
        if train.root not in prescribed and name in drive.parts:
            yield 2 * index, f"{name}.{kinds.POSITION_NAMES[axis]}", f"{name}.speed"
    for load in drive.layout.pendulums:
        yield drive.packed.state_of(load.coordinate.position), f"{load.owner}.angle", f"{load.owner}.speed"


class _Plane:
    """The field of a drive with one degree of freedom, in the box that its motions fill."""

    def __init__(self, drive: Assembly, index: int, low: Floats, high: Floats) -> None:
        self._rates = integrator_for(drive).rates(drive.packed.problem())
        self._state = drive.packed.problem().state
        self._index, self._strain = index, drive.packed.strain
        self._size = np.maximum(high - low, 1e-6)
        self._low, self._high = low - 0.15 * self._size, high + 0.15 * self._size

    def flow(self, position: float, speed: float = 0.0) -> Floats:
        self._state[self._index : self._index + 2] = position, speed
        self._strain(self._state)
        return np.array([speed, self._rates(self._state)[self._index + 1]])

    def equilibria(self) -> Iterator[Equilibrium]:
        places = np.linspace(self._low[0], self._high[0] + 1e-4 * self._size[0], _SEARCH)
        pushes = np.array([self.flow(place)[1] for place in places.tolist()])
        for root, _ in islice(
            crossings(lambda x: float(self.flow(x)[1]), places[pushes != 0], pushes[pushes != 0]), 20
        ):
            if self.flow(root - 1e-6 * self._size[0])[1] * self.flow(root + 1e-6 * self._size[0])[1] == 0:
                continue  # it sticks over a whole span
            place, (dx, dv) = root if abs(root) > 1e-9 * self._size[0] else 0.0, 1e-5 * self._size
            columns = [
                (self.flow(place + x, v) - self.flow(place - x, -v)) / (2 * (x + v)) for x, v in ((dx, 0), (0, dv))
            ]
            roots = np.linalg.eigvals(np.transpose(columns))
            real = np.sort(roots.real)[::-1]
            stability = "stable" if roots.real.max() < 0 else "unstable"
            if abs(roots[0].imag) > 1e-6 * abs(roots[0]):
                yield Equilibrium(
                    place, "centre" if abs(real[0]) < 1e-6 * abs(roots[0]) else f"{stability} focus", real
                )
            else:
                yield Equilibrium(place, "saddle" if real[0] * real[1] < 0 else f"{stability} node", real)

    def separatrices(self, saddle: Equilibrium, progress: Callable[[float], None]) -> Iterator[Floats]:
        """Two leave the saddle, and two are followed back in time from it, by Runge-Kutta steps of equal length."""
        for root, side in ((root, side) for root in saddle.roots.tolist() for side in (1, -1)):
            progress(1.0)

            def heading(point: Floats, way: float = math.copysign(1, root)) -> Floats:
                flow = self.flow(*point)
                return np.asarray(way * 0.02 * flow / (np.hypot(*(flow / self._size)) or math.inf))

            away = np.array([1.0, root])
            path = [np.array([saddle.position, 0.0]) + side * 2e-3 * away / np.hypot(*(away / self._size))]
            while len(path) < 160 and (self._low <= path[-1]).all() and (path[-1] <= self._high).all():
                first = heading(path[-1])
                second = heading(path[-1] + first / 2)
                if np.dot(first / self._size, second / self._size) <= 0:  # it has reached an equilibrium
                    break
                path.append(path[-1] + (first + 4 * second + heading(path[-1] - first + 2 * second)) / 6)
            yield from (np.array(path), _GAP)
