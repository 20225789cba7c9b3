"""How the scatter of some values spreads to the results."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated

import numpy as np

from solvers.memory import Floats
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import Count, Ratio
from workbench.fields.declaration import field
from workbench.fields.formats import Choice
from workbench.fields.scope import Scope
from workbench.problems import Problem, fault
from workbench.quantities import kinds
from workbench.results.checks import UTILISATION
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.design.batch import MOST_RUNS, Batch, Figures, Points, Record, Trial, harvest, record_field
from workbench.studies.design.knobs import Knob, Varied
from workbench.studies.presenting import refuse_oversize
from workbench.studies.study import Machine, Requirement

_PASS_RATE = "checks.pass_rate"


def sobol(dimensions: int, count: int, seed: int = 0) -> Floats:
    """Evenly scattered shares, from 0 to 1."""
    from scipy.stats import qmc  # SciPy is slow to import

    return np.asarray(qmc.Sobol(dimensions, seed=seed).random_base2(math.ceil(math.log2(count)))[:count])


class Tolerance(Batch):
    """Another study, run with some values scattered around their own, independently of each other.

    The points are a scrambled Sobol sequence. A `normal` tolerance is three standard deviations, and is cut off there.
    The summary has each figure's `.mean`, `.deviation`, `.least`, `.greatest`, `.p5` and `.p95`; each key's
    `.influence`, the share of the first figure's variance that a straight line in that key explains; and
    `checks.pass_rate`, in which a run that is not proven, or does not finish, does not pass. The study fails unless
    all its runs pass, or its `required_share` of them. The rows rise with the first figure.
    """

    type_name = "tolerance"
    meets_all_checks = True
    label = "Tolerances"
    menu_place = 3

    vary: Annotated[tuple[Knob, ...], Varied(("plus_minus",), 30)] = field("Each with a tolerance in its unit, or in %")
    distribution: Annotated[str, Choice(("uniform", "normal"))] = field("Within each tolerance", default="uniform")
    runs: Count = field("A power of two is best", default=128, at_least=8, at_most=MOST_RUNS)
    seed: Count = field("Another gives other points", default=0, at_least=0, at_most=1e9)
    record: Record = record_field()
    required_share: Ratio = field("Of the runs, that must pass. If empty: all", default=None, above=0, at_most=1)

    def check(self, scope: Scope) -> Iterator[Problem]:
        for knob in (knob for knob in self.vary if knob.is_share_of_scale):
            spread = (knob.high - knob.low) / 2
            cause = f"A tolerance in % of {knob.name} is taken of the absolute temperature: ±{spread:.3g} K."
            yield doubt(Concern.UNIT, cause, 'Give it in degrees, such as "6 K".', "vary")

    def requirements(self, name: str, machine: Machine) -> Iterator[Requirement]:
        is_asked = bool(self.required_share) or self.judges_runs(machine) or bool(self.other_judges(machine))
        subject, share = "the share of the runs that pass", self.required_share or 1.0
        yield Requirement(
            _PASS_RATE, subject, kinds.RATIO, share, ("required_share",), is_of_search=True, only_if_failed=not is_asked
        )

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        from scipy.stats import truncnorm

        refuse_oversize(name, "runs", self.runs * (len(self.vary) + len(self.record) + 6))
        shares = sobol(len(self.vary), self.runs, self.seed)
        low, high = np.array([(knob.low, knob.high) for knob in self.vary]).T
        shares = 0.5 + truncnorm.ppf(shares, -3, 3) / 6 if self.distribution == "normal" else shares
        points = Points(self.vary, low + (high - low) * shares)
        wanted = self.sample(name, machine, points, self.record, "record", progress)
        wanted |= {UTILISATION: kinds.RATIO} if (others := self.other_judges(machine)) else {}
        found = harvest(
            Trial(machine.variant, self.study, Figures(tuple(wanted), others)), points, len(wanted), progress
        )
        problems = [*found.failure_note(name, points), *found.statistics_doubts(name, list(wanted), points)]
        order = np.argsort(found.values[:, :1].sum(axis=1))
        if not wanted or found.failed.all():
            cause = problems[0].cause if problems else "The runs give no figure."
            raise fault(cause, "Check the tolerances and the record.", "studies", name)
        sound = int(np.isfinite(found.values[:, 0]).sum())
        points = Points(self.vary, points.values[order])
        recorded = {
            figure: Column(kind, values)
            for (figure, kind), values in zip(wanted.items(), found.values[order].T, strict=True)
        }
        columns = points.columns | recorded | {"failed": Column(kinds.RATIO, found.failed[order])}
        if UTILISATION in recorded:
            columns["passes"] = Column(kinds.RATIO, found.passes[order])
        columns["share_below"] = Column(kinds.RATIO, (np.arange(self.runs) + 0.5) / (sound or self.runs))
        figures: dict[str, Figure] = {}
        for figure, (kind, values) in recorded.items():
            if len(known := values[np.isfinite(values)]) > 1:
                spread = known.mean(), known.std(ddof=1), *np.percentile(known, [0, 100, 5, 95])
                figures |= {
                    f"{figure}.{key}": Figure(kinds.difference_of(kind) if key == "deviation" else kind, float(v))
                    for key, v in zip(("mean", "deviation", "least", "greatest", "p5", "p95"), spread, strict=True)
                }
        lead, (kind, values) = next(iter(recorded.items()))
        chief, findings = self.vary[0].name, [f"Too few runs give {lead} to show its scatter."]
        if sound > 1:
            influences = _influences(points.values[:sound], values[:sound])
            figures |= {
                f"{knob.name}.influence": Figure(kinds.RATIO, float(share))
                for knob, share in zip(self.vary, influences, strict=True)
            }
            ends = [in_words(figures[f"{lead}.{key}"].value, kind) for key in ("p5", "p95")]
            chief = self.vary[int(influences.argmax())].name
            runs = "runs of ten" if sound == self.runs else "of ten runs that give it"
            findings = [f"In nine {runs}, {lead} is between {ends[0]} and {ends[1]}."]
            if influences.max() > 0.2:
                findings.append(f"{chief} causes {100 * influences.max():.0f} % of its scatter.")
        figures[_PASS_RATE] = Figure(kinds.RATIO, float(found.passes.mean()))
        if UTILISATION in recorded:
            findings.append(f"{found.passes.sum():,.0f} of the {self.runs:,} runs pass their checks.")
            findings.append("They are samples, and the worst combination may be none of them.")
        plots = [Plot(lead, ("share_below",)), *(Plot(chief, (figure,)) for figure in list(recorded)[:2])]
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings, problems=problems),
            charts=Charts(plots, scattered=plots[1:]),
            cursor=Cursor(along="share_below", first_place=0.5, pace=0.0, changes_at=points.changes),
        )


def _influences(inputs: Floats, output: Floats) -> Floats:
    inputs, output = inputs - inputs.mean(axis=0), output - output.mean()
    inputs /= np.maximum(inputs.std(axis=0), 1e-300)
    return np.asarray(np.minimum(np.linalg.lstsq(inputs, output)[0] ** 2 / (output.var() or math.inf), 1.0))
