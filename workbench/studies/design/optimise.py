"""The best design within bounds and design limits."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from solvers.memory import Floats
from workbench.fields.annotations import Count
from workbench.fields.declaration import field
from workbench.fields.formats import Choice, ResultName
from workbench.problems import Problem, fault
from workbench.quantities import kinds
from workbench.results.checks import UTILISATION
from workbench.results.presentation import Charts, Cursor, Plot
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.results.wording import in_words
from workbench.studies.design.batch import MOST_RUNS, Batch, Figures, Harvest, Points, Trial, harvest
from workbench.studies.design.knobs import Knob, Varied
from workbench.studies.design.tolerance import sobol
from workbench.studies.study import Machine, Requirement

Bounded = Annotated[tuple[Knob, ...], Varied(("from", "to"), 12)]
# Scores from which each lot of designs ranks after all of the lot before.
_DOUBTFUL, _FAILING, _NO_FIGURE = 1e30, 1e40, 1e60
_CLOSE = 5e-4  # of the ranges; the search ends when its whole population is this close together
_LEVEL = 1e-4  # or when their figures differ by no more than this share


class Box:
    """The bounds as a unit cube. A range over more than a decade is spanned by its logarithm."""

    def __init__(self, knobs: Sequence[Knob]) -> None:
        self.knobs = knobs
        self._is_wide = np.array([0 < 10 * knob.low < knob.high for knob in knobs])
        self._low, self._high = (
            self._scaled(np.array([getattr(knob, end) for knob in knobs])) for end in ("low", "high")
        )

    def _scaled(self, values: Floats) -> Floats:
        return np.where(self._is_wide, np.log(np.maximum(values, 1e-300)), values)

    def points(self, shares: Floats) -> Points:
        scaled = self._low + (self._high - self._low) * np.atleast_2d(shares)
        return Points(self.knobs, np.where(self._is_wide, np.exp(np.where(self._is_wide, scaled, 0.0)), scaled))

    def starts(self, count: int) -> Floats:
        """The first is the model as it is, or the nearest to that."""
        own = np.array([knob.low if knob.nominal is None else knob.nominal for knob in self.knobs])
        return np.vstack(
            [np.clip((self._scaled(own) - self._low) / (self._high - self._low), 0, 1), sobol(len(own), count - 1)]
        )

    def on_bounds(self, study: str, shares: Floats) -> Iterator[Problem]:
        for knob, share in zip(self.knobs, shares.tolist(), strict=True):
            if not 4 * _CLOSE < share < 1 - 4 * _CLOSE:
                yield Problem(
                    ("studies", study, "vary"),
                    f"{knob.name} ends on its bound.",
                    "A wider range may do better.",
                    warning=True,
                )


def _scores(aims: Floats, utilisations: Floats | None, found: Harvest) -> Floats:
    """Less is better. Designs that fail rank by how nearly they pass, and one that is not proven comes after them."""
    excess = np.ones(len(aims)) if utilisations is None else np.nan_to_num(utilisations, nan=1e9).clip(1, 1e12)
    is_doubtful = np.array([found.is_doubtful(row) for row in range(len(aims))])
    lots = [(found.failed > 0) | np.isnan(aims), found.passes == 0, is_doubtful]
    return np.select(lots, [_NO_FIGURE, _FAILING * excess, _DOUBTFUL * (1000 + np.arcsinh(1e12 * aims))], aims)


class Optimise(Batch):
    """The values, within bounds, that make a figure least or greatest while every design check of the model passes.

    The search is SciPy's differential evolution, which needs no smooth figure, and which may miss a narrow optimum.
    The `figure` may be one of the varied keys. The table lists every run. If no design passes, the study fails,
    and its summary offers none.
    """

    type_name = "optimise"
    label = "Optimisation"
    menu_place = 4
    usual_name = "best"
    meets_all_checks = True

    vary: Bounded = field("Each with its bounds")
    figure: Annotated[str, ResultName("figure")] = field(
        "Of that study's summary, or a varied key. If empty: its main one", default=None
    )
    goal: Annotated[str, Choice(("least", "greatest"))] = field("For that figure", default="least")
    runs: Count = field("The most to spend. If empty: 600 for each key", default=None, at_least=50, at_most=MOST_RUNS)

    def requirements(self, name: str, machine: Machine) -> Iterator[Requirement]:
        subject = "the number of designs that pass"
        yield Requirement(
            "designs.passing", subject, kinds.RATIO, 1.0, ("vary",), is_of_search=True, only_if_failed=True
        )

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        from scipy.optimize import differential_evolution  # SciPy is slow to import

        box, keys = Box(self.vary), [knob.name for knob in self.vary]
        starts, budget = box.starts(8 + 8 * len(keys)), self.runs or 600 * len(keys)
        wanted = self.sample(
            name,
            machine,
            box.points(starts),
            [self.figure] if self.figure not in {None, *keys} else [],
            "figure",
            progress,
        )
        if not (aim := self.figure or next(iter(wanted), "")):
            raise fault("That study gives no figure.", "Choose another study.", "studies", name, "study")
        if others := self.other_judges(machine):
            wanted[UTILISATION] = kinds.RATIO
        is_judged = UTILISATION in wanted
        wanted = {figure: kind for figure, kind in wanted.items() if figure in {aim, UTILISATION} or not is_judged}
        trial = Trial(machine.variant, self.study, Figures(tuple(wanted), others))
        sign = 1 if self.goal == "least" else -1
        tried, found, all_scores = list[Floats](), list[Harvest](), list[Floats]()

        def scores(shares: Floats) -> Floats:
            """Any design that passes beats any that does not, and those rank by how nearly they do."""
            points, spent = box.points(shares.T), sum(map(len, tried))
            found.append(
                harvest(
                    trial,
                    points,
                    len(wanted),
                    lambda share: progress(min((spent + share * len(points)) / budget, 1.0)),
                    (budget - spent) // 2,
                )
            )
            tried.append(shares.T.copy())
            table = dict(zip([*keys, *wanted], np.hstack([points.values, found[-1].values]).T, strict=True))
            all_scores.append(_scores(sign * table[aim], table.get(UTILISATION), found[-1]))
            return all_scores[-1].copy()

        def has_gathered(intermediate_result: Any) -> bool:
            population = intermediate_result.population
            ranks = intermediate_result.population_energies
            is_level = ranks.max() < _DOUBTFUL and 0 < np.ptp(ranks) < _LEVEL * np.abs(ranks).max()
            return bool(is_level or np.ptp(population, axis=0).max() < _CLOSE)

        rounds = budget // len(starts)
        search: Any = differential_evolution
        search(
            scores,
            [(0, 1)] * len(keys),
            init=starts,
            maxiter=max(rounds - 1, 1),
            tol=0,
            seed=0,
            polish=False,
            vectorized=True,
            updating="deferred",
            callback=has_gathered,
        )
        shares, score = np.vstack(tried), np.concatenate(all_scores)
        whole, points, best = Harvest.joined(found), box.points(shares), int(score.argmin())
        problems = list(whole.failure_note(name, points))
        if whole.failed.all():
            raise fault(problems[0].cause, "Check the bounds.", "studies", name, "vary")
        columns = {"run": Column(kinds.RATIO, np.arange(1.0, len(score) + 1))} | points.columns
        columns |= {
            figure: Column(kind, values) for (figure, kind), values in zip(wanted.items(), whole.values.T, strict=True)
        }
        at_best = {key: Figure(kind, float(values[best])) for key, (kind, values) in list(columns.items())[1:]}
        columns |= {
            "failed": Column(kinds.RATIO, whole.failed),
            "passes": Column(kinds.RATIO, (score < _FAILING).astype(float)),
        }
        figures = {"designs.passing": Figure(kinds.RATIO, float((score < _FAILING).sum()))}
        used, where = at_best[UTILISATION].value if is_judged else 0.0, f"at {points.in_words(best)}"
        if is_found := score[best] < _FAILING:
            figures = at_best | figures
            passing = " that passes its checks" if is_judged and aim != UTILISATION else ""
            value = in_words(at_best[aim].value, at_best[aim].kind)
            finding = f"The {self.goal} {aim}{passing} is {value}{'' if keys == [aim] else f', {where}'}."
            problems += [
                *(replace(own, about=("*",)) for own in whole.doubts.get(best, ())),
                *box.on_bounds(name, shares[best]),
            ]
        else:
            nearest = (
                f"uses {100 * used:.0f} % of a limit"
                if used > 1
                else "is not proven"
                if math.isnan(used)
                else f"gives no {aim}"
            )
            finding = (
                f"No design that was tried passes. The nearest {nearest}, {where}. Widen the bounds, or vary more."
            )
            problems += whole.statistics_doubts(name, list(wanted), points)
        if len(found) >= rounds and not math.isclose(score[: len(score) * 3 // 4].min(), score[best], rel_tol=1e-3):
            problems.append(
                Problem(
                    ("studies", name, "runs"),
                    "The search was still improving when its runs were spent.",
                    "Allow more.",
                    warning=True,
                )
            )
        shown = UTILISATION if aim in keys and UTILISATION in wanted else aim
        plots = [*(Plot(key, (shown,)) for key in keys[:2]), Plot("run", (aim,))]
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks([finding], problems=problems),
            charts=Charts(plots, scattered=plots),
            cursor=Cursor(
                first_place=best + 1 if is_found else None,
                pace=0.0,
                changes_at=partial(points.changes, digits=12 if used > 1 - 1e-4 else 6) if is_found else None,
            ),
        )
