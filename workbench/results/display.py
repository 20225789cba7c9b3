"""Numbers and summaries as people read them."""

import math
from dataclasses import dataclass, replace

from workbench.doubts import Premise
from workbench.problems import listed
from workbench.quantities.kinds import Kind, UnitSystem
from workbench.quantities.units import read_unit
from workbench.results.checks import Check, Standing
from workbench.results.noise import is_noise, shown_peak
from workbench.results.result import STATISTICS, Result

MISSING = "missing"


def pretty_unit(unit: str) -> str:
    return (
        ""
        if unit == "1"
        else unit.replace("*", "·")
        .replace("^2", "²")
        .replace("^3", "³")
        .replace("deg", "°")
        .replace("um", "µm")
        .replace("uF", "µF")
    )


def short_number(value: float, digits: int = 5) -> str:
    if math.isnan(value):
        return MISSING
    return f"{value:.0f}" if 10**digits - 1 <= abs(value) < 1e9 else f"{value:z.{digits}g}"


@dataclass(frozen=True)
class Scale:
    """The unit in which values up to `size` are best shown."""

    unit: str
    factor: float
    size: float
    zero: float = 0.0

    @classmethod
    def choose(cls, kind: Kind, system: UnitSystem, size: float) -> "Scale":
        size = 0.0 if math.isnan(size) else size
        unit = kind.best_unit(system, size)
        return cls(unit, read_unit(unit).factor, size, read_unit(unit).zero)

    def shown(self, value: float) -> float:
        return (value - self.zero) / self.factor

    def number(self, value: float, digits: int = 5) -> str:
        """Rounded at the same decimal as the largest value is."""
        decimals = digits - 1 - math.floor(math.log10(self.size / self.factor)) if self.size > 0 else 0
        return short_number(round(self.shown(value), decimals), digits)

    def text(self, value: float, digits: int = 5) -> str:
        return self._with_unit(self.number(value, digits))

    def steady_text(self, value: float) -> str:
        """With as many decimals as give the largest value four digits."""
        decimals = 3 - math.floor(math.log10(self.size / self.factor)) if self.size > 0 else 0
        if not -6 < decimals < 8:
            return self.text(value, 4)
        return self._with_unit(f"{self.shown(value):z.{max(decimals, 0)}f}")

    def _with_unit(self, number: str) -> str:
        return f"{number} {pretty_unit(self.unit)}".strip().replace(" °", " °" if self.zero else "°")


@dataclass(frozen=True)
class SummaryRow:
    name: str
    kind: Kind
    values: dict[str, float]  # by statistic; a lone figure has only "value"

    @property
    def is_answer(self) -> bool:
        """A figure of its own, other than an entry in the energy balance."""
        return "value" in self.values and not (
            self.name.endswith((".work", ".loss")) or self.name.startswith("energy.")
        )

    def scale(self, system: UnitSystem) -> Scale:
        return Scale.choose(self.kind, system, max(map(abs, self.values.values())))


def summary_rows(result: Result) -> list[SummaryRow]:
    """The summary with each signal's statistics on one row. One that is all rounding noise reads 0."""
    rows: dict[str, SummaryRow] = {}
    for name, (kind, value) in result.figures.items():
        signal, _, statistic = name.rpartition(".")
        if statistic not in STATISTICS or signal not in result or f"{signal}.rms" not in result.figures:
            signal, statistic = name, "value"
        rows.setdefault(signal, SummaryRow(signal, kind, {})).values[statistic] = value
    for row in rows.values():
        if all(is_noise(result, row.kind, abs(value)) for value in sorted(row.values.values(), key=abs, reverse=True)):
            row.values.update(dict.fromkeys(row.values, 0.0))
    return list(rows.values())


def column_scale(result: Result, name: str, system: UnitSystem) -> Scale:
    return Scale.choose(result.columns[name].kind, system, shown_peak(result, name))


def heading(name: str, scale: Scale) -> str:
    return f"{name} [{pretty_unit(scale.unit)}]" if scale.unit != "1" else name


def cell_text(value: float, scale: Scale, own_digits: bool) -> str:
    """With `own_digits`, a small value is not rounded away beside a large one."""
    return "" if math.isnan(value) else short_number(scale.shown(value)) if own_digits else scale.number(value, 6)


def table_text(result: Result, system: UnitSystem, most_rows: int) -> list[list[str]]:
    """The headings, then the first rows."""
    scales = {name: column_scale(result, name, system) for name in result}
    columns = [
        [heading(n, s), *(cell_text(value, s, True) for value in result[n][:most_rows].tolist())]
        for n, s in scales.items()
    ]
    return [list(cells) for cells in zip(*columns, strict=True)]


CHECK_HEADINGS = ("Study", "Check", "Value", "Limit", "Used", "Verdict")


def _amounts(check: Check, system: UnitSystem) -> tuple[str, str, str]:
    """The value, the limit and the utilisation. They never look equal unless they are."""
    value, limit = (Scale.choose(check.kind, system, abs(size)) for size in (check.value, check.limit))
    if not check.is_known:
        return MISSING, "" if math.isnan(check.limit) else limit.text(check.limit, 4), ""
    value = replace(limit, size=abs(check.value)) if check.limit else value
    gap = abs(check.utilisation - 1)
    decimals = 0 if gap > 0.005 or not gap else math.ceil(-math.log10(100 * gap))
    digits = max(4, decimals + 4) if decimals else 4
    return value.text(check.value, digits), limit.text(check.limit, digits), f"{100 * check.utilisation:.{decimals}f} %"


def check_cells(check: Check, system: UnitSystem) -> list[str]:
    value, limit, used = _amounts(check, system)
    return [
        check.study,
        check.name,
        value,
        limit and f"{'≤' if check.is_upper else '≥'} {limit}",
        used,
        check.standing.value,
    ]


def _why_unproven(check: Check) -> str:
    if not check.is_known:
        return "The figure is missing."
    premises = (premise.value.lower() for premise in Premise if premise in check.unshown)
    return f"The study does not show that {listed(premises, 'or that')}."


def check_in_words(check: Check, system: UnitSystem) -> str:
    subject = check.caption
    if check.standing is Standing.NOT_PROVEN and check.doubts:
        return f"{check.doubts[0].name}: {check.doubts[0].cause} So {check.subject} is not proven."
    if check.standing is Standing.NOT_PROVEN:
        return f"{subject} is not proven. {_why_unproven(check)}"
    value, limit, used = _amounts(check, system)
    if check.passes and not check.is_upper:
        return f"{subject} is {value}, where at least {limit} is needed."
    if check.passes:
        return f"{subject} is {value}, and uses {used} of its limit."
    return f"{subject} is {value}, and must be {'at most' if check.is_upper else 'at least'} {limit}."
