"""Fits a model's values to measured data."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from solvers.memory import Floats
from workbench.doubts import Concern, doubt
from workbench.fields.declaration import field
from workbench.fields.formats import EntryName
from workbench.parts.measurement import Measurement
from workbench.problems import Problem, fault, quoted
from workbench.quantities import kinds
from workbench.results.presentation import Charts, Cursor, Overlay, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.design.batch import Batch, Kept, Trial, harvest
from workbench.studies.design.optimise import Bounded, Box
from workbench.studies.presenting import fixed
from workbench.studies.run import run_study
from workbench.studies.study import Machine
from workbench.studies.transient import Transient

_NUDGE, _STARTS, _MOST_STEPS = 1e-5, 3, 40
_UNSEEN = 3e-4  # a direction with less effect than this is lost in the error of the differences


@dataclass(frozen=True)
class _Signal:
    """The model's values where they were measured. A transient gives them exactly; other studies, between their
    rows."""

    signal: str
    against: str
    places: Floats

    def __call__(self, machine: Machine, study: str, progress: Callable[[float], None]) -> Kept:
        if (
            not machine.faults(study)
            and self.against == "time"
            and isinstance(transient := machine.studies[study], Transient)
        ):
            result = transient.run_at(study, machine.drive, self.places, progress)
        else:
            result = run_study(machine, study, progress)
        order = np.argsort(result[self.against])
        values = np.interp(self.places, result[self.against][order], result[self.signal][order])
        return Kept(values, "" if np.isfinite(values).all() else "The signal is unbounded.")


class _Search:
    """Least squares over the shares of the bounds."""

    def __init__(self, trial: Trial, box: Box, measured: Floats, progress: Callable[[float], None]) -> None:
        self._trial, self._box, self._measured, self._progress = trial, box, measured, progress
        self._done = 0.0

    def best(self) -> tuple[Floats, Floats]:
        """The shares, and their misfit."""
        from scipy import optimize  # SciPy is slow to import

        least_squares: Any = optimize.least_squares
        settings = {"bounds": (0, 1), "max_nfev": _MOST_STEPS, "gtol": None, "ftol": 1e-7}
        starts, fits = self._box.starts(48 * len(self._box.knobs)), []
        for start in starts[np.argsort((self._misfits(starts) ** 2).sum(axis=1))[:_STARTS]]:
            self._done += 1 / (_STARTS + 1)
            fits.append(
                least_squares(lambda at: self._misfits(at)[0], start.clip(1e-3, 0.999), self._slopes, **settings)
            )
        best = min(fits, key=lambda fit: fit.cost)
        return best.x, best.fun

    def errors(self, shares: Floats, misfit: Floats) -> Floats:
        """Standard errors of the shares. Values that only act together get 1, however close the fit."""
        step = 10 * _NUDGE
        centre, nudges = shares.clip(step, 1 - step), step * np.eye(len(shares))
        slopes = (self._misfits(centre + nudges) - self._misfits(centre - nudges)).T / (2 * step)
        scales = np.maximum(np.linalg.norm(slopes, axis=0), 1e-6 * np.linalg.norm(self._measured) + 1e-300)
        _, sizes, turns = np.linalg.svd(slopes / scales, full_matrices=False)
        is_seen = sizes > _UNSEEN
        noise = math.sqrt(float(misfit @ misfit) / (len(misfit) - len(shares)))
        errors = noise * np.linalg.norm(turns[is_seen].T / sizes[is_seen], axis=1) / scales
        is_loose = np.linalg.norm(turns[~is_seen], axis=0) > 10 * _UNSEEN
        return np.asarray(np.where(is_loose, np.maximum(errors, 1.0), errors))

    def _misfits(self, shares: Floats) -> Floats:
        """A row for each point. A run that fails misses by far."""
        found = harvest(
            self._trial, self._box.points(shares), len(self._measured), lambda _: self._progress(self._done)
        )
        return np.asarray(np.nan_to_num(found.values - self._measured, nan=1e3 * np.abs(self._measured).max()))

    def _slopes(self, shares: Floats) -> Floats:
        nudges = np.where(shares < 0.5, _NUDGE, -_NUDGE)
        rows = self._misfits(np.vstack([shares, shares + np.diag(nudges)]))
        return np.asarray((rows[1:] - rows[0]).T / nudges)


class Fit(Batch):
    """The values, within bounds, with which a study best matches a measured signal, by least squares.

    The search starts from the best of many scattered points. The summary has each value with its standard `.error`,
    which holds if the misfit is plain noise; and `fit.rms_misfit` and `fit.r_squared`.
    """

    type_name = "fit"
    label = "Fit to measured data"
    menu_place = 5

    measurement: Annotated[str, EntryName("parts", "measurement")] = field("The data")
    vary: Bounded = field("Each with its bounds")

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        part, box = machine.part(self.measurement, Measurement), Box(self.vary)
        present = run_study(machine, self.study, lambda _: progress(0.0))
        places, measured, problems = self._data(name, part, present)
        trial = Trial(machine.variant, self.study, _Signal(part.signal, part.against, places))
        search = _Search(trial, box, measured, progress)
        shares, misfit = search.best()
        point, errors = box.points(shares), search.errors(shares, misfit)
        fitted = run_study(machine.variant(point[0]), self.study, lambda _: progress(1.0))
        spans = np.abs(box.points(shares + _NUDGE).values[0] - point.values[0]) / _NUDGE
        kind, rms = present.columns[part.signal].kind, float(np.sqrt(np.mean(misfit**2)))
        explained = 1 - rms**2 / float(measured.var() or math.inf)

        figures: dict[str, Figure] = {}
        for knob, value, error in zip(self.vary, point.values[0].tolist(), (errors * spans).tolist(), strict=True):
            figures |= {
                knob.name: Figure(knob.kind, value),
                f"{knob.name}.error": Figure(kinds.difference_of(knob.kind), error),
            }
        figures |= {
            "fit.rms_misfit": Figure(kinds.difference_of(kind), rms),
            "fit.r_squared": Figure(kinds.RATIO, explained),
        }
        columns = {
            part.against: Column(present.columns[part.against].kind, places),
            "fitted": Column(kind, measured + misfit),
            "measured": Column(kind, measured),
            "misfit": Column(kind, misfit),
        }
        plots = [Plot(part.against, ("fitted",)), Plot(part.against, ("misfit",))]
        before = Overlay("the model as it is", present[part.against], present[part.signal], faint=True)
        finding = (
            f"The best fit has {point.in_words(0)}. It misses by {in_words(rms, kind)} RMS, "
            f"and explains {100 * max(explained, 0):.4g} % of the variance."
        )
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(
                [finding],
                problems=[
                    *problems,
                    *box.on_bounds(name, shares),
                    *self._doubts(name, errors, explained),
                    *fitted.doubts,
                ],
            ),
            charts=Charts(plots, overlays=fixed(plots[0], [Overlay("measured", places, measured, dots=True), before])),
            cursor=Cursor(pace=0.0, changes_at=lambda _: point.changes(0)),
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
        return places, np.bincount(owners, y[inside]) / np.bincount(owners), [outside] if not inside.all() else []

    def _doubts(self, name: str, errors: Floats, explained: float) -> Iterator[Problem]:
        for knob in (knob for knob, error in zip(self.vary, errors, strict=True) if error > 0.2):
            cause, remedy = f"The data do not pin down {knob.name}.", "Fix it, or one that trades against it."
            yield doubt(Concern.POOR_FIT, cause, remedy, "studies", name, "vary")
        if explained < 0.8:
            cause, remedy = "The fit is poor, so its values mean little.", "Check the model, the bounds and the delay."
            yield doubt(Concern.POOR_FIT, cause, remedy, "studies", name)
