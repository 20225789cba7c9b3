"""A report as one HTML file that needs no other, laid out for printing."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path

from resources import report_style
from workbench.files import replacing
from workbench.quantities.kinds import UnitSystem
from workbench.reports import contents
from workbench.reports.contents import Block, Figures, Heading, Illustrator, LongTable, Pairs, Paragraph, Table
from workbench.reports.main_data import main_data
from workbench.reports.report import Report
from workbench.reports.whole_model import DOUBT_HEADINGS
from workbench.results.checks import Standing
from workbench.results.display import CHECK_HEADINGS, check_cells

_NOTHING_FROM_OUTSIDE = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STANDINGS = {standing.value: standing.name.lower().replace("not_", "un") for standing in Standing}  # as styles
_MOST_CELLS = 100_000


def write_html_report(report: Report, path: Path, units: UnitSystem, illustrator: Illustrator) -> None:
    with replacing(path) as file:
        file.writelines(f"{line}\n" for line in _page(report, units, illustrator))


def _page(report: Report, units: UnitSystem, illustrator: Illustrator) -> Iterator[str]:
    yield "<!DOCTYPE html><html lang=en><meta charset=utf-8>"
    yield f'<meta http-equiv=Content-Security-Policy content="{_NOTHING_FROM_OUTSIDE}">'
    yield f"{_tag('title', report.title)}<style>{report_style()}</style>{_tag('h1', report.title)}"
    yield from _markup(_opening(report, units, illustrator))
    signers = [
        [role, name, "", ""] for role, name in zip(contents.SIGNERS, (report.heading["author"], ""), strict=True)
    ]
    yield from _table(Table(contents.SIGNATURE_HEADINGS, signers, words=4), "signatures")
    yield from _markup(contents.inputs_and_studies(report, units, illustrator))
    yield "</html>"


def _opening(report: Report, units: UnitSystem, illustrator: Illustrator) -> Iterator[Block]:
    yield Paragraph(" · ".join(report.facts.values()), "facts")
    yield Pairs([(key.title(), text) for key, text in report.heading.items() if text])
    yield Paragraph(report.verdict_in_words(units), report.verdict.ruling.value.replace(" ", "-").lower())
    yield Figures(illustrator(report.model, None, units))
    yield Pairs(main_data(report, units))
    yield from contents.notes(report)
    if checks := report.checks_worst_first:
        yield Heading("Design checks")
        yield Table(CHECK_HEADINGS, [check_cells(check, units) for check in checks], words=2)
    if report.doubts:
        yield Heading("Doubts")
        yield Table(DOUBT_HEADINGS, [entry.cells for entry in report.doubts], words=4)
    yield from contents.cautions(report)


def _markup(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        match block:
            case Heading(text):
                yield _tag("h2", text)
            case Paragraph(text, style):
                yield _tag("p", text, style)
            case Table():
                yield from _table(block)
            case LongTable(name, count, first_rows):
                table = first_rows(_MOST_CELLS)
                shown = f", of which the first {len(table.rows):,} are here" if len(table.rows) < count else ""
                summary = f"The {name}: {count:,} rows{shown}. The CSV report holds them all."
                yield from (f"<details>{_tag('summary', summary)}", *_table(table), "</details>")
            case Pairs(rows) if rows:
                cells = (f"<div>{_tag('span', name)}{_tag('span', value)}</div>" for name, value in rows)
                yield f"<div class=pairs>{''.join(cells)}</div>"
            case Figures(pictures):
                yield "<div class=figures>"
                for picture in pictures:
                    source = f"data:image/png;base64,{base64.b64encode(picture.png()).decode()}"
                    yield f'<figure><img alt="{escape(picture.title)}" src="{source}"></figure>'
                yield "</div>"


def _tag(name: str, text: str, style: str = "") -> str:
    return f"<{name}{f' class={style}' if style else ''}>{escape(text)}</{name}>"


def _table(table: Table, style: str = "numbers") -> Iterator[str]:
    def line(tag: str, cells: Sequence[str]) -> str:
        styles = ("words" if at < table.words else _STANDINGS.get(cell, "") for at, cell in enumerate(cells))
        return f"<tr>{''.join(map(_tag, [tag] * len(cells), cells, styles))}</tr>"

    yield f"<table class={style}><thead>{line('th', table.headings)}</thead>"
    yield from (line("td", row) for row in table.rows)
    yield "</table>"
