"""A result in a few lines of plain text."""

from workbench.quantities.kinds import UnitSystem
from workbench.results.display import check_cells, summary_rows, table_text
from workbench.results.result import STATISTICS, Result
from workbench.results.verdict import Verdict

_MOST_ROWS = 30
_MOST_EVENTS = 8
_MINOR = (
    ".acceleration",
    ".power",
    ".twist",
    ".stretch",
    ".kinetic",
    ".potential",
    *(f".{q}{axis}" for q in ("", "v", "a", "f") for axis in "xy"),
)


def summary_lines(result: Result, units: UnitSystem) -> list[str]:
    rows = summary_rows(result)
    signals = [row for row in rows if "value" not in row.values and not row.name.endswith(_MINOR)]
    shown = (
        signals[:_MOST_ROWS]
        + [row for row in rows if "value" in row.values and not row.name.endswith((".work", ".loss"))][:_MOST_ROWS]
    )
    if result.gathers_checks:
        return _check_lines(result, units)
    width = max((len(row.name) for row in shown), default=0)
    lines = [f"  {'':{width}}" + "".join(f"{statistic:>12}" for statistic in STATISTICS)] if signals else []
    for row in shown:
        scale = row.scale(units)
        numbers = "".join(f"{scale.number(value):>12}" for value in row.values.values())
        lines.append(f"  {row.name:{width}}{numbers}  {'' if scale.unit == '1' else scale.unit}".rstrip())
    if len(signals) > _MOST_ROWS:
        lines.append(f"  ... and {len(signals) - _MOST_ROWS} more signals; --out writes them all")
    if result.labels:
        table = [
            [name, *cells]
            for name, cells in zip(["", *result.labels], table_text(result, units, _MOST_ROWS), strict=False)
        ]
        widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
        lines += [
            f"  {name:{widths[0]}}" + "".join(f"  {c:>{w}}" for c, w in zip(cells[1:], widths[2:], strict=True))
            for name, *cells in table
        ]
    lines += [f"  {finding}" for finding in result.findings]
    lines += [f"  {event.time:10.6g} s  {event.part}: {event.text}" for event in result.events[:_MOST_EVENTS]]
    if len(result.events) > _MOST_EVENTS:
        lines.append(f"  ... and {len(result.events) - _MOST_EVENTS} more events")
    return lines + _check_lines(result, units)


def _check_lines(result: Result, units: UnitSystem) -> list[str]:
    rows = [check_cells(check, units) for check in result.checks]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    lines = [
        "  "
        + "  ".join(
            cell.ljust(width) if at < 2 else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]
    return [*lines, f"  {Verdict(result.checks).in_words(units)}"] if rows else []
