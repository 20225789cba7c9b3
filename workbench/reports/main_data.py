"""The few values that say which machine a report is about."""

from itertools import groupby

from workbench.parts.checks.rating import Rating
from workbench.quantities import kinds
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.kinds import UnitSystem
from workbench.reports.report import Report
from workbench.results.display import Scale

_FEW, _MANY = 6, 12
_NEEDED = "needed_"  # so a template names what the machine asks of its drive


def main_data(report: Report, units: UnitSystem) -> list[tuple[str, str]]:
    """The parameters that were given. Unless they are many, those worked out; and if few, each part's first value."""
    rows = given_parameters(report)
    worked_out = [(name, value) for name, value, _ in worked_out_parameters(report, units)]
    rows = rows + worked_out if len(rows) < _MANY else [own for own in worked_out if own[0].startswith(_NEEDED)] + rows
    rows = [(name[:1].upper() + name[1:] if len(name) > 2 else name, text) for name, text in rows]  # m is not M
    rows += _of_parts(report) if len(rows) < _FEW else []
    return [(name.replace("_", " "), text) for name, text in rows]


def given_parameters(report: Report) -> list[tuple[str, str]]:
    return [(item.entry, item.text) for item in report.inputs("parameters") if not is_formula(item.value)]


def worked_out_parameters(report: Report, units: UnitSystem) -> list[tuple[str, str, str]]:
    """Each with its value and its formula."""
    formulas = (item for item in report.inputs("parameters") if is_formula(item.value))
    return [(item.entry, _worked_out(report, item.entry, units), item.text) for item in formulas]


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
