"""A transient from given temperatures, and the warming that goes on after it."""

from collections.abc import Callable

import numpy as np

from solvers.drive.laws import Laws
from solvers.graph.calculus import gradients
from solvers.memory import Floats
from solvers.warming import Warming, through_ends
from workbench.studies.study import Machine
from workbench.studies.transient import Transient

_ROWS = 400
_STANDSTILL = 0.01  # of a body's greatest speed


class HeatRun:
    def __init__(self, machine: Machine, study: str, start: Floats | None, progress: Callable[[float], None]) -> None:
        """With no `start`, it is cold."""
        transient, drive = machine.study(study, Transient), machine.assembled({})
        self._drive, self._stores = drive, list(drive.heated.values())
        for store, temperature in zip(self._stores, () if start is None else start.tolist(), strict=False):
            store.start = temperature
        self.start, self.duration = np.array([store.start for store in self._stores]), transient.duration
        values, rates = [store.value for store in self._stores], [store.rate for store in self._stores]
        slopes = {
            (row, values.index(by)): drive.follow(slope)
            for row, gradient in enumerate(gradients(drive.graph, rates, values))
            for by, slope in gradient.items()
        }
        followed = [drive.follow(own) for own in (*values, *rates)]
        self.result, outlines = transient.run_following(
            study, drive, np.linspace(0, self.duration, _ROWS + 1), progress
        )
        self._slopes = {place: outlines[term] for place, term in slopes.items()}
        self._outlines = [outlines[term] for term in followed]
        self.has_bodies = len(drive.bodies) > 1
        self.signals = [f"{name}.temperature" for name in drive.heated]
        self.end = np.array([self.result.summary[f"{signal}.final"] for signal in self.signals])

    def mean(self, first_share: float, last_share: float) -> Warming:
        """Over that part of the run."""
        slopes = np.zeros((len(self._stores),) * 2)
        for place, outline in self._slopes.items():
            slopes[place] = outline.portion(first_share, last_share).mean
        means = np.array([outline.portion(first_share, last_share).mean for outline in self._outlines])
        return Warming.through(slopes, *np.split(means, 2))

    @property
    def step(self) -> Floats:
        """It is exact for its own start."""
        return through_ends(self.mean(0.0, 1.0).over(self.duration), self.start, self.end)

    @property
    def ends_at_standstill(self) -> bool:
        """Not if it has no body."""
        speeds = [name for body, _ in self._drive.bodies[1:] if (name := f"{body}.speed") in self.result]
        ends = (abs(self.result.summary[f"{own}.final"]) <= _STANDSTILL * self.result.peak(own) for own in speeds)
        return self.has_bodies and all(ends)

    def unloaded(self, is_running: bool) -> Warming:
        """With its motors at no load, at the speeds with which it ends; or else off, and at rest."""
        layout, summary = self._drive.layout, self.result.summary
        layout.asked = [store.rate for store in self._stores]
        laws, given = Laws(layout, is_steady=True), dict.fromkeys((layout.clock, layout.supplied_at), self.duration)
        given |= {layout.idling: 1.0, layout.braked_at: -1.0} | {
            own.direction: float(is_running) for own in layout.supplies
        }
        given |= {store.value: temperature for store, temperature in zip(self._stores, self.end.tolist(), strict=True)}
        for body, (name, _) in zip(layout.bodies[1:], self._drive.bodies[1:], strict=True):
            given[body.speed] = summary.get(f"{name}.speed.final", 0.0) if is_running else 0.0
        nothing = np.zeros(0, np.uint32), np.zeros((1, 0))
        rows = laws.slopes(given, *nothing)[len(layout.elements) + len(layout.pendulums) :]
        slopes = [
            [rows[layout.stores.index(own)].get(by.value.place, 0.0) for by in self._stores] for own in self._stores
        ]
        return Warming.through(np.array(slopes), self.end, laws.at(given, settles=False)(*nothing, laws.asked)[0])
