"""Fits a model's values to measured data."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from solvers.memory import Floats
from workbench.model import kinds
from workbench.model.declaration import field
from workbench.model.formats import EntryName
from workbench.model.problems import Problem, fault, quoted
from workbench.parts.measurement import Measurement
from workbench.results.result import Column, Figure, Overlay, Plot, Result
from workbench.studies.design.batch import Batch, Outcome, Trial, harvest
from workbench.studies.design.optimise import Bounded, Box
from workbench.studies.presenting import fixed, in_words
from workbench.studies.transient import Transient

if TYPE_CHECKING:
    from workbench.model.reading import Reading

_NUDGE, _STARTS, _MOST_STEPS = 1e-5, 3, 40


@dataclass(frozen=True)
class _Signal:
    """The model's values where they were measured. A transient gives them exactly; other studies, between their
    rows."""

    signal: str
    against: str
    places: Floats

    def __call__(self, reading: "Reading", study: str, progress: Callable[[float], None]) -> Outcome:
        if (
            not reading.faults(study)
            and self.against == "time"
            and isinstance(transient := reading.studies[study], Transient)
        ):
            result = transient.run_at(study, reading.assembly, self.places, progress)
        else:
            result = reading.run(study, progress)
        order = np.argsort(result[self.against])
        values = np.interp(self.places, result[self.against][order], result[self.signal][order])
        return Outcome(values, "" if np.isfinite(values).all() else "The signal is unbounded.")


class Fit(Batch):
    """The values, within bounds, with which a study best matches a measured signal, by least squares.

    The search starts from the best of many scattered points. The summary has each value with its standard `.error`,
    which holds if the misfit is plain noise; and `misfit.rms` and `misfit.r_squared`.
    """

    type_name = "fit"
    label = "Fit to measured data"

    measurement: Annotated[str, EntryName("parts", "measurement")] = field("The data")
    vary: Bounded = field("Each with its bounds")

    def run(self, name: str, reading: "Reading", progress: Callable[[float], None]) -> Result:
        from scipy.optimize import least_squares  # SciPy is slow to import

        part, present, box = (
            reading.parts[self.measurement],
            reading.run(self.study, lambda _: progress(0.0)),
            Box(self.vary),
        )
        assert isinstance(part, Measurement)
        places, measured, problems = self._data(name, part, present)
        trial, stage = Trial(reading.scope.data, self.study, _Signal(part.signal, part.against, places)), 0

        def misfits(shares: Floats) -> Floats:
            values = harvest(trial, box.points(shares), len(places), lambda _: progress(stage / (_STARTS + 1))).values
            return np.asarray(np.nan_to_num(values - measured, nan=1e3 * np.abs(measured).max()))

        def slopes(shares: Floats) -> Floats:
            nudges = np.where(shares < 0.5, _NUDGE, -_NUDGE)
            rows = misfits(np.vstack([shares, shares + np.diag(nudges)]))
            return np.asarray((rows[1:] - rows[0]).T / nudges)

        starts, fits = box.starts(48 * len(self.vary)), []
        for start in starts[np.argsort((misfits(starts) ** 2).sum(axis=1))[:_STARTS]]:
            stage += 1
            search: Any = least_squares
            fits.append(
                search(
                    lambda at: misfits(at)[0],
                    start.clip(1e-3, 0.999),
                    slopes,
                    bounds=(0, 1),
                    max_nfev=_MOST_STEPS,
                    gtol=None,
                    ftol=1e-7,
                )
            )
        best = min(fits, key=lambda fit: fit.cost)
        point, kind = box.points(best.x), present.columns[part.signal].kind
        spans = np.abs(box.points(best.x + _NUDGE).values[0] - point.values[0]) / _NUDGE
        _, sizes, turns = np.linalg.svd(np.asarray(best.jac), full_matrices=False)
        noise = math.sqrt(2 * best.cost / (len(places) - len(self.vary)))
        errors = np.linalg.norm(
            turns.T * np.minimum(max(noise, 1e-6 * float(np.ptp(measured))) / np.maximum(sizes, 1e-100), 1e6), axis=1
        )
        rms, explained = (
            float(np.sqrt(np.mean(best.fun**2))),
            1 - float(np.mean(best.fun**2) / (measured.var() or math.inf)),
        )
        figures: dict[str, Figure] = {}
        for knob, value, error in zip(self.vary, point.values[0].tolist(), (errors * spans).tolist(), strict=True):
            figures |= {knob.name: Figure(knob.kind, value), f"{knob.name}.error": Figure(knob.kind, error)}
        figures |= {"misfit.rms": Figure(kind, rms), "misfit.r_squared": Figure(kinds.RATIO, explained)}
        columns = {
            part.against: Column(present.columns[part.against].kind, places),
            "fitted": Column(kind, measured + best.fun),
        }
        columns |= {"measured": Column(kind, measured), "misfit": Column(kind, best.fun)}
        plots = [Plot(part.against, ("fitted",)), Plot(part.against, ("misfit",))]
        before = Overlay("the model as it is", present[part.against], present[part.signal], faint=True)
        return Result(
            name,
            columns,
            figures,
            findings=[
                f"The best fit has {point.in_words(0)}. It misses by {in_words(rms, kind)} RMS, "
                f"and explains {100 * max(explained, 0):.4g} % of the variance."
            ],
            problems=[*problems, *box.on_bounds(name, best.x), *self._doubts(name, errors, explained)],
            plots=plots,
            overlays=fixed(plots[0], [Overlay("measured", places, measured, dots=True), before]),
            changes_at=lambda _: point.changes(0),
            pace=0.0,
        )

    def _data(self, name: str, part: Measurement, present: Result) -> tuple[Floats, Floats, list[Problem]]:
        """Rising, within the study's range, and with the mean of the points at one place."""
        if not part.suits(present):
            raise fault(
                f"That study has no {quoted(part.signal)} over {quoted(part.against)}.",
                "Check the measurement's names.",
                "studies",
                name,
                "measurement",
            )
        x, y = part.in_si(self.measurement, present)
        slack = 1e-9 * np.ptp(present[part.against])
        inside = (x >= present[part.against].min() - slack) & (x <= present[part.against].max() + slack)
        places, owners = np.unique(x[inside].clip(present[part.against].min()), return_inverse=True)
        if len(places) <= len(self.vary):
            raise fault(
                "Too few measured points lie within the study's range.",
                "Check their units, or widen the study.",
                "studies",
                name,
                "measurement",
            )
        outside = Problem(
            ("studies", name),
            f"{(~inside).sum():,} measured points lie outside the study's range.",
            "They are left out.",
            warning=True,
        )
        return places, np.bincount(owners, y[inside]) / np.bincount(owners), [outside] * (not inside.all())

    def _doubts(self, name: str, errors: Floats, explained: float) -> Iterator[Problem]:
        for knob in (knob for knob, error in zip(self.vary, errors, strict=True) if error > 0.2):
            yield Problem(
                ("studies", name, "vary"),
                f"The data do not pin down {knob.name}.",
                "Fix it, or one that trades against it.",
                warning=True,
            )
        if explained < 0.8:
            yield Problem(
                ("studies", name),
                "The fit is poor, so its values mean little.",
                "Check the model, the bounds and the delay.",
                warning=True,
            )
