"""The few values that say which machine a report is about."""

from itertools import groupby

from workbench.parts.checks.rating import Rating
from workbench.quantities import kinds
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.kinds import UnitSystem
from workbench.reports.report import Report
from workbench.results.display import Scale

_ENOUGH = 6


def main_data(report: Report, units: UnitSystem) -> list[tuple[str, str]]:
    """The parameters that were given, then those worked out. If they are few, each part's first value too."""
    written = report.model.document.section("parameters")
    given = [(item.entry, item.text) for item in report.inputs("parameters") if not is_formula(written[item.entry])]
    worked_out = [(name, _worked_out(report, name, units)) for name, raw in written.items() if is_formula(raw)]
    rows = [(name[:1].upper() + name[1:], text) for name, text in given + worked_out]
    rows += _of_parts(report) if len(rows) < _ENOUGH else []
    return [(name.replace("_", " "), text) for name, text in rows]


def _worked_out(report: Report, name: str, units: UnitSystem) -> str:
    parameters = report.model.machine.scope.parameters
    if (measure := parameters.values.get(name)) is None or not isinstance(value := measure.value, int | float):
        return str(report.model.document["parameters", name])
    if measure.dimension is None:
        return f"{value:g}"
    kind = kinds.any_kind(measure.dimension, parameters.angle_power(name))
    return Scale.choose(kind, units, abs(value)).text(value, 4)


def _of_parts(report: Report) -> list[tuple[str, str]]:
    parts, rows = report.model.machine.parts, []
    for name, items in groupby(report.inputs("parts"), lambda item: item.entry):
        numbers = (item for item in items if not item.is_default and not isinstance(item.value, str))
        first = next((item for item in numbers if item.key.isidentifier()), None)
        if first and first.value and not isinstance(parts.get(name), Rating):
            rows.append((f"{name}: {first.key}", first.text))
    return rows
