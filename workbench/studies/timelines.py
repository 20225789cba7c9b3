"""Formulas of time, sampled densely enough to be taken as straight between the samples."""

from collections.abc import Callable, Sequence

import numpy as np

from solvers.drive.layout import Layout
from solvers.drive.packing import PackedDrive
from solvers.memory import Floats
from solvers.ode.problem import Status
from workbench.fields.scope import in_graph
from workbench.problems import Problem, fault
from workbench.quantities.formulas import Formula
from workbench.quantities.kinds import Axis
from workbench.results.failure import SolverError

_STRAIGHTNESS = 2e-3
_MOST_SAMPLES = 300_000


class Timeline:
    """The drive's integrator does the sampling, as it finds every switch in a formula."""

    def __init__(
        self, study: str, values: Sequence[float | Formula], duration: float, progress: Callable[[float], None]
    ) -> None:
        self._study = study
        self._values = values
        self._duration = duration
        self._progress = progress
        self._drive = None
        if any(isinstance(value, Formula) for value in values):
            layout = Layout()
            graph = layout.graph
            terms = [graph.term(in_graph(value, graph, Axis.ROTARY, layout.time, 0.0, 0.0)) for value in values]
            self._drive = PackedDrive(layout, layout.trains(), terms, graph.switches_from(0))

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """A row for each value, at rising times; and the times of the switches."""
        if self._drive is None:
            return np.outer(np.array(self._values), np.ones_like(times)), np.zeros(0)
        from solvers.drive.engine import drive_integrator  # numba is slow to import

        solution = drive_integrator().run(
            self._drive.problem(),
            np.append(times, self._duration),
            len(self._values),
            1e-6,
            lambda _: self._progress(0.0),
        )
        if solution.status != Status.DONE or solution.unlisted_changes or not np.isfinite(solution.table).all():
            cause = f"By {solution.time:.6g} s a formula has no finite value, or has switched over 10,000 times."
            raise SolverError([Problem(("studies", self._study), cause, "Check the formulas, or shorten the run.")])
        return solution.table[:, :-1], np.unique(solution.changes["time"])

    def refined(self, times: Floats) -> Floats:
        """Each interval is probed off its middle, where a wave that fits it a whole number of times still shows."""
        for _ in range(20 if self._drive else 0):
            values, probes = self.at(times)[0], times[:-1] + 0.382 * np.diff(times)
            probed = self.at(probes)[0]
            misses = np.abs(probed - values[:, :-1] - 0.382 * np.diff(values))
            sizes = np.maximum(np.abs(values).max(axis=1), np.abs(probed).max(axis=1))[:, None]
            bent = (misses > _STRAIGHTNESS * sizes).any(axis=0) & (np.diff(times) > 1e-7 * self._duration)
            if not bent.any():
                break
            times = np.union1d(times, (times[:-1] + np.diff(times) / 2)[bent])
            if len(times) > _MOST_SAMPLES:
                raise fault(
                    f"The formulas need over {_MOST_SAMPLES:,} steps.",
                    "Shorten the run.",
                    "studies",
                    self._study,
                    "duration",
                )
        return times
