"""A report as one HTML file that needs no other, laid out for printing."""

import base64
from collections.abc import Callable, Iterable, Iterator, Sequence
from html import escape
from itertools import groupby
from pathlib import Path
from typing import TypeAlias

from resources import report_style
from workbench.files import replacing
from workbench.model.model import Model
from workbench.quantities.kinds import UnitSystem
from workbench.reports.report import Input, Report
from workbench.reports.whole_model import DOUBT_HEADINGS, Section
from workbench.results.checks import Standing
from workbench.results.display import CHECK_HEADINGS, check_cells, pretty_unit, short_number, summary_rows, table_text
from workbench.results.result import STATISTICS, Result

# The drawing of a model, or the pictures of a result of it: each with its title, as PNG.
Illustrator: TypeAlias = Callable[[Model, Result | None, UnitSystem], Sequence[tuple[str, bytes]]]
_NOTHING_FROM_OUTSIDE = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STANDINGS = {standing.value: standing.name.lower().replace("not_", "un") for standing in Standing}  # as styles
_PRINTED_ROWS, _PRINTED_COLUMNS, _MOST_CELLS = 60, 9, 100_000


def write_html_report(report: Report, path: Path, units: UnitSystem, illustrator: Illustrator) -> None:
    with replacing(path) as file:
        file.writelines(f"{line}\n" for line in _page(report, units, illustrator))


def _tag(name: str, text: str, style: str = "") -> str:
    return f"<{name}{f' class={style}' if style else ''}>{escape(text)}</{name}>"


def _table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1, style: str = "numbers"
) -> Iterator[str]:
    """The first columns hold `words`."""

    def line(tag: str, cells: Sequence[str]) -> str:
        styles = ("words" if at < words else _STANDINGS.get(cell, "") for at, cell in enumerate(cells))
        return f"<tr>{''.join(map(_tag, [tag] * len(cells), cells, styles))}</tr>"

    yield f"<table class={style}><thead>{line('th', headings)}</thead>"
    yield from (line("td", row) for row in rows)
    yield "</table>"


def _figures(pictures: Sequence[tuple[str, bytes]]) -> Iterator[str]:
    yield "<div class=figures>"
    for title, picture in pictures:
        source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
        yield f'<figure><img alt="{escape(title)}" src="{source}"></figure>'
    yield "</div>"


def _page(report: Report, units: UnitSystem, illustrator: Illustrator) -> Iterator[str]:
    yield "<!DOCTYPE html><html lang=en><meta charset=utf-8>"
    yield f'<meta http-equiv=Content-Security-Policy content="{_NOTHING_FROM_OUTSIDE}">'
    yield f"{_tag('title', report.title)}<style>{report_style()}</style>{_tag('h1', report.title)}"
    yield _tag("p", " · ".join(report.facts.values()), "facts")
    yield _tag("p", report.verdict_in_words(units), report.verdict.ruling.value.replace(" ", "-").lower())
    yield from _figures(illustrator(report.model, None, units))
    yield from (_tag("p", paragraph) for paragraph in str(report.model.document["notes",] or "").split("\n\n"))
    if checks := report.verdict.checks:
        yield _tag("h2", "Design checks")
        yield from _table(CHECK_HEADINGS, (check_cells(check, units) for check in checks), words=2)
    if report.doubts:
        yield _tag("h2", "Doubts")
        yield from _table(DOUBT_HEADINGS, (entry.cells for entry in report.doubts), words=4)
    if report.overrides:
        yield _tag("h2", "Set on the command line")
        yield from _table(["Key", "In the file", "Set to"], report.overrides, words=3)
    if report.warnings:
        yield _tag("h2", "Warnings") + "<ul>" + "".join(_tag("li", warning) for warning in report.warnings) + "</ul>"
    yield from _table(
        ["", "Name", "Date", "Signature"], [["Calculated by", "", "", ""], ["Checked by", "", "", ""]], 4, "signatures"
    )
    yield _tag("h2", "Inputs") + _tag("p", "Values in brackets are defaults.", "facts")
    yield from _table(["Name", "Values"], _input_rows([*report.inputs("parameters"), *report.inputs("parts")]), words=2)
    settings = dict(_input_rows(item for item in report.inputs("studies") if not item.key.startswith("motors[")))
    for section in report.sections:
        yield _tag("h2", f"Study: {section.study}") + _tag("p", f"Settings: {settings.get(section.study, '')}", "facts")
        yield from _study(report.model, section, units, illustrator)
    yield "</html>"


def _input_rows(inputs: Iterable[Input]) -> Iterator[tuple[str, str]]:
    def in_words(item: Input) -> str:
        value = item.value if isinstance(item.value, str) else f"{item.value:.10g}"
        words = f"{f'{item.key} = ' if item.key else ''}{value}\xa0{pretty_unit(item.unit)}".rstrip("\xa0").replace(
            "\xa0°", "°"
        )
        return f"({words})" if item.is_default else words

    return ((entry, "; ".join(map(in_words, items))) for entry, items in groupby(inputs, lambda item: item.entry))


def _study(model: Model, section: Section, units: UnitSystem, illustrator: Illustrator) -> Iterator[str]:
    if section.error:
        yield _tag("p", f"This study did not finish. {section.error}", "incomplete")
    if (result := section.result) is None:
        return
    yield from (_tag("p", finding) for finding in result.findings)
    if result.gathers_checks:
        return
    yield from _figures(illustrator(model, result, units))
    rows = [(row, row.scale(units)) for row in summary_rows(result)]
    if signals := [
        [row.name, pretty_unit(s.unit), *map(s.number, row.values.values())]
        for row, s in rows
        if "value" not in row.values
    ]:
        yield from _table(
            ["Signal", "Unit", *(name.upper() if name == "rms" else name.title() for name in STATISTICS)],
            signals,
            words=2,
        )
    if figures := [(row.name, scale.text(row.values["value"])) for row, scale in rows if "value" in row.values]:
        yield (
            "<div class=pairs>"
            + "".join(f"<div>{_tag('span', name)}{_tag('span', value)}</div>" for name, value in figures)
            + "</div>"
        )
    events = [[short_number(event.time, 6), event.part, event.text] for event in result.events]
    yield from _long_table("events", ["Time [s]", "Part", "Event"], events, len(events), 3) if events else ()
    count, headings, *cells = len(result[result.along]), *table_text(result, units, _MOST_CELLS // len(result))
    headings = [heading.replace(".", ".\u200b").replace("_", " ") for heading in headings]
    if result.labels:  # such a table is the study's answer, so its first columns are printed
        headings = ["", *headings[1:_PRINTED_COLUMNS]]
        cells = [[label, *row[1:_PRINTED_COLUMNS]] for label, row in zip(result.labels, cells, strict=False)]
    yield from _long_table("table", headings, cells, count, bool(result.labels))


def _long_table(
    name: str, headings: Sequence[str], rows: Sequence[Sequence[str]], count: int, words: int
) -> Iterator[str]:
    """One that would fill pages is folded, and stays off the paper."""
    if is_long := count > _PRINTED_ROWS or len(headings) > _PRINTED_COLUMNS:
        shown = f", of which the first {len(rows):,} are here" if len(rows) < count else ""
        yield f"<details>{_tag('summary', f'The {name}: {count:,} rows{shown}. The CSV report holds them all.')}"
    yield from _table(headings, rows, words)
    yield "</details>" if is_long else ""
